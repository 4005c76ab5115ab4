//! Whole models, on both solvers.

use tadka_solver::{Job, Labelling, Model, Op, Order, Outcome, Progress, Search, Selection, Split, Step};

use crate::problem::{GLOBALS, Generator, NUMBERS, Node, Problem, RELATIONS, binary, number, variable};
use crate::seeds;

pub fn enumerate(mut model: Model, labelling: Labelling) -> Outcome<Vec<Vec<i64>>> {
    let (mut search, mut solutions) = (Search::default(), Vec::new());
    search.start(&mut model, labelling)?;
    while search.next(u64::MAX)? == Step::Solution {
        solutions.push(search.solution().to_vec());
    }
    Ok(solutions)
}

pub fn finish(mut job: Job) -> Outcome<Option<Vec<i64>>> {
    while job.advance(50)? != Progress::Done {}
    Ok(job.solution().map(<[i64]>::to_vec))
}

/// One constraint whose operands are variables and constants, or its negation.
fn single(seed: u64, op: Op) -> Problem {
    let mut generator = Generator::new(seed);
    let mut condition = generator.node(op, 0);
    if NUMBERS.contains(&op) {
        condition =
            binary(condition, RELATIONS[generator.rng.usize(..9) % 6 * (seed as usize % 2)], generator.number(0));
    }
    if seed.is_multiple_of(3) {
        condition = Node(Op::Not, 0, vec![condition]);
    }
    Problem { domains: generator.domains, conditions: vec![condition] }
}

#[test]
fn each_propagator_keeps_exactly_the_solutions() {
    for &op in [NUMBERS, RELATIONS, GLOBALS].concat().iter() {
        let mut found = 0;
        for problem in seeds(150).map(|seed| single(seed, op)) {
            let expected = problem.solutions();
            found += expected.len();
            assert_eq!(
                enumerate(problem.model(problem.domains.len()), Labelling::default()),
                Ok(expected),
                "{problem:?}"
            );
        }
        assert!(found > 100, "{op:?}");
    }
}

#[test]
fn every_labelling_finds_each_solution_once() {
    use Selection::*;
    for seed in seeds(1500) {
        let (problem, mut rng) = (Generator::new(seed).problem(), fastrand::Rng::with_seed(seed));
        let labelling = Labelling {
            selection: rng.choice([LeftMost, FirstFail, FirstFailConstrained, Min, Max, Random(seed)]).unwrap(),
            split: rng.choice([Split::Step, Split::Enum, Split::Bisect]).unwrap(),
            order: rng.choice([Order::Up, Order::Down, Order::Random(seed)]).unwrap(),
        };
        let shown = rng.usize(1..=problem.domains.len());
        let mut expected: Vec<_> = problem.solutions().iter().map(|values| values[..shown].to_vec()).collect();
        expected.dedup();
        let mut found = enumerate(problem.model(shown), labelling).unwrap();
        match (labelling.selection, labelling.order) {
            (LeftMost, Order::Up) => {}
            (LeftMost, Order::Down) => found.reverse(),
            _ => found.sort(),
        }
        assert_eq!(found, expected, "seed {seed}: {labelling:?} {problem:?}");
    }
}

#[test]
fn pausing_copying_and_splitting_keep_the_order() {
    for seed in seeds(300) {
        let problem = Generator::new(seed).problem();
        let shown = problem.domains.len() - seed as usize % 2;
        let labelling = Labelling { selection: Selection::FirstFail, ..Labelling::default() };
        let (mut first, mut found) = (Search::default(), Vec::new());
        first.start(&mut problem.model(shown), labelling).unwrap();
        let mut searches = vec![first];
        while let Some(mut search) = searches.pop() {
            match search.next(search.work() + 1 + seed % 20).unwrap() {
                Step::Solution => found.push(search.solution().to_vec()),
                Step::Paused => searches.extend(search.split()),
                Step::Done => continue,
            }
            searches.push(search.clone());
        }
        assert_eq!(Ok(found), enumerate(problem.model(shown), labelling), "seed {seed}");
    }
}

fn check_optimum(problem: &Problem, objective: Option<&Node>, head_start: u64) {
    let mut model = problem.model(problem.domains.len());
    let mut solutions = problem.solutions();
    if let Some(objective) = objective {
        model.minimize(&objective.code()).unwrap();
        let valued =
            solutions.iter().filter_map(|values| Some([&[objective.value(values)? as i64], &values[..]].concat()));
        solutions = valued.collect();
        let least = solutions.iter().map(|solution| solution[0]).min();
        solutions.retain(|solution| Some(solution[0]) == least);
    }
    let found = finish(Job::with_head_start(model, head_start).unwrap()).unwrap();
    let is_right = found.as_ref().map_or(solutions.is_empty(), |found| solutions.contains(found));
    assert!(is_right, "{found:?} with head start {head_start} for {objective:?} in {problem:?}");
}

#[test]
fn both_solvers_find_a_solution_and_the_optimum() {
    for seed in seeds(400) {
        let (problem, objective) = (Generator::new(seed).problem(), Generator::new(seed).number(2));
        for head_start in [0, 40, 1 << 40] {
            check_optimum(&problem, (seed % 4 > 0).then_some(&objective), head_start);
        }
    }
}

#[test]
fn the_learning_solver_gets_each_constraint_right() {
    for &op in [NUMBERS, RELATIONS, GLOBALS].concat().iter() {
        for seed in seeds(20) {
            let objective =
                binary(binary(number(seed as i64 % 5 - 2), Op::Multiply, variable(0)), Op::Subtract, variable(1));
            check_optimum(&single(seed, op), Some(&objective), 0);
        }
    }
}

#[test]
fn flatzinc_needs_no_global_constraint() {
    let different = Node(Op::AllDifferent, 2, vec![variable(0), binary(variable(1), Op::Sum, number(1))]);
    let problem = Problem { domains: vec![vec![1, 2, 3], vec![0, 2]], conditions: vec![different] };
    let expected = "var 1..3: x0;\nvar {0, 2}: x1;\n\
        array [1..2] of var int: solution :: output_array([1..2]) = [x0, x1];\n\
        constraint int_lin_ne([-1, 1], [x0, x1], -1);\nsolve satisfy;\n";
    assert_eq!(problem.model(2).flatzinc().unwrap(), expected);
}
