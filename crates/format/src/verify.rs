//! The check that formatting has changed nothing but space.

use std::fmt::Debug;

use tadka_syntax::LexemeKind;
use tadka_syntax::ast::Declaration;

use crate::Reading;

/// Compares words, comments and trees. It fails with a line of the original near the first difference.
pub(crate) fn same_program(original: &Reading, result: &Reading) -> Result<(), u32> {
    let line = |offset: Option<u32>| offset.map_or(1, |offset| original.source.position(offset).line);
    let (before, after) = (&original.tree, &result.tree);
    let shapes = |declarations: &[Declaration]| declarations.iter().map(|each| shape(&each.kind)).collect::<Vec<_>>();
    if let Some(index) = first_difference(&shapes(&before.declarations), &shapes(&after.declarations)) {
        return Err(line(before.declarations.get(index).map(|declaration| declaration.span.start)));
    }
    if shape(&(&before.options, &before.header, &before.imports))
        != shape(&(&after.options, &after.header, &after.imports))
    {
        return Err(1);
    }
    let ((offsets, before), (_, after)) = (spellings(original), spellings(result));
    first_difference(&before, &after).map_or(Ok(()), |index| Err(line(offsets.get(index).copied())))
}

fn first_difference<T: PartialEq>(left: &[T], right: &[T]) -> Option<usize> {
    (0..left.len().max(right.len())).find(|&index| left.get(index) != right.get(index))
}

/// The words in their order, and then the comments, which may overtake one another. Each comes with its offset.
fn spellings(reading: &Reading) -> (Vec<u32>, Vec<&str>) {
    let spelt = reading.lexemes.iter().map(|lexeme| (lexeme, reading.source.slice(lexeme.span).trim_end()));
    let mut spelt: Vec<_> = spelt.filter(|(_, text)| *text != ";").collect();
    spelt.sort_by_key(|(lexeme, text)| (lexeme.kind == LexemeKind::Comment).then_some(*text));
    spelt.into_iter().map(|(lexeme, text)| (lexeme.span.start, text)).unzip()
}

/// All of a tree but its spans, which print as `12..34`. Nothing else has digits around two dots.
fn shape(tree: &impl Debug) -> String {
    let is_digit = |character: char| character.is_ascii_digit();
    format!("{tree:?}").split("..").map(|part| part.trim_matches(is_digit)).collect::<Vec<_>>().join("..")
}

#[cfg(test)]
mod tests {
    use tadka_syntax::Source;

    use super::*;

    fn compare(original: &str, result: &str) -> Result<(), u32> {
        let read = |text| Reading::unchecked(Source::new("M.curry", text)).0;
        same_program(&read(original), &read(result))
    }

    #[test]
    fn space_may_change() {
        assert_eq!(compare("f = do a; b -- c  \n", "f = do\n  a\n  b -- c\n"), Ok(()));
    }

    #[test]
    fn the_same_words_in_other_blocks_are_another_program() {
        assert_eq!(compare("g = 1\nf = do\n  a\n  b\n", "g = 1\nf = do\n  a\n   b\n"), Err(2));
    }

    #[test]
    fn comments_and_spellings_must_stay() {
        assert_eq!(compare("\nf = 0x10", "f = 16"), Err(2));
        assert_eq!(compare("f = 1\n-- why", "f = 1"), Err(2));
    }
}
