use num_bigint::BigInt;
use num_integer::Integer;

use crate::check;

fn boundaries() -> Vec<BigInt> {
    let powers = [31, 61, 62, 63, 64, 127, 128, 640].map(|bits| BigInt::from(1) << bits);
    let near_powers = powers.into_iter().flat_map(|power: BigInt| [&power - 1, power]);
    let magnitudes = [1, 2, 3, 7, 8, 1000003].map(BigInt::from).into_iter().chain(near_powers);
    magnitudes.flat_map(|magnitude| [-&magnitude, magnitude]).chain([0.into()]).collect()
}

/// Each right operand is tried as a constant and as a variable, both evaluated in place and as a lazy field.
#[test]
fn integers_agree_with_a_library_at_every_boundary() {
    type Operation = fn(&BigInt, &BigInt) -> String;
    let operations: [(&str, Operation); 10] = [
        ("IntAdd", |a, b| (a + b).to_string()),
        ("IntSub", |a, b| (a - b).to_string()),
        ("IntMul", |a, b| (a * b).to_string()),
        ("IntDiv", |a, b| a.div_floor(b).to_string()),
        ("IntMod", |a, b| a.mod_floor(b).to_string()),
        ("IntQuot", |a, b| (a / b).to_string()),
        ("IntRem", |a, b| (a % b).to_string()),
        ("IntEq", |a, b| if a == b { "True" } else { "False" }.into()),
        ("IntLt", |a, b| if a < b { "True" } else { "False" }.into()),
        ("IntLe", |a, b| if a <= b { "True" } else { "False" }.into()),
    ];
    let lefts = boundaries();
    let rights = &lefts[..lefts.len() - 1];
    let list = |items: &mut dyn Iterator<Item = String>| format!("[{}]", items.collect::<Vec<_>>().join(","));
    for (name, operation) in operations {
        let row =
            list(&mut rights.iter().map(|b| format!("(#{name}(a, {b}), force r = #{name}(a, {b}) in r, f(a, {b}))")));
        let rows = list(&mut lefts.iter().map(|a| format!("row({a})")));
        let core = format!("fn f(a, b) = #{name}(a, b)\nfn row(a) = {row}\nfn main() = {rows}");
        let thrice = |result: String| format!("({result},{result},{result})");
        let expected = list(&mut lefts.iter().map(|a| list(&mut rights.iter().map(|b| thrice(operation(a, b))))));
        check(&core, &[&expected]);
    }
}

#[test]
fn a_loop_carries_on_after_its_numbers_overflow() {
    let core = "
        fn power(n, x) = case #IntEq(n, 0) {
          True -> x
          ; False -> force m = #IntSub(n, 1) in force y = #IntAdd(#IntMul(x, 3), #IntMod(x, 2)) in power(m, y) }
        fn main() = (power(3, 1), power(50, 2))";
    check(core, &["(36,1435795975383705177540498)"]);
}

#[test]
fn literal_patterns_find_small_and_big_keys() {
    let core = "
        fn name(n) = case n { 0 -> 'a'; 1 -> 'b'; 2 -> 'c'; 4 -> 'd'; 5 -> 'e'; -1 -> 'f'; 1000 -> 'g'
                            ; 100000000000000000000 -> 'h'; _ -> '-' }
        fn code(c) = case c { 'a' -> 1; 'b' -> 2; 'c' -> 3; 'e' -> 4; 'f' -> 5; _ -> 0 }
        fn map(f, xs) = fcase xs { [] -> []; x : rest -> f(x) : map(f, rest) }
        fn main() = let names = map(name(..), append(upTo(-2, 6), [1000, #IntMul(10000000000, 10000000000)]))
                    in (names, map(code(..), names))";
    check(core, &["(\"-fabc-de-gh\",[0,5,1,2,3,0,0,4,0,0,0])"]);
}

#[test]
fn unboxed_floats_survive_calls_and_collections() {
    let core = "
        fn series(n, x, y) = case n {
          0 -> #FloatAdd(x, y)
          ; _ -> force k = sum(0, upTo(1, 20)) in force m = #IntSub(n, 1) in
                 force z = #FloatAdd(x, #IntToFloat(k)) in #FloatSub(series(m, y, z), #FloatNegate(y)) }
        fn main() = (series(3, 0.5, 5.0e-324), #FloatSqrt(2.25), #FloatPow(2.0, 10.0), #FloatTruncate(-1.0e20))";
    check(core, &["(1051.0,1.5,1024.0,-100000000000000000000)"]);
}

#[test]
fn a_nan_is_neither_equal_nor_ordered() {
    let core = "fn all(x, y) = [#FloatEq(x, y), #FloatLt(x, y), #FloatLe(x, y)]
                fn main() = (all(#nan, #nan), all(1.0, #nan), all(0.0, -0.0), all(1.0, 2.0))";
    check(core, &["([False,False,False],[False,False,False],[True,False,True],[False,True,True])"]);
}
