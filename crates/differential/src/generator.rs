//! Makes a well-typed, terminating Curry program from a seed, by filling the holes of templates.

use fastrand::Rng;

use super::templates::{BRANCHES, Feature, IMPORTS, LEAVES, LIBRARY, LIST_FUNCTIONS, Template};
use super::types::{Instance, Type};

pub struct Sample {
    /// A module with a `main`.
    pub text: String,
    pub features: Vec<Feature>,
}

pub fn generate(seed: u64) -> Sample {
    use Feature::*;
    let mut random = Rng::with_seed(seed);
    let is_action = random.u8(..6) == 0;
    let menu: &[&[Feature]] = match is_action {
        true => &[&[], &[Failure], &[Error], &[Failure, Error, Catch]],
        false => &[
            &[],
            &[Failure],
            &[Choice],
            &[Choice],
            &[Choice, Failure],
            &[Choice, Failure, Error],
            &[Variables],
            &[Choice, Variables],
            &[Choice, Failure, Variables],
            &[Choice, Failure, Encapsulation],
        ],
    };
    let features = [&[Plain], menu[random.usize(..menu.len())]].concat();
    let mut generator = Generator { random, features, functions: Vec::new(), scope: Vec::new(), hidden: 0, names: 0 };
    let mut text: String = (0..generator.random.usize(..5)).map(|_| generator.function()).collect();
    let data = Type::random_data(&mut generator.random, 2);
    let result = if is_action { Type::new("IO", [data]) } else { data };
    let size = generator.random.usize(8..40);
    text += &format!("main :: {result}\nmain = {}\n", generator.expression(&result, size));
    for (words, declarations) in LIBRARY {
        if words.iter().any(|word| text.contains(word)) {
            text += &format!("\n{declarations}\n");
        }
    }
    let imports =
        IMPORTS.iter().filter(|(word, _)| text.contains(word)).map(|(_, module)| format!("import {module}\n"));
    Sample { text: imports.collect::<String>() + &text, features: generator.features }
}

struct Function {
    name: String,
    params: Vec<Type>,
    result: Type,
}

struct Generator {
    random: Rng,
    features: Vec<Feature>,
    /// Each calls only earlier ones, and itself on a shorter list.
    functions: Vec<Function>,
    scope: Vec<(String, Type)>,
    /// So many of the variables in scope are outside a set function, whose value must not depend on their state.
    hidden: usize,
    names: usize,
}

impl Generator {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn function(&mut self) -> String {
        let (name, result, size) = (self.fresh("f"), Type::random(&mut self.random), self.random.usize(3..20));
        let (params, rules) = if self.random.bool() {
            self.list_rules(&name, &result, size)
        } else {
            self.plain_rules(&name, &result, size)
        };
        let signature: String = params.iter().map(|param| format!("{param} -> ")).collect();
        let text = format!("{name} :: {signature}{result}\n{rules}\n\n");
        self.functions.push(Function { name, params, result });
        text
    }

    fn list_rules(&mut self, name: &str, result: &Type, size: usize) -> (Vec<Type>, String) {
        let (template, mut instance) = self.pick(LIST_FUNCTIONS, result);
        let params = ["List a", "u"].map(|param| Type::parse(param).instantiate(&mut instance, &mut self.random));
        (params.into(), self.fill(template, instance, vec![("f", name.to_owned())], size))
    }

    fn plain_rules(&mut self, name: &str, result: &Type, size: usize) -> (Vec<Type>, String) {
        let params: Vec<Type> = (0..self.random.usize(..4)).map(|_| Type::random(&mut self.random)).collect();
        self.scope = params.iter().map(|param| (self.fresh("p"), param.clone())).collect();
        let head: String = self.scope.iter().map(|(param, _)| format!(" {param}")).collect();
        let count = if self.features.contains(&Feature::Choice) && self.random.u8(..4) == 0 { 2 } else { 1 };
        let rules: Vec<String> =
            (0..count).map(|_| format!("{name}{head} = {}", self.expression(result, size / count))).collect();
        self.scope.clear();
        (params, rules.join("\n"))
    }

    /// A variable, or else something in parentheses. It has about `size` nodes.
    fn expression(&mut self, wanted: &Type, size: usize) -> String {
        let visible = &self.scope[self.hidden..];
        let variables: Vec<&String> =
            visible.iter().filter(|(_, type_)| type_ == wanted).map(|(name, _)| name).collect();
        if !variables.is_empty() && self.random.usize(..4 + 2 * size) < 4 {
            return variables[self.random.usize(..variables.len())].clone();
        }
        if size > 0
            && self.random.u8(..3) == 0
            && let Some(call) = self.call(wanted, size)
        {
            return call;
        }
        let (template, mut instance) = self.pick(if size == 0 { LEAVES } else { BRANCHES }, wanted);
        self.prefer_types_in_scope(template, &mut instance);
        format!("({})", self.fill(template, instance, Vec::new(), size.saturating_sub(1)))
    }

