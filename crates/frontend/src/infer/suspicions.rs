//! Habits from other languages. They are valid Curry, so the type error that they cause shows up beside them, and in
//! words that point elsewhere. Each is noted in passing, and mentioned only if an error follows.

use tadka_common::{Symbol, known};
use tadka_syntax::{Diagnostic, Span};

use super::Inferrer;
use super::store::Ty;
use crate::tree::{Expr, ExprKind, Notation, Pattern, PatternKind};

/// Functions that people mean to apply to a whole calculation.
const WRAPPERS: [&str; 5] = ["putStrLn", "putStr", "print", "return", "error"];
const CALCULATIONS: [&str; 6] = ["++", "+", "-", "*", "/", ":"];

pub(super) struct Suspicion {
    span: Span,
    /// A pattern's type reaches the whole definition, while an expression is blamed only for errors on its line.
    is_pattern: bool,
    advice: String,
    is_mentioned: bool,
}

impl Inferrer<'_> {
    /// Gives the error the advice of a suspicion. `None` if it only follows from one that was mentioned.
    pub(super) fn with_suspicion(&mut self, mut error: Diagnostic) -> Option<Diagnostic> {
        let (unit, place) = (self.unit, error.primary.span);
        let is_near = |each: &&mut Suspicion| each.is_pattern || unit.line(each.span) == unit.line(place);
        match self.suspicions.iter_mut().take_while(|_| unit.may_search()).find(is_near) {
            Some(suspicion) if !suspicion.is_mentioned => {
                suspicion.is_mentioned = true;
                error.help = vec![suspicion.advice.clone()];
            }
            Some(Suspicion { span, .. }) if span.start < place.end && place.start < span.end => return None,
            _ => {}
        }
        Some(error)
    }

    fn suspect(&mut self, span: Span, is_pattern: bool, advice: Option<String>) {
        self.suspicions.extend(advice.map(|advice| Suspicion { span, is_pattern, advice, is_mentioned: false }));
    }

    /// `[x:xs]`
    pub(super) fn inspect_list_pattern(&mut self, span: Span, elements: &[Pattern]) {
        if let [Pattern { kind: PatternKind::Constructor(name, _), .. }] = elements
            && *name == known::cons()
        {
            let inner = self.unit.excerpt(span).and_then(|text| text.strip_prefix('[')?.strip_suffix(']'));
            let advice = inner.filter(|inner| !inner.starts_with('(')).map(|inner| {
                format!(
                    "`[{inner}]` matches a list that holds one list; a head and a tail are matched with `({inner})`"
                )
            });
            self.suspect(span, true, advice);
        }
    }

    /// `whole` is the type of the function, before the arguments have been checked.
    pub(super) fn inspect_application(&mut self, expr: &Expr, whole: Ty) {
        let advice = match &expr.kind {
            ExprKind::Apply(function, arguments, Notation::Prefix) => self
                .word_as_operator(function, arguments)
                .or_else(|| self.index(function, arguments))
                .or_else(|| self.tuple_or_not(function, arguments, whole)),
            ExprKind::Apply(operator, operands, Notation::Infix) if let [left, right] = &operands[..] => {
                self.negative_argument(operator, left, right).or_else(|| self.loose_argument(operator, left, right))
            }
            _ => None,
        };
        self.suspect(expr.span, false, advice);
    }

    /// `x mod 2`
    fn word_as_operator(&self, function: &Expr, arguments: &[Expr]) -> Option<String> {
        let is_operand = matches!(function.kind, ExprKind::Local(..) | ExprKind::Number(..));
        let mut inner = arguments[..arguments.len().checked_sub(1)?].iter().skip(usize::from(!is_operand));
        inner.find_map(|argument| {
            let ExprKind::Global(name, _) = argument.kind else { return None };
            match name.local.as_str() {
                "and" => Some("between two conditions, `and` is written `&&`".to_owned()),
                "or" => Some("between two conditions, `or` is written `||`".to_owned()),
                word @ ("mod" | "div" | "rem" | "quot" | "elem") => {
                    Some(format!("between its operands, a name needs backquotes: ``a `{word}` b``"))
                }
                _ => None,
            }
        })
    }

    /// `xs[0]`
    fn index(&self, function: &Expr, arguments: &[Expr]) -> Option<String> {
        let [Expr { kind: ExprKind::List(elements), span }] = arguments else { return None };
        let [position] = &elements[..] else { return None };
        if span.start != function.span.end || matches!(function.kind, ExprKind::Global(..)) {
            return None;
        }
        let (list, position) = (self.as_argument(function)?, self.as_argument(position)?);
        Some(format!("the element at a position is written `{list} !! {position}`"))
    }

    /// `f (1, 2)` for `f 1 2`, where the first parameter would take anything, and the other way round.
    fn tuple_or_not(&mut self, function: &Expr, arguments: &[Expr], whole: Ty) -> Option<String> {
        let (parameter, _) = self.store.as_function(whole)?;
        if let [Expr { kind: ExprKind::Tuple(components), .. }] = arguments {
            if !self.store.is_unknown(parameter) || self.arrows(whole) != components.len() {
                return None;
            }
            let components: Option<Vec<_>> = components.iter().map(|each| self.as_argument(each)).collect();
            let name = self.callee(function)?;
            return Some(format!("`{name}` takes its arguments one by one: `{name} {}`", components?.join(" ")));
        }
        if self.store.head(parameter).and_then(known::tuple_arity) != Some(arguments.len()) || self.arrows(whole) > 1 {
            return None;
        }
        let components: Option<Vec<_>> = arguments.iter().map(|each| self.unit.excerpt(each.span)).collect();
        let name = self.callee(function).filter(|_| !matches!(arguments[0].kind, ExprKind::Tuple(_)))?;
        Some(format!("`{name}` takes one tuple: `{name} ({})`", components?.join(", ")))
    }

    /// `abs -3`
    fn negative_argument(&self, operator: &Expr, left: &Expr, right: &Expr) -> Option<String> {
        let is_sign = left.span.end < operator.span.start && operator.span.end == right.span.start;
        if !is_sign || self.callee(operator).map(Symbol::as_str) != Some("-") {
            return None;
        }
        let call = self.unit.excerpt(left.span).filter(|_| self.lacks_argument(left))?;
        Some(format!(
            "this subtracts; a negative argument needs parentheses: `{call} (-{})`",
            self.unit.excerpt(right.span)?
        ))
    }

    /// Whether it is a call of a top-level function with fewer arguments than that function's type has.
    fn lacks_argument(&self, expr: &Expr) -> bool {
        let (function, given) = match &expr.kind {
            ExprKind::Apply(function, arguments, Notation::Prefix) => (&**function, arguments.len()),
            _ => (expr, 0),
        };
        let ExprKind::Global(name, _) = function.kind else { return false };
        let inferred = self.found.schemes.get(&name.local).filter(|_| name.module == self.unit.name);
        let scheme = inferred.or_else(|| Some(&self.unit.environment.value(name)?.scheme));
        scheme.is_some_and(|scheme| scheme.body.uncurried().0.len() > given)
    }

    /// `putStrLn "Hello " ++ name`
    fn loose_argument(&self, operator: &Expr, left: &Expr, right: &Expr) -> Option<String> {
        let ExprKind::Apply(function, arguments, Notation::Prefix) = &left.kind else { return None };
        let (ExprKind::Global(name, _), [argument]) = (&function.kind, &arguments[..]) else { return None };
        let (name, operator) = (name.local.as_str(), self.callee(operator)?.as_str());
        (WRAPPERS.contains(&name) && CALCULATIONS.contains(&operator)).then(|| {
            let whole = self.unit.excerpt(argument.span.to(right.span));
            let whole = whole.map_or_else(|| format!("... {operator} ..."), str::to_owned);
            format!("a call binds more tightly than `{operator}`: write `{name} ({whole})`")
        })
    }
}
