//! The reference as files that need no server: a page and a listing for each module, an index, and a search.

use std::collections::{BTreeMap, BTreeSet};

use tadka_common::{Name, Symbol};
use tadka_frontend::interface::Namespace;
use tadka_frontend::prefix_form;
use tadka_syntax::limits::with_deep_stack;

use crate::Comment;
use crate::listing::listing;
use crate::prose::{self, escape, inline};
use crate::reference::{Code, Entry, Page, Standing, Subject, gather};

pub struct File {
    /// With no folder in it.
    pub name: String,
    pub text: String,
}

/// The reference starts at `index.html`, which comes last.
pub fn pages(subject: &Subject) -> Vec<File> {
    with_deep_stack(|| {
        let pages = gather(subject);
        let own_types = pages.iter().flat_map(|(module, page)| {
            let is_own_type = |entry: &&Entry| entry.namespace == Namespace::Types && entry.name.module == *module;
            page.entries.iter().filter(is_own_type).map(|entry| entry.name)
        });
        let site = Site { title: &subject.title, types: own_types.collect(), pages: &pages };
        let file = |name: &str, text: String| File { name: name.to_owned(), text };
        let mut files = vec![
            file("reference.css", include_str!("../assets/reference.css").to_owned()),
            file("search.js", site.search_index() + include_str!("../assets/search.js")),
        ];
        for (&module, page) in &pages {
            let heading = format!("<h1>Source of {}</h1>\n", module_link(module));
            files.push(file(&page_file(module), site.frame(module.as_str(), &site.module(module, page))));
            files.push(file(&source_file(module), site.frame(module.as_str(), &(heading + &listing(&page.source)))));
        }
        files.push(file("index.html", site.frame("Modules", &site.index())));
        files
    })
}

/// Keeps what is safe in a file name, a URL and an id, and spells out the other bytes.
fn plain(text: &str) -> String {
    let spell = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"._".contains(&byte) => char::from(byte).to_string(),
        _ => format!("-{byte:02x}"),
    };
    text.bytes().map(spell).collect()
}

fn page_file(module: Symbol) -> String {
    let suffix = if module.as_str().eq_ignore_ascii_case("index") { "-module" } else { "" };
    format!("{}{suffix}.html", plain(module.as_str()))
}

fn source_file(module: Symbol) -> String {
    format!("{}-source.html", plain(module.as_str()))
}

fn anchor(namespace: Namespace, name: Name) -> String {
    format!("{}.{}", if namespace == Namespace::Types { "type" } else { "value" }, plain(name.local.as_str()))
}

fn module_link(module: Symbol) -> String {
    format!("<a href=\"{}\">{}</a>", page_file(module), escape(module.as_str()))
}

struct Site<'a> {
    title: &'a str,
    pages: &'a BTreeMap<Symbol, Page>,
    /// The types and classes that have an entry on their module's page.
    types: BTreeSet<Name>,
}

