//! BABEL programs, with their names resolved and checked.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::misspelling::{did_you_mean, nearest_within};
use tadka_common::{Name, Term, known};
use tadka_syntax::{Diagnostic, Parsed, Source, Span, has_errors};

use super::parser::{Form, Operator, Parser, Phrase, WrittenRule};
use crate::graph::{ConstructorId, Constructors};

/// Narrowing a variable that is used as a condition is a call of `condition`.
const BUILT_IN: &str = "
    condition(true) := true.  condition(false) := false.
    negation(true) := false.  negation(false) := true.";

/// The position of `condition` among the functions.
pub(super) const CONDITION: usize = 0;

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// A place in the environment of the rule.
    Variable(usize),
    /// Builds data. A function with too few arguments is a constructor of the same name.
    Construct(ConstructorId),
    Call(usize),
    Operator(Operator),
}

pub(super) struct Expression {
    pub action: Action,
    pub operands: Vec<usize>,
    /// In `BabelProgram::sources`.
    pub source: usize,
    pub span: Span,
}

pub(super) struct Rule {
    pub patterns: Vec<usize>,
    pub body: usize,
    pub variables: usize,
}

pub(super) struct Function {
    pub name: String,
    pub arity: usize,
    pub rules: Vec<Rule>,
    first_rule: Span,
}

pub struct BabelProgram {
    pub(super) functions: Vec<Function>,
    pub(super) expressions: Vec<Expression>,
    pub(super) constructors: Constructors,
    pub(super) sources: Vec<Source>,
    function_numbers: FxHashMap<String, usize>,
    /// The constructors in left sides, with their arities and a place of each.
    matched: FxHashMap<String, (usize, Span)>,
}

/// A program with a goal, which is its last function.
pub struct Goal {
    pub(super) program: BabelProgram,
    /// They are the function's parameters.
    pub(super) variables: Vec<String>,
}

/// The variables of one rule.
#[derive(Default)]
struct Scope<'a> {
    places: FxHashMap<&'a str, usize>,
    names: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    fn place(&mut self, name: &'a str) -> usize {
        if let Some(place) = self.places.get(name).filter(|_| name != "_") {
            return *place;
        }
        self.places.insert(name, self.names.len());
        self.names.push(name);
        self.names.len() - 1
    }
}

pub(super) fn constructor_name(text: &str) -> Name {
    if matches!(text, "[]" | ":") { Name::prelude(text) } else { Name::new("BABEL", text) }
}

impl BabelProgram {
    /// Reads a `.babel` file. There is no program if there is an error.
    pub fn read(source: &Source) -> Parsed<Option<BabelProgram>> {
        let (functions, expressions, constructors, sources, function_numbers, matched) = Default::default();
        let mut program = BabelProgram { functions, expressions, constructors, sources, function_numbers, matched };
        program.add(&Source::new("built-in rules", BUILT_IN));
        program.functions[1].name = "not".into();
        program.function_numbers = FxHashMap::from_iter([("not".into(), 1)]);
        let mut diagnostics = program.add(source);
        diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
        Parsed { tree: (!has_errors(&diagnostics)).then_some(program), diagnostics }
    }

    /// Whether there is a `main := ...` to run when no goal is given.
    pub fn has_main(&self) -> bool {
        self.function_named("main").is_some_and(|main| self.functions[main].arity == 0)
    }

    pub fn with_goal(mut self, source: &Source) -> Parsed<Option<Goal>> {
        let mut parser = Parser::new(source);
        let is_whole = parser.goal().is_some();
        let Parser { phrases, mut diagnostics, .. } = parser;
        if !is_whole {
            return Parsed { tree: None, diagnostics };
        }
        self.sources.push(source.clone());
        let mut scope = Scope::default();
        for phrase in &phrases {
            if let Form::Variable(name) = phrase.form
                && name != "_"
            {
                scope.place(name);
            }
        }
        let variables: Vec<String> = scope.names.iter().map(|name| name.to_string()).collect();
        let mut body = self.side(&phrases, 0..phrases.len(), &mut scope, &mut diagnostics);
        self.warn_of_misspellings(&phrases, &mut diagnostics);
        let span = self.expressions[body].span;
        let patterns: Vec<_> =
            (0..variables.len()).map(|it| self.push(Action::Variable(it), Vec::new(), span)).collect();
        if !patterns.is_empty() {
            let tuple = self.constructors.intern(known::tuple(patterns.len() + 1), 0);
            body = self.push(Action::Construct(tuple), [&[body], patterns.as_slice()].concat(), span);
        }
        let rules = vec![Rule { patterns, body, variables: scope.names.len() }];
        self.functions.push(Function { name: "goal".into(), arity: variables.len(), rules, first_rule: span });
        Parsed { tree: (!has_errors(&diagnostics)).then_some(Goal { program: self, variables }), diagnostics }
    }

    pub(super) fn function_named(&self, name: &str) -> Option<usize> {
        self.function_numbers.get(name).copied()
    }

