use tadka_ir::{check_lifted, lift, parse_program};

use crate::assert_functions;

#[track_caller]
fn assert_lifts(text: &str, expected: &str) {
    let lifted = lift(parse_program(text).unwrap());
    check_lifted(&lifted).unwrap();
    assert_functions(&lifted, &expected.replace('<', "`main._#lambda").replace('!', "`"));
}

#[test]
fn a_lambda_takes_its_free_variables_first() {
    assert_lifts(
        r"fn main() = let k = 0 ? 1 in Just(\x -> \y -> (k, x, y))",
        "fn main() = let k = 0 ? 1 in Just(<1!(k, ..))  fn <1!(k, x, y) = (k, x, y)",
    );
}

#[test]
fn a_local_function_is_called_directly() {
    assert_lifts(
        r"fn main() = free k in let go = \n -> go((n, k)) in (go(1), go, go(1, 2))",
        "fn main() = free k in (<1!(k, 1), <1!(k, ..), <1!(k, 1)(2))  fn <1!(k, n) = <1!(k, (n, k))",
    );
}

#[test]
fn local_functions_capture_only_what_they_reach() {
    assert_lifts(
        r"fn main() = free a, b in let f = \x -> g(a), g = \y -> f(h(y)), h = \z -> (b, z), t = f(t) in \u -> h(u)",
        "fn main() = free a, b in let t = <3!(a, b, t) in <4!(b, ..)
         fn <1!(b, z) = (b, z)  fn <2!(a, b, y) = <3!(a, b, <1!(b, y))  fn <3!(a, b, x) = <2!(a, b, a)
         fn <4!(b, u) = <1!(b, u)",
    );
}

#[test]
fn a_lambda_joins_the_parameters_only_if_nothing_comes_before_it() {
    assert_lifts(
        r"fn f(x) = \y -> (x, y)  fn g() = let c = 0 ? 1 in \y -> c  fn main() = (f(1), f(1)(2), g()(3))",
        "fn f(x, y) = (x, y)  fn g() = let c = 0 ? 1 in `g._#lambda1`(c, ..)  fn `g._#lambda1`(c, y) = c
         fn main() = (f(1, ..), f(1, 2), g()(3))",
    );
}

fn lifted_size(body: String) -> usize {
    let lifted = lift(parse_program(&format!("fn wide() = (1, 2) fn main() = {body}")).unwrap());
    lifted.functions.iter().map(|function| function.params.len() + function.body.size()).sum()
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn local_functions_over_many_constants_stay_small() {
    let size = |count| {
        let group = each(count, |i| format!(r"c{i} = wide(), g{i} = \x{i} -> (c{i}, g{}(x{i})), ", (i + 1) % count));
        lifted_size(format!("let {group} last = 0 in g0(last)"))
    };
    assert!(size(400) < 6 * size(100));
}

#[test]
fn nested_lambdas_over_many_variables_stay_small() {
    let size = |count| {
        let lambdas = each(count, |i| format!(r"wide()(\x{i} -> "));
        lifted_size(format!("{lambdas}[{}0]{}", each(count, |i| format!("x{i}, ")), ")".repeat(count)))
    };
    let sizes = std::thread::Builder::new().stack_size(1 << 28).spawn(move || (size(300), size(1200)));
    let (small, large) = sizes.unwrap().join().unwrap();
    assert!(large < 8 * small, "{small} and {large}");
}
