//! The search tree as an SVG picture.
//!
//! Every text stays text, so it can be searched and edited. Labels are set in a fixed-width font, which is why
//! their size is known without measuring them.

mod layout;

use std::fmt::Write;

use tadka_common::Term;
use tadka_common::search_tree::{Outcome, SearchTree, TreeNode};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The nodes to record for a picture. More would not be legible.
pub const MOST_NODES: usize = 150;

/// In columns of text.
const LONGEST_VALUE: usize = 44;
const LONGEST_LABEL: usize = 26;
const LONGEST_TITLE: usize = 100;

/// A tree that would be wider than this keeps only the labels that have at most `CROWDED_LABEL` columns.
const SLIDE_WIDTH: f64 = 1920.0;
const CROWDED_LABEL: usize = 10;

const MARGIN: f64 = 28.0;
const HEADING_HEIGHT: f64 = 66.0;
const ROW_HEIGHT: f64 = 84.0;
const NODE_HEIGHT: f64 = 30.0;
const GAP: f64 = 16.0;
/// From the centre of a node up to the centre of its edge's label.
const LABEL_RISE: f64 = 33.0;
const TITLE_SIZE: f64 = 19.0;
const NODE_SIZE: f64 = 15.0;
const LABEL_SIZE: f64 = 13.0;
/// A column's width over the font's size.
const COLUMN: f64 = 0.61;

const FONT: &str = "'DejaVu Sans Mono', Menlo, Consolas, monospace";
const INK: &str = "#1f2933";
const MUTED: &str = "#52606d";
const EDGE: &str = "#9aa5b1";

#[derive(Clone, Copy, PartialEq)]
struct Style {
    meaning: &'static str,
    fill: &'static str,
    stroke: &'static str,
    /// Branchings are round, and endings square.
    corner: f64,
}

const CHOICE: Style = Style { meaning: "choice", fill: "#e3effc", stroke: "#2b6cb0", corner: 15.0 };
const NARROWING: Style = Style { meaning: "narrowing", fill: "#efe7fb", stroke: "#6b46c1", corner: 15.0 };
const VALUE: Style = Style { meaning: "value", fill: "#e0f5e6", stroke: "#25793f", corner: 4.0 };
const FAILURE: Style = Style { meaning: "failure", fill: "#fde8e8", stroke: "#c53030", corner: 4.0 };
const SUSPENSION: Style = Style { meaning: "suspended", fill: "#fff3d6", stroke: "#b7791f", corner: 4.0 };
const CUT_OFF: Style = Style { meaning: "not explored", fill: "#f5f7fa", stroke: EDGE, corner: 4.0 };

/// What a picture says besides the tree.
pub struct Captions<'a> {
    pub goal: &'a str,
    pub machine: &'a str,
    pub show_value: &'a dyn Fn(&Term) -> String,
}

struct Shape {
    style: Style,
    text: String,
    label: String,
}

impl Shape {
    fn of(node: &TreeNode, captions: &Captions) -> Shape {
        let (style, text) = match &node.outcome {
            Outcome::Choice(caption) => (CHOICE, format!("?{caption}")),
            Outcome::Narrowing(caption) => (NARROWING, if caption.is_empty() { "_".into() } else { caption.clone() }),
            Outcome::Value(value) => (VALUE, (captions.show_value)(value)),
            Outcome::Failure => (FAILURE, "×".into()),
            Outcome::Suspension(operation) => (SUSPENSION, format!("waits in {operation}")),
            Outcome::CutOff => (CUT_OFF, "…".into()),
        };
        Shape { style, text: shorten(&text, LONGEST_VALUE), label: shorten(&node.label, LONGEST_LABEL) }
    }

    fn width(&self) -> f64 {
        (text_width(&self.text, NODE_SIZE) + 18.0).max(NODE_HEIGHT)
    }
}

