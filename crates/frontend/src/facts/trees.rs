//! The rows of a table, its definitional tree, and an index for each column after the first.
//!
//! Both kinds of tree test the parts of terms from left to right, and end where one row is left.

use std::ops::Range;

use super::terms::flatten;

pub(super) struct Row {
    pub columns: Box<[u32]>,
    pub results: Vec<u32>,
}

/// Fills in the rest of the header too. The rows come in the order of the source.
pub(super) fn write(words: &mut Vec<u32>, rows: &[Row]) {
    let columns = rows[0].columns.len();
    let mut order: Vec<u32> = (0..rows.len() as u32).collect();
    words[0] = Tree::new(words, rows.iter(), 0..columns).definitional(&mut order, 0, 0);
    let ordered = || order.iter().map(|row| &rows[*row as usize]);

    let mut roots = vec![0];
    for column in 1..columns {
        let all: Vec<u32> = (0..rows.len() as u32).collect();
        roots.push(Tree::new(words, ordered(), column..column + 1).index(&all, 0, None));
    }
    words[1] = words.len() as u32;
    words.extend(roots);

    let mut results = words.len() as u32;
    words.extend(ordered().flat_map(|row| &row.results));
    (words[2], words[3], words[4]) = (words.len() as u32, columns as u32, rows.len() as u32);
    for row in ordered() {
        words.extend(row.columns.iter().chain(&[results, row.results.len() as u32]));
        results += row.results.len() as u32;
    }
}

struct Tree<'a> {
    words: &'a mut Vec<u32>,
    /// The terms that the rows test, one row after another.
    tests: Vec<u32>,
    /// Where each row starts among them, and where the last ends.
    starts: Vec<usize>,
}

fn leaf(row: u32) -> u32 {
    2 * row + 1
}

impl<'a> Tree<'a> {
    fn new<'r>(words: &'a mut Vec<u32>, rows: impl Iterator<Item = &'r Row>, columns: Range<usize>) -> Self {
        let (mut tests, mut starts) = (Vec::new(), vec![0]);
        for row in rows {
            row.columns[columns.clone()].iter().for_each(|term| flatten(words, *term, &mut tests));
            starts.push(tests.len());
        }
        Tree { words, tests, starts }
    }

    /// The sort and the key of a row's test, unless the row has ended.
    fn test(&self, row: u32, depth: usize) -> Option<(u32, u32)> {
        let term = *self.tests[self.starts[row as usize]..self.starts[row as usize + 1]].get(depth)? as usize;
        Some((self.words[term], self.words[term + 1]))
    }

    /// Each key with its rows, which keep their order, sorted by key.
    fn groups(&self, rows: &[u32], depth: usize) -> Vec<(u32, Vec<u32>)> {
        let mut keyed: Vec<_> = rows.iter().filter_map(|row| Some((self.test(*row, depth)?.1, *row))).collect();
        keyed.sort_by_key(|(key, _)| *key);
        let group = |equal: &[(u32, u32)]| (equal[0].0, equal.iter().map(|(_, row)| *row).collect());
        keyed.chunk_by(|left, right| left.0 == right.0).map(group).collect()
    }

    fn node(&mut self, rows: &[u32], depth: usize, first: u32, children: &[(u32, u32)]) -> u32 {
        let (position, sort) = (self.words.len() as u32, self.test(rows[0], depth).map_or(0, |(sort, _)| sort));
        self.words.extend([sort, first, rows.len() as u32, children.len() as u32]);
        self.words.extend(children.iter().flat_map(|(key, child)| [key, child]));
        2 * position
    }

    /// Puts the rows into the order of their answers, in which the first has the number `first`: a node's children
    /// come in the order of their first mention.
    fn definitional(&mut self, rows: &mut [u32], depth: usize, first: u32) -> u32 {
        if rows.len() == 1 {
            return leaf(first);
        }
        let mut groups = self.groups(rows, depth);
        let mut mentioned: Vec<usize> = (0..groups.len()).collect();
        mentioned.sort_by_key(|group| groups[*group].1[0]);
        let (mut children, mut done) = (vec![(0, 0); groups.len()], 0);
        for &group in &mentioned {
            let (key, members) = std::mem::take(&mut groups[group]);
            let place = &mut rows[done..done + members.len()];
            place.copy_from_slice(&members);
            drop(members);
            children[group] = (key, self.definitional(place, depth + 1, first + done as u32));
            done += place.len();
        }
        let node = self.node(rows, depth, first, &children);
        self.words.extend(mentioned.into_iter().map(|group| 4 + 2 * group as u32));
        node
    }

    /// `listed` is where these very rows are listed already.
    fn index(&mut self, rows: &[u32], depth: usize, listed: Option<u32>) -> u32 {
        if let [only] = rows {
            return leaf(*only);
        }
        let list = listed.unwrap_or_else(|| {
            self.words.extend(rows);
            (self.words.len() - rows.len()) as u32
        });
        let groups = self.groups(rows, depth);
        let listed = (groups.len() == 1).then_some(list);
        let child = |(key, members): (u32, Vec<u32>)| (key, self.index(&members, depth + 1, listed));
        let children: Vec<_> = groups.into_iter().map(child).collect();
        self.node(rows, depth, list, &children)
    }
}
