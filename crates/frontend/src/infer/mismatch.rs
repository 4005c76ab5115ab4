//! Words for two types that do not fit: what was expected and why, and what was found.

use tadka_common::{Name, Symbol};
use tadka_syntax::ast::Ident;
use tadka_syntax::{Diagnostic, Span};

use super::Inferrer;
use super::export::Exporter;
use super::store::{Clash, Node, Ty};
use crate::declare::SignatureSource;
use crate::print::{Printer, enumerate, ordinal, prefix_form};
use crate::suggest::Sought;
use crate::tree::{Expr, ExprKind, Function, Notation};

const NOT_SCOPED: &str =
    "the variables of an outer signature are not in scope in an inner one: leave the inner one out";

/// Why a type is expected.
#[derive(Clone, Copy)]
pub(super) enum Reason<'a> {
    None,
    Result(&'a Function, SignatureSource),
    Annotation(Span),
    Argument {
        function: &'a Expr,
        whole: Ty,
        index: usize,
        notation: Notation,
    },
    /// The first of several alternatives, which go by this noun, has decided it.
    Branch(&'static str, Span),
    /// With the first element, if that has decided it.
    Element(Option<Span>),
    Component,
    Condition(&'static str),
    Generator,
    Statement,
    /// The right side of `<-` in a `do` block.
    Bound,
    Field(Symbol),
    Updated,
    /// The right side of a declaration of this pattern.
    Pattern(Span),
    /// A pattern, with the signature or the expression that decided its type.
    Subject(Option<Span>),
    Repeated(Ident),
}

impl<'a> Inferrer<'a> {
    pub(super) fn expect(&mut self, span: Span, found: Ty, expected: Ty, reason: Reason<'a>) {
        if let Err(clash) = self.store.unify(found, expected) {
            let mut error = self.mismatch(span, found, expected, clash, reason);
            error.help.extend(self.advice_on_quotes(found, expected));
            self.report(error);
        }
    }

    pub(super) fn expect_value(&mut self, expr: &'a Expr, found: Ty, expected: Ty, reason: Reason<'a>) {
        let Err(clash) = self.store.unify(found, expected) else { return };
        if matches!(clash, Clash::Infinite) && self.store.tainted {
            return;
        }
        let mut error = self.mismatch(expr.span, found, expected, clash, reason);
        let is_infinite = matches!(clash, Clash::Infinite);
        if (is_infinite || !self.explain_arguments(&mut error, expr, found, expected, reason)) && error.help.is_empty()
        {
            error.help.extend(self.advice_on_value(expr, found, expected, reason));
        }
        let function = if let Reason::Argument { function, .. } = reason { function } else { expr };
        if let Some(name) = [expr, function].into_iter().find_map(|used| self.decided_by_use(used)) {
            error = error.note(format!("`{name}` is a local variable, so all its uses must agree on one type"));
        }
        self.report(error);
    }

    /// The name of a local variable whose own definition leaves its type open.
    fn decided_by_use(&self, expr: &Expr) -> Option<Ident> {
        let ExprKind::Local(local, _) = expr.kind else { return None };
        self.open_variables.contains(&local).then(|| self.tree.locals[local.0].name)
    }

    /// Types as the user would write them, with one naming of variables. Namesakes get their modules.
    pub(super) fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut exporter = Exporter::brief();
        let types = types.map(|each| exporter.export(&mut self.store, each));
        let mut names: Vec<Name> = Vec::new();
        types.iter().for_each(|each| each.walk(&mut |part| names.extend(part.head())));
        let has_namesake = |name: &&Name| names.iter().any(|other| other.local == name.local && other != *name);
        let namesakes: Vec<_> = names.iter().filter(has_namesake).copied().collect();
        let variables = exporter.names();
        types.map(|each| Printer::new(&variables).qualifying(&namesakes).show(&each))
    }

    /// The name at the head of an application.
    pub(super) fn callee(&self, expr: &Expr) -> Option<Symbol> {
        match &expr.kind {
            ExprKind::Local(local, _) => Some(self.tree.locals[local.0].name.name),
            ExprKind::Global(name, _) => Some(name.local),
            ExprKind::Apply(function, _, Notation::Prefix) => self.callee(function),
            _ => None,
        }
    }

    pub(super) fn subject(&self, expr: &Expr) -> String {
        self.callee(expr).map_or("this function".to_owned(), |name| format!("`{name}`"))
    }

    fn mismatch(&mut self, span: Span, found: Ty, expected: Ty, clash: Clash, reason: Reason<'a>) -> Diagnostic {
        let whole = if let Reason::Argument { whole, .. } = reason { whole } else { expected };
        let [shown_expected, shown_found, shown_whole] = self.show([expected, found, whole]);
        let label = match reason {
            Reason::Statement | Reason::Bound
                if self.store.head(expected).is_none()
                    && matches!(clash, Clash::Different(_, part) if part == self.store.resolve(expected)) =>
            {
                format!("expected an action, found `{shown_found}`")
            }
            _ => format!("expected `{shown_expected}`, found `{shown_found}`"),
        };
        let error = |message: String| Diagnostic::error(span, message).label(label);
        let error = match reason {
            Reason::None | Reason::Component => error("this expression has the wrong type".to_owned()),
            Reason::Result(function, source) => {
                let because = match source {
                    SignatureSource::Written(_) => "expected because of this signature",
                    SignatureSource::Instance(_) => "expected by the method's type in this instance",
                    SignatureSource::Class(_) => "expected because of the method's signature",
                };
                error(format!("the result of `{}` has the wrong type", function.name)).secondary(source.span(), because)
            }
            Reason::Annotation(written) => {
                error("this expression does not have its declared type".to_owned()).secondary(written, "declared here")
            }
            Reason::Argument { function, index, notation, .. } => {
                let error = error(format!("{} has the wrong type", self.argument(function, index, notation)));
                match (self.callee(function), notation, &function.kind) {
                    (Some(name), Notation::Prefix | Notation::Infix, ExprKind::Local(..) | ExprKind::Global(..)) => {
                        error.note(format!("here, `{} :: {shown_whole}`", prefix_form(name)))
                    }
                    _ => error,
                }
            }
            Reason::Branch(noun, first) => error(format!("this {noun} gives another type than the first"))
                .secondary(first, format!("this is `{shown_expected}`")),
            Reason::Element(Some(first)) => error("the elements of a list must all have one type".to_owned())
                .secondary(first, format!("this is `{shown_expected}`")),
            Reason::Element(None) => error("this element has the wrong type".to_owned()),
            Reason::Condition(what) => error(format!("{what} must be a `Bool`")),
            Reason::Generator => error("a generator of a list comprehension must draw from a list".to_owned()),
            Reason::Statement => error("this statement does not fit its `do` block".to_owned()),
            Reason::Bound => error("the right side of this `<-` does not fit its `do` block".to_owned()),
            Reason::Field(label) => error(format!("the field `{label}` has the wrong type"))
                .note("an update cannot change the type of a record"),
            Reason::Updated => error("this is not a record with these fields".to_owned()),
            Reason::Pattern(pattern) => {
                error("this expression does not fit its pattern".to_owned()).secondary(pattern, "the pattern")
            }
            Reason::Subject(None) => error("this pattern has the wrong type".to_owned()),
            Reason::Subject(Some(source)) => {
                error("this pattern has the wrong type".to_owned()).secondary(source, "expected because of this")
            }
            Reason::Repeated(first) => error(format!("`{first}` is repeated for arguments of different types"))
                .secondary(first.span, "it first occurs here")
                .note("a repeated variable asks that the two arguments be equal"),
        };
        self.explain_clash(error, clash)
    }

    fn argument(&self, function: &Expr, index: usize, notation: Notation) -> String {
        let subject = self.subject(function);
        let label = match function.kind {
            ExprKind::Global(name, _) => {
                self.unit.environment.constructor(name).and_then(|(_, each)| each.labels.get(index))
            }
            _ => None,
        };
        match (notation, label) {
            (Notation::Record, Some(label)) => format!("the field `{label}`"),
            (Notation::Infix, _) => format!("the {} operand of {subject}", if index == 0 { "left" } else { "right" }),
            (Notation::Negation, _) => "the operand of `-`".to_owned(),
            (Notation::Range, _) => "this bound of the range".to_owned(),
            _ if matches!(function.kind, ExprKind::Apply(..)) => format!("this argument of {subject}"),
            _ => format!("the {} argument of {subject}", ordinal(index)),
        }
    }

    fn explain_clash(&mut self, error: Diagnostic, clash: Clash) -> Diagnostic {
        let rigid = |this: &mut Self, of| match this.store.node(of) {
            Node::Rigid { name, .. } => name,
            _ => None,
        };
        match clash {
            Clash::Infinite => error.note("to make these equal, a type would have to contain itself"),
            Clash::Escape(variable) => {
                let name = rigid(self, variable).map_or("_", Symbol::as_str);
                error
                    .note(format!("the signature promises any type for `{name}`, but this type is fixed outside it"))
                    .help(NOT_SCOPED)
            }
            Clash::Different(left, right) => match (rigid(self, left), rigid(self, right)) {
                (Some(left), Some(right)) if left == right && left.as_str() != "_" => error
                    .note(format!("the two `{left}`s come from different signatures, and so are different types"))
                    .help(NOT_SCOPED),
                (left, right) => {
                    let names: Vec<_> = left.into_iter().chain(right).collect();
                    match names.iter().find(|name| self.is_meant_as_type(**name)) {
                        Some(name) => self.explain_unknown_type(error, *name),
                        None if names.is_empty() => error,
                        None => error.note(format!(
                            "the signature lets the caller choose any type for {}",
                            enumerate(names, "and")
                        )),
                    }
                }
            },
        }
    }

    /// Whether a type variable is written with a capital, or is a type's name without its capital.
    pub(super) fn is_meant_as_type(&self, variable: Symbol) -> bool {
        self.unit.looks_like_constructor(variable.as_str())
            || ["int", "float", "char", "bool", "string"].contains(&variable.as_str())
    }

    /// A misspelt type in a signature is a type variable, which only shows when it does not fit.
    pub(super) fn explain_unknown_type(&self, error: Diagnostic, name: Symbol) -> Diagnostic {
        let mut error =
            error.note(format!("no type `{name}` is in scope, so the signature takes it for a type variable"));
        error.help = self.unit.advice(Sought::Type, Ident { name, span: Span::NONE }.into(), &[]);
        error
    }

    pub(super) fn report_number_pattern(&mut self, span: Span, of: Ty) {
        let [shown] = self.show([of]);
        let error = Diagnostic::error(span, "a number in a pattern is an `Int` or a `Float`");
        let error = error.label(format!("expected a pattern of type `{shown}`"));
        let error = match self.store.node(of) {
            Node::Rigid { name: Some(name), .. } if self.is_meant_as_type(name) => {
                self.explain_unknown_type(error, name)
            }
            Node::Rigid { .. } => {
                let number = self.unit.excerpt(span).unwrap_or("0");
                error.help(format!("for any type of number, compare in a guard: `| n == {number}`"))
            }
            _ => error,
        };
        self.report(error);
    }
}
