//! The examples of `docs/tour.md`. A section's `curry` blocks are its program, and its `console` blocks are run.

use crate::Project;

const TOUR: &str = include_str!("../../../../docs/tour.md");

fn blocks<'a>(section: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    section.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// The arguments for a line that starts with a prompt.
fn command(line: &str) -> Option<Vec<&str>> {
    if let Some(goal) = line.strip_prefix("> ") {
        return Some(vec!["run", "Tour.curry", "-e", goal]);
    }
    let (words, quoted) = line.strip_prefix("$ tadka ").map(|rest| rest.split_once('\'').unwrap_or((rest, "")))?;
    Some(words.split_whitespace().chain(quoted.strip_suffix('\'')).collect())
}

#[test]
fn every_example_prints_what_the_tour_says() {
    let mut examples = 0;
    for section in TOUR.split("\n## ") {
        let project = Project::new(&[("Tour.curry", &blocks(section, "curry").collect::<String>())]);
        let mut lines = blocks(section, "console").flat_map(str::lines).peekable();
        while let Some(line) = lines.next() {
            let output = std::iter::from_fn(|| lines.next_if(|line| command(line).is_none()));
            let expected: String = output.map(|line| format!("{line}\n")).collect();
            project.tadka(&command(line).expect("a block starts with a prompt")).prints(&expected);
            examples += 1;
        }
    }
    assert_eq!(examples, TOUR.lines().filter_map(command).count());
}
