//! Strongly connected components of graphs on `0..count`, in which an edge goes from a user to what it uses.

use petgraph::algo::TarjanScc;
use petgraph::graph::{DiGraph, NodeIndex};

pub struct Component {
    pub members: Vec<usize>,
    pub is_cyclic: bool,
}

/// Each component comes after those that it uses.
pub fn components(successors: &[Vec<usize>]) -> Vec<Component> {
    let edges = successors.iter().enumerate().flat_map(|(user, used)| used.iter().map(move |used| (user, *used)));
    components_of_edges(successors.len(), edges)
}

fn components_of_edges(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Component> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    for _ in 0..count {
        graph.add_node(());
    }
    for (user, used) in edges {
        graph.add_edge(NodeIndex::new(user), NodeIndex::new(used), ());
    }
    let mut found = Vec::new();
    TarjanScc::new().run(&graph, |nodes| {
        let is_cyclic = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
        found.push(Component { members: nodes.iter().map(|node| node.index()).collect(), is_cyclic });
    });
    found
}

fn sorted(component: Component) -> Vec<usize> {
    let mut members = component.members;
    members.sort_unstable();
    members
}

/// The members of each component, sorted. A group comes after those that it uses.
pub fn groups(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    if count <= 1 {
        return (0..count).map(|only| vec![only]).collect();
    }
    components_of_edges(count, edges).into_iter().map(sorted).collect()
}

/// The groups that hold a cycle.
pub fn cycles(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    components_of_edges(count, edges.iter().copied()).into_iter().filter(|each| each.is_cyclic).map(sorted).collect()
}

/// For each node, the position of its group.
pub fn membership(count: usize, groups: &[Vec<usize>]) -> Vec<usize> {
    let mut positions = vec![0; count];
    for (position, group) in groups.iter().enumerate() {
        group.iter().for_each(|member| positions[*member] = position);
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_follows_those_that_it_uses() {
        let edges = [(0, 2), (2, 1), (1, 2), (1, 3), (4, 4)];
        assert_eq!(groups(5, edges), [vec![3], vec![1, 2], vec![0], vec![4]]);
        assert_eq!(cycles(5, &edges), [vec![1, 2], vec![4]]);
        assert_eq!(membership(5, &groups(5, edges)), [2, 1, 1, 0, 3]);
    }
}
