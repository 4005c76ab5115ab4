//! Constraints that are posted one at a time, and taken back.

use tadka_solver::{Branching, Decision, Labelling, Number, Op::*, Session, Step, Stop};

use crate::problem::{Generator, Node, Problem, binary, number, variable};
use crate::seeds;

/// Posts a command, and notes the values that it reports.
fn post(session: &mut Session, command: &Node, values: &mut [Option<i64>]) -> bool {
    let outcome = session.apply(&command.code());
    assert!(matches!(outcome, Ok(()) | Err(Stop::Failed)), "{outcome:?}");
    for &(name, value) in session.solved().iter().filter(|_| outcome.is_ok()) {
        let Number::Integer(value) = value else { panic!("{value:?}") };
        assert_eq!(values[name as usize].replace(value), None, "a name is solved once");
    }
    outcome.is_ok()
}

fn label(session: &mut Session, values: &[Option<i64>], found: &mut Vec<Vec<i64>>) {
    let Branching::Decide(name, Decision::Is(value)) = session.branch(0..values.len(), Labelling::default()) else {
        return found.push(values.iter().map(|value| value.unwrap()).collect());
    };
    for op in [Equal, Unequal] {
        let (depth, mut values) = (session.depth(), values.to_vec());
        if post(session, &binary(variable(name), op, number(value)), &mut values) {
            label(session, &values, found);
        }
        session.rewind(depth);
    }
}

fn within(name: usize, low: i64, high: i64) -> Node {
    Node(Within, 0, vec![variable(name), number(low), number(high)])
}

#[test]
fn posting_in_any_order_and_taking_back_keeps_exactly_the_solutions() {
    let mut session = Session::default();
    for seed in seeds(1500) {
        let mut generator = Generator::new(seed);
        generator.domains.iter_mut().for_each(|domain| *domain = (domain[0].max(-3)..=domain[0].max(-3) + 4).collect());
        let (count, mut rng) = (generator.domains.len(), generator.rng.fork());
        let mut conditions: Vec<_> = (0..2).map(|_| generator.condition(1)).collect();
        let shifted = binary(variable(rng.usize(..count)), Sum, number(rng.i64(-1..=1)));
        conditions.push(binary(variable(rng.usize(..count)), Equal, if rng.bool() { shifted } else { variable(0) }));
        let bounds = generator.domains.iter().enumerate().map(|(name, domain)| within(name, domain[0], domain[4]));
        let mut commands: Vec<_> = bounds.chain(conditions.clone()).collect();
        rng.shuffle(&mut commands);
        let (mut values, mut found) = (vec![None; count + 1], Vec::new());
        session.rewind(0);
        (0..count)
            .for_each(|name| assert!(post(&mut session, &binary(variable(name), Equal, variable(name)), &mut values)));
        let defined = binary(variable(0), [Sum, Subtract, Multiply][seed as usize % 3], generator.number(0));
        assert!(post(&mut session, &Node(Define, 0, vec![defined.clone()]), &mut values));
        let (mut is_possible, mut has_overflowed) = (true, false);
        for command in &commands {
            let depth = session.depth();
            _ = session.apply(&generator.condition(1).code());
            session.rewind(depth);
            // A contradiction can drive a bound out of range while the other one is still missing.
            has_overflowed |= session.apply(&command.code()) == Err(Stop::Overflow);
            session.rewind(depth);
            is_possible = is_possible && !has_overflowed && post(&mut session, command, &mut values);
        }
        if is_possible {
            label(&mut session, &values, &mut found);
        }
        let mut expected = Problem { domains: generator.domains, conditions }.solutions();
        expected.iter_mut().for_each(|values| values.push(defined.value(values).unwrap() as i64));
        assert_eq!(found, expected, "seed {seed}: {commands:?}");
        if let Some(best) = expected.iter().min_by_key(|values| values[count]) {
            let names: Vec<_> = (0..=count as i64).map(|name| Variable.with(name)).collect();
            let mut search = session.minimum(&names[..count], names[count], Labelling::default()).unwrap();
            assert_eq!(search.next(u64::MAX), Ok(Step::Solution));
            assert_eq!(search.solution(), [&best[count..], &best[..count]].concat(), "seed {seed}");
        }
    }
}

#[test]
fn a_variable_without_a_domain_is_unbounded_and_never_wraps() {
    let mut session = Session::default();
    session.apply(&Node(Define, 0, vec![binary(variable(0), Multiply, variable(0))]).code()).unwrap();
    assert_eq!(session.branch(0..1, Labelling::default()), Branching::Endless);
    assert!(session.is_undecided(0));
    assert_eq!(session.apply(&binary(variable(0), Equal, number(1 << 40)).code()), Err(Stop::Overflow));
    assert_eq!(session.apply(&binary(variable(1), Equal, number(-1)).code()), Err(Stop::Failed));
    session.apply(&binary(variable(0), Equal, number(-(1 << 30))).code()).unwrap();
    assert!(session.solved().contains(&(1, Number::Integer(1 << 60))) && session.open_names(0).next().is_none());
}
