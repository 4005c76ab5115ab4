//! Values that outlive their goal: `it`, and the variables of `pattern <- action`.
//!
//! Each goal runs on a heap of its own. So a value is kept as data, and becomes a constant of a new module.

use std::sync::Arc;

use tadka_common::{Name, Node, Symbol, Term, known};
use tadka_driver::{Error, GOAL, Module};
use tadka_frontend::{Constant, Goal, GoalRequest, Scheme, Type};
use tadka_ir::{Expr, Literal, Var};
use tadka_syntax::ast::{Pattern, PatternKind};
use tadka_syntax::limits::{SEQUENCE, with_deep_stack};
use tadka_syntax::{Source, parse_goal};

use super::{inspect, mistake};

const MODULE_PREFIX: &str = "<value ";

/// A goal that has had a value.
pub(super) struct Evaluated {
    pub inside: Module,
    pub goal: String,
    /// With the goal's free variables, if it has any.
    pub term: Term,
}

/// `pattern <- action`, as a goal whose value is that of the pattern's one variable, or a tuple of all.
pub(super) struct Binding {
    pub goal: String,
    pub variables: Vec<Symbol>,
}

impl Binding {
    pub fn parse(text: &str, inside: &Module) -> Option<Binding> {
        let source = Source::new(GOAL, text);
        let (pattern, action) = with_deep_stack(|| tadka_syntax::parse_binding(&source))?;
        let browser = inspect::browser(inside).ok()?;
        let mut variables = Vec::new();
        add_names(&pattern, &mut variables);
        variables.retain(|name| !browser.is_constructor(*name));
        let goal = match (&pattern.kind, &variables[..]) {
            (PatternKind::Name(_), [_]) => {
                " ".repeat(source.text()[..action].chars().count()) + &source.text()[action..]
            }
            _ => {
                let names: Vec<_> = variables.iter().map(|name| tadka_frontend::prefix_form(*name)).collect();
                format!("do {{ {text}\n   ; Prelude.return ({}) }}", names.join(", "))
            }
        };
        Some(Binding { goal, variables })
    }
}

fn add_names(pattern: &Pattern, names: &mut Vec<Symbol>) {
    let parts: Vec<&Pattern> = match &pattern.kind {
        PatternKind::Name(name) => return names.extend(name.unqualified().map(|name| name.name)),
        PatternKind::Literal(_) | PatternKind::Wildcard | PatternKind::Curried(..) => return,
        PatternKind::As(name, inner) => {
            names.push(name.name);
            vec![inner]
        }
        PatternKind::Parenthesized(inner) | PatternKind::Lazy(inner) => vec![inner],
        PatternKind::Apply(_, parts) | PatternKind::Tuple(parts) | PatternKind::List(parts) => parts.iter().collect(),
        PatternKind::Infix(first, rest) => [&**first].into_iter().chain(rest.iter().map(|(_, part)| part)).collect(),
        PatternKind::Record(_, fields) => fields.iter().map(|field| &field.value).collect(),
    };
    parts.into_iter().for_each(|part| add_names(part, names));
}

/// Whether an input may mean the last value by `it`. A program's own `it` goes first.
pub(super) fn wants_it(text: &str, module: &Module) -> bool {
    let is_kept_value = |found: &tadka_frontend::Description| found.name.module.as_str().starts_with(MODULE_PREFIX);
    text.split(|each: char| !each.is_alphanumeric() && !"_'".contains(each)).any(|word| word == "it")
        && inspect::browser(module).is_ok_and(|browser| browser.lookup(None, "it".into()).iter().all(is_kept_value))
}

impl Evaluated {
    /// Gives `module` with names for the value, or for its components if there are several names. `number` tells
    /// this from the values before it.
    pub fn name(&self, names: &[Symbol], module: &Module, number: usize) -> Result<Module, Error> {
        with_deep_stack(|| {
            let source = Source::new(GOAL, &self.goal);
            let request = |inside| request(&source, inside);
            let faulty = |faults| Error::in_source(source.clone(), faults);
            let goal =
                tadka_frontend::compile_goal(&parse_goal(&source).tree, &request(&self.inside), &self.inside.units);
            let constants = self.constants(names, goal.map_err(faulty)?)?;
            let name = Symbol::new(&format!("{MODULE_PREFIX}{number}>"));
            let (interface, core) =
                tadka_frontend::define_constants(name, constants, &request(module), &module.units).map_err(faulty)?;
            let mut units = module.units.clone();
            units.insert_core(core, Some(interface), None);
            Ok(Module { units, name, added: module.added.clone(), warnings: Vec::new() })
        })
    }

