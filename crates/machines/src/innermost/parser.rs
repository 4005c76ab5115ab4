//! From tokens to rules. After an error, reading goes on behind the next full stop.
//!
//! ```text
//! rule        = atom ":=" expression "."
//! expression  = disjunction ["->" expression ["#" expression]]
//! disjunction = conjunction {"or" conjunction}
//! conjunction = equation {"and" equation}
//! equation    = atom ["=" atom]
//! atom        = Variable | symbol [arguments] | "@" arguments | "not" [atom] | list | "(" expression ")"
//! ```

use std::ops::Range;

use tadka_syntax::{Diagnostic, Source, Span};

use super::lexer::{Kind, Token, tokens};

/// Brackets and conditionals within each other. Lists and chains of `and` or `or` may be of any length.
const MOST_NESTING: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form<'a> {
    Variable(&'a str),
    Symbol(&'a str),
    Operator(Operator),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `b -> e`
    Guard,
    /// `b -> e1 # e2`
    Conditional,
    And,
    Or,
    Equal,
    /// `@(F, X)`
    Apply,
}

pub struct Phrase<'a> {
    pub form: Form<'a>,
    /// Positions of earlier phrases.
    pub operands: Vec<usize>,
    pub span: Span,
}

/// The phrases of each side, of which the last is the whole side.
pub struct WrittenRule {
    pub left: Range<usize>,
    pub right: Range<usize>,
}

pub struct Parser<'a> {
    source: &'a Source,
    tokens: Vec<Token>,
    next: usize,
    nesting: usize,
    pub phrases: Vec<Phrase<'a>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// `None` after an error has been reported.
