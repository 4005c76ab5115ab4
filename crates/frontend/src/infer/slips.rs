//! The usual slips behind a type error. One is recognised by trying its repair on the types: if dropping two
//! parameters from what was found would make it fit, two arguments are missing.

use tadka_common::{Name, Symbol, known};
use tadka_syntax::Diagnostic;

use super::Inferrer;
use super::mismatch::Reason;
use super::store::{Node, Ty};
use crate::builtin;
use crate::print::count;
use crate::tree::{Expr, ExprKind, Function, Notation};
use crate::types::Type;

const SET_FUNCTIONS: &str = "Control.Search.SetFunctions";

impl Inferrer<'_> {
    /// Recognises arguments that are missing, or passed as a tuple.
    pub(super) fn explain_arguments(
        &mut self,
        error: &mut Diagnostic,
        expr: &Expr,
        found: Ty,
        expected: Ty,
        reason: Reason,
    ) -> bool {
        let (mut missing, mut rest) = (Vec::new(), found);
        while let Some((parameter, result)) = self.store.as_function(rest) {
            missing.push(parameter);
            rest = result;
            let is_trivial = self.store.is_unknown(rest) && self.store.as_function(expected).is_some();
            if !is_trivial && self.store.could_unify(&[(rest, expected)]) && !matches!(expr.kind, ExprKind::Lambda(_)) {
                let what = if missing.len() == 1 { "an argument".to_owned() } else { count(missing.len(), "argument") };
                error.message = format!("{} is missing {what}", self.subject(expr));
                let [_, _, next] = self.show([expected, found, missing[0]]);
                error.notes.clear();
                error.help = vec![match reason {
                    Reason::Argument { notation: Notation::Prefix, .. }
                        if !matches!(expr.kind, ExprKind::Apply(..)) =>
                    {
                        "a call that is itself an argument needs parentheses, as in `f (g x)`".to_owned()
                    }
                    _ => format!("the next one it needs is of type `{next}`"),
                }];
                return true;
            }
        }
        if let (Reason::Argument { function, whole, index: 0, notation: Notation::Prefix }, ExprKind::Tuple(components)) =
            (reason, &expr.kind)
            && self.arrows(whole) >= components.len()
        {
            let arguments: Option<Vec<_>> = components.iter().map(|each| self.as_argument(each)).collect();
            error.message = format!("{} takes its arguments one by one, not as a tuple", self.subject(function));
            let call =
                self.callee(function).zip(arguments).map(|(name, all)| format!("write `{name} {}`", all.join(" ")));
            error.help.extend(call);
            return true;
        }
        if let (Reason::Result(function, _), Some((_, result))) = (reason, self.store.as_function(expected))
            && self.store.as_function(found).is_none()
            && self.store.could_unify(&[(found, result)])
        {
            let (name, taken) = (function.name, count(function.arity(), "argument"));
            error.help.push(format!("this rule of `{name}` takes {taken}, but its type has one more"));
            return true;
        }
        false
    }

    pub(super) fn arrows(&mut self, mut of: Ty) -> usize {
        std::iter::from_fn(|| self.store.as_function(of).map(|(_, result)| of = result)).count()
    }

    /// Whether it is a function with this type of the Prelude as its last result.
    fn gives(&mut self, mut function: Ty, result: &str) -> bool {
        let arrows = std::iter::from_fn(|| self.store.as_function(function).map(|(_, rest)| function = rest)).count();
        arrows > 0 && self.store.head(function) == Some(Name::prelude(result))
    }

    /// The text of an expression, with parentheses if it would need them as an argument.
    pub(super) fn as_argument(&self, expr: &Expr) -> Option<String> {
        let text = self.unit.excerpt(expr.span)?;
        let is_atomic =
            !text.contains([' ', '-']) || text.starts_with(['(', '[', '"']) && text.ends_with([')', ']', '"']);
        Some(if is_atomic { text.to_owned() } else { format!("({text})") })
    }

    pub(super) fn advice_on_quotes(&mut self, found: Ty, expected: Ty) -> Option<String> {
        let string = self.string();
        let mut is_mixed_up =
            |one, other| self.store.equal(one, string) && self.store.head(other) == Some(builtin::char());
        (is_mixed_up(found, expected) || is_mixed_up(expected, found))
            .then(|| "a `Char` is written in single quotes, and a `String` in double quotes".to_owned())
    }

    pub(super) fn advice_on_value(&mut self, expr: &Expr, found: Ty, expected: Ty, reason: Reason) -> Option<String> {
        if matches!(expr.kind, ExprKind::Char(_) | ExprKind::Text(_))
            && let Some(advice) = self.advice_on_quotes(found, expected)
        {
            return Some(advice);
        }
        if matches!(reason, Reason::Generator) {
            return None;
        }
        let value = self.as_argument(expr).unwrap_or_else(|| "(...)".to_owned());
        let (found_head, expected_head) = (self.store.head(found), self.store.head(expected));
        let is_number = |head| head == Some(builtin::int()) || head == Some(builtin::float());
        let holds = |this: &mut Self, container, element| match this.store.node(container) {
            Node::Apply(_, inner) => this.store.could_unify(&[(inner, element)]),
            _ => false,
        };
        let operator = match reason {
            Reason::Argument { function, notation: Notation::Infix, .. } => self.callee(function).map(Symbol::as_str),
            _ => None,
        };
        let string = self.string();
        let (maybe, in_block) = (Some(Name::prelude("Maybe")), matches!(reason, Reason::Statement | Reason::Bound));
        Some(if found_head == Some(builtin::int()) && expected_head == Some(builtin::float()) {
            match &expr.kind {
                ExprKind::Apply(sign, _, Notation::Infix) if self.callee(sign).map(Symbol::as_str) == Some("/") => {
                    "convert both operands before dividing: `fromInt a / fromInt b`".to_owned()
                }
                _ => format!("convert it with `fromInt {value}`"),
            }
        } else if found_head == Some(builtin::float()) && expected_head == Some(builtin::int()) {
            format!("convert it with `round {value}` or `truncate {value}`")
        } else if operator == Some(".")
            && self.store.as_function(found).is_none()
            && matches!(reason, Reason::Argument { index: 1, .. })
        {
            "`.` joins two functions; to apply one to a value, write `$` in its place".to_owned()
        } else if self.gives(found, "Ordering") && self.gives(expected, "Bool") {
            "this needs a test such as `(<=)`, and not a comparison that gives an `Ordering`".to_owned()
        } else if found_head == Some(Name::prelude("Ordering")) && expected_head == Some(builtin::bool()) {
            "this needs a test such as `a <= b`, and not a comparison that gives an `Ordering`".to_owned()
        } else if found_head == Some(Name::new(SET_FUNCTIONS, "Values")) && expected_head == Some(known::nil()) {
            format!("this is a set; `sortValues {value}` is the list of its values")
        } else if found_head == Some(Name::new(SET_FUNCTIONS, "Values")) && holds(self, found, expected) {
            format!("this is a set; `selectValue {value}` is one of its values, and `sortValues` lists them all")
        } else if self.gives(expected, "Bool") && found_head == Some(builtin::bool()) {
            "a condition becomes a function with a lambda, as in `(\\x -> x > 0)`".to_owned()
        } else if self.callee(expr).map(Symbol::as_str) == Some("return") && found_head.is_none() {
            "`return` makes an action; a plain function gives its result without it".to_owned()
        } else if is_number(found_head) && self.store.equal(expected, string) {
            format!("`show {value}` is its text")
        } else if found_head == Some(builtin::io()) && holds(self, found, expected) {
            "this is an action, not its result: run it in a `do` block with `result <- action`".to_owned()
        } else if matches!(reason, Reason::Bound) && found_head != Some(builtin::io()) && holds(self, expected, found) {
            "`<-` runs an action; a plain value is named with `let x = ...`".to_owned()
        } else if found_head == Some(builtin::io()) && in_block {
            "the statements of one block are all of one monad, and only `IO` can do input and output".to_owned()
        } else if operator == Some(":")
            && matches!(reason, Reason::Argument { index: 1, .. })
            && found_head != Some(known::nil())
        {
            format!("`:` puts an element before a list; to put one at the end, write `list ++ [{value}]`")
        } else if operator == Some(":") && holds(self, found, expected) && found_head == Some(known::nil()) {
            "`:` puts one element before a list; two lists are joined with `++`".to_owned()
        } else if found_head == maybe && holds(self, found, expected) {
            "there may be no value: tell `Just x` from `Nothing` with `case` or `maybe`".to_owned()
        } else if !holds(self, expected, found) {
            return None;
        } else if expected_head == Some(known::nil()) && operator != Some(":") {
            format!("a list of this one element is `[{}]`", self.unit.excerpt(expr.span).unwrap_or("..."))
        } else if expected_head == maybe {
            format!("wrap it as `Just {value}`")
        } else if expected_head == Some(builtin::io()) || expected_head.is_none() || in_block {
            format!("this is a plain value; the action that gives it is `return {value}`")
        } else {
            return None;
        })
    }

    /// `last_taken` is the type of the last argument that there is a parameter for.
    pub(super) fn report_excess_arguments(
        &mut self,
        function: &Expr,
        arguments: &[Expr],
        whole: Ty,
        taken: usize,
        last_taken: Option<Ty>,
        reason: Reason,
    ) {
        let [shown] = self.show([whole]);
        let subject = self.unit.excerpt(function.span).map_or("this expression".to_owned(), |text| format!("`{text}`"));
        let message = match taken {
            0 => format!("{subject} is not a function, but is given {}", count(arguments.len(), "argument")),
            _ => format!("{subject} takes {}, but is given {}", count(taken, "argument"), arguments.len()),
        };
        let excess = arguments[taken].span.to(arguments[arguments.len() - 1].span);
        let before = taken.checked_sub(1).map_or(function.span, |last| arguments[last].span);
        let mut error = Diagnostic::error(excess, message)
            .label(if arguments.len() - taken == 1 { "one too many" } else { "too many" })
            .secondary(function.span, format!("this has type `{shown}`"));
        let is_call = last_taken.is_some_and(|last| self.store.as_function(last).is_some());
        if is_call && let Some(call) = self.unit.excerpt(before.to(excess)) {
            error = error.help(format!("a call that is itself an argument needs parentheses: `({call})`"));
        } else if matches!(reason, Reason::Element(_) | Reason::Component) {
            error.notes.push(std::mem::replace(&mut error.message, "a comma seems to be missing".to_owned()));
            error = error.label("put a comma before this");
        } else if self.unit.source.position(before.end).line < self.unit.line(excess) {
            error = error
                .help("a line that is indented further continues the one above: should this one start further left?");
        } else if taken == 0 {
            error = error.help("is an operator missing between them?");
        } else if let Some(rest) = self.unit.excerpt(excess) {
            error = error.help(format!("is an operator missing before `{rest}`, or are parentheses missing?"));
        }
        self.report(error);
    }

    pub(super) fn report_not_binary(&mut self, operator: &Expr, whole: Ty) {
        let [shown] = self.show([whole]);
        let error = Diagnostic::error(operator.span, format!("{} does not take two operands", self.subject(operator)));
        self.report(error.label(format!("this has type `{shown}`")));
    }

    pub(super) fn report_excess_parameters(&mut self, function: &Function, whole: Ty, available: usize) {
        let [shown] = self.show([whole]);
        let (name, rule) = (function.name, &function.rules[0]);
        let message =
            format!("`{name}` is defined with {}, but its type has {available}", count(function.arity(), "argument"));
        let mut error = Diagnostic::error(rule.patterns[available].span, message).label("one too many");
        if let Some(signature) = &function.signature {
            error = error.secondary(signature.source.span(), format!("its type is `{shown}`"));
            let (parameters, result) = signature.scheme.body.uncurried();
            if parameters.iter().any(|each| each.head().and_then(known::tuple_arity).is_some()) {
                error = error.help("a tuple is one argument, with a pattern such as `(x, y)`");
            } else if matches!(result, Type::Apply(..)) {
                error = error.help("is an `->` missing from the signature?");
            }
        }
        self.report(error);
    }
}
