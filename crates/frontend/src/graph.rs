//! Dependency order.

use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components of a graph on `0..count`, where an edge goes from a user to what it uses.
/// Each component comes after those it uses, and is sorted.
pub(crate) fn components(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    if count <= 1 {
        return (0..count).map(|only| vec![only]).collect();
    }
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    for _ in 0..count {
        graph.add_node(());
    }
    for (user, used) in edges {
        graph.add_edge(NodeIndex::new(user), NodeIndex::new(used), ());
    }
    let sorted = |component: Vec<NodeIndex>| {
        let mut members: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members
    };
    petgraph::algo::tarjan_scc(&graph).into_iter().map(sorted).collect()
}

/// For each node, the position of its component.
pub(crate) fn membership(count: usize, components: &[Vec<usize>]) -> Vec<usize> {
    let mut positions = vec![0; count];
    for (position, component) in components.iter().enumerate() {
        component.iter().for_each(|member| positions[*member] = position);
    }
    positions
}

/// The components that hold a cycle.
pub(crate) fn cycles(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut has_loop = vec![false; count];
    edges.iter().filter(|(user, used)| user == used).for_each(|(user, _)| has_loop[*user] = true);
    let mut found = components(count, edges.iter().copied());
    found.retain(|component| component.len() > 1 || has_loop[component[0]]);
    found
}