pub fn svg(tree: &SearchTree, captions: &Captions) -> String {
    let mut shapes: Vec<_> = tree.nodes().iter().map(|node| Shape::of(node, captions)).collect();
    let arrange = |shapes: &[Shape]| {
        // Labels hold spaces of their own, so it takes a wider gap to tell two apart.
        let room = |shape: &Shape| shape.width().max(text_width(&shape.label, LABEL_SIZE) + GAP) + GAP;
        let room: Vec<_> = shapes.iter().map(room).collect();
        layout::arrange(tree.nodes(), &room)
    };
    if arrange(&shapes).1 > SLIDE_WIDTH {
        shapes.iter_mut().filter(|shape| shape.label.width() > CROWDED_LABEL).for_each(|shape| shape.label.clear());
    }
    let (places, tree_width) = arrange(&shapes);

    let (title, summary) = (shorten(captions.goal, LONGEST_TITLE), summary(tree, &shapes, captions.machine));
    let mut legend = vec![CHOICE, NARROWING, VALUE, FAILURE, SUSPENSION, CUT_OFF];
    legend.retain(|style| shapes.iter().any(|shape| shape.style == *style));
    let key_width = |style: &Style| text_width(style.meaning, LABEL_SIZE) + 42.0;
    let widths = [text_width(&title, TITLE_SIZE), text_width(&summary, LABEL_SIZE), legend.iter().map(key_width).sum()];
    let width = widths.into_iter().fold(tree_width, f64::max) + 2.0 * MARGIN;
    let centre = |node: usize| {
        let layout::Place { x, depth } = places[node];
        (x + (width - tree_width) / 2.0, MARGIN + HEADING_HEIGHT + NODE_HEIGHT / 2.0 + depth as f64 * ROW_HEIGHT)
    };
    let legend_y = (0..places.len()).map(|node| centre(node).1).fold(HEADING_HEIGHT, f64::max) + 56.0;

    let mut canvas = Canvas::new(width, legend_y + MARGIN, &title);
    canvas.text((MARGIN, MARGIN + 8.0), TITLE_SIZE, &format!(r#"fill="{INK}" font-weight="bold""#), &title);
    canvas.text((MARGIN, MARGIN + 34.0), LABEL_SIZE, &format!(r#"fill="{MUTED}""#), &summary);
    for (parent, node) in tree.nodes().iter().enumerate() {
        node.children.clone().for_each(|child| canvas.edge(centre(parent), centre(child)));
    }
    shapes.iter().enumerate().for_each(|(node, shape)| canvas.node(centre(node), shape));
    let mut x = MARGIN;
    for style in legend {
        canvas.rectangle((x + 8.0, legend_y), (16.0, 16.0), style);
        canvas.text((x + 23.0, legend_y), LABEL_SIZE, &format!(r#"fill="{MUTED}""#), style.meaning);
        x += key_width(&style);
    }
    canvas.0 + "</svg>\n"
}

fn summary(tree: &SearchTree, shapes: &[Shape], machine: &str) -> String {
    let count = |style: Style| match shapes.iter().filter(|shape| shape.style == style).count() {
        1 => format!("1 {}", style.meaning),
        count => format!("{count} {}s", style.meaning),
    };
    let cut = if tree.overflowed() { format!("; cut at {} nodes", tree.capacity()) } else { String::new() };
    format!("machine {machine}: {}, {}{cut}", count(VALUE), count(FAILURE))
}

fn text_width(text: &str, size: f64) -> f64 {
    text.width() as f64 * size * COLUMN
}

/// One line of at most `columns`, without the characters that XML cannot hold.
fn shorten(text: &str, columns: usize) -> String {
    let mut short = String::new();
    let mut used = 0;
    for character in text.chars() {
        used += character.width().unwrap_or(1);
        if used > columns {
            short.push('…');
            break;
        }
        short.push(match character {
            _ if character.is_whitespace() => ' ',
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => '\u{fffd}',
            _ => character,
        });
    }
    short
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

type Point = (f64, f64);

/// Writing to a `String` cannot fail.
struct Canvas(String);

impl Canvas {
    fn new(width: f64, height: f64, title: &str) -> Canvas {
        let (width, height, title) = (width.ceil(), height.ceil(), escape(title));
        Canvas(format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{FONT}">
<title>Search tree of {title}</title>
<rect width="{width}" height="{height}" fill="white"/>
"#
        ))
    }

    /// `y` is the middle of the line. Not every renderer can centre text, so the baseline is computed.
    fn text(&mut self, (x, y): Point, size: f64, attributes: &str, text: &str) {
        let (baseline, text) = (y + size * 0.35, escape(text));
        _ = writeln!(self.0, r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{size}" {attributes}>{text}</text>"#);
    }

    fn rectangle(&mut self, (x, y): Point, (width, height): Point, style: Style) {
        let (x, y, corner) = (x - width / 2.0, y - height / 2.0, style.corner.min(height / 2.0));
        let Style { fill, stroke, .. } = style;
        _ = writeln!(
            self.0,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}" rx="{corner}" fill="{fill}" stroke="{stroke}" stroke-width="1.5"/>"#
        );
    }

    /// Reaches the child's column above its label, so that no edge runs through another's label.
    fn edge(&mut self, (from_x, from_y): Point, (to_x, to_y): Point) {
        let (top, bottom) = (from_y + NODE_HEIGHT / 2.0, to_y - LABEL_RISE - LABEL_SIZE * 0.7);
        let middle = (top + bottom) / 2.0;
        _ = writeln!(
            self.0,
            r#"<path d="M{from_x:.1} {top:.1}C{from_x:.1} {middle:.1} {to_x:.1} {middle:.1} {to_x:.1} {bottom:.1}V{to_y:.1}" fill="none" stroke="{EDGE}" stroke-width="1.5"/>"#
        );
    }

    fn node(&mut self, (x, y): Point, shape: &Shape) {
        if !shape.label.is_empty() {
            let backing = Style { fill: "white", stroke: "none", ..VALUE };
            self.rectangle((x, y - LABEL_RISE), (text_width(&shape.label, LABEL_SIZE), LABEL_SIZE + 5.0), backing);
            self.text(
                (x, y - LABEL_RISE),
                LABEL_SIZE,
                &format!(r#"fill="{MUTED}" text-anchor="middle""#),
                &shape.label,
            );
        }
        self.rectangle((x, y), (shape.width(), NODE_HEIGHT), shape.style);
        let colour = if shape.style == FAILURE { FAILURE.stroke } else { INK };
        self.text((x, y), NODE_SIZE, &format!(r#"fill="{colour}" text-anchor="middle""#), &shape.text);
    }
}
