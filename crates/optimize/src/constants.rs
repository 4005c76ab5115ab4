//! Which constants keep their value: those that are deterministic all the way down and may be needed twice.
//!
//! One that is needed once stays an ordinary call, so that a long list can be collected while it is read.

use tadka_ir::FunctionKind;

use crate::rule::Rule;
use crate::survey::{CallGraph, Traits};
use crate::tree::{Expr, FunctionId};
use crate::world::World;

/// The kind of each function of the graph.
pub fn kinds(world: &World, graph: &CallGraph) -> Vec<FunctionKind> {
    let forbidden = Traits::SEARCHES | Traits::HAS_EFFECTS;
    let mut kinds = vec![FunctionKind::Ordinary; graph.functions.len()];
    let mut is_repeated: Vec<bool> =
        graph.calls.iter().zip(&graph.closures).map(|(calls, closures)| *calls > 1 || *closures > 0).collect();
    for component in graph.components.iter().rev() {
        for place in component.members.iter().copied() {
            let function = &world[graph.functions[place]];
            let is_needed_twice = is_repeated[place] || component.is_cyclic;
            let is_shareable = function.is_constant
                && !calls_itself_last(world, graph.functions[place])
                && !graph.traits[place].any(forbidden);
            let is_dictionary = function.kind == FunctionKind::Instance && function.arity == 0;
            let is_chosen =
                is_dictionary || is_shareable && is_needed_twice && world.rules.contains(Rule::ShareConstant);
            if function.kind == FunctionKind::Shared || is_chosen && place != 0 {
                kinds[place] = FunctionKind::Shared;
            } else if is_needed_twice || graph.traits[place].any(Traits::SEARCHES) {
                // Code after a choice runs in each branch. But a list with one mention may be what the search goes through.
                for callee in &graph.edges[place] {
                    let id = graph.functions[*callee];
                    is_repeated[*callee] |= is_needed_twice || !(world[id].is_constant && gives_lazy_list(world, id));
                }
            }
        }
    }
    kinds
}

/// Such a constant is a loop. As a thunk it would wait for itself on an ever deeper stack.
fn calls_itself_last(world: &World, id: FunctionId) -> bool {
    let mut is_loop = false;
    world
        .finished_body(id)
        .expr
        .for_each_result(&mut |result| is_loop |= matches!(result, Expr::Call(callee, ..) if *callee == id));
    is_loop
}

fn gives_lazy_list(world: &World, id: FunctionId) -> bool {
    let is_cell = |expr: &Expr| matches!(expr, Expr::Construct(constructor, _) if *constructor == world.tables.cons);
    let mut is_list = false;
    world.finished_body(id).expr.for_each_result(&mut |result| match result {
        Expr::Call(callee, ..) => {
            world.finished_body(*callee).expr.for_each_result(&mut |result| is_list |= is_cell(result))
        }
        _ => is_list |= is_cell(result),
    });
    is_list
}
