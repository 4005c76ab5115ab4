//! A recursive-descent parser that never backtracks. This file is its cursor over the tokens.
//!
//! A function that fails has reported why. The block around it skips to its next item and goes on (`layout`), so one
//! run finds many errors. `explain` chooses the words.

mod declaration;
mod explain;
mod expression;
mod foreign;
mod layout;
mod loss;
mod module;
mod pattern;
mod prompt;
mod types;

use layout::Block;
use tadka_common::Symbol;

use crate::ast::{Field, Ident, Literal, QualifiedIdent};
use crate::lexer::{Kind, Lexed, Token, lex};
use crate::limits::{NESTING, SEQUENCE};
use crate::{Diagnostic, Source, Span};

/// The error has been reported.
struct Failed;

type Parse<T> = Result<T, Failed>;

pub(crate) struct Parser<'a> {
    source: &'a Source,
    tokens: Vec<Token>,
    /// For an opening bracket, the index of the bracket that closes it.
    partners: Vec<Option<u32>>,
    literals: Vec<Literal>,
    comments: Vec<Span>,
    position: usize,
    /// The innermost block.
    block: Block,
    /// The block that ended last, with the position at which it did.
    closed_block: Option<(Block, usize)>,
    depth: usize,
    /// The enclosing rules and alternatives whose own `where` may still come.
    rules_before_where: usize,
    diagnostics: Vec<Diagnostic>,
    failures: usize,
    first_failure: Option<u32>,
    /// A position among the tokens.
    last_failure: Option<usize>,
    /// A second error at this position would only be an echo of the last one.
    quiet_position: Option<usize>,
    has_gap: bool,
}

