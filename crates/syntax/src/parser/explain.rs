//! The words for a syntax error.
//!
//! Where the parser stops is often not where the mistake is: a line that is indented one column too far is read as
//! part of the line above. So before saying what was expected, `likely_cause` looks for the usual mistakes.

use super::declaration::Place;
use super::layout::Block;
use super::{Failed, Parse, Parser};
use crate::lexer::Kind;
use crate::render::MOST_SHOWN;
use crate::{Diagnostic, Span};

impl Parser<'_> {
    pub(super) fn expected(&mut self, what: &str) -> Failed {
        self.fail_with_cause(self.expectation(what))
    }

    fn fail_with_cause(&mut self, otherwise: Diagnostic) -> Failed {
        self.fail(self.likely_cause().unwrap_or(otherwise))
    }

    fn text(&self, span: Span) -> &str {
        let text = self.source.slice(span);
        &text[..text.floor_char_boundary(40)]
    }

    fn at_end_of_item(&self) -> bool {
        matches!(self.peek(), Kind::Boundary | Kind::End)
    }

    pub(super) fn expectation(&self, what: &str) -> Diagnostic {
        let (token, previous) = (self.token(), self.previous());
        if !self.at_end_of_item() {
            return Diagnostic::error(token.span, format!("expected {what}, but found `{}`", self.text(token.span)));
        }
        if self.position == 0 {
            return Diagnostic::error(token.span, format!("expected {what}, but there is nothing here"));
        }
        let error = Diagnostic::error(previous.span, format!("expected {what} after `{}`", self.text(previous.span)));
        self.with_boundary(error)
    }

    /// Shows why the item ended, if it is the next line's indentation that ended it.
    fn with_boundary(&self, error: Diagnostic) -> Diagnostic {
        if self.peek() != Kind::Boundary {
            return error;
        }
        let message = format!("this line is not indented far enough to continue the {}", self.block.item);
        error.secondary(self.token().span, message)
    }

    fn likely_cause(&self) -> Option<Diagnostic> {
        // Looking for a cause can take a walk through the file, which is wasted on a message that is not shown.
        if self.at_end_of_item() || self.failures > MOST_SHOWN {
            return None;
        }
        self.dedented_line()
            .or_else(|| self.guard_without_bar())
            .or_else(|| self.over_indented_line())
            .or_else(|| self.foreign_syntax())
            .or_else(|| self.misused_token())
    }

    /// The block whose item holds the current token: one that just ended by the parse-error rule, or the open one.
    pub(super) fn innermost_block(&self) -> Block {
        self.closed_block.filter(|(_, end)| *end == self.position).map_or(self.block, |(block, _)| block)
    }

    /// A line that ends a block without lining up with anything further out.
    fn dedented_line(&self) -> Option<Diagnostic> {
        let token = self.token();
        let (block, _) = self.closed_block.filter(|(_, end)| *end == self.position)?;
        let could_start_item = Self::starts_pattern_atom(token.kind) || Self::starts_block_expression(token.kind);
        if !token.starts_line || token.column >= block.column || !could_start_item {
            return None;
        }
        Some(self.misaligned(self.position, block, "less"))
    }

    /// A line such as `otherwise = 3` in the column of the guards above it.
    fn guard_without_bar(&self) -> Option<Diagnostic> {
        let lines = &self.tokens[self.innermost_block().item_start.min(self.position)..self.position];
        let mut starts = lines.iter().skip(1).rev().filter(|token| token.starts_line);
        let (line, above) = (starts.next()?, starts.next()?);
        let is_guard = above.kind == Kind::Bar && (above.column..=above.column + 2).contains(&line.column);
        (self.peek() == Kind::Equals && is_guard && line.kind != Kind::Bar && !line.kind.is_keyword())
            .then(|| Diagnostic::error(line.span, "this guard has no `|`").help("write `| condition = result`"))
    }

    /// A line such as `y = 2` that was taken to continue the line above.
    fn over_indented_line(&self) -> Option<Diagnostic> {
        let block = self.innermost_block();
        let belongs_to_new_item = match self.peek() {
            Kind::Equals | Kind::Bar => matches!(block.item, "declaration" | "definition"),
            Kind::RightArrow => block.item == "alternative",
            Kind::LeftArrow | Kind::Let => block.item == "statement",
            Kind::Data | Kind::Type | Kind::Newtype | Kind::Class | Kind::Instance | Kind::Import => {
                block.item == "declaration" && self.token().starts_line
            }
            _ => false,
        };
        let line_start = (block.item_start + 1..=self.position).rev().find(|index| self.tokens[*index].starts_line)?;
        let first = self.tokens[line_start].kind;
        let starts_item = Self::starts_pattern_atom(first) || (line_start == self.position && first.is_keyword());
        // After `=`, `then` or an operator, the line above plainly asks to be continued.
        let above = self.tokens[line_start - 1].kind;
        let above_is_complete = above.closes() || Self::starts_atom(above) && !above.opens();
        let is_likely = belongs_to_new_item && starts_item && above_is_complete && block.column > 0;
        is_likely.then(|| self.misaligned(line_start, block, "further"))
    }

    fn misaligned(&self, index: usize, block: Block, direction: &str) -> Diagnostic {
        let (token, above, item) = (self.tokens[index], self.tokens[block.item_start], block.item);
        let mut error =
            Diagnostic::error(token.span, format!("this line is indented {direction} than the {item} above"))
                .label(format!("this starts in column {}", token.column))
                .secondary(above.span, format!("this starts in column {}", above.column));
        if direction == "further" {
            error = error.note(format!("so it is read as a part of that {item}"));
        }
        let line = |span: Span| self.source.slice(self.source.line_span(self.source.position(span.start).line));
        if line(token.span).contains('\t') || line(above.span).contains('\t') {
            error = error.note("there are tabs here, and a tab moves to the next multiple of 8 columns");
        }
        error.help(format!("the {item}s of a block must all start in the same column"))
    }

    fn misused_token(&self) -> Option<Diagnostic> {
        let (token, previous) = (self.token(), self.previous().kind);
        let error = |message: &str| Diagnostic::error(token.span, message);
        let item = self.innermost_block().item;
        let word = token.kind.spelling();
        let follows_atom = self.position > 0 && (previous.closes() || Self::starts_atom(previous) && !previous.opens());
        Some(match token.kind {
            Kind::Bar if previous == Kind::Equals => error("guards come before the `=`, not after it")
                .secondary(self.previous().span, "remove this")
                .help("each guard has its own `=`, as in `f x | x < 0 = ...`"),
            Kind::Bar if previous == Kind::Of => {
                error("the alternatives of a `case` do not start with `|`").help("put each on a line of its own")
            }
            Kind::RightParen | Kind::RightBracket | Kind::RightBrace if previous == Kind::Comma => {
                Diagnostic::error(self.previous().span, "nothing follows this comma").help("remove it")
            }
            _ if token.kind.closes() && !self.has_partner() => {
                error(&format!("this `{word}` closes nothing")).help("remove it, or add the bracket that opens it")
            }
            Kind::Equals if follows_atom && self.is_at_statement_head() => error("a statement cannot be an equation")
                .help("write `let x = value` to name a value, or `x <- action` to name the result of an action"),
            Kind::Equals if follows_atom && self.is_inside_expression() => {
                error("`=` cannot stand inside an expression").help("to compare, write `==`; to unify, write `=:=`")
            }
            Kind::LeftArrow if item != "statement" && self.is_inside_expression() => {
                error("`<-` can only stand in a `do` block or a list comprehension")
                    .help("to run actions one after another, put `do` in front of the first")
            }
            Kind::At => error("`@` can only stand in a pattern, as in `all@(x : xs)`"),
            Kind::Where if item == "statement" || self.is_inside_brackets() => {
                error("`where` belongs to a rule, not to an expression").help("inside an expression, use `let ... in`")
            }
            Kind::Then | Kind::Else | Kind::Of | Kind::In | Kind::Where => return None,
            _ if token.kind.is_keyword() && self.reads_as_name() => self.keyword_error(),
            _ if Self::starts_block_expression(token.kind) && follows_atom && self.is_inside_expression() => {
                error(&format!("an argument that starts with `{word}` needs parentheses"))
                    .help("put parentheses around the whole argument, or `$` in front of it")
            }
            Kind::Operator(None, name) if self.position == self.block.item_start => match name.as_str() {
                "//" | "#" | "/*" | "%" => error(&format!("`{name}` does not start a comment"))
                    .help("comments start with `--`; directives such as `#if` need `{-# LANGUAGE CPP #-}`"),
                _ => return None,
            },
            _ => return None,
        })
    }

    pub(super) fn item_tokens(&self) -> impl DoubleEndedIterator<Item = Kind> {
        self.tokens[self.innermost_block().item_start.min(self.position)..self.position].iter().map(|token| token.kind)
    }

    fn is_at_statement_head(&self) -> bool {
        self.innermost_block().item == "statement" && self.item_tokens().all(|kind| matches!(kind, Kind::Name(..)))
    }

    pub(super) fn is_inside_expression(&self) -> bool {
        let is_type = self.item_tokens().next().is_some_and(Kind::is_keyword) && self.block.item == "declaration";
        let is_expression = matches!(self.innermost_block().item, "statement" | "expression");
        is_expression || !is_type && self.item_tokens().any(|kind| matches!(kind, Kind::Equals | Kind::Bar))
    }

    pub(super) fn is_inside_brackets(&self) -> bool {
        self.item_tokens().filter(|kind| kind.opens()).count() > self.item_tokens().filter(|kind| kind.closes()).count()
    }

    fn has_partner(&self) -> bool {
        self.partners[..self.position].iter().rev().any(|partner| *partner == Some(self.position as u32))
    }

    /// Whether the keyword here stands where a name would make sense.
    fn reads_as_name(&self) -> bool {
        let next = self.peek_ahead(1);
        let starts_nothing =
            next.closes() || matches!(next, Kind::Equals | Kind::Comma | Kind::DoubleColon | Kind::Bar);
        starts_nothing || !Self::starts_block_expression(self.peek()) && !self.token().starts_line
    }

    fn keyword_error(&self) -> Diagnostic {
        let word = self.peek().spelling();
        let error = Diagnostic::error(self.token().span, format!("`{word}` is a keyword, so it cannot be a name"))
            .help(format!("choose another name, such as `{word}'`"));
        match self.peek() {
            Kind::Free
                if self.item_tokens().count() > 1 && self.item_tokens().all(|kind| matches!(kind, Kind::Name(..))) =>
            {
                Diagnostic::error(self.token().span, "the variables before `free` need commas between them")
                    .help("write `where x, y free`")
            }
            Kind::Free => error.note("free variables are declared with commas between them: `where x, y free`"),
            _ => error,
        }
    }

    pub(super) fn keyword_as_name(&mut self) -> Failed {
        self.fail(self.keyword_error())
    }

    pub(super) fn misplaced_keyword(&mut self, place: Place) -> Failed {
        let (span, word) = (self.token().span, self.peek().spelling());
        let error = match self.peek() {
            Kind::Module => Diagnostic::error(span, "a file has one `module` header, at its very top"),
            Kind::Let if place == Place::TopLevel => {
                Diagnostic::error(span, "a top-level definition has no `let`").help("write just `name = value`")
            }
            Kind::Free => Diagnostic::error(span, "`free` comes after the variables").help("write `x, y free`"),
            Kind::Data
            | Kind::Newtype
            | Kind::Type
            | Kind::Class
            | Kind::Instance
            | Kind::Import
            | Kind::Default
            | Kind::Infix
            | Kind::Infixl
            | Kind::Infixr => Diagnostic::error(span, format!("`{word}` can only stand at the top level"))
                .help("move it out of this block, to the start of a line"),
            _ => return self.cannot_start(),
        };
        self.fail(error)
    }

    /// The first token of an item is one that no item starts with.
    pub(super) fn cannot_start(&mut self) -> Failed {
        let (token, item) = (self.token(), self.block.item);
        let mut error =
            Diagnostic::error(token.span, format!("a {item} cannot start with `{}`", self.text(token.span)));
        if token.starts_line && self.position > 0 {
            error = error.help(format!("if this line continues the {item} above, indent it further"));
        }
        self.fail_with_cause(error)
    }

    pub(super) fn left_of_module(&mut self, first: Span) {
        let error = Diagnostic::error(self.token().span, "this line starts further left than the first declaration")
            .secondary(first, "the first declaration starts here")
            .help("start all top-level declarations in the same column, best the first");
        self.fail(error);
    }

    pub(super) fn unclosed(&mut self, opening: Span, closing: Kind) -> Failed {
        let (open, close) = (self.text(opening), closing.spelling());
        let is_closed_later = self.tokens.binary_search_by_key(&opening, |token| token.span).is_ok_and(|index| {
            self.partners[index].is_some_and(|partner| self.tokens[partner as usize].kind == closing)
        });
        let error = if self.peek() == Kind::Boundary && is_closed_later && self.cannot_start_here() {
            let message = format!("this line must be indented further, to continue the {} above", self.block.item);
            Diagnostic::error(self.token().span, message).secondary(opening, "this is still open")
        } else if self.at_end_of_item() {
            let error = Diagnostic::error(opening, format!("this `{open}` is never closed"));
            let error = match self.previous().span {
                last if last == opening => error,
                last => error.secondary(last, format!("expected `{close}` by here")),
            };
            if is_closed_later { self.with_boundary(error) } else { error }
        } else {
            self.expectation(&format!("`{close}`")).secondary(opening, format!("to close this `{open}`"))
        };
        self.fail_with_cause(error)
    }

    fn cannot_start_here(&self) -> bool {
        !Self::starts_pattern_atom(self.token().kind)
    }

    /// The `then`, `else`, `of` or `in` that belongs to `keyword`.
    pub(super) fn continuation(&mut self, keyword: Span, wanted: Kind, help: &str) -> Parse<()> {
        if self.eat(wanted) {
            return Ok(());
        }
        let (opener, word, item) = (self.text(keyword), wanted.spelling(), self.block.item);
        let error = if self.token().kind == wanted {
            Diagnostic::error(self.token().span, format!("this `{word}` is not indented far enough"))
                .label(format!("in this column, it starts a new {item}"))
                .secondary(keyword, format!("it belongs to this `{opener}`"))
                .help(match (wanted, item) {
                    (Kind::In, "statement") => "in a `do` block, `let` needs no `in`".to_owned(),
                    _ => format!("indent it further than the start of the {item}"),
                })
        } else if self.at_end_of_item() || self.peek().closes() {
            Diagnostic::error(keyword, format!("this `{opener}` has no `{word}`"))
                .secondary(self.previous().span, format!("expected `{word}` after this"))
                .help(help)
        } else {
            self.expectation(&format!("`{word}`")).secondary(keyword, format!("for this `{opener}`")).help(help)
        };
        Err(self.fail_with_cause(error))
    }

    /// A left-hand side or a guard is not followed by its `=` or `->`.
    pub(super) fn missing_separator(&mut self, separator: Kind) -> Failed {
        if self.last_failure == Some(self.block.item_start) {
            // This is the rest of the item above, which has been told that it ended too early.
            self.quiet_position = Some(self.position);
        }
        let start = self.tokens[self.block.item_start].span;
        let here = |message| Diagnostic::error(self.token().span, message);
        let operator = |text| {
            let mut indices = self.block.item_start..self.position;
            indices.find(|index| self.tokens[*index].kind.is_operator(text)).map(|index| self.tokens[index].span)
        };
        let has_guard = self.item_tokens().any(|kind| kind == Kind::Bar);
        let error = match (separator, self.peek()) {
            (Kind::RightArrow, Kind::Equals) => {
                here("an alternative of `case` takes `->`, not `=`").label("write `->`")
            }
            (Kind::Equals, Kind::LeftArrow) => here("a definition takes `=`, not `<-`")
                .help("`x <- action` is a statement of a `do` block; it stands outside any `let`"),
            (Kind::Equals, Kind::RightArrow | Kind::Boundary | Kind::End | Kind::DoubleArrow)
                if let Some(colon) =
                    operator(":").filter(|colon| *colon == self.tokens[self.block.item_start + 1].span) =>
            {
                Diagnostic::error(colon, "a type signature takes `::`, not `:`").label("write `::`")
            }
            (Kind::Equals, Kind::RightArrow) => here("a rule takes `=`, not `->`").label("write `=`"),
            (Kind::Equals, Kind::DoubleColon) => here("a type signature has only names before its `::`")
                .help("write the signature on a line of its own, without parameters: `f :: Int -> Int`"),
            (Kind::Equals, _) if let Some(neck) = operator(":-") => Diagnostic::error(neck, "Curry has no `:-`")
                .help("a rule with a condition is `f x | condition = result`"),
            (Kind::Equals, Kind::Boundary | Kind::End) if self.token().kind != Kind::Bar && !has_guard => {
                if let Some(equality) = operator("==") {
                    Diagnostic::error(equality, "a definition takes `=`, not `==`").label("write `=`")
                } else {
                    let error =
                        Diagnostic::error(self.span_from(start), format!("this {} has no `=`", self.block.item));
                    let error = if self.token().kind == Kind::Equals { self.with_boundary(error) } else { error };
                    error.help("a definition is `name parameters = value`; if this continues the line above, indent it")
                }
            }
            _ => {
                let error = self.expectation(&format!("`{}`", separator.spelling()));
                return if self.peek() == Kind::Bar { self.fail(error) } else { self.fail_with_cause(error) };
            }
        };
        self.fail(error)
    }

    pub(super) fn unfinished_do(&mut self, last: Span, help: &str) -> Failed {
        let error = Diagnostic::error(last, "the last statement of a `do` block must be an expression").help(help);
        // If a faulty line cut the block short, that line is the mistake.
        let failed = self.fail_with_cause(error);
        self.quiet_position = None;
        failed
    }

    pub(super) fn strictness_mark(&mut self) -> Failed {
        let error = Diagnostic::error(self.token().span, "Curry has no strictness marks");
        self.fail(error.help("remove the `!`; `seq` and `$!` force a value"))
    }
}
