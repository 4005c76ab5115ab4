//! Words for a predicate that could not be solved: no instance, two of them, a context that lacks it, or an open type.

use rustc_hash::FxHashSet;
use tadka_common::{Name, known};
use tadka_syntax::{Diagnostic, Extension};

use super::binding::Owner;
use super::export::Exporter;
use super::solve::Choice;
use super::store::{Node, Ty};
use super::{Cause, Claim, Inferrer, Wanted};
use crate::builtin;
use crate::declare::SignatureSource;
use crate::print::{Printer, enumerate};
use crate::types::{Predicate, arrow};

impl Inferrer<'_> {
    /// Each type is blamed once. After another error, one that is merely open is not blamed at all.
    pub(super) fn report_unsolved(&mut self, mut unsolved: Vec<Wanted>, owner: &Owner) {
        if unsolved.is_empty() {
            return;
        }
        unsolved.sort_by_key(|wanted| (wanted.origin.cause == Cause::Number, wanted.origin.span.start));
        let (open, closed): (Vec<_>, Vec<_>) = unsolved.iter().partition(|wanted| self.is_open(&wanted.claim));
        let (mut blamed, follows_error) = (FxHashSet::default(), self.store.tainted);
        for wanted in closed {
            let head = wanted.claim.arguments.iter().find_map(|argument| self.store.head(*argument));
            if self.unit.losses.may_have_instance(wanted.claim.class, head) {
                self.store.tainted = true;
                continue;
            }
            if follows_error && self.is_unquantified(&wanted.claim, owner) {
                continue;
            }
            let is_constraint = wanted.claim.arguments.iter().all(|argument| self.store.head(*argument).is_none());
            let key: Vec<_> = wanted.claim.arguments.iter().map(|argument| self.store.resolve(*argument)).collect();
            if blamed.insert((is_constraint.then_some(wanted.claim.class), key)) {
                let error = self.explain_closed(wanted, owner);
                self.report(error);
            }
        }
        if let Some(first) = open.first().filter(|_| !self.store.tainted) {
            let error = self.ambiguity(first, &open, owner);
            self.report(error);
        }
    }

    /// Whether the claim could still hold, had an unknown been decided.
    fn is_open(&mut self, claim: &Claim) -> bool {
        let has_unknown =
            self.store.variables(&claim.arguments).into_iter().any(|variable| self.store.is_unknown(variable));
        if !has_unknown || matches!(self.choose(claim), Choice::Overlap(..)) {
            return false;
        }
        let environment = &self.unit.environment;
        claim.arguments.iter().all(|argument| self.store.head(*argument).is_none())
            || environment.instances_of(claim.class).any(|id| {
                let instance = environment.instance(id);
                let variables: Vec<_> = instance.variables.iter().map(|_| self.store.fresh()).collect();
                let head = self.store.import_all(&instance.head.arguments, &variables);
                self.store.could_unify(&head.into_iter().zip(claim.arguments.iter().copied()).collect::<Vec<_>>())
            })
    }

    /// Whether only the lack of `FlexibleContexts` keeps the claim out of an inferred context.
    fn is_unquantified(&mut self, claim: &Claim, owner: &Owner) -> bool {
        matches!(owner, Owner::Inferred)
            && claim.class.module != builtin::prelude()
            && !self.store.variables(&claim.arguments).is_empty()
    }

    fn show_claims(&mut self, claims: &[&Claim]) -> Vec<String> {
        let mut exporter = Exporter::brief();
        let export = |claim: &&Claim| Predicate {
            class: claim.class,
            arguments: exporter.export_all(&mut self.store, &claim.arguments),
        };
        let predicates: Vec<_> = claims.iter().map(export).collect();
        let variables = exporter.names();
        predicates.iter().map(|predicate| Printer::new(&variables).predicate(predicate)).collect()
    }

    /// The claim, and a label that says what needs it.
    fn describe(&mut self, wanted: &Wanted) -> (String, String) {
        let mut shown = self.show_claims(&[&wanted.claim, wanted.root.as_deref().unwrap_or(&wanted.claim)]);
        let needs = match wanted.origin.cause {
            Cause::Use(name) => format!("this use of `{name}` needs"),
            Cause::Number | Cause::AppliedNumber { .. } => "this number needs".to_owned(),
            Cause::Free(name) => format!("as a free variable, `{name}` needs"),
            Cause::Anonymous(None) => "as a free variable, `_` needs".to_owned(),
            Cause::Anonymous(Some(label)) => format!("`{label}` is left out, so it is a free variable and needs"),
            Cause::Repeated(name) => format!("repeating `{name}` compares two arguments, which needs"),
            Cause::FunctionalPattern => "a functional pattern needs".to_owned(),
            Cause::Do => "a `do` block needs".to_owned(),
            Cause::FailingPattern => "this pattern can fail, which needs".to_owned(),
            Cause::Annotation => "this type needs".to_owned(),
            Cause::Superclass => "this instance's superclass needs".to_owned(),
        };
        let label = format!("{needs} `{}`", shown[1]);
        (shown.swap_remove(0), label)
    }

    pub(super) fn report_dependency(&mut self, wanted: &Wanted, claim: &Claim, forced: Ty, own: Ty) {
        let ((_, label), [forced, own]) = (self.describe(wanted), self.show([forced, own]));
        let message = format!("this contradicts a functional dependency of `{}`", claim.class.local);
        let error = Diagnostic::error(wanted.origin.span, message).label(label);
        self.report(error.note(format!("the dependency decides on `{forced}`, but here it is `{own}`")));
    }

    fn explain_closed(&mut self, wanted: &Wanted, owner: &Owner) -> Diagnostic {
        let (claim, span) = (&wanted.claim, wanted.origin.span);
        let (shown, label) = self.describe(wanted);
        if let Choice::Overlap(first, second) = self.choose(claim) {
            let mut error = Diagnostic::error(span, format!("two instances match `{shown}`")).label(label);
            for id in [first, second] {
                let instance = self.unit.environment.instance(id);
                let head = Printer::new(&instance.variables).predicate(&instance.head);
                error = error.note(format!("`instance {head}` is on line {} of `{}`", instance.place.line, id.module));
            }
            return error;
        }
        let is_on_variables = claim.arguments.iter().any(|argument| self.store.head(*argument).is_none());

        match owner {
            Owner::Signed(..) | Owner::Annotation(_) | Owner::Instance(_) if is_on_variables => {
                self.missing_constraint(wanted, owner)
            }
            _ if self.is_unquantified(claim, owner) => {
                let extension = Extension::FlexibleContexts.name();
                let error = Diagnostic::error(span, format!("there is no instance `{shown}`")).label(label);
                error.help(format!("with `{{-# LANGUAGE {extension} #-}}` it can become part of the inferred type"))
            }
            _ => self.missing_instance(wanted),
        }
    }

    fn missing_constraint(&mut self, wanted: &Wanted, owner: &Owner) -> Diagnostic {
        let (shown, label) = self.describe(wanted);
        let (place, span) = match owner {
            Owner::Signed(name, SignatureSource::Written(span) | SignatureSource::Class(span)) => {
                (format!("the signature of `{name}`"), *span)
            }
            Owner::Signed(_, SignatureSource::Instance(span)) | Owner::Instance(span) => {
                ("the instance".to_owned(), *span)
            }
            Owner::Annotation(span) => ("the annotation".to_owned(), *span),
            Owner::Inferred | Owner::Goal => ("the type".to_owned(), wanted.origin.span),
        };
        let mut error =
            Diagnostic::error(wanted.origin.span, format!("{place} lacks the constraint `{shown}`")).label(label);
        for variable in self.store.variables(&wanted.claim.arguments) {
            if let Node::Rigid { name: Some(name), .. } = self.store.node(variable)
                && self.is_meant_as_type(name)
            {
                error.message = format!("there is no instance `{shown}`");
                return self.explain_unknown_type(error, name);
            }
        }
        if span == wanted.origin.span {
            error
        } else {
            error.secondary(span, format!("add the constraint `{shown}` here"))
        }
    }

    fn missing_instance(&mut self, wanted: &Wanted) -> Diagnostic {
        let (Wanted { claim, origin, .. }, (shown, label)) = (wanted, self.describe(wanted));
        let error = Diagnostic::error(origin.span, format!("there is no instance `{shown}`")).label(label);
        let [only] = claim.arguments[..] else { return error };
        let Some(head) = self.store.head(only).filter(|_| claim.class.module == builtin::prelude()) else {
            return error.help(format!("define one with `instance {shown} where ...`"));
        };
        let ([of], class) = (self.show([only]), claim.class.local.as_str());
        let operation = if let Cause::Use(name) = origin.cause { name.as_str() } else { "" };
        let is_numeric = ["Num", "Real", "Integral", "Fractional", "Floating", "RealFrac"].contains(&class);
        let is_derivable = ["Eq", "Ord", "Enum", "Bounded", "Show", "Read"].contains(&class);
        match origin.cause {
            Cause::AppliedNumber { among_commas: true } => {
                Diagnostic::error(origin.span, "a comma seems to be missing")
                    .label("put a comma after the number")
                    .note("a number is not a function, but is given an argument")
            }
            Cause::AppliedNumber { .. } => {
                Diagnostic::error(origin.span, "a number is not a function, but is given an argument").help(match self
                    .unit
                    .source
                    .slice(origin.span)
                    .trim_start_matches(char::is_numeric)
                {
                    rest if rest.starts_with('_') => "numbers are written without underscores",
                    _ => "is an operator missing after the number?",
                })
            }
            Cause::Number if head == builtin::int() => Diagnostic::error(origin.span, "a fraction cannot be an `Int`")
                .label("expected `Int`, found a number with a fraction")
                .help("`fromInt` turns an `Int` into a `Float`"),
            Cause::Number if wanted.root.is_none() => {
                let error = Diagnostic::error(origin.span, "a number has the wrong type here");
                let error = error.label(format!("expected `{of}`, found a number"));
                match head {
                    _ if head == arrow() => error.help("is an argument missing, or are two in the wrong order?"),
                    _ if head == builtin::io() => error.help("the action that gives a value is `return value`"),
                    _ if of == "String" => error.help("put it in double quotes, or turn it into text with `show`"),
                    _ => error,
                }
            }
            Cause::FailingPattern => error.help("bind a variable here, and take it apart with `case`"),
            Cause::Superclass if is_derivable => {
                error.help(format!("derive or write an instance of `{class}` as well"))
            }
            _ if class == "Data" => error.note(self.why_no_data(head)),
            _ if head == arrow() && operation == "negate" => error
                .note(format!("`{of}` is a function"))
                .help("`(-1)` is a negative number; the function that subtracts is `(\\x -> x - 1)`"),
            _ if head == arrow() => error.note(format!("`{of}` is a function")).help("is an argument missing?"),
            _ if head == builtin::io() => {
                error.help("this is an action, not its result: run it in a `do` block with `result <- action`")
            }
            _ if head == builtin::int() && operation == "/" => {
                error.help("whole numbers are divided with `div`; for a fraction, convert them with `fromInt`")
            }
            _ if head == builtin::int() && is_numeric => error.help("`fromInt` turns an `Int` into a `Float`"),
            _ if head == builtin::float() && class == "Integral" => {
                error.help("fractions are divided with `/`; `round` and `truncate` turn one into an `Int`")
            }
            _ if of == "String" && operation == "+" => {
                error.help("strings are joined with `++`; `read` turns one into a number")
            }
            _ if head == known::nil() && operation == "+" => error.help("strings and lists are joined with `++`"),
            _ if is_numeric => error.note(format!("`{of}` is not a type of numbers")),
            _ if is_derivable && head.module != builtin::prelude() => {
                error.help(format!("add `deriving {class}` to the declaration of `{}`", head.local))
            }
            _ => error,
        }
    }

    fn why_no_data(&self, head: Name) -> String {
        let environment = &self.unit.environment;
        let fields =
            environment.data(head).into_iter().flat_map(|data| &data.constructors).flat_map(|each| &each.fields);
        let mut holds_function = false;
        fields.for_each(|field| field.walk(&mut |part| holds_function |= part.head() == Some(arrow())));
        if head == arrow() || head == builtin::io() {
            "functions and actions cannot be guessed, unified or compared".to_owned()
        } else if holds_function {
            format!("`{}` holds a function, and functions cannot be guessed, unified or compared", head.local)
        } else if head.module == self.unit.name && self.unit.options.has(Extension::NoDataDeriving) {
            "this module has switched its `Data` instances off with `NoDataDeriving`".to_owned()
        } else {
            "a type is in `Data` only if the types of all its fields are".to_owned()
        }
    }

    fn ambiguity(&mut self, first: &Wanted, all: &[&Wanted], owner: &Owner) -> Diagnostic {
        let variables = self.store.variables(&first.claim.arguments);
        let mut related = Vec::new();
        for wanted in all.iter().take(100) {
            if self.store.variables(&wanted.claim.arguments).iter().any(|variable| variables.contains(variable)) {
                related.push(&wanted.claim);
            }
        }
        let mut shown = self.show_claims(&related);
        let mut seen = FxHashSet::default();
        shown.retain(|each| seen.insert(each.clone()));
        let (_, label) = self.describe(first);
        let mut error = Diagnostic::error(first.origin.span, "nothing says which type is meant here").label(label);
        if shown.len() > 1 {
            error = error.note(format!("it must have {}", enumerate(shown, "and")));
        }
        let is_flexible = first.claim.arguments.iter().any(|argument| self.store.head(*argument).is_some());
        if is_flexible && matches!(owner, Owner::Inferred) && !self.unit.options.has(Extension::FlexibleContexts) {
            error = error.note("only with `FlexibleContexts` can such a constraint become part of an inferred type");
        }
        error.help("add an annotation, as in `(expression :: Int)`")
    }
}