    /// Or variables would seldom be used.
    fn prefer_types_in_scope(&mut self, template: &str, instance: &mut Instance) {
        if self.scope.is_empty() || self.random.u8(..3) == 0 || instance.iter().any(|(name, _)| *name == "a") {
            return;
        }
        let (_, type_) = &self.scope[self.random.usize(..self.scope.len())];
        let is_taken_apart = type_.arguments.len() == 1 && template.contains(&format!("{} a", type_.name));
        let type_ = if is_taken_apart { &type_.arguments[0] } else { type_ };
        instance.extend(type_.is_data().then(|| ("a", type_.clone())));
    }

    /// Of a function of the program, perhaps with fewer or more arguments than it has parameters.
    fn call(&mut self, wanted: &Type, size: usize) -> Option<String> {
        let mut ways = Vec::new();
        let locals = self.scope[self.hidden..].iter().filter(|(_, type_)| type_.name == "Fun").cloned();
        let globals = self.functions.iter().map(|Function { name, params, result }| {
            (name.clone(), params.iter().rfold(result.clone(), |to, from| Type::new("Fun", [from.clone(), to])))
        });
        for (name, mut type_) in locals.chain(globals) {
            let mut params = Vec::new();
            while type_ != *wanted && type_.name == "Fun" {
                params.push(type_.arguments.remove(0));
                type_ = type_.arguments.remove(0);
            }
            ways.extend((type_ == *wanted).then_some((name, params)));
        }
        let (name, params) = self.random.choice(ways)?;
        let arguments: String =
            params.iter().map(|param| format!(" {}", self.expression(param, (size - 1) / params.len()))).collect();
        Some(format!("({name}{arguments})"))
    }

    fn pick(&mut self, templates: &[Template], wanted: &Type) -> (&'static str, Instance) {
        let (mut chosen, mut total) = (None, 0);
        for (weight, feature, type_, text) in templates {
            let mut instance = Instance::new();
            if self.features.contains(feature) && Type::parse(type_).fits(wanted, &mut instance) {
                total += weight;
                if self.random.u32(..total) < *weight {
                    chosen = Some((*text, instance));
                }
            }
        }
        chosen.expect("every type has a template")
    }

    fn fill(
        &mut self,
        mut template: &'static str,
        mut instance: Instance,
        mut names: Vec<(&'static str, String)>,
        size: usize,
    ) -> String {
        let holes = template.match_indices('<').filter(|(place, _)| is_hole(&template[*place..])).count();
        let mut text = String::new();
        while let Some(first) = template.chars().next() {
            let after = &template[1..];
            template = if first == '$' && after.starts_with(char::is_alphabetic) {
                text += &self.name(&after[..1], &mut names);
                &after[1..]
            } else if let Some((type_, rest)) = after.split_once('@').filter(|_| first == '@') {
                text += &Type::parse(type_).instantiate(&mut instance, &mut self.random).to_string();
                rest
            } else if let Some((hole, rest)) = after.split_once('>').filter(|_| is_hole(template)) {
                let share = if holes == 1 { size } else { self.random.usize(..=2 * size / holes).min(size) };
                text += &self.hole(hole, &mut instance, &mut names, share);
                rest
            } else {
                text.push(first);
                after
            };
        }
        text
    }

    fn name(&mut self, stem: &'static str, names: &mut Vec<(&'static str, String)>) -> String {
        if !names.iter().any(|(other, _)| *other == stem) {
            names.push((stem, self.fresh(stem)));
        }
        names.iter().filter(|(other, _)| *other == stem).map(|(_, name)| name.as_str()).collect()
    }

    fn hole(
        &mut self,
        hole: &'static str,
        instance: &mut Instance,
        names: &mut Vec<(&'static str, String)>,
        size: usize,
    ) -> String {
        let (depth, hidden) = (self.scope.len(), self.hidden);
        let hole = hole.strip_prefix('/').inspect(|_| self.hidden = depth).unwrap_or(hole);
        let (variables, wanted) = hole.split_once('|').unwrap_or(("", hole));
        for (stem, type_) in variables.split(',').filter_map(|variable| variable.split_once(':')) {
            let variable = (self.name(stem.trim(), names), Type::parse(type_).instantiate(instance, &mut self.random));
            self.scope.push(variable);
        }
        let wanted = Type::parse(wanted).instantiate(instance, &mut self.random);
        let expression = self.expression(&wanted, size);
        self.scope.truncate(depth);
        self.hidden = hidden;
        expression
    }
}

fn is_hole(text: &str) -> bool {
    text.strip_prefix('<').is_some_and(|rest| rest.starts_with(|next: char| next.is_alphabetic() || next == '/'))
}
