//! Finds the comment of a module and of each thing that it defines.

use rustc_hash::FxHashMap;
use tadka_common::Symbol;
use tadka_frontend::interface::Namespace;
use tadka_syntax::ast::{DataDeclaration, Declaration, DeclarationKind, Ident, Module, QualifiedType};
use tadka_syntax::{Lexeme, LexemeKind, Source, Span, limits::with_deep_stack};

use crate::{Comment, Tag, TagKind};

/// The comments of one module.
#[derive(Debug, Default)]
pub struct Comments {
    pub module: Option<Comment>,
    values: FxHashMap<Symbol, Comment>,
    types: FxHashMap<Symbol, Comment>,
}

impl Comments {
    /// Declarations with syntax errors are passed over.
    pub fn of(source: &Source) -> Self {
        with_deep_stack(|| Comments::of_tree(source, &tadka_syntax::parse(source).tree))
    }

    pub fn of_tree(source: &Source, module: &Module) -> Self {
        let mut reader = Reader { source, lexemes: tadka_syntax::lexemes(source), found: Comments::default() };
        reader.module(module);
        module.declarations.iter().for_each(|declaration| reader.declaration(declaration));
        reader.found
    }

    /// A constructor or a field without a comment of its own has none here, whatever its type has.
    pub fn get(&self, namespace: Namespace, name: Symbol) -> Option<&Comment> {
        match namespace {
            Namespace::Values => self.values.get(&name),
            Namespace::Types => self.types.get(&name),
        }
    }
}

struct Reader<'a> {
    source: &'a Source,
    lexemes: Vec<Lexeme>,
    found: Comments,
}

fn is_ruler(comment: &str) -> bool {
    comment.trim_end().bytes().all(|byte| byte == b'-') && comment.trim_end().len() > 3
}

/// What follows `-- ` or `{- ` and this mark.
fn after_mark(comment: &str, mark: char) -> Option<&str> {
    let inside = comment.strip_prefix("--").or_else(|| comment.strip_prefix("{-")?.strip_suffix("-}"))?;
    inside.strip_prefix(' ').unwrap_or(inside).strip_prefix(mark)
}

fn inside(comment: &str) -> &str {
    match comment.strip_prefix("{-") {
        Some(rest) => rest.strip_suffix("-}").unwrap_or(rest),
        None => comment.trim_start_matches('-'),
    }
}

/// Reads comments of which the first has lost its mark. The others need not be indented as far as it was.
fn continued(first: &str, others: &[&str]) -> Comment {
    let mut lines = first.lines();
    let head = lines.next().unwrap_or_default().trim_start();
    let rest: Vec<_> = lines.chain(others.iter().flat_map(|comment| inside(comment).split('\n'))).collect();
    let indentation = |line: &&str| line.len() - line.trim_start_matches(' ').len();
    let margin = rest.iter().filter(|line| !line.trim().is_empty()).map(indentation).min().unwrap_or(0);
    // If the rest is all one example, it keeps its indentation.
    let is_example = rest.first().is_some_and(|line| line.trim().is_empty()) && margin > 3;
    let head = format!("{}{head}", " ".repeat(if is_example { 1 } else { margin }));
    Comment::from_lines(&[&[head.as_str()], &rest[..]].concat(), true)
}

/// The documentation in a run of comments. What is marked as such wins over the rest.
fn read(run: &[&str]) -> Option<Comment> {
    let run: Vec<_> = run.iter().copied().filter(|comment| !is_ruler(comment)).collect();
    let lines = |wanted: fn(&str) -> bool| -> Vec<_> {
        run.iter().filter(|comment| wanted(comment)).flat_map(|comment| inside(comment).split('\n')).collect()
    };
    let barred = run.iter().enumerate().find_map(|(index, comment)| Some((index, after_mark(comment, '|')?)));
    let comment = match barred {
        Some((index, first)) => continued(first, &run[index + 1..]),
        None if run.iter().any(|comment| comment.starts_with("---")) => {
            Comment::from_lines(&lines(|comment| comment.starts_with("---")), true)
        }
        None if run.first().is_some_and(|comment| after_mark(comment, '^').is_some()) => return None,
        None => Comment::from_lines(&lines(|_| true), false),
    };
    Some(comment).filter(|comment| !comment.is_empty())
}

impl<'a> Reader<'a> {
    fn line(&self, offset: u32) -> u32 {
        self.source.position(offset).line
    }

