//! Comments as HTML. They have paragraphs, lists, examples and `code`, and nothing in them is markup.

use crate::Comment;

pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Text in which backticks enclose code.
pub(crate) fn inline(text: &str) -> String {
    let (mut html, mut rest) = (String::new(), text);
    while let Some((before, code, after)) = rest.split_once('`').and_then(|(before, rest)| {
        let (code, after) = rest.split_once('`')?;
        Some((before, code, after))
    }) {
        html += &format!("{}<code>{}</code>", escape(before), escape(code));
        rest = after;
    }
    html + &escape(rest)
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Paragraph,
    Item,
    Example,
}

fn blocks(text: &str) -> Vec<(Block, String)> {
    let mut blocks: Vec<(Block, String)> = Vec::new();
    let (mut is_fenced, mut follows_blank) = (false, true);
    for line in text.lines() {
        if line.trim_start().starts_with("```") {
            (is_fenced, follows_blank) = (!is_fenced, true);
            continue;
        }
        let last = blocks.last().map(|(block, _)| *block);
        let follows_colon =
            blocks.last().is_some_and(|(block, text)| *block == Block::Paragraph && text.ends_with(':'));
        let item = line.trim_start().strip_prefix("* ").or_else(|| line.trim_start().strip_prefix("- "));
        let may_be_example = follows_blank || last == Some(Block::Example) || (follows_colon && item.is_none());
        let is_example = is_fenced || line.starts_with("> ") || (line.starts_with("  ") && may_be_example);
        match (blocks.last_mut(), item) {
            _ if line.is_empty() => {}
            (Some((Block::Example, text)), _) if is_example => {
                *text += &format!("{}\n{line}", "\n".repeat(follows_blank.into()))
            }
            (_, item) if is_example && (item.is_none() || is_fenced) => blocks.push((Block::Example, line.to_owned())),
            (_, Some(item)) => blocks.push((Block::Item, item.to_owned())),
            (Some((Block::Paragraph | Block::Item, text)), _) if !follows_blank => *text += &format!("\n{line}"),
            _ => blocks.push((Block::Paragraph, line.to_owned())),
        }
        follows_blank = line.is_empty();
    }
    blocks
}

pub(crate) fn comment(comment: &Comment) -> String {
    let mut html = String::new();
    for run in blocks(&comment.text).chunk_by(|(left, _), (right, _)| (*left, *right) == (Block::Item, Block::Item)) {
        html += &match &run[0] {
            (Block::Paragraph, text) => format!("<p>{}</p>\n", inline(text)),
            (Block::Example, text) => format!("<pre>{}</pre>\n", escape(text)),
            (Block::Item, _) => {
                let items: Vec<_> = run.iter().map(|(_, text)| format!("<li>{}</li>", inline(text))).collect();
                format!("<ul>{}</ul>\n", items.concat())
            }
        };
    }
    if !comment.tags.is_empty() {
        let row = |tag: &crate::Tag| format!("<dt>{}</dt><dd>{}</dd>", escape(tag.label()), inline(&tag.text));
        html += &format!("<dl>{}</dl>\n", comment.tags.iter().map(row).collect::<String>());
    }
    html
}

#[cfg(test)]
mod tests {
    use super::*;

    fn html(text: &str) -> String {
        comment(&Comment::from_lines(&text.lines().collect::<Vec<_>>(), true))
    }

    #[test]
    fn markup_stays_text() {
        assert_eq!(
            html("<script>&`<b>` `\n@param <i> - \"x\""),
            "<p>&lt;script&gt;&amp;<code>&lt;b&gt;</code> `</p>\n<dl><dt>&lt;i&gt;</dt><dd>&quot;x&quot;</dd></dl>\n"
        );
    }

    #[test]
    fn paragraphs_lists_and_examples() {
        assert_eq!(
            html("One\ntwo:\n\n    f <$> x\n\n    g\n\n* a\n  b\n* c\n\nEnd"),
            "<p>One\ntwo:</p>\n<pre>    f &lt;$&gt; x\n\n    g</pre>\n<ul><li>a\n  b</li><li>c</li></ul>\n<p>End</p>\n"
        );
    }
}
