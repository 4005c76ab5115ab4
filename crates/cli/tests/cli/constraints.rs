//! What the constraint solvers say and do besides giving answers, which the conformance cases cover.

use crate::{Project, finish};

const QUEENS: &str = "import CLP.FD
queens :: Int -> [Int]
queens n = solveFD [] qs (allC (\\slope -> allDifferent [q + fd (slope * i) | (i, q) <- zip [1 ..] qs]) [-1, 0, 1])
  where qs = take n (domain 1 n)
";

#[test]
fn the_examples_run() {
    let run = |source: &str| Project::new(&[("M.curry", source)]).tadka(&["run", "M.curry"]).output;
    let sudoku = run(include_str!("../../../../examples/Sudoku.curry"));
    assert!(sudoku.lines().count() == 9 && sudoku.lines().all(|row| ('1'..='9').all(|digit| row.contains(digit))));
    assert!(run(include_str!("../../../../examples/Timetable.curry")).ends_with("on one day: 2\n"));
    assert!(run(include_str!("../../../../examples/JobShop.curry")).ends_with("done at 19.\n"));
}

#[test]
fn a_limit_reports_the_best_value_so_far() {
    // The first solution is the best, which takes for ever to prove. Meanwhile another branch uses up the memory.
    let source = "import CLP.FD.Extra
pigeons :: Maybe Int
pigeons = fmap fst (minimizing (maximumFD xs) xs (andC [x /=# y | (i, x) <- zip [1 ..] xs, y <- drop i xs]))
  where xs = take 20 (domain 1 30)";
    let goal = "pigeons ? Just (length (reverse [1 ..]))";
    Project::new(&[("M.curry", source)])
        .tadka(&["run", "M.curry", "-e", goal, "--search", "bfs", "--max-memory", "32M"])
        .complains(1, "out of memory")
        .complains(1, "the best value so far is 20");
}

#[test]
fn shards_and_workers_divide_one_model() {
    let project = Project::new(&[("Queens.curry", QUEENS)]);
    let lines = |flags: &[&str]| {
        let output = project.tadka(&[&["run", "Queens.curry", "-e", "queens 8"], flags].concat()).output;
        output.lines().map(str::to_owned).collect::<Vec<_>>()
    };
    let (whole, shards) = (lines(&[]), [lines(&["--shard", "0/2"]), lines(&["--shard", "1/2"])]);
    assert!(whole.len() == 92 && whole.is_sorted() && shards.iter().all(|shard| !shard.is_empty()));
    for mut found in [shards.concat(), lines(&["-j", "2"])] {
        found.sort();
        assert_eq!(found, whole);
    }
}

#[test]
fn an_answer_that_is_still_constrained_says_so() {
    let project = Project::new(&[("F.curry", "import CLPFD"), ("R.curry", "import CLPR")]);
    let run = |file, goal| project.tadka(&["run", file, "-e", goal]);
    run("F.curry", "domain [x] 1 3 where x free").complains(0, "still constrained");
    run("F.curry", "let x, y free in x <# y & y <# x").complains(0, "still constrained");
    run("R.curry", "let x free in x *. x =:= -1").complains(0, "still constrained");
    run("F.curry", "let x free in domain [x] 1 3").prints("True\n");
    run("R.curry", "minimumFor (<=. 3) id").complains(1, "no optimum");
    run("R.curry", "minimumFor (\\x -> x *. x <=. 3) id").complains(1, "not linear");
}

#[test]
fn arithmetic_is_solved_on_request() {
    let (project, goal) = (Project::new(&[]), "x + 2 =:= (5 :: Int) where x free");
    project.tadka(&["run", "-e", goal]).complains(2, "--arithmetic solve");
    assert!(!project.tadka(&["run", "-e", "ensureNotFree x :: Bool where x free"]).errors.contains("--arithmetic"));
    assert!(finish(&mut project.command(&["repl"]), &format!(":set +solve\n{goal}\n")).output.contains("{x=3} True"));

    project.write("Solves.curry", "{-# OPTIONS_TADKA --arithmetic solve #-}\nmodule Solves where\n");
    project.write("Imports.curry", "import Solves\n");
    project.tadka(&["run", "Solves.curry", "-e", goal]).prints("{x=3} True\n");
    project.tadka(&["run", "--arithmetic", "solve", "-e", goal]).prints("{x=3} True\n");
    project.tadka(&["run", "Solves.curry", "--arithmetic", "wait", "-e", goal]).complains(2, "suspended");
    project.tadka(&["run", "Imports.curry", "-e", goal]).complains(2, "suspended");
    project.write("Typo.curry", "{-# OPTIONS_TADKA --arithmetic slove #-}\n");
    project.tadka(&["check", "Typo.curry"]).complains(1, "`solve`");
}

#[test]
fn a_package_that_needs_the_solvers_has_nothing_to_install() {
    let manifest = r#"{"name": "app", "version": "1.0.0", "synopsis": "", "dependencies": {"clp-pakcs": "^3.0.0"}}"#;
    let project = Project::new(&[("package.json", manifest), ("src/Queens.curry", QUEENS)]);
    project.tadka(&["run", "src/Queens.curry", "-e", "queens 4"]).prints("[2,4,1,3]\n[3,1,4,2]\n");
}
