//! One version of a file, and what can be told from it alone. Each part is worked out when it is first needed.

use std::cell::OnceCell;
use std::path::PathBuf;

use tadka_common::Symbol;
use tadka_doc::Comments;
use tadka_syntax::ast::{self, QualifiedIdent};
use tadka_syntax::{Lexeme, LexemeKind, Parsed, Source, Span};

pub(crate) struct Text {
    pub path: PathBuf,
    pub source: Source,
    parsed: OnceCell<Parsed<ast::Module>>,
    lexemes: OnceCell<Vec<Lexeme>>,
    comments: OnceCell<Comments>,
}

impl Text {
    pub fn new(path: PathBuf, source: Source) -> Self {
        Text { path, source, parsed: OnceCell::new(), lexemes: OnceCell::new(), comments: OnceCell::new() }
    }

    pub fn parsed(&self) -> &Parsed<ast::Module> {
        self.parsed.get_or_init(|| tadka_syntax::parse(&self.source))
    }

    pub fn tree(&self) -> &ast::Module {
        &self.parsed().tree
    }

    pub fn lexemes(&self) -> &[Lexeme] {
        self.lexemes.get_or_init(|| tadka_syntax::lexemes(&self.source))
    }

    pub fn comments(&self) -> &Comments {
        self.comments.get_or_init(|| Comments::of_tree(&self.source, self.tree()))
    }

    /// The header's name, or else the file's.
    pub fn module_name(&self) -> Symbol {
        let stem = || Symbol::new(&self.path.file_stem().unwrap_or_default().to_string_lossy());
        self.tree().header.as_ref().map_or_else(stem, |header| header.name.name)
    }

    /// The lexemes that start before an offset.
    pub fn lexemes_before(&self, offset: u32) -> &[Lexeme] {
        &self.lexemes()[..self.lexemes().partition_point(|lexeme| lexeme.span.start < offset)]
    }

    /// The names and operators that start in a span.
    pub fn names_in(&self, span: Span) -> impl Iterator<Item = QualifiedIdent> {
        self.lexemes_before(span.end)[self.lexemes_before(span.start).len()..].iter().filter_map(name_of)
    }

    /// What the parser could make nothing of, at the top level and among methods.
    pub fn damaged_spans(&self) -> Vec<Span> {
        let with_methods = self.tree().declarations.iter().flat_map(|declaration| match &declaration.kind {
            ast::DeclarationKind::Class(class) => &class.declarations[..],
            ast::DeclarationKind::Instance(instance) => &instance.declarations[..],
            _ => std::slice::from_ref(declaration),
        });
        with_methods.filter(|each| matches!(each.kind, ast::DeclarationKind::Error(_))).map(|each| each.span).collect()
    }
}

pub(crate) fn name_of(lexeme: &Lexeme) -> Option<QualifiedIdent> {
    if let LexemeKind::Name(name) | LexemeKind::Operator(name) = lexeme.kind { Some(name) } else { None }
}

/// Whether a cursor at this offset is in the span or at one of its ends.
pub(crate) fn touches(span: Span, offset: u32) -> bool {
    span.start <= offset && offset <= span.end
}
