//! Core to faster Core. Internal to tadka, with no stable API.
//!
//! One simplifier applies all the [`Rule`]s, in three phases: it inlines, specialises and fuses; it settles the
//! recursive groups and closures that are left; and it evaluates early whatever may be. docs/optimizer.md has more.
#![forbid(unsafe_code)]

mod application;
mod calm;
mod constants;
mod demand;
mod export;
mod float_in;
mod fold;
mod fuse;
mod import;
mod invert;
mod peel;
mod reshape;
mod rule;
mod simplify;
mod specialize;
mod strictness;
mod summary;
mod survey;
mod tables;
mod tidy;
mod tree;
mod world;

use rustc_hash::FxHashSet;
use tadka_common::Name;
use tadka_ir::{DataType, FunctionKind, Program};

use crate::export::Exporter;
pub use crate::rule::{Pass, Rule, Rules, Step};
use crate::survey::{CallGraph, survey};
use crate::tree::FunctionId;
use crate::world::{Arenas, Phase, World};

/// The strict phase runs again on the fields of unpacked records, up to this often in all.
const MOST_STRICT_ROUNDS: usize = 3;

/// Gives a program with the same answers, in the same depth-first order.
pub fn optimize(program: Program) -> Program {
    run(program, Rules::ALL, None, None).0
}

/// Like [`optimize`], with the text of the derivation: each rule that fired, where, and its result.
pub fn optimize_with_derivation(program: Program) -> (Program, String) {
    let (program, passes) = run(program, Rules::ALL, Some(Vec::new()), None);
    (program, passes.iter().map(Pass::to_string).collect())
}

/// For tests: uses only `rules`, and shows `inspect` the program after each phase.
pub fn optimize_by(program: Program, rules: Rules, inspect: &mut dyn FnMut(&Program)) -> (Program, Vec<Pass>) {
    run(program, rules, Some(Vec::new()), Some(inspect))
}

fn run(
    mut program: Program,
    rules: Rules,
    mut derivation: Option<Vec<Pass>>,
    mut inspect: Option<&mut dyn FnMut(&Program)>,
) -> (Program, Vec<Pass>) {
    if rules.contains(Rule::InvertPattern) {
        let mut passes = invert::invert_patterns(&mut program, derivation.is_some());
        derivation.iter_mut().for_each(|derivation| derivation.append(&mut passes));
    }
    let source = tadka_ir::lift(program);
    let arenas = Arenas::default();
    let mut world = World::new(&arenas, &source, rules);
    world.derivation = derivation;
    let mut entry = world.ids[&source.entry];
    let mut sweep = |world: &mut World, phase, entry| {
        world.phase = phase;
        world.sweep(entry);
        if let Some(inspect) = &mut inspect {
            inspect(&assemble(world, &survey(world, entry), &source.types));
        }
    };
    sweep(&mut world, Phase::Inline, entry);
    sweep(&mut world, Phase::Settle, entry);
    for _ in 0..MOST_STRICT_ROUNDS {
        let graph = survey(&world, entry);
        world.analyze_strictness(&graph);
        entry = world.wrapper(entry);
        sweep(&mut world, Phase::Strict, entry);
        if !world.workers.has_unpacked {
            break;
        }
    }
    let graph = survey(&world, entry);
    graph.functions.iter().for_each(|id| world.peel(*id));
    let program = assemble(&world, &graph, &source.types);
    let passes = world.derivation.take().map(|passes| passes.into_iter().chain(sharing(&program)).collect());
    (program, passes.unwrap_or_default())
}

fn sharing(program: &Program) -> impl Iterator<Item = Pass> {
    program.functions.iter().filter(|function| function.kind == FunctionKind::Shared).map(|function| Pass {
        function: function.name.to_string(),
        steps: vec![Step { rule: Rule::ShareConstant, position: Vec::new(), result: "evaluated once".to_owned() }],
        result: function.to_string(),
    })
}

fn assemble(world: &World, graph: &CallGraph, types: &[DataType]) -> Program {
    let mut names = vec![None; world.functions.len()];
    let mut taken = FxHashSet::default();
    let mut copies = vec![0; world.active.len()];
    for id in &graph.functions {
        let source = world.source_name(*id);
        let mut name = source;
        while !taken.insert(name) {
            let copies = &mut copies[world[*id].root.index()];
            *copies += 1;
            name = Name::new(source.module, format!("{}'{copies}", source.local).as_str());
        }
        names[id.index()] = Some(name);
    }
    let name_of = |id: FunctionId| names[id.index()].expect("the graph has every function that is mentioned");
    let functions = graph.functions.iter().zip(constants::kinds(world, graph));
    Program {
        types: types.to_vec(),
        functions: functions
            .map(|(id, kind)| Exporter::new(world, *id, &name_of).function(*id, world.finished_body(*id), kind))
            .collect(),
        entry: name_of(graph.functions[0]),
    }
}
