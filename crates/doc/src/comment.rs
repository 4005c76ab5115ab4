//! One documentation comment: its text, and tags such as `@param`.

use std::fmt;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comment {
    /// Without comment marks and tags.
    pub text: String,
    pub tags: Vec<Tag>,
    /// It is marked as documentation, by `---`, `-- |` or `-- ^`. An ordinary comment may be meant for maintainers.
    pub is_marked: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    pub kind: TagKind,
    /// Of the parameter, constructor or field. For the other kinds it is empty.
    pub name: String,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagKind {
    Parameter,
    Result,
    /// `@cons` and `@field`
    Member,
    Author,
    Version,
    Category,
}

impl Tag {
    fn read(line: &str) -> Option<Tag> {
        fn first_word(text: &str) -> (&str, &str) {
            let text = text.trim_start();
            text.split_once(char::is_whitespace).unwrap_or((text, ""))
        }
        let (word, rest) = first_word(line);
        let kind = match word.trim_end_matches(':') {
            "@param" => TagKind::Parameter,
            "@return" | "@returns" => TagKind::Result,
            "@cons" | "@field" => TagKind::Member,
            "@author" => TagKind::Author,
            "@version" => TagKind::Version,
            "@category" => TagKind::Category,
            _ => return None,
        };
        let (name, text) =
            if matches!(kind, TagKind::Parameter | TagKind::Member) { first_word(rest) } else { ("", rest) };
        let text = text.trim();
        Some(Tag { kind, name: name.to_owned(), text: text.strip_prefix("- ").unwrap_or(text).trim_start().to_owned() })
    }

    /// What a list of tags calls it.
    pub fn label(&self) -> &str {
        match self.kind {
            TagKind::Parameter | TagKind::Member => &self.name,
            TagKind::Result => "result",
            TagKind::Author => "author",
            TagKind::Version => "version",
            TagKind::Category => "category",
        }
    }
}

impl Comment {
    /// From lines without their comment marks. A tag reaches to the next tag or empty line.
    pub(crate) fn from_lines(lines: &[&str], is_marked: bool) -> Self {
        let indentation = |line: &&str| line.len() - line.trim_start_matches(' ').len();
        let margin = lines.iter().filter(|line| !line.trim().is_empty()).map(indentation).min().unwrap_or(0);
        let (mut text, mut tags) = (String::new(), Vec::<Tag>::new());
        let mut is_in_tag = false;
        for line in lines.iter().map(|line| line.get(margin..).unwrap_or_default().trim_end()) {
            is_in_tag &= !line.is_empty();
            if let Some(tag) = Tag::read(line) {
                tags.push(tag);
                is_in_tag = true;
            } else if let Some(tag) = tags.last_mut().filter(|_| is_in_tag) {
                tag.text = format!("{} {}", tag.text, line.trim_start()).trim_start().to_owned();
            } else {
                text = text + line + "\n";
            }
        }
        Comment { text: text.trim_start_matches('\n').trim_end().to_owned(), tags, is_marked }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && self.tags.is_empty()
    }

    /// The first sentence, on one line.
    pub fn summary(&self) -> String {
        let paragraph = self.text.split("\n\n").next().unwrap_or_default();
        let mut words = Vec::new();
        for word in paragraph.split_whitespace() {
            words.push(word);
            if word.ends_with('.') && !matches!(word.trim_start_matches('('), "e.g." | "i.e.") {
                break;
            }
        }
        words.join(" ")
    }
}

/// As plain text, with a line for each tag.
impl fmt::Display for Comment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tags: Vec<_> = self.tags.iter().map(|tag| format!("- {}: {}", tag.label(), tag.text)).collect();
        let gap = if self.text.is_empty() || tags.is_empty() { "" } else { "\n\n" };
        write!(f, "{}{gap}{}", self.text, tags.join("\n"))
    }
}
