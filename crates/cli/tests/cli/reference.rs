//! `tadka doc`.

use std::collections::{BTreeMap, BTreeSet};

use super::Project;

/// The written files by their names, once every link in them is known to lead somewhere.
fn pages(project: &Project, folder: &str) -> BTreeMap<String, String> {
    let read = |entry: std::fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap())
    };
    let pages: BTreeMap<_, _> = project.path(folder).read_dir().unwrap().flatten().map(read).collect();
    let values = |text: &str, start: &str| -> Vec<String> {
        text.split(start).skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
    };
    let ids: BTreeMap<_, BTreeSet<_>> =
        pages.iter().map(|(name, text)| (name.as_str(), values(text, " id=\"").into_iter().collect())).collect();
    for (name, text) in pages.iter().filter(|(name, _)| name.ends_with(".html")) {
        for link in [values(text, " href=\""), values(text, " src=\"")].concat() {
            let (file, id) = link.split_once('#').unwrap_or((&link, ""));
            let target = ids.get(if file.is_empty() { name.as_str() } else { file });
            assert!(target.is_some_and(|ids| id.is_empty() || ids.contains(id)), "{name} links to {link}");
        }
    }
    pages
}

/// From an entry's anchor to the end of the first section inside it.
fn entry<'a>(page: &'a str, id: &str) -> &'a str {
    page.split_once(&format!("<section id=\"{id}\">")).unwrap().1.split("</section>").next().unwrap()
}

const SHAPES: &str = "--- Shapes, <b>not bold</b>.
module Shapes (Shape (Dot), area, coin, pick, guess, counted, overlap, module Data.Either) where
import Data.Either
import Control.Search.SetFunctions

-- | A shape.
data Shape = Dot -- ^ no extent
  | Secret deriving Eq

--- The area.
--- @param shape - <script>alert(1)</script>
area :: Shape -> Maybe Int
area _ = Just 0

-- For maintainers.
coin = False ? True
pick = not coin
guess x = x =:= y && not y where y free
counted = isEmpty (set0 coin)
overlap _ = 'a'
overlap _ = 'b'
";

#[test]
fn a_page_has_types_comments_instances_and_sources() {
    let project = Project::new(&[("Shapes.curry", SHAPES)]);
    project.tadka(&["doc", "Shapes.curry", "-o", "out"]).prints("Shapes: out/index.html\n");
    let pages = pages(&project, "out");
    let page = &pages["Shapes.html"];
    let area = entry(page, "value.area");
    assert!(area.contains("<a href=\"Prelude.html#type.Maybe\">Maybe</a>") && area.contains("Shapes-source.html#L12"));
    assert!(area.contains("<dt>shape</dt><dd>&lt;script&gt;alert(1)&lt;/script&gt;</dd>"));
    assert!(entry(page, "type.Shape").contains("A shape.") && entry(page, "value.Dot").contains("no extent"));
    assert!(page.contains("instance <a href=\"Prelude.html#type.Eq\">Eq</a> <a href=\"Shapes.html#type.Shape\">"));
    assert!(entry(page, "value.lefts").contains("from <a href=\"Data.Either.html\">"));
    assert!(
        !page.contains("Secret") && !page.contains("maintainers") && pages["Shapes-source.html"].contains("Secret")
    );
    assert!(pages["index.html"].contains("Shapes, &lt;b&gt;not bold&lt;/b&gt;."));
    assert!(pages["search.js"].contains("\"Shapes.html#value.area\""));

    let is_marked = |name: &&str| entry(page, &format!("value.{name}")).contains("non-deterministic");
    let marked: Vec<_> =
        ["area", "coin", "pick", "guess", "counted", "overlap"].into_iter().filter(is_marked).collect();
    assert_eq!(marked, ["coin", "pick", "guess", "overlap"]);
}

#[test]
fn the_base_library_has_a_comment_on_every_export() {
    let project = Project::new(&[]);
    assert_eq!(project.tadka(&["doc"]).exit, 0);
    let pages = pages(&project, "cdoc");
    let mut bare = Vec::new();
    for (name, page) in pages.iter().filter(|(name, page)| page.contains("<article>") && !name.starts_with("Tadka.")) {
        let is_bare = |part: &&str, heading: &str| !part.split_once(heading).unwrap().1.starts_with("\n<p>");
        bare.extend(Some(page.as_str()).filter(|page| is_bare(page, "</h1>")).map(|_| name.clone()));
        let sections = page.split("<section id=\"").skip(1).filter(|section| is_bare(section, "</h3>"));
        bare.extend(sections.map(|section| format!("{name}#{}", section.split('"').next().unwrap())));
    }
    assert!(pages.contains_key("Data.List.html") && bare.is_empty(), "without a comment: {}", bare.join(" "));
}

#[test]
fn outside_a_package_it_takes_the_sources_at_hand_even_the_librarys() {
    let project = Project::new(&[("src/List.curry", include_str!("../../../base/curry/Data/List.curry"))]);
    project.tadka(&["doc"]).prints("Reference: cdoc/index.html\n");
    let pages = pages(&project, "cdoc");
    assert!(pages.contains_key("Data.List.html") && !pages.contains_key("Numeric.html"));
}

#[test]
fn nothing_is_written_for_a_faulty_or_ambiguous_subject() {
    let project =
        Project::new(&[("Bad.curry", "f = g"), ("a/M.curry", ""), ("b/M.curry", ""), ("index.curry", "f = 'f'")]);
    project.tadka(&["doc", "Bad.curry"]).complains(1, "Bad.curry:1:5");
    project.tadka(&["doc", "a", "b"]).complains(1, "are both the module `M`");
    assert!(!project.path("cdoc").exists());
    assert_eq!(project.tadka(&["doc", "index.curry"]).exit, 0);
    assert!(pages(&project, "cdoc")["index-module.html"].contains("value.f"));
}
