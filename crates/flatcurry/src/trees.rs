//! Draws each function's definitional tree (Antoy, "Definitional Trees").
//!
//! A node shows the call as far as it is known. It is a branch on one variable, a choice between overlapping rules,
//! a rule, or exempt: a call that no rule matches.
//!
//! ```text
//! half a: branch on a
//! ├─ half Z = Z
//! └─ half (S b): branch on b
//!    ├─ half (S (S c)) = S (half c)
//!    └─ half (S Z): exempt
//! ```

use rustc_hash::FxHashMap;
use tadka_common::dictionaries::{Role, is_dictionary};
use tadka_common::{Name, known};
use tadka_ir::{Arm, Case, Expr, Function, FunctionKind, Mode, Module, Pattern, Supply, Type, Var};

use crate::declarations::{Declarations, Imports};
use crate::flatten::{arm_constructor, flatten};

/// Deeper nodes are not indented further, or the text would grow quadratically.
const INDENT_LIMIT: usize = 300;

/// Generated functions, such as derived methods, are left out.
pub fn write_trees(module: &Module, imports: Imports<'_>) -> String {
    let module = flatten(module, imports);
    let declarations = Declarations::new(&module, imports);
    // A FlatCurry file has no places, so there only a name tells what was generated.
    let has_places = module.functions.iter().any(|each| each.site.is_located());
    let is_written = |each: &Function| match has_places {
        true => each.site.is_located(),
        false => Role::of_origin(each.name.local.as_str()).is_none(),
    };
    let written = module.functions.iter().filter(|each| each.kind == FunctionKind::Ordinary && is_written(each));
    let trees = written.map(|function| {
        let params = Expr::vars(&function.params[dictionary_count(function)..]);
        let mut body = function.body.clone();
        body.rewrite(&mut |expr| hide_dictionaries(expr, &declarations));
        let mut tree = Tree {
            declarations: &declarations,
            call: Expr::Call(function.name, params, function.site),
            known: FxHashMap::default(),
            supply: Supply::after(function),
            text: String::new(),
        };
        tree.node(&body, "", "");
        tree.text
    });
    trees.collect::<Vec<_>>().join("\n")
}

fn dictionary_count(function: &Function) -> usize {
    fn count(signature: &Type) -> usize {
        match signature {
            Type::Forall(_, body) => count(body),
            Type::Function(first, rest) => match &**first {
                Type::Constructor(name, _) if is_dictionary(*name) => 1 + count(rest),
                _ => 0,
            },
            _ => 0,
        }
    }
    function.signature.as_ref().map_or(0, count).min(function.params.len())
}

/// Makes a call read as it was written: without dictionaries, and with a method for its implementation.
fn hide_dictionaries(expr: &mut Expr, declarations: &Declarations<'_>) {
    match expr {
        Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
            let count = declarations.function(*name).map_or(0, |(_, function)| dictionary_count(&function));
            arguments.drain(..count.min(arguments.len()));
            if let Some(method) = Role::of(name.local.as_str()).and_then(Role::method) {
                name.local = method.into();
            }
        }
        Expr::Apply(function, extra) => {
            if let Expr::Call(_, arguments, _) = &mut **function {
                arguments.append(extra);
                *expr = function.take();
            }
        }
        _ => {}
    }
}

struct Tree<'a> {
    declarations: &'a Declarations<'a>,
    call: Expr,
    /// What the branches above have found variables to be.
    known: FxHashMap<Var, Expr>,
    supply: Supply,
    text: String,
}

fn pattern_value(pattern: &Pattern) -> Expr {
    match pattern {
        Pattern::Constructor(name, fields) => Expr::Construct(*name, Expr::vars(fields)),
        Pattern::Literal(literal) => Expr::Literal(literal.clone()),
    }
}