    fn text(&self, index: usize) -> &'a str {
        self.source.slice(self.lexemes[index].span)
    }

    fn index_at(&self, offset: u32) -> usize {
        self.lexemes.partition_point(|lexeme| lexeme.span.start < offset)
    }

    fn is_comment(&self, index: usize) -> bool {
        self.lexemes.get(index).is_some_and(|lexeme| lexeme.kind == LexemeKind::Comment)
    }

    /// The line breaks between a lexeme and the one before it.
    fn breaks_before(&self, index: usize) -> u32 {
        let before = index.checked_sub(1).map_or(0, |before| self.line(self.lexemes[before].span.end));
        self.lexemes.get(index).map_or(u32::MAX, |lexeme| self.line(lexeme.span.start) - before)
    }

    /// The runs of comments on lines of their own before a lexeme, which empty lines divide. Pragmas are left out.
    fn runs_before(&self, end: usize) -> Vec<Vec<&'a str>> {
        let mut start = end;
        while start > 0 && self.is_comment(start - 1) {
            start -= 1;
        }
        let mut runs: Vec<Vec<&str>> = Vec::new();
        for index in (start..end).skip_while(|index| self.breaks_before(*index) == 0) {
            match runs.last_mut() {
                _ if self.text(index).starts_with("{-#") => {}
                Some(run) if self.breaks_before(index) <= 1 => run.push(self.text(index)),
                _ => runs.push(vec![self.text(index)]),
            }
        }
        runs
    }

    /// The comment above an offset. A marked one may stand further off, unless rulers show it to be a heading.
    fn above(&self, offset: u32) -> Option<Comment> {
        let index = self.index_at(offset);
        let runs = self.runs_before(index);
        let run = runs.last()?;
        let opens_file = runs.len() == 1 && (0..index).all(|before| self.is_comment(before));
        let reaches = |comment: &Comment| comment.is_marked && !opens_file && !run.iter().any(|line| is_ruler(line));
        read(run).filter(|comment| self.breaks_before(index) <= 1 || reaches(comment))
    }

    /// The `-- ^` comment that starts at a lexeme.
    fn pointing_back(&self, index: usize) -> Option<Comment> {
        let first = after_mark(self.is_comment(index).then(|| self.text(index))?, '^')?;
        let goes_on = |next: &usize| {
            let starts_another = || ['|', '^'].iter().any(|mark| after_mark(self.text(*next), *mark).is_some());
            self.is_comment(*next) && self.breaks_before(*next) <= 1 && !starts_another()
        };
        Some(continued(first, &(index + 1..).take_while(goes_on).map(|next| self.text(next)).collect::<Vec<_>>()))
    }

    /// The comment of a constructor or a field: above it or its separator, or pointing back at it.
    fn around(&self, span: Span) -> Option<Comment> {
        let (first, next) = (self.index_at(span.start), self.index_at(span.end));
        let is_one_of = |index: usize, marks: &[&str]| index < self.lexemes.len() && marks.contains(&self.text(index));
        let separator = first.checked_sub(1).filter(|before| is_one_of(*before, &["=", "|", ",", "{"]));
        let next = (next..).find(|index| !is_one_of(*index, &[")", ",", "|", "}"]))?;
        let above = || self.above(self.lexemes[separator.unwrap_or(first)].span.start);
        self.pointing_back(next).or_else(above)
    }

    fn module(&mut self, module: &Module) {
        let first = (0..).find(|index| !self.is_comment(*index)).unwrap_or(0);
        let mut runs = self.runs_before(first);
        if module.header.is_none() && module.imports.is_empty() && self.breaks_before(first) <= 1 {
            runs.pop();
        }
        let comments: Vec<_> = runs.iter().filter_map(|run| read(run)).collect();
        self.found.module = comments.iter().find(|comment| comment.is_marked).or(comments.first()).cloned();
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let mut comment = self.above(declaration.span.start);
        match &declaration.kind {
            DeclarationKind::Signature(names, written) => {
                self.add_arguments(&mut comment, written);
                names.iter().for_each(|name| self.value(*name, comment.clone()));
            }
            DeclarationKind::External(names) => names.iter().for_each(|name| self.value(*name, comment.clone())),
            DeclarationKind::Equation(equation) => {
                if let Some(head) = equation.left.as_function_head(&|name| name.name.as_str().starts_with(':')) {
                    self.value(head.name, comment);
                }
            }
            DeclarationKind::Data(data) => {
                self.members(data, &mut comment);
                self.found.types.extend(comment.map(|comment| (data.name.name, comment)));
            }
            DeclarationKind::ExternalData { name, .. } | DeclarationKind::Synonym { name, .. } => {
                self.found.types.extend(comment.map(|comment| (name.name, comment)));
            }
            DeclarationKind::Class(class) => {
                class.declarations.iter().for_each(|method| self.declaration(method));
                self.found.types.extend(comment.map(|comment| (class.name.name, comment)));
            }
            _ => {}
        }
    }

    /// The first comment for a name counts, or the first marked one.
    fn value(&mut self, name: Ident, comment: Option<Comment>) {
        let known = self.found.values.get(&name.name);
        let comment = comment.filter(|new| known.is_none_or(|known| new.is_marked && !known.is_marked));
        self.found.values.extend(comment.map(|comment| (name.name, comment)));
    }

    /// A `-- ^` inside a signature describes the type before it.
    fn add_arguments(&self, comment: &mut Option<Comment>, written: &QualifiedType) {
        let (start, end) = (self.index_at(written.body.span.start), self.index_at(written.span.end));
        for index in start + 1..=end {
            let Some(found) = self.pointing_back(index) else { continue };
            let comment = comment.get_or_insert_default();
            comment.is_marked = true;
            let last = self.lexemes[index - 1].span;
            let line = self.source.line_span(self.line(last.start));
            let shown = self.source.slice(Span { start: line.start.max(written.body.span.start), end: last.end });
            let name = shown.trim().trim_start_matches("->").trim_end_matches("->").trim().to_owned();
            match index == end {
                true if comment.is_empty() => comment.text = found.text,
                true => comment.tags.push(Tag { kind: TagKind::Result, name: String::new(), text: found.text }),
                false => comment.tags.push(Tag { kind: TagKind::Parameter, name, text: found.text }),
            }
        }
    }

    /// The tags `@cons` and `@field` of a type become the comments of its members.
    fn members(&mut self, data: &DataDeclaration, comment: &mut Option<Comment>) {
        for constructor in &data.constructors {
            let fields = constructor.fields.iter();
            let labels = fields.filter_map(|field| Some((field.label?, field.label?.span.to(field.field_type.span))));
            let has_labels = labels.clone().next().is_some();
            let extent = if has_labels { constructor.name.span } else { constructor.span };
            for (name, span) in std::iter::once((constructor.name, extent)).chain(labels) {
                let names_it = |tag: &mut Tag| {
                    tag.kind == TagKind::Member && tag.name.trim_matches(['(', ')']) == name.name.as_str()
                };
                let tag = comment.as_mut().and_then(|comment| comment.tags.extract_if(.., names_it).next());
                let tagged = tag.map(|tag| Comment { text: tag.text, tags: Vec::new(), is_marked: true });
                self.value(name, tagged.or_else(|| self.around(span)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn comments(text: &str) -> Comments {
        Comments::of(&Source::new("M.curry", text))
    }

    fn value(text: &str, name: &str) -> Option<String> {
        comments(text).get(Namespace::Values, name.into()).map(Comment::to_string)
    }

    #[test]
    fn three_dashes_with_tags() {
        let text =
            "-----\n--- Adds.\n--- Really.\n--- @param x - the first\n---   number\n--- @return the sum\nadd x = x";
        assert_eq!(value(text, "add").unwrap(), "Adds.\nReally.\n\n- x: the first number\n- result: the sum");
    }

    #[test]
    fn bars_and_carets() {
        let text = "-- aside\n-- | Adds.\n--   Really.\nadd, plus :: Int -- ^ one\n  -> Int -- ^ the sum\n{- | Other. -}\ng = 1";
        assert_eq!(value(text, "plus").unwrap(), "Adds.\nReally.\n\n- Int: one\n- result: the sum");
        assert_eq!(value(text, "g").unwrap(), "Other.");
    }

    #[test]
    fn constructors_fields_and_methods() {
        let text = "--- A type.\n--- @cons A - first\ndata T = A\n  | B Int -- ^ second\n  -- | third\n  | C { x :: Int -- ^ a field\n  }\n\
                    class K a where\n  --- A method.\n  m :: a";
        let found = ["A", "B", "C", "x", "m"].map(|name| value(text, name).unwrap());
        assert_eq!(found, ["first", "second", "third", "a field", "A method."]);
        assert_eq!(comments(text).get(Namespace::Types, "T".into()).unwrap().to_string(), "A type.");
    }

    #[test]
    fn the_module_and_its_first_declaration_do_not_share_a_comment() {
        let module = |text| comments(text).module.map(|comment| comment.text);
        assert_eq!(module("--- Mine.\n{-# LANGUAGE CPP #-}\n\nmodule M where").unwrap(), "Mine.");
        assert_eq!((module("--- Mine.\n\nf = 1").unwrap(), value("--- Mine.\n\nf = 1", "f")), ("Mine.".into(), None));
        assert_eq!((module("--- Mine.\nf = 1"), value("--- Mine.\nf = 1", "f").unwrap()), (None, "Mine.".into()));
    }

    #[test]
    fn an_ordinary_comment_counts_only_directly_above() {
        let text = "g = 1 -- of g\nh = 1\n-- far\n\ni = 1\n-- near\nj = 1";
        assert_eq!(["h", "i", "j"].map(|name| value(text, name)), [None, None, Some("near".to_owned())]);
        assert!(!comments(text).get(Namespace::Values, "j".into()).unwrap().is_marked);
    }
}
