//! Linear real constraints, against Fourier–Motzkin elimination in exact arithmetic.

use tadka_solver::{Instruction, Number, Op, Outcome, Session, Stop};

use crate::seeds;

const UNKNOWNS: usize = 3;

/// The multiples of the unknowns plus the last number are negative, or not positive.
#[derive(Clone, Copy, Debug)]
struct Inequality {
    row: [i128; UNKNOWNS + 1],
    is_strict: bool,
}

fn eliminate(system: Vec<Inequality>, x: usize) -> Vec<Inequality> {
    let mut rest: Vec<_> = system.iter().copied().filter(|one| one.row[x] == 0).collect();
    for a in system.iter().filter(|one| one.row[x] > 0) {
        for b in system.iter().filter(|one| one.row[x] < 0) {
            let row = std::array::from_fn(|i| a.row[i] * -b.row[x] + b.row[i] * a.row[x]);
            rest.push(Inequality { row, is_strict: a.is_strict || b.is_strict });
        }
    }
    rest
}

fn is_feasible(system: &[Inequality]) -> bool {
    (0..UNKNOWNS).fold(system.to_vec(), eliminate).iter().all(|one| one.row[UNKNOWNS] + i128::from(one.is_strict) <= 0)
}

/// The infimum and whether it is excluded, and the supremum.
fn extent(system: &[Inequality], x: usize) -> (f64, bool, f64) {
    let projected = (0..UNKNOWNS).filter(|&other| other != x).fold(system.to_vec(), eliminate);
    let bound = |one: &Inequality| -one.row[UNKNOWNS] as f64 / one.row[x] as f64;
    let lower = || projected.iter().filter(|one| one.row[x] < 0);
    let least = lower().map(bound).fold(f64::NEG_INFINITY, f64::max);
    let most = projected.iter().filter(|one| one.row[x] > 0).map(bound).fold(f64::INFINITY, f64::min);
    (least, lower().any(|one| one.is_strict && bound(one) == least), most)
}

fn constant(value: f64) -> Instruction {
    Op::Number.with(value.to_bits() as i64)
}

fn name(name: usize) -> Instruction {
    Op::Variable.with(name as i64)
}

/// Gives the newest name.
fn apply(session: &mut Session, left: Instruction, op: Op, right: Instruction) -> Outcome<Instruction> {
    session.apply(&[left, right, op.alone(), Op::Real.alone()]).map(|()| name(session.names() - 1))
}

fn solved(session: &Session, x: usize) -> Option<f64> {
    session.solved().iter().find_map(|&(name, value)| match value {
        Number::Real(value) if name as usize == x => Some(value),
        _ => None,
    })
}

fn is_near(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| (a - b).abs() < 1e-9)
}

#[test]
fn feasibility_fixed_values_and_minima_are_exact() {
    let mut session = Session::default();
    for seed in seeds(1500) {
        let (mut rng, mut system, mut values) = (fastrand::Rng::with_seed(seed), Vec::new(), [None; UNKNOWNS]);
        session.rewind(0);
        (0..UNKNOWNS).for_each(|x| _ = apply(&mut session, name(x), Op::Equal, name(x)).unwrap());
        for _ in 0..7 {
            let row: [i128; UNKNOWNS + 1] = std::array::from_fn(|_| if rng.bool() { rng.i128(-3..=3) } else { 0 });
            let op = rng.choice([Op::AtMost, Op::AtMost, Op::AtMost, Op::AtMost, Op::Less, Op::Equal]).unwrap();
            let (mut sum, mut grown) = (constant(row[UNKNOWNS] as f64), system.clone());
            for (x, &factor) in row[..UNKNOWNS].iter().enumerate() {
                let term = apply(&mut session, constant(factor as f64), Op::Multiply, name(x)).unwrap();
                sum = apply(&mut session, sum, Op::Sum, term).unwrap();
            }
            grown.push(Inequality { row, is_strict: op == Op::Less });
            grown.extend((op == Op::Equal).then(|| Inequality { row: row.map(|factor| -factor), is_strict: false }));
            assert_eq!(apply(&mut session, sum, op, constant(0.0)).is_ok(), is_feasible(&grown), "seed {seed}");
            if is_feasible(&grown) {
                system = grown;
                for (x, value) in values.iter_mut().enumerate() {
                    let (least, _, most) = extent(&system, x);
                    *value = value.or(solved(&session, x));
                    assert!(is_near(*value, (least == most).then_some(least)), "seed {seed}: {value:?}");
                }
            }
        }
        let outcome = session.apply(&[name(0), Op::Minimum.alone(), Op::Real.alone()]);
        match extent(&system, 0) {
            (f64::NEG_INFINITY, ..) => assert_eq!(outcome, Err(Stop::NoOptimum), "seed {seed}"),
            (_, true, _) => assert_eq!(outcome, Err(Stop::Failed), "seed {seed}"),
            (least, ..) => {
                assert!(outcome.is_ok() && is_near(values[0].or(solved(&session, 0)), Some(least)), "seed {seed}")
            }
        }
    }
}

#[test]
fn a_product_or_quotient_waits_until_it_is_linear() {
    let mut session = Session::default();
    let product = apply(&mut session, name(0), Op::Multiply, name(1)).unwrap();
    apply(&mut session, constant(1.0), Op::Divide, name(1)).unwrap();
    apply(&mut session, product, Op::Equal, constant(12.0)).unwrap();
    assert!(session.is_undecided(0));
    assert_eq!(session.apply(&[name(0), Op::Minimum.alone(), Op::Real.alone()]), Err(Stop::NonLinear));
    assert_eq!(apply(&mut session, name(1), Op::Equal, constant(0.0)), Err(Stop::Failed));
    apply(&mut session, name(0), Op::Equal, constant(3.0)).unwrap();
    assert_eq!((solved(&session, 1), solved(&session, 3), session.is_undecided(0)), (Some(4.0), Some(0.25), false));
}