impl Tree<'_> {
    /// `lead` starts this node's line, and `margin` those below it.
    fn node(&mut self, expr: &Expr, lead: &str, margin: &str) {
        self.text += lead;
        self.text += &source(&self.call, &self.known, false);
        let exempt;
        let mut children: Vec<(Option<(Var, &Pattern)>, &Expr)> = Vec::new();
        match expr {
            Expr::Case(case)
                if let Expr::Var(subject) = case.subject
                    && !self.known.contains_key(&subject) =>
            {
                let rigid = if case.mode == Mode::Rigid { "rigid " } else { "" };
                self.text += &format!(": {rigid}branch on {}\n", variable(subject));
                exempt = self.exempt_arms(case);
                children.extend(case.arms.iter().chain(&exempt).map(|arm| (Some((subject, &arm.pattern)), &arm.body)));
            }
            Expr::Or(..) => {
                self.text += ": or\n";
                let mut rest = expr;
                while let Expr::Or(left, right) = rest {
                    children.push((None, left));
                    rest = right;
                }
                children.push((None, rest));
            }
            Expr::Fail => self.text += ": exempt\n",
            _ => self.text += &format!(" = {}\n", source(expr, &self.known, false)),
        }
        for (position, (finding, child)) in children.iter().enumerate() {
            let [lead, below] = if position + 1 == children.len() { ["└─ ", "   "] } else { ["├─ ", "│  "] };
            let below = if margin.len() < INDENT_LIMIT { below } else { "" };
            self.known.extend(finding.map(|(var, pattern)| (var, pattern_value(pattern))));
            self.node(child, &format!("{margin}{lead}"), &format!("{margin}{below}"));
            finding.and_then(|(var, _)| self.known.remove(&var));
        }
    }

    fn exempt_arms(&mut self, case: &Case) -> Vec<Arm> {
        let listed: Vec<Name> = case.arms.iter().filter_map(arm_constructor).collect();
        let Some((_, data)) = listed.first().and_then(|name| self.declarations.constructor(*name)) else {
            return Vec::new();
        };
        let missing = data.constructors.iter().filter(|each| !listed.contains(&each.name));
        missing.map(|each| Arm::constructor(each.name, self.supply.vars(each.fields.len()), Expr::Fail)).collect()
    }
}

fn variable(Var(number): Var) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

/// An expression in Curry's syntax, on one line.
fn source(expr: &Expr, known: &FxHashMap<Var, Expr>, is_argument: bool) -> String {
    let whole = |expr: &Expr| source(expr, known, false);
    let joined = |exprs: &[Expr], separator: &str, are_arguments| {
        exprs.iter().map(|expr| source(expr, known, are_arguments)).collect::<Vec<_>>().join(separator)
    };
    let open = match expr {
        Expr::Var(var) => {
            return known.get(var).map_or_else(|| variable(*var), |value| source(value, known, is_argument));
        }
        Expr::Literal(literal) if !literal.to_string().starts_with('-') => return literal.to_string(),
        Expr::Literal(literal) => literal.to_string(),
        Expr::Construct(name, fields) if known::tuple_arity(*name).is_some() => {
            return format!("({})", joined(fields, ", ", false));
        }
        Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) | Expr::Construct(name, arguments) => {
            let local = name.local.as_str();
            let is_operator = local.chars().all(|each| "~!@#$%^&*+-=<>:?./|\\".contains(each));
            let prefix = if is_operator { format!("({local})") } else { local.to_owned() };
            match arguments.len() {
                0 => return prefix,
                2 if is_operator => joined(arguments, &format!(" {local} "), true),
                _ => format!("{prefix} {}", joined(arguments, " ", true)),
            }
        }
        Expr::Apply(function, arguments) => {
            format!("{} {}", source(function, known, true), joined(arguments, " ", true))
        }
        Expr::Let(bindings, body) => {
            let bindings: Vec<_> =
                bindings.iter().map(|(var, value)| format!("{} = {}", variable(*var), whole(value))).collect();
            format!("let {{ {} }} in {}", bindings.join("; "), whole(body))
        }
        Expr::Free(vars, body) => format!("let {} free in {}", joined(&Expr::vars(vars), ", ", false), whole(body)),
        Expr::Or(left, right) => format!("{} ? {}", source(left, known, true), whole(right)),
        Expr::Case(case) => {
            let arms =
                case.arms.iter().map(|arm| format!("{} -> {}", whole(&pattern_value(&arm.pattern)), whole(&arm.body)));
            let keyword = if case.mode == Mode::Flexible { "fcase" } else { "case" };
            format!("{keyword} {} of {{ {} }}", whole(&case.subject), arms.collect::<Vec<_>>().join("; "))
        }
        _ => return "failed".to_owned(),
    };
    if is_argument { format!("({open})") } else { open }
}
