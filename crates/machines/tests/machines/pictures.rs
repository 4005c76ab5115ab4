//! The record of the search tree, and its picture.

use tadka_common::run::{Engine, Settings};
use tadka_common::search_tree::{Outcome, SearchTree};
use tadka_machines::draw::{self, Captions};
use tadka_machines::innermost::{Machine, Optimisations};
use tadka_machines::{Kind, Options};

use crate::support::{babel_goal, exhaust, start_with};

fn recording(nodes: usize) -> Settings {
    Settings { record_tree: nodes, ..Settings::default() }
}

fn tree(kind: Kind, goal: &str, nodes: usize) -> SearchTree {
    let mut engine = start_with(kind, goal, recording(nodes), Options::default());
    exhaust(&mut *engine).unwrap();
    engine.search_tree().unwrap().clone()
}

fn outline(tree: &SearchTree, node: usize) -> String {
    let node = &tree.nodes()[node];
    let child = |child: usize| format!("{}: {}", tree.nodes()[child].label, outline(tree, child));
    let children = node.children.clone().map(child).collect::<Vec<_>>().join(", ");
    match &node.outcome {
        Outcome::Choice(_) => format!("?({children})"),
        Outcome::Narrowing(caption) => format!("{caption}({children})"),
        Outcome::Value(value) => value.to_string(),
        other => format!("{other:?}"),
    }
}

fn picture(tree: &SearchTree, goal: &str) -> String {
    draw::svg(tree, &Captions { goal, machine: "fair", show_value: &ToString::to_string })
}

#[test]
fn every_machine_records_the_same_tree() {
    for kind in Kind::ALL {
        let tree = tree(kind, "free b in let x = b ? True in fcase x { False -> 0; True -> fail }", 100);
        assert_eq!(outline(&tree, 0), "?(_1: _1(False: 0, True: Failure), True: Failure)", "on {kind:?}");
    }
    assert_eq!(outline(&tree(Kind::Flvm, "free n in #IntAdd(n, 1)", 100), 0), "Suspension(\"+\")");
}

#[test]
fn babel_branches_where_several_rules_unify() {
    let goal = babel_goal("g(a) := b. g(b) := a. g(c) := a.", "g(g(X)) = b -> X");
    let mut machine = Machine::new(goal, &recording(100), Optimisations::SAFE, None);
    exhaust(&mut machine).unwrap();
    assert_eq!(outline(machine.search_tree().unwrap(), 0), "g(X)(X=a: Failure, X=b: (b,b), X=c: (c,c))");
}

#[test]
fn a_large_tree_is_cut_and_says_so() {
    let tree = tree(Kind::Fair, "anyOf(upto(1, 100))", 21);
    assert_eq!(tree.nodes().len(), 21);
    assert!(picture(&tree, "anyOf").contains("10 values, 0 failures; cut at 21 nodes"));
}

#[test]
fn long_labels_give_way_in_a_wide_tree() {
    let has_labels = |depth: usize| {
        let choices = vec!["final(upto(1, 10)) ? final(upto(1, 20))"; depth].join(", ");
        picture(&tree(Kind::Flvm, &format!("[{choices}]"), draw::MOST_NODES), "wide").contains("final (upto 1 10)")
    };
    assert!(has_labels(2) && !has_labels(6));
}

#[test]
fn text_is_kept_as_text_and_escaped() {
    let picture = picture(&tree(Kind::Basic, r#""</text>&" ? "b""#, 100), "x <= λ && \u{1}\n");
    assert!(picture.contains(r#">"&lt;/text&gt;&amp;"</text>"#));
    assert!(picture.contains(">x &lt;= λ &amp;&amp; \u{fffd} </text>"));
    assert_eq!(picture.matches("<text ").count(), picture.matches("</text>").count());
}

#[test]
fn no_two_boxes_overlap() {
    let goal = "let n = anyOf(upto(1, 4)) in (upto(1, n), coin(), cond(#IntLt(n, 3 ? 9), n))";
    let picture = picture(&tree(Kind::Flvm, goal, draw::MOST_NODES), "boxes");
    let attribute = |line: &str, name: &str| -> f64 {
        line.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
    };
    let lines = picture.lines().filter(|line| line.starts_with("<rect x"));
    let boxes: Vec<_> = lines.map(|line| ["x", "y", "width", "height"].map(|name| attribute(line, name))).collect();
    let width = attribute(picture.lines().nth(1).unwrap(), "width");
    assert!(boxes.len() > 50);
    for (position, a) in boxes.iter().enumerate() {
        assert!(a[0] >= 0.0 && a[0] + a[2] <= width);
        for b in &boxes[..position] {
            assert!((0..2).any(|axis| a[axis] + a[axis + 2] <= b[axis] || b[axis] + b[axis + 2] <= a[axis]));
        }
    }
}
