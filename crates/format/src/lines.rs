//! Lays the words out in lines, and puts the comments and empty lines back among them.
//!
//! A comment goes above or behind the line that holds its word, so it can never change the layout of the code.

use std::fmt;
use std::ops::Range;

use crate::piece::{Piece, WIDTH, width_of};
use crate::table;
use crate::words::{Comment, Word};

#[derive(Default)]
struct Line<'a> {
    text: String,
    words: Range<usize>,
    comments_behind: Vec<&'a str>,
}

impl Line<'_> {
    fn indentation(&self) -> usize {
        self.text.len() - self.text.trim_start().len()
    }
}

/// What the `pretty` crate renders into.
#[derive(Default)]
struct Lines<'a> {
    finished: Vec<Line<'a>>,
    current: Line<'a>,
}

impl Lines<'_> {
    fn end_line(&mut self) {
        let next = self.current.words.end;
        let mut line = std::mem::replace(&mut self.current, Line { words: next..next, ..Line::default() });
        line.text.truncate(line.text.trim_end().len());
        if !line.text.is_empty() {
            self.finished.push(line);
        }
    }
}

impl pretty::Render for Lines<'_> {
    type Error = fmt::Error;

    fn write_str(&mut self, text: &str) -> Result<usize, fmt::Error> {
        if text == "\n" {
            self.end_line()
        } else {
            self.current.text.push_str(text)
        }
        Ok(text.len())
    }

    fn fail_doc(&self) -> fmt::Error {
        fmt::Error
    }
}

impl pretty::RenderAnnotated<'_, usize> for Lines<'_> {
    fn push_annotation(&mut self, word: &usize) -> fmt::Result {
        self.current.words.end = word + 1;
        Ok(())
    }

    fn pop_annotation(&mut self) -> fmt::Result {
        Ok(())
    }
}

pub(crate) fn write(module: &Piece, words: &[Word]) -> String {
    let mut lines = Lines::default();
    module.document.render_raw(WIDTH, &mut lines).expect("no piece fails, and neither does writing");
    lines.end_line();
    let mut lines = lines.finished;
    attach_comments_behind(&mut lines, words);
    let columns = comment_columns(&lines, words);

    let mut page = Page::default();
    for (line, column) in lines.iter().zip(columns) {
        page.open(line, &words[line.words.clone()]);
        page.text += &line.text;
        page.comments_behind(&line.comments_behind, column);
    }
    for comment in words.last().iter().flat_map(|end| &end.comments_above) {
        page.comment(comment, 1, 0);
    }
    page.text
}

fn attach_comments_behind<'a>(lines: &mut [Line<'a>], words: &[Word<'a>]) {
    for index in 0..lines.len() {
        let range = lines[index].words.clone();
        for (position, word) in words[range.clone()].iter().enumerate() {
            // A separator that has moved to the start of the next line leaves its comment where it was.
            let has_moved = position == 0 && range.len() > 1 && !word.starts_line && index > 0;
            lines[index - usize::from(has_moved)].comments_behind.extend(&word.comments_behind);
        }
    }
}

/// The comments behind neighbouring lines start in one column.
fn comment_columns(lines: &[Line], words: &[Word]) -> Vec<usize> {
    let widths: Vec<_> = lines.iter().map(|line| width_of(line.text.rsplit('\n').next().unwrap_or_default())).collect();
    let continues = |index: usize| {
        let first = &words[lines[index].words.start];
        !first.starts_paragraph() && lines[index - 1..=index].iter().all(|line| !line.comments_behind.is_empty())
    };
    table::common_widths(&widths, table::WIDE_GAP, continues).into_iter().map(|width| width + 1).collect()
}

#[derive(Default)]
struct Page {
    text: String,
    /// For the lines of code that enclose the last one: the column that each had, and its indentation now.
    margins: Vec<(u32, usize)>,
}

impl Page {
    fn blank_line_if(&mut self, is_wanted: bool) {
        if is_wanted && !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Writes what stands above a line.
    fn open(&mut self, line: &Line, words: &[Word]) {
        let Some(first) = words.first() else { return };
        let is_in_brackets = first.text == "," || first.closes();
        for comment in words.iter().flat_map(|word| &word.comments_above) {
            if is_in_brackets {
                self.comment(comment, u32::MAX, line.indentation() + 2);
            } else {
                self.comment(comment, first.column, line.indentation());
            }
        }
        self.blank_line_if(first.follows_blank);
        while self.margins.pop_if(|(_, indentation)| *indentation >= line.indentation()).is_some() {}
        self.margins.push((first.column, line.indentation()));
    }

    /// A comment is indented like the next line, unless it stood in the first column or ended a deeper block.
    fn comment(&mut self, comment: &Comment, next_column: u32, next_indentation: usize) {
        let ended_block =
            self.margins.iter().rev().find(|(column, _)| next_column < *column && *column <= comment.column);
        let indentation = match ended_block {
            _ if comment.column == 1 => 0,
            Some((_, indentation)) => next_indentation.max(*indentation),
            None => next_indentation,
        };
        self.blank_line_if(comment.follows_blank);
        self.text += &format!("{}{}\n", " ".repeat(indentation), comment.text);
    }

    fn comments_behind(&mut self, comments: &[&str], column: usize) {
        for comment in comments {
            let written = width_of(self.text.rsplit('\n').next().unwrap_or_default());
            self.text += &format!("{}{comment}\n", " ".repeat(column.saturating_sub(written)));
        }
        if comments.is_empty() {
            self.text.push('\n');
        }
    }
}