    fn add(&mut self, source: &Source) -> Vec<Diagnostic> {
        let mut parser = Parser::new(source);
        let rules = parser.rules();
        let Parser { phrases, mut diagnostics, .. } = parser;
        self.sources.push(source.clone());
        let functions: Vec<_> = rules.iter().map(|rule| self.declare(&phrases[rule.left.end - 1])).collect();
        for (WrittenRule { left, right }, function) in rules.into_iter().zip(functions) {
            let mut scope = Scope::default();
            let arguments = left.start..left.end - 1;
            diagnostics.extend(phrases[arguments].iter().filter_map(|phrase| self.check_pattern(phrase)));
            let head = self.side(&phrases, left, &mut scope, &mut Vec::new());
            let body = self.side(&phrases, right, &mut scope, &mut diagnostics);
            let rule = Rule { patterns: self.expressions[head].operands.clone(), body, variables: scope.names.len() };
            match function {
                Ok(function) => self.functions[function].rules.push(rule),
                Err(problem) => diagnostics.push(*problem),
            }
        }
        // A rule that could not be read may be what a symbol lacks.
        if diagnostics.is_empty() {
            self.warn_of_misspellings(&phrases, &mut diagnostics);
        }
        diagnostics
    }

    fn declare(&mut self, head: &Phrase) -> Result<usize, Box<Diagnostic>> {
        let (Form::Symbol(name) | Form::Variable(name)) = head.form else { return Ok(CONDITION) };
        if matches!(name, "true" | "false") {
            return Err(Diagnostic::error(head.span, format!("`{name}` is built in, and cannot have rules")).into());
        }
        let arity = head.operands.len();
        let number = *self.function_numbers.entry(name.into()).or_insert_with(|| {
            self.functions.push(Function { name: name.into(), arity, rules: Vec::new(), first_rule: head.span });
            self.functions.len() - 1
        });
        let first = &self.functions[number];
        if first.arity == arity {
            return Ok(number);
        }
        let problem =
            Diagnostic::error(head.span, format!("the rules of `{name}` differ in their number of arguments"));
        let problem = problem.label(format!("this rule has {}", arguments(arity)));
        Err(problem.secondary(first.first_rule, format!("the first has {}", arguments(first.arity))).into())
    }

    fn check_pattern(&mut self, phrase: &Phrase) -> Option<Diagnostic> {
        let only_patterns = "the arguments of a left side are made of constructors and variables";
        let name = match phrase.form {
            Form::Variable(_) | Form::Symbol("[]" | ":") => return None,
            Form::Operator(_) => return Some(Diagnostic::error(phrase.span, "this is no pattern").note(only_patterns)),
            Form::Symbol(name) => name,
        };
        if self.function_named(name).is_some() {
            let problem = Diagnostic::error(phrase.span, format!("the function `{name}` stands in a left side"));
            return Some(problem.note(only_patterns).help("use a variable, and test it in a guard: `X = ... -> e`"));
        }
        let arity = phrase.operands.len();
        let is_truth = matches!(name, "true" | "false");
        let (first_arity, first) = *self.matched.entry(name.into()).or_insert((arity, phrase.span));
        (first_arity != arity).then(|| {
            let message = format!("the constructor `{name}` has {} here", arguments(arity));
            let problem = Diagnostic::error(phrase.span, message);
            if is_truth { problem } else { problem.secondary(first, format!("and {} here", arguments(first_arity))) }
        })
    }

    /// Resolves the phrases in `range`, and returns the last of them.
    fn side<'a>(
        &mut self,
        phrases: &[Phrase<'a>],
        range: Range<usize>,
        scope: &mut Scope<'a>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> usize {
        let first = self.expressions.len();
        for Phrase { form, operands, span } in &phrases[range.clone()] {
            let action = match *form {
                Form::Variable(name) => Action::Variable(scope.place(name)),
                Form::Operator(operator) => Action::Operator(operator),
                Form::Symbol(name) => match self.function_named(name).map(|it| (it, self.functions[it].arity)) {
                    Some((function, arity)) if operands.len() >= arity => {
                        if operands.len() > arity {
                            let message =
                                format!("`{name}` takes {}, but is given {}", arguments(arity), operands.len());
                            let help = "if its result is a function, apply that with `@(F, X)`";
                            diagnostics.push(Diagnostic::error(*span, message).help(help));
                        }
                        Action::Call(function)
                    }
                    _ => Action::Construct(self.constructors.intern(constructor_name(name), 0)),
                },
            };
            self.push(action, operands.iter().map(|operand| first + operand - range.start).collect(), *span);
        }
        self.expressions.len() - 1
    }

    fn push(&mut self, action: Action, operands: Vec<usize>, span: Span) -> usize {
        self.expressions.push(Expression { action, operands, source: self.sources.len() - 1, span });
        self.expressions.len() - 1
    }

    /// A misspelt function is a constructor, and would quietly end up in the answer.
    fn warn_of_misspellings(&self, phrases: &[Phrase], diagnostics: &mut Vec<Diagnostic>) {
        const MOST_SUSPECTS: usize = 200;
        let mut seen = FxHashSet::default();
        for phrase in phrases.iter().filter(|phrase| !phrase.operands.is_empty()) {
            if let Form::Symbol(name) = phrase.form
                && (4..64).contains(&name.len())
                && self.function_named(name).is_none()
                && !self.matched.contains_key(name)
                && seen.len() < MOST_SUSPECTS
                && seen.insert(name)
                && let Some(near) = nearest_within(1, name, self.functions[CONDITION + 1..].iter().map(|it| &it.name))
            {
                let warning =
                    Diagnostic::warning(phrase.span, format!("`{name}` has no rules, so it is a constructor"));
                diagnostics.push(warning.help(did_you_mean(near)));
            }
        }
    }
}

fn arguments(count: usize) -> String {
    if count == 1 { "1 argument".into() } else { format!("{count} arguments") }
}

impl Goal {
    /// What prints the machine's values as answers: `{X=b, Y=a} true`.
    pub fn answer_printer(&self) -> impl Fn(&Term) -> String + use<> {
        let variables = self.variables.clone();
        move |term| super::print::answer(term, &variables)
    }
}
