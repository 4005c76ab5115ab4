//! The words for syntax that other languages have, and Curry writes differently.

use super::Parser;
use crate::Diagnostic;
use crate::lexer::Kind;

impl Parser<'_> {
    pub(super) fn foreign_syntax(&self) -> Option<Diagnostic> {
        let (token, previous) = (self.token(), self.previous().kind);
        let has = |wanted: Kind| self.item_tokens().any(|kind| kind == wanted);
        let is_data = matches!(self.item_tokens().next(), Some(Kind::Data | Kind::Newtype));
        let is_bare_comma = token.kind == Kind::Comma && !self.is_inside_brackets();
        let is_elif = |kind| matches!(kind, Kind::Name(None, name) if ["elif", "elsif"].contains(&name.as_str()));
        let (message, help) = match token.kind {
            Kind::Else if previous == Kind::Bar => {
                ("a guard cannot be `else`", "the guard that always holds is `otherwise`")
            }
            Kind::Then if self.item_tokens().any(is_elif) => ("Curry has no `elif`", "write `else if`, or use guards"),
            Kind::In if self.is_in_comprehension() => ("a generator takes `<-`, not `in`", "write `[f x | x <- xs]`"),
            Kind::Case if previous == Kind::Backslash => ("Curry has no `\\case`", "write `\\x -> case x of ...`"),
            Kind::Where if is_data => {
                ("a `data` declaration has no `where`", "list its constructors after `=`, as in `data T = A | B Int`")
            }
            Kind::LeftBrace if is_data && previous == Kind::Equals => {
                ("a record needs a constructor before its fields", "write `data Person = Person { name :: String }`")
            }
            Kind::Comma if is_bare_comma && has(Kind::Deriving) => {
                ("several derived classes need parentheses", "write `deriving (Eq, Show)`")
            }
            Kind::Comma if is_bare_comma && is_data => {
                ("constructors are separated by `|`, not by commas", "write `data Colour = Red | Green`")
            }
            Kind::Comma if is_bare_comma && has(Kind::DoubleColon) && !self.is_inside_expression() => (
                "the types of parameters are separated by `->`, not by commas",
                "write `Int -> Int -> Bool`; several constraints go in parentheses, as in `(Eq a, Ord b) =>`",
            ),
            Kind::Comma if is_bare_comma && has(Kind::Equals) && self.peek_ahead(2) == Kind::Equals => {
                ("definitions are not separated by commas", "put each on a line of its own, or write `;` between them")
            }
            Kind::Comma if previous == Kind::LeftParen && self.is_inside_expression() => {
                ("a tuple cannot leave a component out", "write `\\x -> (x, y)`")
            }
            kind if kind.is_operator("!") && self.is_inside_expression() => ("`!` does not negate", "write `not`"),
            _ => return None,
        };
        Some(Diagnostic::error(token.span, message).help(help))
    }

    fn is_in_comprehension(&self) -> bool {
        let since_bracket = || self.item_tokens().rev().take_while(|kind| *kind != Kind::LeftBracket);
        self.is_inside_brackets()
            && since_bracket().count() < self.item_tokens().count()
            && since_bracket().any(|kind| kind == Kind::Bar)
            && since_bracket().all(|kind| kind != Kind::Let)
    }
}
