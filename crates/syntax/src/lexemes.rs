//! The words and comments of a source, for tools that keep or show its spelling.

use crate::ast::QualifiedIdent;
use crate::lexer::{Kind, lex};
use crate::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub kind: LexemeKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexemeKind {
    Name(QualifiedIdent),
    Operator(QualifiedIdent),
    Literal,
    Keyword,
    /// A bracket, a separator, or reserved symbols such as `->`.
    Mark,
    /// Pragmas are comments too.
    Comment,
    Invalid,
}

/// In the order of the text. Between them lies white space, and what is not code: prose, directives and the branches
/// that they leave out.
pub fn lexemes(source: &Source) -> Vec<Lexeme> {
    let lexed = lex(&crate::code_of(source, &mut Vec::new()));
    let words = lexed.tokens.iter().filter(|token| token.kind != Kind::End).map(|token| {
        let span = token.span;
        let kind = match token.kind {
            Kind::Name(qualifier, name) => LexemeKind::Name(QualifiedIdent { qualifier, name, span }),
            Kind::Operator(qualifier, name) => LexemeKind::Operator(QualifiedIdent { qualifier, name, span }),
            Kind::Literal(_) => LexemeKind::Literal,
            Kind::Invalid => LexemeKind::Invalid,
            reserved if reserved.is_keyword() => LexemeKind::Keyword,
            _ => LexemeKind::Mark,
        };
        Lexeme { kind, span }
    });
    let comments = lexed.comments.iter().map(|&span| Lexeme { kind: LexemeKind::Comment, span });
    let mut lexemes: Vec<_> = words.chain(comments).collect();
    lexemes.sort_by_key(|lexeme| lexeme.span.start);
    lexemes
}
