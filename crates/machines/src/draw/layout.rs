//! Places the nodes of a tree: a parent is centred over its children, and subtrees are as close as their outlines allow.

use tadka_common::search_tree::TreeNode;

/// The left and right ends of a subtree in each of its rows, relative to its root. The deepest row comes first.
type Outline = Vec<(f64, f64)>;

pub struct Place {
    /// Of the centre. The picture's left edge is 0.
    pub x: f64,
    pub depth: usize,
}

/// `widths` has, for each node, the room that it needs in its row. Returns the places and the total width.
pub fn arrange(nodes: &[TreeNode], widths: &[f64]) -> (Vec<Place>, f64) {
    let mut offsets = vec![0.0; nodes.len()];
    let mut outlines = vec![Outline::new(); nodes.len()];
    // Children come after their parent.
    for (position, node) in nodes.iter().enumerate().rev() {
        let mut outline = Outline::new();
        for child in node.children.clone() {
            offsets[child] = append(&mut outline, std::mem::take(&mut outlines[child]));
        }
        let middle = node.children.clone().last().map_or(0.0, |last| offsets[last] / 2.0);
        offsets[node.children.clone()].iter_mut().for_each(|offset| *offset -= middle);
        outline.iter_mut().for_each(|(left, right)| (*left, *right) = (*left - middle, *right - middle));
        outline.push((-widths[position] / 2.0, widths[position] / 2.0));
        outlines[position] = outline;
    }
    let rows = outlines.first().into_iter().flatten();
    let (left, right) = rows.fold((0.0_f64, 0.0_f64), |(left, right), row| (left.min(row.0), right.max(row.1)));
    let mut places: Vec<_> = nodes.iter().map(|_| Place { x: -left, depth: 0 }).collect();
    for (position, node) in nodes.iter().enumerate() {
        for child in node.children.clone() {
            places[child] = Place { x: places[position].x + offsets[child], depth: places[position].depth + 1 };
        }
    }
    (places, right - left)
}

/// Puts `next` to the right of `forest`, and returns how far its root is from that of the forest's first tree.
fn append(forest: &mut Outline, mut next: Outline) -> f64 {
    let shift = forest.iter().rev().zip(next.iter().rev()).map(|(old, new)| old.1 - new.0).fold(0.0, f64::max);
    next.iter_mut().for_each(|(left, right)| (*left, *right) = (*left + shift, *right + shift));
    for (old, new) in forest.iter_mut().rev().zip(next.iter_mut().rev()) {
        *old = (old.0, new.1);
        *new = *old;
    }
    if next.len() > forest.len() {
        *forest = next;
    }
    shift
}
