//! The models of `bench/constraints` without Curry, for profiling the solver alone.
//!
//! `cargo run --release -p tadka-solver --example benchmarks -- NAME [SIZE]`

use tadka_solver::{Instruction, Job, Labelling, Model, Op, Outcome, Progress, Search, Selection, Step};

type Code = Vec<Instruction>;

fn number(value: i64) -> Code {
    vec![Op::Number.with(value)]
}

fn apply(op: Op, count: usize, operands: &[Code]) -> Code {
    operands.concat().into_iter().chain([op.with(count as i64)]).collect()
}

fn binary(left: &Code, op: Op, right: &Code) -> Code {
    apply(op, 2, &[left.clone(), right.clone()])
}

fn variables(model: &mut Model, count: i64, low: i64, high: i64) -> Outcome<Vec<Code>> {
    (0..count).map(|_| Ok(vec![Op::Variable.with(model.variable(low, high)?)])).collect()
}

fn count_solutions(mut model: Model, shown: &[Code], selection: Selection) -> Outcome<i64> {
    model.show(&shown.concat(), shown.len())?;
    let (mut search, mut count) = (Search::default(), 0);
    search.start(&mut model, Labelling { selection, ..Labelling::default() })?;
    while search.next(u64::MAX)? == Step::Solution {
        count += 1;
    }
    eprintln!("work: {}", search.work());
    Ok(count)
}

fn queens(mut model: Model, size: i64) -> Outcome<i64> {
    let queens = variables(&mut model, size, 1, size)?;
    for (position, p) in queens.iter().enumerate() {
        for (distance, q) in (1..).zip(&queens[position + 1..]) {
            for offset in [0, distance, -distance] {
                model.post(&binary(p, Op::Unequal, &binary(q, Op::Sum, &number(offset))))?;
            }
        }
    }
    count_solutions(model, &queens, Selection::FirstFail)
}

fn square(mut model: Model) -> Outcome<i64> {
    let cells = variables(&mut model, 16, 1, 16)?;
    model.post(&apply(Op::AllDifferent, 16, &cells))?;
    for (first, step) in [(0, 1), (4, 1), (8, 1), (12, 1), (0, 4), (1, 4), (2, 4), (3, 4), (0, 5), (3, 3)] {
        let line: Vec<_> = (0..4).map(|position| cells[first + step * position].clone()).collect();
        model.post(&binary(&apply(Op::Sum, 4, &line), Op::Equal, &number(34)))?;
    }
    count_solutions(model, &cells, Selection::LeftMost)
}

fn series(mut model: Model, size: i64) -> Outcome<i64> {
    let items = variables(&mut model, size, 0, size - 1)?;
    for (value, item) in (0..).zip(&items) {
        model.post(&binary(&apply(Op::Count, items.len(), &[items.concat(), number(value)]), Op::Equal, item))?;
    }
    let weighted: Vec<_> = (0..).zip(&items).map(|(value, item)| binary(&number(value), Op::Multiply, item)).collect();
    for terms in [&items, &weighted] {
        model.post(&binary(&apply(Op::Sum, terms.len(), terms), Op::Equal, &number(size)))?;
    }
    count_solutions(model, &items, Selection::FirstFail)
}

fn ruler(mut model: Model, longest: i64) -> Outcome<i64> {
    let (marks, mut distances) = (variables(&mut model, 9, 0, longest)?, Vec::new());
    model.post(&binary(&marks[0], Op::Equal, &number(0)))?;
    marks.windows(2).try_for_each(|pair| model.post(&apply(Op::Less, 2, pair)))?;
    for (position, a) in marks.iter().enumerate() {
        for b in &marks[position + 1..] {
            distances.extend(variables(&mut model, 1, 1, longest)?);
            model.post(&binary(&distances[distances.len() - 1], Op::Equal, &binary(b, Op::Subtract, a)))?;
        }
    }
    model.post(&apply(Op::AllDifferent, distances.len(), &distances))?;
    count_solutions(model, &marks, Selection::LeftMost)
}

fn many_models(mut model: Model, count: i64) -> Outcome<i64> {
    let (mut search, mut ways) = (Search::default(), 0);
    let coins = variables(&mut Model::default(), 3, 0, 9)?;
    let terms: Vec<_> = [3, 7, 19].into_iter().zip(&coins).map(|(k, x)| binary(&number(k), Op::Multiply, x)).collect();
    let mut total = binary(&apply(Op::Sum, 3, &terms), Op::Equal, &number(0));
    let (different, shown) = (apply(Op::AllDifferent, 3, &coins), coins.concat());
    for n in 1..=count {
        (0..3).try_for_each(|_| model.variable(0, 9).map(drop))?;
        total[10].argument = n % 250;
        model.show(&shown, 3)?;
        model.post(&different)?;
        model.post(&total)?;
        search.start(&mut model, Labelling::default())?;
        while search.next(u64::MAX)? == Step::Solution {
            ways += 1;
        }
    }
    Ok(ways)
}

fn job_shop(mut model: Model, size: usize) -> Outcome<i64> {
    let mut seed = 2;
    let mut random = || {
        seed = (seed * 1_103_515_245 + 12345) % 2_147_483_648_i64;
        seed / 65536
    };
    let (mut machines, mut ends) = (vec![Vec::new(); size], Vec::new());
    for _ in 0..size {
        let mut route: Vec<_> = (0..size).map(|machine| (random(), machine)).collect();
        route.sort_unstable();
        let mut end = number(0);
        for (start, (_, machine)) in variables(&mut model, size as i64, 0, 5000)?.iter().zip(route) {
            let duration = number(1 + random() % 50);
            model.post(&binary(&end, Op::AtMost, start))?;
            model.show(start, 1)?;
            end = binary(start, Op::Sum, &duration);
            machines[machine].extend([start.clone(), duration]);
        }
        ends.push(end);
    }
    machines.iter().try_for_each(|tasks| model.post(&apply(Op::Disjunctive, size, tasks)))?;
    model.minimize(&apply(Op::Maximum, size, &ends))?;
    let (mut job, mut best) = (Job::new(model)?, None);
    while job.advance(100_000)? != Progress::Done {
        if std::mem::replace(&mut best, job.best()) != job.best() {
            eprint!("{} ", best.unwrap_or_default());
        }
    }
    Ok(job.best().unwrap_or_default())
}

fn main() -> Outcome {
    let (name, model) = (std::env::args().nth(1).unwrap_or_default(), Model::default());
    let size = |default: i64| std::env::args().nth(2).and_then(|size| size.parse().ok()).unwrap_or(default);
    let result = match &*name {
        "queens" => queens(model, size(13))?,
        "square" => square(model)?,
        "series" => series(model, size(200))?,
        "ruler" => ruler(model, size(46))?,
        "models" => many_models(model, size(100_000))?,
        "shop" => job_shop(model, size(10) as usize)?,
        _ => {
            eprintln!("name one of: queens square series ruler models shop");
            std::process::exit(64);
        }
    };
    println!("{result}");
    Ok(())
}
