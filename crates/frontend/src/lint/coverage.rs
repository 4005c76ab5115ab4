//! Warnings about patterns: what no rule matches, what two rules match, and what a `case` can never reach.

use tadka_ir::{Expr, Var};
use tadka_syntax::ast::CaseKind;
use tadka_syntax::{Diagnostic, Span, Warning};

use super::{Linter, prelude_name};
use crate::matching;
use crate::print::enumerate;
use crate::tree::{Body, Function, Number, Rule};

impl Linter<'_> {
    /// The rules as far as coverage looks at them: their patterns, and whether they apply whenever those match.
    fn outlines(&self, rules: &[Rule]) -> Vec<matching::Rule> {
        let literal = |number: &Number, _| number.whole_if_possible();
        let outline = |rule: &Rule| {
            let always_applies = match &rule.right.body {
                _ if rule.constraints.is_some() => false,
                Body::Plain(_) => true,
                Body::Guarded(guards) => guards
                    .iter()
                    .any(|(guard, _)| matches!(prelude_name(guard), Some("otherwise" | "success" | "True"))),
            };
            let flat = |pattern| crate::lower::flat_pattern(pattern, &self.unit.environment, &|_| Var(0), &literal);
            let body =
                if always_applies { matching::Body::Plain(Expr::Fail) } else { matching::Body::Guarded(Vec::new()) };
            matching::Rule { patterns: rule.patterns.iter().map(flat).collect(), body }
        };
        rules.iter().map(outline).collect()
    }

    pub(super) fn warn_of_rules(&self, function: &Function) {
        let (name, outlines) = (function.name, &self.outlines(&function.rules));
        self.warn_of_missing(name.span, outlines, || format!("the rules of `{name}` do not cover all arguments"));
        self.warn_of_overlap(&function.rules, outlines, "rule", || format!("two rules of `{name}` overlap"));
    }

    pub(super) fn warn_of_case(&self, kind: CaseKind, span: Span, alternatives: &[Rule]) {
        let outlines = &self.outlines(alternatives);
        let keyword = if kind == CaseKind::Rigid { "case" } else { "fcase" };
        let start = span.start + self.unit.source.slice(span).find(keyword).unwrap_or(0) as u32;
        let span = Span { start, end: start + keyword.len() as u32 };
        self.warn_of_missing(span, outlines, || format!("this `{keyword}` does not cover all values"));
        if kind == CaseKind::Flexible {
            return self.warn_of_overlap(alternatives, outlines, "alternative", || {
                "two alternatives of an `fcase` overlap".to_owned()
            });
        }
        for position in matching::unreachable(outlines, &|name| self.unit.environment.siblings(name)) {
            let warning = Diagnostic::warning(alternatives[position].left, "this alternative is never reached");
            self.unit.warn(Warning::UnreachableAlternative, || warning.label("those above it match all that it does"));
        }
    }

    fn warn_of_missing(&self, span: Span, outlines: &[matching::Rule], message: impl FnOnce() -> String) {
        if !self.unit.warns(Warning::IncompletePatterns) {
            return;
        }
        let missing = matching::missing(outlines, &|name| self.unit.environment.siblings(name));
        if !missing.is_empty() {
            let show = |patterns: &Vec<matching::Pattern>| {
                patterns.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
            };
            let label = format!("there is no value for {}", enumerate(missing.iter().map(show), "or"));
            self.unit.warn(Warning::IncompletePatterns, || Diagnostic::warning(span, message()).label(label));
        }
    }

    fn warn_of_overlap(
        &self,
        rules: &[Rule],
        outlines: &[matching::Rule],
        noun: &str,
        message: impl FnOnce() -> String,
    ) {
        if self.unit.warns(Warning::Overlapping)
            && let Some((first, second)) = matching::overlap(outlines)
        {
            let (first, second) = (rules[first.min(second)].left, rules[first.max(second)].left);
            self.unit.warn(Warning::Overlapping, || {
                Diagnostic::warning(second, message())
                    .label("and so does this one")
                    .secondary(first, format!("this {noun} applies"))
                    .note(format!("every {noun} that matches gives its values, not only the first"))
                    .help("to take only the first match, use `case`, or one rule with guards")
            });
        }
    }
}