    fn constants(&self, names: &[Symbol], goal: Goal) -> Result<Vec<Constant>, Error> {
        let components = |whole: &Type| match whole.expanded() {
            Type::Constructor(_, parts) => parts.clone(),
            _ => Vec::new(),
        };
        let whole = if goal.is_io { components(&goal.scheme.body).remove(0) } else { goal.scheme.body.clone() };
        let value = if goal.free_variables.is_empty() { self.term.clone() } else { self.term.subterms().remove(0) };
        let (types, values) =
            if names.len() == 1 { (vec![whole], vec![value]) } else { (components(&whole), value.subterms()) };
        // A function cannot be kept, but a goal without effects can be evaluated again.
        let again = Some(&goal.module.functions[0].body).filter(|_| !goal.is_io && goal.free_variables.is_empty());
        let constant = |((name, body), value): ((&Symbol, Type), Term)| {
            let scheme = Scheme { body, ..goal.scheme.clone() };
            let body = expression(&value).or_else(|obstacle| {
                again.cloned().ok_or_else(|| mistake(format!("`{name}` cannot be kept for later goals: {obstacle}")))
            })?;
            Ok(Constant { name: *name, scheme, body })
        };
        names.iter().zip(types).zip(values).map(constant).collect()
    }
}

fn request<'a>(source: &'a Source, inside: &'a Module) -> GoalRequest<'a> {
    GoalRequest { source, inside: inside.name, added: &inside.added }
}

/// A part of an expression that is being built from its end.
enum Part {
    /// A string, backwards.
    Characters(Vec<u32>),
    Whole(Expr),
}

impl Part {
    fn into_expr(self) -> Expr {
        match self {
            Part::Characters(codes) if codes.is_empty() => Expr::constant(known::nil()),
            Part::Characters(codes) => Expr::Literal(Literal::Text(codes.into_iter().rev().collect())),
            Part::Whole(expr) => expr,
        }
    }
}

/// The error says what is in the way.
fn expression(term: &Term) -> Result<Expr, &'static str> {
    const ELSEWHERE: &str =
        "a function, a reference or a handle lasts only as long as its goal; use it in one `do` block";
    let (mut parts, mut variables, mut constructors) = (Vec::new(), 0, 0);
    for node in term.nodes.iter().rev() {
        let literal = |literal| Part::Whole(Expr::Literal(literal));
        let part = match (node, &mut parts[..]) {
            (Node::Int(value), _) => literal(Literal::Int(*value)),
            (Node::Big(value), _) => literal(Literal::Big(Arc::new((**value).clone()))),
            (Node::Float(value), _) => literal(Literal::Float(*value)),
            (Node::Char(code), _) => literal(Literal::Char(*code)),
            (Node::Text(text), _) => Part::Characters(text.chars().rev().map(u32::from).collect()),
            (Node::Variable(number), _) => {
                variables = variables.max(number + 1);
                Part::Whole(Expr::Var(Var(*number)))
            }
            (Node::Opaque(_), _) => return Err(ELSEWHERE),
            (Node::Constructor { name, .. }, _) if *name == Name::new("System.IO", "Handle") => return Err(ELSEWHERE),
            (Node::Constructor { name, .. }, _) if *name == known::nil() => Part::Characters(Vec::new()),
            (
                Node::Constructor { name, .. },
                [.., Part::Characters(rest), Part::Whole(Expr::Literal(Literal::Char(code)))],
            ) if *name == known::cons() => {
                rest.push(*code);
                parts.pop();
                continue;
            }
            (Node::Constructor { .. }, _) if constructors >= SEQUENCE => return Err("it is too large"),
            (Node::Constructor { name, arity }, _) => {
                constructors += 1;
                let fields = parts.split_off(parts.len() - *arity as usize);
                Part::Whole(Expr::Construct(*name, fields.into_iter().rev().map(Part::into_expr).collect()))
            }
        };
        parts.push(part);
    }
    let body = parts.pop().map_or(Expr::Fail, Part::into_expr);
    Ok(if variables == 0 { body } else { Expr::Free((0..variables).map(Var).collect(), Box::new(body)) })
}
