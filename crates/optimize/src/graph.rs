//! Strongly connected components, for call graphs and for groups of bindings.

use petgraph::algo::TarjanScc;
use petgraph::graph::DiGraph;

pub struct Component {
    pub members: Vec<usize>,
    pub is_cyclic: bool,
}

/// Each component comes after those that it points to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Component> {
    let mut graph = DiGraph::<(), ()>::with_capacity(edges.len(), edges.iter().map(Vec::len).sum());
    let nodes: Vec<_> = edges.iter().map(|_| graph.add_node(())).collect();
    for (from, targets) in edges.iter().enumerate() {
        for to in targets {
            graph.add_edge(nodes[from], nodes[*to], ());
        }
    }
    let mut found = Vec::new();
    TarjanScc::new().run(&graph, |component| {
        let members: Vec<usize> = component.iter().map(|node| node.index()).collect();
        let is_cyclic = members.len() > 1 || edges[members[0]].contains(&members[0]);
        found.push(Component { members, is_cyclic });
    });
    found
}
