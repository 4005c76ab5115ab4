//! A block's declarations sorted by kind, with the rules of each function brought together.

use rustc_hash::FxHashMap;
use tadka_common::Symbol;
use tadka_syntax::ast::{self, DeclarationKind, FunctionHead, Ident};
use tadka_syntax::{Diagnostic, Span, Warning};

use crate::interface::Fixity;
use crate::print::count;
use crate::suggest::nearest;
use crate::unit::CompilationUnit;

#[derive(Default)]
pub(crate) struct Sorted<'m> {
    pub functions: Vec<Rules<'m>>,
    /// Equations whose left side is a pattern.
    pub patterns: Vec<&'m ast::Equation>,
    pub signatures: Vec<(Ident, &'m ast::QualifiedType)>,
    pub fixities: Vec<(Ident, Fixity)>,
    pub free: Vec<Ident>,
    pub externals: Vec<Ident>,
}

/// The rules for one name. There is at least one.
pub(crate) struct Rules<'m> {
    pub name: Ident,
    pub clauses: Vec<Clause<'m>>,
}

pub(crate) struct Clause<'m> {
    pub head: FunctionHead,
    pub left: Span,
    pub right: &'m ast::RightHandSide,
}

impl Rules<'_> {
    pub fn arity(&self) -> usize {
        self.clauses[0].head.arguments.len()
    }

    pub fn span(&self) -> Span {
        self.clauses.iter().fold(self.clauses[0].left, |span, clause| span.to(clause.right.span))
    }
}

pub(crate) fn sort<'m>(unit: &CompilationUnit, declarations: &'m [ast::Declaration]) -> Sorted<'m> {
    let mut sorted = Sorted::default();
    let mut positions = FxHashMap::default();
    let mut previous = None;
    let (mut signed, mut fixed) = (FxHashMap::default(), FxHashMap::default());
    let is_first = |seen: &mut FxHashMap<Symbol, Span>, name: Ident, what: &str| {
        let first = *seen.entry(name.name).or_insert(name.span);
        if first != name.span {
            let error = Diagnostic::error(name.span, format!("`{name}` has two {what}")).label("the second");
            unit.report(error.secondary(first, "the first"));
        }
        first == name.span
    };
    for declaration in declarations {
        let adjacent = previous.take();
        match &declaration.kind {
            DeclarationKind::Equation(equation) => {
                let Some(head) = equation.left.as_function_head(&|name| unit.is_constructor(name.into())) else {
                    sorted.patterns.push(equation);
                    continue;
                };
                let position = *positions.entry(head.name.name).or_insert(sorted.functions.len());
                previous = Some(position);
                let clause = Clause { head, left: equation.left.span, right: &equation.right };
                match sorted.functions.get_mut(position) {
                    Some(rules) => add_clause(unit, rules, clause, adjacent == previous),
                    None => sorted.functions.push(Rules { name: clause.head.name, clauses: vec![clause] }),
                }
            }
            DeclarationKind::Signature(names, written) => {
                let names = names.iter().filter(|name| is_first(&mut signed, **name, "type signatures"));
                sorted.signatures.extend(names.map(|name| (*name, written)));
            }
            DeclarationKind::Fixity(written) => {
                let fixity = Fixity { associativity: written.associativity, precedence: written.precedence };
                let names = written.operators.iter().filter(|name| is_first(&mut fixed, **name, "fixity declarations"));
                sorted.fixities.extend(names.map(|name| (*name, fixity)));
            }
            DeclarationKind::Free(names) => sorted.free.extend(names),
            DeclarationKind::External(names) => sorted.externals.extend(names),
            DeclarationKind::Error(loss) => {
                unit.losses.add_possible(&loss.values);
                unit.losses.add_possible(&loss.others);
                previous = adjacent;
            }
            _ => {}
        }
    }
    sorted
}

fn add_clause<'m>(unit: &CompilationUnit, rules: &mut Rules<'m>, clause: Clause<'m>, is_adjacent: bool) {
    let (name, arity) = (rules.name, clause.head.arguments.len());
    if arity != rules.arity() {
        let mut error =
            Diagnostic::error(clause.left, format!("the rules of `{name}` take different numbers of arguments"))
                .label(format!("this one takes {}", count(arity, "argument")))
                .secondary(rules.clauses[0].left, format!("this one takes {}", count(rules.arity(), "argument")));
        if needs_parentheses(unit, &clause.head) || needs_parentheses(unit, &rules.clauses[0].head) {
            error = error.help("a constructor with its arguments needs parentheses, as in `f (Just x)`");
        }
        unit.losses.add_possible(&[name]);
        return unit.report(error);
    }
    if !is_adjacent {
        unit.warn(Warning::DisjoinedRules, || {
            Diagnostic::warning(clause.left, format!("the rules of `{name}` do not stand together"))
                .label("this is one more rule of it")
                .secondary(rules.clauses[0].left, "its first rule")
        });
    }
    rules.clauses.push(clause);
}

/// Whether a constructor that has fields stands alone among the arguments.
fn needs_parentheses(unit: &CompilationUnit, head: &FunctionHead) -> bool {
    head.arguments.iter().any(|argument| match argument.kind {
        ast::PatternKind::Name(name) => match unit.lookup(crate::interface::Namespace::Values, name) {
            crate::scope::Lookup::Found(entity) => {
                unit.environment.constructor(entity).is_some_and(|(_, constructor)| !constructor.fields.is_empty())
            }
            _ => false,
        },
        _ => false,
    })
}

fn opens_class(line: &str) -> bool {
    line.starts_with("class ") && line.ends_with(" where")
}

/// Reports a signature or a fixity for a name that its block does not define.
pub(crate) fn report_stray(unit: &CompilationUnit, what: &str, name: Ident, defined: impl IntoIterator<Item = Ident>) {
    if unit.losses.may_define(name.name) {
        return;
    }
    let mut error = Diagnostic::error(name.span, format!("`{name}` has {what}, but no definition beside it"));
    if unit.may_search() {
        let above = unit.source.text().get(..name.span.start as usize).unwrap_or_default();
        if above.ends_with('\n') && above.trim_end().lines().last().is_some_and(opens_class) {
            error = error.help("the methods of a class are indented below its `where`");
        }
        let defined: Vec<_> = defined.into_iter().collect();
        let similar = nearest(name.name, defined.iter().map(|each| each.name));
        if let Some(similar) = defined.iter().find(|each| Some(each.name) == similar) {
            error = error.secondary(similar.span, format!("is `{similar}` misspelt here?"));
        }
    }
    unit.report(error);
}
