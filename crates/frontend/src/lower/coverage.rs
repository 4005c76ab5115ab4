//! Warnings about patterns: what no rule matches, what two rules match, and what a `case` can never reach.

use tadka_syntax::ast::CaseKind;
use tadka_syntax::{Diagnostic, Span, Warning};

use super::Lowerer;
use crate::matching;
use crate::print::enumerate;
use crate::tree::{Function, Rule};

impl Lowerer<'_> {
    pub(super) fn warn_of_rules(&self, function: &Function, lowered: &[matching::Rule]) {
        let name = function.name;
        self.warn_of_missing(name.span, lowered, || format!("the rules of `{name}` do not cover all arguments"));
        self.warn_of_overlap(&function.rules, lowered, "rule", || format!("two rules of `{name}` overlap"));
    }

    pub(super) fn warn_of_case(&self, kind: CaseKind, span: Span, alternatives: &[Rule], lowered: &[matching::Rule]) {
        if !self.unit.warnings {
            return;
        }
        let keyword = if kind == CaseKind::Rigid { "case" } else { "fcase" };
        let start = span.start + self.unit.source.slice(span).find(keyword).unwrap_or(0) as u32;
        let span = Span { start, end: start + keyword.len() as u32 };
        self.warn_of_missing(span, lowered, || format!("this `{keyword}` does not cover all values"));
        if kind == CaseKind::Flexible {
            return self.warn_of_overlap(alternatives, lowered, "alternative", || {
                "two alternatives of an `fcase` overlap".to_owned()
            });
        }
        for position in matching::unreachable(lowered, &|name| self.unit.environment.siblings(name)) {
            let warning = Diagnostic::warning(alternatives[position].left, "this alternative is never reached");
            self.unit.report(warning.label("those above it match all that it does"));
        }
    }

    fn warn_of_missing(&self, span: Span, lowered: &[matching::Rule], message: impl FnOnce() -> String) {
        if !self.unit.warns(Warning::IncompletePatterns) {
            return;
        }
        let missing = matching::missing(lowered, &|name| self.unit.environment.siblings(name));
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
        lowered: &[matching::Rule],
        noun: &str,
        message: impl FnOnce() -> String,
    ) {
        if self.unit.warns(Warning::Overlapping)
            && let Some((first, second)) = matching::overlap(lowered)
        {
            let (first, second) = (rules[first.min(second)].left, rules[first.max(second)].left);
            self.unit.warn(Warning::Overlapping, || {
                Diagnostic::warning(second, message())
                    .label("and so does this one")
                    .secondary(first, format!("this {noun} applies"))
                    .note(format!("every {noun} that matches gives its values, not only the first"))
                    .help("to take only the first match, use `case`")
            });
        }
    }
}
