//! What the reader of BABEL says about faulty text.

use tadka_machines::innermost::BabelProgram;
use tadka_syntax::{Colour, Source, render_all};

fn messages(text: &str) -> String {
    let source = Source::new("test.babel", text);
    render_all(&BabelProgram::read(&source).diagnostics, &source, Colour::Plain)
}

#[test]
fn syntax_errors_are_reported_one_for_each_rule() {
    insta::assert_snapshot!(messages(
        "parent(ann, bob).
grand(X, Z) :- parent(X, Y), parent(Y, Z).
id(X) = X.
call(F, X) := F(X).
pair(X) := [X, X.
one := s(0)
Two := s(one).
three := one + two.
four := @(s).
"
    ));
}

#[test]
fn faulty_rules_are_explained() {
    insta::assert_snapshot!(messages(
        "append([], Ys) := Ys.
append(Xs) := Xs.
last(append(Xs, [X])) := X.
size(leaf(X)) := 1.
size(leaf) := 0.
true := false.
main := size(a, b).
"
    ));
}

#[test]
fn a_misspelt_function_is_a_warning() {
    let text = "append([], Ys) := Ys.\nappend([X|Xs], Ys) := [X|apend(Xs, Ys)].\n";
    assert!(BabelProgram::read(&Source::new("test.babel", text)).tree.is_some());
    insta::assert_snapshot!(messages(text));
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    tadka_syntax::limits::with_deep_stack(|| {
        for opening in ["(", "[", "s(", "not ", "a -> "] {
            assert!(messages(&format!("f := {}", opening.repeat(200_000))).contains("nested more than 1000 deep"));
        }
    });
    assert_eq!(messages(&format!("f := [{}a]. g := {}true.", "a, ".repeat(50_000), "true and ".repeat(50_000))), "");
}

#[test]
fn no_damaged_program_makes_the_reader_panic() {
    let program: Vec<char> =
        "f([X|Xs], é) := not X = @(g, a) and B -> [a, b] # (f(Xs)). % note\ng(_) := 0.".chars().collect();
    let mut random = fastrand::Rng::with_seed(6);
    let mut accepted = 0;
    for _ in 0..2000 {
        let mut damaged = program.clone();
        for _ in 0..random.usize(1..4) {
            damaged[random.usize(..program.len())] = program[random.usize(..program.len())];
        }
        damaged.truncate(random.usize(program.len() / 2..2 * program.len()));
        let source = Source::new("test.babel", &String::from_iter(damaged));
        let read = BabelProgram::read(&source);
        assert_eq!(read.tree.is_none(), tadka_syntax::has_errors(&read.diagnostics));
        accepted += usize::from(read.tree.is_some());
    }
    assert!((1..2000).contains(&accepted));
}