impl<'a> Parser<'a> {
    /// `code` is the text of `source`, with all that is not code blanked out.
    pub(crate) fn new(source: &'a Source, code: &str) -> Self {
        let Lexed { tokens, literals, comments, diagnostics, is_unfinished } = lex(code);
        let mut partners = vec![None; tokens.len()];
        let mut open = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            if token.kind.opens() {
                open.push(index);
            } else if let Some(opening) = open.pop_if(|_| token.kind.closes()) {
                partners[opening] = Some(index as u32);
            }
        }
        let first_error = diagnostics.iter().find(|found| found.is_error()).map(|error| error.primary.span.start);
        Parser {
            source,
            quiet_position: is_unfinished.then_some(tokens.len() - 1),
            first_failure: if is_unfinished { Some(code.len() as u32) } else { first_error },
            tokens,
            partners,
            literals,
            comments,
            position: 0,
            block: Block::UNRESTRICTED,
            closed_block: None,
            depth: 0,
            rules_before_where: 0,
            diagnostics,
            failures: 0,
            last_failure: None,
            has_gap: is_unfinished,
        }
    }

    pub(crate) fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    /// How far into the text the parser got before anything was wrong.
    pub(crate) fn first_failure(&self) -> Option<u32> {
        self.first_failure
    }

    pub(crate) fn leading_let(&self) -> Option<Span> {
        Some(self.tokens[0]).filter(|token| token.kind == Kind::Let).map(|token| token.span)
    }

    fn token(&self) -> Token {
        self.tokens[self.position]
    }

    fn peek(&self) -> Kind {
        self.peek_ahead(0)
    }

    fn peek_ahead(&self, distance: usize) -> Kind {
        self.kind_at((self.position + distance).min(self.tokens.len() - 1))
    }

    fn advance(&mut self) -> Span {
        tadka_common::cancel::point();
        let span = self.token().span;
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    fn span_from(&self, start: Span) -> Span {
        Span { start: start.start, end: self.previous().span.end.max(start.end) }
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.eat_if(|next| next == kind)
    }

    fn eat_if(&mut self, accepts: impl Fn(Kind) -> bool) -> bool {
        let found = accepts(self.peek());
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind) -> Parse<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(&format!("`{}`", kind.spelling()))) }
    }

    /// Consumes the bracket that closes the one at `opening`.
    fn close(&mut self, opening: Span, closing: Kind) -> Parse<()> {
        if self.eat(closing) { Ok(()) } else { Err(self.unclosed(opening, closing)) }
    }

    fn fail(&mut self, diagnostic: Diagnostic) -> Failed {
        let token = self.token();
        if self.quiet_position != Some(self.position) && token.kind != Kind::Invalid {
            self.diagnostics.push(diagnostic);
        }
        self.quiet_position = Some(self.position);
        self.first_failure = Some(self.first_failure.map_or(token.span.start, |first| first.min(token.span.start)));
        self.last_failure = Some(self.position);
        self.failures += 1;
        Failed
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.check_depth(0)?;
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn check_depth(&mut self, further: usize) -> Parse<()> {
        // The outermost expression, pattern or type is not inside anything.
        if self.depth + further <= NESTING {
            return Ok(());
        }
        let message = format!("this is nested more than {NESTING} levels deep, which is the limit");
        Err(self.fail(Diagnostic::error(self.token().span, message).help("give some of the parts names of their own")))
    }

    fn push<T>(&mut self, sequence: &mut Vec<T>, entry: T) -> Parse<()> {
        sequence.push(entry);
        if sequence.len() <= SEQUENCE {
            return Ok(());
        }
        let message = format!("this sequence has more than {SEQUENCE} entries, which is the limit");
        Err(self.fail(Diagnostic::error(self.previous().span, message).help("split it into several definitions")))
    }

    /// Parses for as long as the next token could start another entry.
    fn many<T>(&mut self, starts: fn(Kind) -> bool, parse: fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut entries = Vec::new();
        while starts(self.peek()) {
            let entry = parse(self)?;
            self.push(&mut entries, entry)?;
        }
        Ok(entries)
    }

    fn separated<T>(&mut self, separator: Kind, parse: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let first = parse(self)?;
        self.continue_separated(vec![first], separator, parse)
    }

    fn continue_separated<T>(
        &mut self,
        mut entries: Vec<T>,
        separator: Kind,
        parse: impl Fn(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        while self.eat(separator) {
            let entry = parse(self)?;
            self.push(&mut entries, entry)?;
        }
        Ok(entries)
    }

    /// At an opening bracket: entries separated by commas, possibly none, and the closing bracket.
    fn enclosed<T>(&mut self, closing: Kind, parse: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let opening = self.advance();
        let entries = if self.peek() == closing { Vec::new() } else { self.separated(Kind::Comma, parse)? };
        self.close(opening, closing)?;
        Ok(entries)
    }

    /// At `{`: the fields of a record expression or pattern.
    fn fields<T>(&mut self, value: fn(&mut Self) -> Parse<T>) -> Parse<Vec<Field<T>>> {
        self.without_layout(|parser| {
            parser.enclosed(Kind::RightBrace, |parser| {
                let label = parser.variable("the name of a field")?;
                parser.expect(Kind::Equals)?;
                Ok(Field { label, value: value(parser)? })
            })
        })
    }

    /// A name, which is not an operator.
    fn name(&mut self, what: &str) -> Parse<QualifiedIdent> {
        let Kind::Name(qualifier, name) = self.peek() else { return Err(self.expected(what)) };
        Ok(QualifiedIdent { qualifier, name, span: self.advance() })
    }

    /// A name where it is being defined.
    fn plain_name(&mut self, what: &str) -> Parse<Ident> {
        let name = self.name(what)?;
        self.unqualified(name)
    }

    fn unqualified(&mut self, name: QualifiedIdent) -> Parse<Ident> {
        name.unqualified().ok_or_else(|| {
            let error = Diagnostic::error(name.span, format!("`{name}` cannot have a module's name in front here"));
            self.fail(error.help(format!("write just `{}`", name.name)))
        })
    }

    fn at_parenthesized_operator(&self) -> bool {
        self.peek() == Kind::LeftParen
            && matches!(self.peek_ahead(1), Kind::Operator(..))
            && self.peek_ahead(2) == Kind::RightParen
    }

    /// A name, or an operator in parentheses.
    fn variable(&mut self, what: &str) -> Parse<QualifiedIdent> {
        if !self.at_parenthesized_operator() {
            return self.name(what);
        }
        self.advance();
        let operator = self.operator()?;
        self.advance();
        Ok(operator)
    }

    fn plain_variable(&mut self, what: &str) -> Parse<Ident> {
        let name = self.variable(what)?;
        self.unqualified(name)
    }

    fn at_operator(&self) -> bool {
        matches!(self.peek(), Kind::Operator(..) | Kind::Backtick)
    }

    /// An operator, or a name in backticks.
    fn operator(&mut self) -> Parse<QualifiedIdent> {
        match self.peek() {
            Kind::Operator(qualifier, name) => Ok(QualifiedIdent { qualifier, name, span: self.advance() }),
            Kind::Backtick => {
                let opening = self.advance();
                let name = self.name("a name between the backticks")?;
                self.close(opening, Kind::Backtick)?;
                Ok(name)
            }
            _ => Err(self.expected("an operator")),
        }
    }

    /// `()`, `[]`, or a tuple constructor such as `(,)`, if one comes next.
    fn built_in_name(&mut self) -> Option<QualifiedIdent> {
        let commas = (1..).take_while(|distance| self.peek_ahead(*distance) == Kind::Comma).count();
        let name = match (self.peek(), commas, self.peek_ahead(commas + 1)) {
            (Kind::LeftBracket, 0, Kind::RightBracket) => Symbol::new("[]"),
            (Kind::LeftParen, _, Kind::RightParen) => Symbol::new(&format!("({})", ",".repeat(commas))),
            _ => return None,
        };
        let start = self.token().span;
        self.position += commas + 2;
        Some(QualifiedIdent { qualifier: None, name, span: self.span_from(start) })
    }

    fn take_literal(&mut self, index: u32) -> Literal {
        self.advance();
        std::mem::replace(&mut self.literals[index as usize], Literal::Char(0))
    }
}
