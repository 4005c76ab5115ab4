//! What only a prompt reads: a type by itself, and `pattern <- action`.

use super::{Parse, Parser};
use crate::ast::{Pattern, Type};
use crate::lexer::Kind;

impl Parser<'_> {
    pub(crate) fn lone_type(&mut self) -> Option<Type> {
        let whole = |parser: &mut Self| -> Parse<Type> {
            let written = parser.type_expression()?;
            if parser.peek() == Kind::End { Ok(written) } else { Err(parser.expected("the end of the type")) }
        };
        whole(self).ok()
    }

    /// The pattern before a `<-`, and the offset after the arrow.
    pub(crate) fn bound_pattern(&mut self) -> Option<(Pattern, usize)> {
        let pattern = self.pattern().ok()?;
        self.eat(Kind::LeftArrow).then(|| (pattern, self.previous().span.end as usize))
    }
}
