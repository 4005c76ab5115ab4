//! Huge and empty domains, overflow, and propagation that does not converge.

use tadka_solver::{Job, LIMIT, Labelling, Model, Op::*, Search, Split, Step, Stop};

use crate::models::{enumerate, finish};
use crate::problem::{Generator, Node, Problem, binary, number, variable};
use crate::seeds;

fn model(bounds: &[(i64, i64)], conditions: &[Node]) -> Model {
    let mut model = Model::default();
    for (x, &(low, high)) in bounds.iter().enumerate() {
        model.variable(low, high).unwrap();
        model.show(&variable(x).code(), 1).unwrap();
    }
    conditions.iter().for_each(|condition| model.post(&condition.code()).unwrap());
    model
}

#[test]
fn near_the_limit_an_answer_is_right_or_is_an_overflow() {
    let mut answered = 0;
    for seed in seeds(600) {
        let mut generator = Generator::new(seed);
        let shift = [LIMIT - 40_000, 40_000 - LIMIT, 1 << 31, 1 << 60][seed as usize % 4];
        generator.domains[0].iter_mut().for_each(|value| *value += shift);
        let problem = Problem { conditions: vec![generator.condition(1)], domains: generator.domains };
        let mut model = Problem { conditions: vec![], ..problem.clone() }.model(problem.domains.len());
        match model.post(&problem.conditions[0].code()).and_then(|()| enumerate(model, Labelling::default())) {
            Err(stop) => assert_eq!(stop, Stop::Overflow, "seed {seed}"),
            Ok(found) => {
                assert_eq!(found, problem.solutions(), "seed {seed}: {problem:?}");
                answered += 1;
            }
        }
    }
    assert!(answered > 400);
}

#[test]
fn an_empty_domain_has_no_solution_and_one_beyond_the_limit_is_refused() {
    assert_eq!(enumerate(model(&[(3, 2)], &[]), Labelling::default()), Ok(vec![]));
    assert_eq!(Model::default().variable(0, LIMIT + 1), Err(Stop::Overflow));
}

#[test]
fn a_square_may_be_out_of_range_where_it_does_not_matter() {
    let square = binary(binary(variable(0), Multiply, variable(0)), Equal, number(49));
    assert_eq!(enumerate(model(&[(-LIMIT, LIMIT)], &[square]), Labelling::default()), Ok(vec![vec![-7], vec![7]]));
}

#[test]
fn bounds_that_creep_leave_the_search_able_to_pause() {
    let cycle = [binary(variable(0), Less, variable(1)), binary(variable(1), Less, variable(0))];
    let mut search = Search::default();
    search.start(&mut model(&[(0, 1 << 50); 2], &cycle), Labelling::default()).unwrap();
    assert_eq!(search.next(300_000), Ok(Step::Paused));
    let halving = Labelling { split: Split::Bisect, ..Labelling::default() };
    assert_eq!(enumerate(model(&[(0, 200_000); 2], &cycle), halving), Ok(vec![]));
}

#[test]
fn an_optimum_far_away_takes_few_steps() {
    for (top, head_start) in [(1 << 40, 0), (1 << 27, 0), (1 << 27, 1 << 40)] {
        let mut model =
            model(&[(0, top), (0, top)], &[binary(binary(number(3), Multiply, variable(0)), AtMost, variable(1))]);
        model.minimize(&binary(number(0), Subtract, variable(0)).code()).unwrap();
        assert_eq!(
            finish(Job::with_head_start(model, head_start).unwrap()).unwrap().unwrap()[..2],
            [-(top / 3), top / 3]
        );
    }
}