impl Site<'_> {
    fn frame(&self, name: &str, content: &str) -> String {
        format!(
            include_str!("../assets/frame.html"),
            name = escape(name),
            title = escape(self.title),
            content = content
        )
    }

    fn index(&self) -> String {
        let mut html = format!("<h1>{}</h1>\n", escape(self.title));
        let headings = [
            (Standing::Public, "Modules"),
            (Standing::Internal, "Internal modules"),
            (Standing::Mentioned, "Used from elsewhere"),
        ];
        for (standing, heading) in headings {
            let row = |(module, page): (&Symbol, &Page)| {
                let summary = page.comment.as_ref().map(Comment::summary).unwrap_or_default();
                format!("<dt>{}</dt><dd>{}</dd>\n", module_link(*module), inline(&summary))
            };
            let rows: String = self.pages.iter().filter(|(_, page)| page.standing == standing).map(row).collect();
            if !rows.is_empty() {
                html += &format!("<h2>{heading}</h2>\n<dl class=\"modules\">\n{rows}</dl>\n");
            }
        }
        html
    }

    fn module(&self, module: Symbol, page: &Page) -> String {
        let link = |entry: &Entry| {
            format!(
                "<a href=\"#{}\">{}</a>\n",
                anchor(entry.namespace, entry.name),
                escape(&prefix_form(entry.name.local))
            )
        };
        format!(
            "<nav>\n{}</nav>\n<article>\n<h1>{} <a class=\"aside\" href=\"{}\">source</a></h1>\n{}{}</article>\n",
            page.entries.iter().map(link).collect::<String>(),
            escape(module.as_str()),
            source_file(module),
            page.comment.as_ref().map(prose::comment).unwrap_or_default(),
            page.entries.iter().map(|entry| self.entry(entry, module)).collect::<String>(),
        )
    }

    fn entry(&self, entry: &Entry, module: Symbol) -> String {
        let mut asides = Vec::new();
        if entry.is_nondeterministic {
            asides.push("<mark title=\"It may have several values\">non-deterministic</mark>".to_owned());
        }
        asides.extend(entry.fixity.clone());
        let home = entry.name.module;
        if self.pages.contains_key(&home) {
            asides.extend((home != module).then(|| format!("from {}", module_link(home))));
            asides.extend(
                (entry.line > 0).then(|| format!("<a href=\"{}#L{}\">source</a>", source_file(home), entry.line)),
            );
        }
        format!(
            "<section id=\"{}\">\n<h3><code>{}</code> <span class=\"aside\">{}</span></h3>\n{}{}{}</section>\n",
            anchor(entry.namespace, entry.name),
            self.code(&entry.declaration),
            asides.join(" "),
            entry.comment.as_ref().map(prose::comment).unwrap_or_default(),
            entry.members.iter().map(|member| self.entry(member, home)).collect::<String>(),
            if entry.namespace == Namespace::Types { self.instances(entry.name) } else { String::new() },
        )
    }

    fn instances(&self, name: Name) -> String {
        /// A longer list starts folded.
        const MOST_UNFOLDED: usize = 12;
        let all = self.pages.values().flat_map(|page| &page.instances);
        let item = |(_, code): &(_, Code)| format!("<li><code>{}</code></li>\n", self.code(code));
        let items: Vec<_> = all.filter(|(subjects, _)| subjects.contains(&name)).map(item).collect();
        if items.is_empty() {
            return String::new();
        }
        let open = if items.len() <= MOST_UNFOLDED { " open" } else { "" };
        format!("<details{open}><summary>Instances</summary><ul>\n{}</ul></details>\n", items.concat())
    }

    /// With links from the names of types. The first word, and the first of each constructor, names no type.
    fn code(&self, code: &Code) -> String {
        let is_in_name = |character: char| character.is_alphanumeric() || "_'".contains(character);
        let is_data = code.text.starts_with("data ") || code.text.starts_with("newtype ");
        let (mut html, mut rest) = (String::new(), code.text.as_str());
        while let Some(start) = rest.find(is_in_name) {
            let (gap, from_word) = rest.split_at(start);
            let (word, after) = from_word.split_at(from_word.find(|next| !is_in_name(next)).unwrap_or(from_word.len()));
            let is_constructor = is_data && (gap.ends_with("= ") || gap.ends_with("| "));
            let is_first = html.is_empty() && gap.is_empty();
            // The printer writes a list of characters as `String`.
            let mut candidates = code.types.iter().copied().chain([Name::prelude("String")]);
            let target = candidates.find(|name| name.local.as_str() == word).filter(|name| self.types.contains(name));
            html += &escape(gap);
            html += &match target.filter(|_| !is_constructor && !is_first) {
                Some(name) => {
                    let (file, id) = (page_file(name.module), anchor(Namespace::Types, name));
                    format!("<a href=\"{file}#{id}\">{word}</a>")
                }
                None => word.to_owned(),
            };
            rest = after;
        }
        html + &escape(rest)
    }

    /// A row for each module and entry: its name, module, declaration, summary and address.
    fn search_index(&self) -> String {
        let mut pages: Vec<_> = self.pages.iter().collect();
        pages.sort_by_key(|(_, page)| page.standing as u8);
        let summary = |comment: &Option<Comment>| comment.as_ref().map(Comment::summary).unwrap_or_default();
        let mut rows = Vec::new();
        for (&module, page) in pages {
            let (name, file) = (module.to_string(), page_file(module));
            rows.push([name.clone(), String::new(), format!("module {name}"), summary(&page.comment), file.clone()]);
            rows.extend(page.entries_with_members().map(|entry| {
                let address = format!("{file}#{}", anchor(entry.namespace, entry.name));
                [
                    entry.name.local.to_string(),
                    name.clone(),
                    entry.declaration.text.clone(),
                    summary(&entry.comment),
                    address,
                ]
            }));
        }
        format!("\"use strict\";\nconst entries = {};\n\n", serde_json::json!(rows))
    }
}