type Parsed<T = usize> = Option<T>;

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source) -> Self {
        let mut diagnostics = Vec::new();
        let tokens = tokens(source.text(), &mut diagnostics);
        Parser { source, tokens, next: 0, nesting: 0, phrases: Vec::new(), diagnostics }
    }

    pub fn rules(&mut self) -> Vec<WrittenRule> {
        let mut rules = Vec::new();
        while self.peek().kind != Kind::End {
            match self.rule() {
                Some(rule) => rules.push(rule),
                None => self.skip_rule(),
            }
        }
        rules
    }

    /// An expression, with or without a full stop.
    pub fn goal(&mut self) -> Parsed<()> {
        self.expression()?;
        self.take(".");
        if self.peek().kind == Kind::End { Some(()) } else { self.fail(self.unexpected("the end of the goal")) }
    }

    fn rule(&mut self) -> Parsed<WrittenRule> {
        let start = self.phrases.len();
        self.nesting = 0;
        if self.peek().kind != Kind::Symbol {
            return self.fail(self.unexpected("the name of a function").note("it starts with a lower-case letter"));
        }
        self.atom()?;
        if !self.take(":=") {
            let problem = self.unexpected("`:=`");
            return self.fail(match self.peek().kind {
                Kind::Fixed(".") => problem.help("a fact is a rule for `true`: `parent(ann, bob) := true.`"),
                _ => problem.help("a rule is written `f(X) := e.`"),
            });
        }
        let middle = self.phrases.len();
        self.expression()?;
        if !self.take(".") {
            let starts_line = self.source.position(self.peek().span.start).column == 1;
            if !(self.peek().kind == Kind::End || (starts_line && self.peek().kind == Kind::Symbol)) {
                return self.fail(self.unexpected("the `.` that ends the rule"));
            }
            let last = self.tokens[self.next - 1].span;
            self.diagnostics.push(Diagnostic::error(last, "this rule has no full stop").label("add `.` after this"));
        }
        Some(WrittenRule { left: start..middle, right: middle..self.phrases.len() })
    }

    fn skip_rule(&mut self) {
        while self.peek().kind != Kind::End && !self.take(".") {
            self.next += 1;
        }
    }

    fn expression(&mut self) -> Parsed {
        self.nested(|parser| {
            let start = parser.peek().span;
            let condition = parser.chain("or", Operator::Or, |it| it.chain("and", Operator::And, Self::equation))?;
            if !parser.take("->") {
                return Some(condition);
            }
            let mut operands = vec![condition, parser.expression()?];
            if parser.take("#") {
                operands.push(parser.expression()?);
            }
            let operator = if operands.len() == 2 { Operator::Guard } else { Operator::Conditional };
            Some(parser.phrase(Form::Operator(operator), operands, start))
        })
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.nesting == MOST_NESTING {
            let message = format!("expressions are nested more than {MOST_NESTING} deep here");
            return self.fail(Diagnostic::error(self.peek().span, message).help("give the inner part a name"));
        }
        self.nesting += 1;
        let phrase = parse(self)?;
        self.nesting -= 1;
        Some(phrase)
    }

    /// Operands joined by a word, grouped to the right.
    fn chain(&mut self, word: &str, operator: Operator, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut operands = vec![operand(self)?];
        while self.take(word) {
            operands.push(operand(self)?);
        }
        let last = operands.pop()?;
        Some(self.fold_right(Form::Operator(operator), operands, last))
    }

    fn fold_right(&mut self, form: Form<'a>, operands: Vec<usize>, last: usize) -> usize {
        operands.into_iter().rfold(last, |rest, first| self.phrase(form, vec![first, rest], self.phrases[first].span))
    }

    fn equation(&mut self) -> Parsed {
        let start = self.peek().span;
        let left = self.atom()?;
        if !self.take("=") {
            return Some(left);
        }
        let right = self.atom()?;
        Some(self.phrase(Form::Operator(Operator::Equal), vec![left, right], start))
    }

    fn atom(&mut self) -> Parsed {
        let Token { kind, span } = self.peek();
        if !starts_atom(kind) {
            return self.fail(self.unexpected("an expression"));
        }
        self.next += 1;
        let text = self.source.slice(span);
        let has_arguments = self.peek().kind == Kind::Fixed("(");
        let (form, operands) = match kind {
            Kind::Variable if has_arguments => {
                let problem = Diagnostic::error(span, format!("the variable `{text}` cannot be called directly"));
                return self.fail(problem.help(format!("apply it with `@({text}, ...)`")));
            }
            Kind::Variable => (Form::Variable(text), Vec::new()),
            Kind::Fixed("(") => {
                let inner = self.expression()?;
                return self.close(")", "`)`", span).map(|()| inner);
            }
            Kind::Fixed("[") => return self.list(span),
            Kind::Fixed("@") if !has_arguments => return self.fail(self.unexpected("`(` after `@`")),
            Kind::Fixed("@") => return self.application(span),
            Kind::Fixed(_) if !has_arguments && starts_atom(self.peek().kind) => {
                (Form::Symbol(text), vec![self.nested(Self::atom)?])
            }
            _ => (Form::Symbol(text), if has_arguments { self.arguments()? } else { Vec::new() }),
        };
        Some(self.phrase(form, operands, span))
    }

    /// `@(F, X, Y)` is `@(@(F, X), Y)`.
    fn application(&mut self, start: Span) -> Parsed {
        let operands = self.arguments()?;
        if operands.len() < 2 {
            return self.fail(Diagnostic::error(start, "`@` needs a function and an argument: `@(F, X)`"));
        }
        let apply = Form::Operator(Operator::Apply);
        operands.into_iter().reduce(|function, argument| self.phrase(apply, vec![function, argument], start))
    }

    fn arguments(&mut self) -> Parsed<Vec<usize>> {
        let opening = self.peek().span;
        self.next += 1;
        let arguments = self.sequence()?;
        self.close(")", "`,` or `)`", opening).map(|()| arguments)
    }

    fn sequence(&mut self) -> Parsed<Vec<usize>> {
        let mut items = vec![self.expression()?];
        while self.take(",") {
            items.push(self.expression()?);
        }
        Some(items)
    }

    fn list(&mut self, opening: Span) -> Parsed {
        let elements = if self.peek().kind == Kind::Fixed("]") { Vec::new() } else { self.sequence()? };
        let tail = if self.take("|") { Some(self.expression()?) } else { None };
        self.close("]", if tail.is_some() { "`]`" } else { "`,`, `|` or `]`" }, opening)?;
        let tail = tail.unwrap_or_else(|| self.phrase(Form::Symbol("[]"), Vec::new(), self.tokens[self.next - 1].span));
        let list = self.fold_right(Form::Symbol(":"), elements, tail);
        self.phrases[list].span = self.phrases[list].span.to(opening);
        Some(list)
    }

    fn close(&mut self, bracket: &str, expected: &str, opening: Span) -> Parsed<()> {
        if self.take(bracket) {
            Some(())
        } else {
            self.fail(self.unexpected(expected).secondary(opening, "opened here"))
        }
    }

    /// Adds a phrase that reaches from `start` to the last token read.
    fn phrase(&mut self, form: Form<'a>, operands: Vec<usize>, start: Span) -> usize {
        self.phrases.push(Phrase { form, operands, span: start.to(self.tokens[self.next - 1].span) });
        self.phrases.len() - 1
    }

    fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    fn take(&mut self, text: &str) -> bool {
        let is_there = matches!(self.peek().kind, Kind::Fixed(found) if found == text);
        self.next += usize::from(is_there);
        is_there
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let Token { kind, span } = self.peek();
        let found =
            if kind == Kind::End { "the end of the text".into() } else { format!("`{}`", self.source.slice(span)) };
        Diagnostic::error(span, format!("expected {expected}, but found {found}"))
    }

    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Parsed<T> {
        if self.peek().kind != Kind::Stray {
            self.diagnostics.push(diagnostic);
        }
        None
    }
}

fn starts_atom(kind: Kind) -> bool {
    matches!(kind, Kind::Variable | Kind::Symbol | Kind::Fixed("(" | "[" | "@" | "not"))
}
