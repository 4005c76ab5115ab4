use crate::check;

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

#[test]
fn functions_take_any_number_of_arguments_at_a_time() {
    let core = "
        fn six(a, b, c, d, e, f) = [a, b, c, d, e, f]
        fn curried(a) = \\b, c -> \\d -> six(a, b, c, d, ..)
        fn uses(f) = [f(1)(2)(3)(4)(5)(6), f(1, 2, 3, 4, 5, 6), f(1, 2)(3, 4, 5)(6), f(1)(2, 3, 4, 5, 6)]
        fn main() = append(uses(six(..)), uses(curried(..)))";
    check(core, &[&format!("[{}]", ["[1,2,3,4,5,6]"; 8].join(","))]);
}

#[test]
fn more_values_than_registers_are_passed_captured_and_rotated() {
    let (words, floats) = (names("w", 70), names("x", 20));
    let rotated = |names: &[String]| [&names[1..], &names[..1]].concat().join(",");
    let (all_words, all_floats) = (words.join(","), floats.join(","));
    let core = format!(
        "fn turn(n, {all_words}, {all_floats}) = case n {{
           0 -> (append([{all_words}], []), [{all_floats}])
           ; _ -> force k = fib(5) in other(#IntSub(n, 1), {0}, {1}) }}
         fn other(n, {all_words}, {all_floats}) = case n {{
           5 -> other(4, {0}, {1}); _ -> turn(n, {all_words}, {all_floats}) }}
         fn main() = turn(7, {2}, {3})",
        rotated(&words),
        rotated(&floats),
        names("", 70).join(","),
        names("0.", 20).iter().map(|name| format!("{name}5")).collect::<Vec<_>>().join(","),
    );
    let after = |count: usize, spell: fn(usize) -> String| {
        (0..count).map(|position| spell((position + 7) % count)).collect::<Vec<_>>().join(",")
    };
    let floats = after(20, |number| tadka_common::spelling::float(format!("0.{number}5").parse().unwrap()));
    check(&core, &[&format!("([{}],[{floats}])", after(70, |number| number.to_string()))]);
}

#[test]
fn a_let_may_be_cyclic() {
    let core = "fn main() = let xs = 1 : ys, alias = ys, ys = 2 : append([3], xs) in (take(5, xs), take(2, alias))";
    check(core, &["([1,2,3,1,2],[2,3])"]);
}

#[test]
fn constructors_are_told_apart_in_types_of_every_shape() {
    let core = "
        data T = A | B(_) | C | D(_) | E(_, _) | F(_) | G(_) | H(_) | I
        fn all(t) = fcase t { A -> 1; B(x) -> x; C -> 3; D(x) -> x; E(x, y) -> y; F(x) -> x; G(x) -> x; H(x) -> x; I -> 9 }
        fn some(t) = case t { C -> 1; E(x, y) -> 2; H(x) -> 3; _ -> 0 }
        fn same(x) = x
        fn each(ts) = fcase ts { [] -> []; t : rest -> (all(same(t)), some(same(t))) : each(rest) }
        fn main() = each([A, B(2), C, D(4), E(0, 5), F(6), G(7), H(8), I])";
    check(core, &["[(1,0),(2,0),(3,1),(4,0),(5,2),(6,0),(7,0),(8,3),(9,0)]"]);
}

#[test]
fn a_thunk_that_raised_raises_again() {
    let core = "
        fn attempt(x) = fcase #Catch(\\w -> force y = x in Done(Right(y)), \\e, w -> Done(Left(e)), True) { Done(r) -> r }
        fn main() = let bad = force n = sum(0, upTo(1, 100000)) in #IntDiv(n, 0), none = force n = fib(22) in fail
                    in [attempt(bad), attempt(bad), attempt(1), attempt(none)]";
    let division = "Left (UserError \"division by zero\")";
    check(core, &[&format!("[{division},{division},Right 1,Left (FailError \"the action has no value\")]")]);
}
