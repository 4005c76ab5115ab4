//! Holds the library against `base-api.txt`, the listing of base 3.4.0 and of the externals of common packages.
//!
//! Our interfaces are written out in the listing's own format, and the two sets of lines must be equal.

use std::collections::{BTreeMap, BTreeSet};

use tadka_common::{Name, Symbol, known};
use tadka_frontend::interface::{Class, Data, TypeDefinition, TypeEntity, ValueKind};
use tadka_frontend::{Interface, Predicate, Type};

const LISTING: &str = include_str!("base-api.txt");

fn listed(part: &str) -> BTreeMap<&str, BTreeSet<String>> {
    let mut modules = BTreeMap::<_, BTreeSet<_>>::new();
    let mut current = "";
    for line in part.lines().filter(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("package "))
    {
        match line.strip_prefix("module ") {
            Some(name) => current = name,
            None => drop(modules.entry(current).or_default().insert(line.to_owned())),
        }
    }
    modules
}

fn interface(module: impl Into<Symbol>) -> Interface {
    let name = module.into();
    tadka_base::module(name.as_str()).unwrap_or_else(|| panic!("{name} is missing")).interface()
}

#[test]
fn every_module_has_exactly_the_listed_exports() {
    let mut differences = Vec::new();
    for (module, expected) in listed(LISTING.split_once("# PART 2").unwrap().0) {
        let ours = listing(&interface(module));
        differences.extend(expected.difference(&ours).map(|line| format!("{module} lacks: {line}")));
        // `Data` is derived for more types than the listing names: larger tuples, and types that are hidden.
        let is_data =
            |line: &&String| line.starts_with("instance") && line.rsplit("=> ").next().unwrap().contains("Data ");
        differences.extend(
            ours.difference(&expected).filter(|line| !is_data(line)).map(|line| format!("{module} adds: {line}")),
        );
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn every_external_of_a_package_is_implemented_at_its_type() {
    for (module, lines) in listed(LISTING.split_once("# PART 2").unwrap().1.split_once('\n').unwrap().1) {
        let ours = listing(&interface(format!("Tadka.External.{module}").as_str()));
        for line in lines.iter().filter(|line| !line.starts_with("only __KICS2__ external")) {
            let prefixes = ["only __KICS2__ ", "uses ", "external "];
            let line = prefixes.iter().fold(line.as_str(), |line, prefix| line.trim_start_matches(prefix));
            assert!(ours.contains(&line.replace("FilePath", "String")), "{module} lacks: {line}");
        }
    }
}

#[test]
fn former_names_export_the_present_entities() {
    let aliases: [(&str, &[&str]); 6] = [
        ("Control.SetFunctions", &["Control.Search.SetFunctions"]),
        ("Control.SearchTree", &["Control.Search.SearchTree"]),
        ("Control.SearchTree.Generators", &["Control.Search.SearchTree.Generators"]),
        ("Control.AllSolutions", &["Control.Search.AllValues"]),
        ("Control.AllValues", &["Control.Search.AllValues", "Control.Search.Unsafe"]),
        ("Control.Findall", &["Control.Search.AllValues", "Control.Search.Unsafe"]),
    ];
    let exports = |module: &str| {
        let exports = interface(module).exports;
        exports.values.into_values().chain(exports.types.into_values()).collect::<BTreeSet<_>>()
    };
    for (alias, modules) in aliases {
        assert!(modules.iter().all(|module| exports(module).is_subset(&exports(alias))), "{alias}");
    }
}

#[test]
fn every_external_of_ours_is_a_primitive_or_a_host_function_and_all_of_those_are_used() {
    let mut unused: BTreeSet<_> = tadka_host::functions().map(|function| function.name).collect();
    // Only the optimiser writes `TryUnify`.
    unused.extend(tadka_ir::Prim::ALL.iter().filter(|prim| **prim != tadka_ir::Prim::TryUnify).map(|prim| prim.name()));
    for function in tadka_base::modules().iter().flat_map(|module| module.core().functions) {
        let name = function.name.local.as_str();
        if function.kind == tadka_ir::FunctionKind::External && !["seq", "failed"].contains(&name) {
            let host_arity = || tadka_host::lookup(name).map(|function| function.arity.into());
            let arity = tadka_ir::Prim::by_name(name).map(tadka_ir::Prim::arity).or_else(host_arity);
            assert_eq!(arity, Some(function.params.len()), "{}", function.name);
            unused.remove(name);
        }
    }
    assert_eq!(unused, BTreeSet::new());
}

fn listing(module: &Interface) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    let is_exported = |member: Symbol| module.exports.values.contains_key(&member);
    for name in module.exports.values.values() {
        let home = interface(name.module);
        let value = &home.values[&name.local];
        let is_own = name.module == module.name;
        let local = name.local.as_str();
        let is_word = local.starts_with(char::is_alphabetic);
        if let Some(fixity) = value.fixity.filter(|fixity| is_own && *fixity != Default::default()) {
            lines.insert(if is_word { format!("{fixity} `{local}`") } else { format!("{fixity} {local}") });
        }
        let prefix = if is_word { local.to_owned() } else { format!("({local})") };
        let signature = |skipped: usize| {
            let mut writer = Writer((0..skipped as u32).collect());
            let body = writer.write(&value.scheme.body, 0);
            format!("{prefix} :: {}{body}", writer.context(&value.scheme.context[skipped..]))
        };
        match value.kind {
            ValueKind::Function if is_own => drop(lines.insert(signature(0))),
            ValueKind::Function => drop(lines.insert(format!("reexport {} {}", name.module, signature(0)))),
            ValueKind::Method(class) if is_own => {
                let TypeDefinition::Class(Class { methods, .. }) = &home.types[&class.local].definition else {
                    unreachable!()
                };
                let has_default = methods.iter().any(|method| method.name == name.local && method.default.is_some());
                lines.insert(format!(
                    "{} {} {}",
                    if has_default { "default" } else { "method" },
                    class.local,
                    signature(1)
                ));
            }
            _ => {}
        }
    }
    for name in module.exports.types.values() {
        let entity = &interface(name.module).types[&name.local];
        let is_open = entity.members().into_iter().any(is_exported);
        lines.insert(match name.module == module.name {
            true => declaration(name.local, entity, is_open),
            false => format!("reexport {} {}{}", name.module, name.local, if is_open { "(..)" } else { "" }),
        });
    }
    for instance in &module.instances {
        let mut writer = Writer(Vec::new());
        let head = writer.predicate(&instance.head);
        lines.insert(format!("instance {}{head}", writer.context(&instance.context)));
    }
    lines
}

fn declaration(name: Symbol, entity: &TypeEntity, is_open: bool) -> String {
    let mut writer = Writer((0..entity.parameters.len() as u32).collect());
    let parameters: Vec<_> = writer.0.iter().copied().map(Type::Var).collect();
    let head = writer.application(name.as_str(), &parameters, 0);
    match &entity.definition {
        TypeDefinition::Synonym(body, _) => {
            format!("type {head} = {}", writer.write(body, 0)).replace("String = String", "String = [Char]")
        }
        TypeDefinition::Class(class) => format!("class {}{head}", writer.context(&class.superclasses)),
        TypeDefinition::Data(_) if !is_open => format!("data {head}"),
        TypeDefinition::Data(Data { is_newtype, constructors }) => {
            let alternatives: Vec<_> = constructors
                .iter()
                .map(|each| match each.labels[..] {
                    [label] => format!("{} {{ {label} :: {} }}", each.name, writer.write(&each.fields[0], 0)),
                    _ => writer.application(each.name.as_str(), &each.fields, 0),
                })
                .collect();
            format!("{} {head} = {}", if *is_newtype { "newtype" } else { "data" }, alternatives.join(" | "))
        }
    }
}

/// Names type variables in the order in which they are met.
struct Writer(Vec<u32>);

impl Writer {
    /// `level` is 0 anywhere, 1 left of an arrow, and 2 as an argument.
    fn write(&mut self, type_: &Type, level: u8) -> String {
        let enclose = |text: String, own: u8| if level > own { format!("({text})") } else { text };
        match type_.expanded() {
            Type::Var(variable) => {
                if !self.0.contains(variable) {
                    self.0.push(*variable);
                }
                char::from(b'a' + self.0.iter().position(|known| known == variable).unwrap() as u8).to_string()
            }
            Type::Function(from, to) => enclose(format!("{} -> {}", self.write(from, 1), self.write(to, 0)), 0),
            Type::Apply(head, last) => enclose(format!("{} {}", self.write(head, 1), self.write(last, 2)), 1),
            Type::Constructor(name, arguments) => match &arguments[..] {
                [element] if *name == known::nil() && element.head() == Some(Name::prelude("Char")) => "String".into(),
                [element] if *name == known::nil() => format!("[{}]", self.write(element, 0)),
                _ if known::tuple_arity(*name).is_some() => {
                    format!("({})", arguments.iter().map(|each| self.write(each, 0)).collect::<Vec<_>>().join(", "))
                }
                _ => self.application(name.local.as_str(), arguments, level),
            },
            other => panic!("{other:?} in an interface"),
        }
    }

    fn application(&mut self, head: &str, arguments: &[Type], level: u8) -> String {
        let text = arguments.iter().fold(head.to_owned(), |text, each| format!("{text} {}", self.write(each, 2)));
        if level > 1 && !arguments.is_empty() { format!("({text})") } else { text }
    }

    fn predicate(&mut self, predicate: &Predicate) -> String {
        self.application(predicate.class.local.as_str(), &predicate.arguments, 0)
    }

    fn context(&mut self, predicates: &[Predicate]) -> String {
        let mut texts: Vec<_> = predicates.iter().map(|predicate| self.predicate(predicate)).collect();
        texts.sort_by_key(|text| (text.chars().last(), text.clone()));
        match &texts[..] {
            [] => String::new(),
            [only] => format!("{only} => "),
            _ => format!("({}) => ", texts.join(", ")),
        }
    }
}
