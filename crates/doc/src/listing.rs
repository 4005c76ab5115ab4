//! A module's source as HTML, coloured, with an anchor for each line.

use tadka_syntax::{LexemeKind, Source, lexemes};

use crate::prose::escape;

pub(crate) fn listing(source: &Source) -> String {
    let (text, mut code, mut copied) = (source.text(), String::new(), 0);
    for lexeme in lexemes(source) {
        let class = match lexeme.kind {
            LexemeKind::Keyword => "keyword",
            LexemeKind::Literal => "literal",
            LexemeKind::Comment => "comment",
            LexemeKind::Name(name) if name.name.as_str().starts_with(char::is_uppercase) => "capital",
            _ => continue,
        };
        let (before, spelling) = (&text[copied..lexeme.span.start as usize], source.slice(lexeme.span));
        code += &format!("{}<span class=\"{class}\">{}</span>", escape(before), escape(spelling));
        copied = lexeme.span.end as usize;
    }
    code += &escape(&text[copied..]);
    let number = |line: usize| format!("<a id=\"L{line}\" href=\"#L{line}\">{line}</a>\n");
    let numbers: String = (1..=text.lines().count()).map(number).collect();
    // A browser drops the first line break of a `pre`, so each gets one to spare.
    format!("<div class=\"listing\"><pre class=\"numbers\">\n{numbers}</pre><pre>\n{code}</pre></div>\n")
}
