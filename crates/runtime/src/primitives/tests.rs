use num_bigint::BigInt;
use tadka_common::Term;

use super::Primitives;
use super::numbers::Arithmetic;
use crate::features::tests::features;
use crate::memory::constructors::TRUE;
use crate::memory::layout::Value;
use crate::memory::limbs::big_of;
use crate::memory::registers::RIGHT;
use crate::memory::tests::list;

/// In the left branch of a choice, so that a failure gives `RIGHT`.
fn primitives() -> Primitives {
    let mut primitives = Primitives { features: features() };
    let _ = primitives.choose();
    primitives
}

#[test]
fn unification_binds_clashes_and_checks_for_occurrence() {
    let mut runtime = primitives();
    let (rest, whole) = (runtime.variable(), list(&mut runtime, 0..4));
    let open = runtime.cons(Value::count(0), rest);
    assert_eq!(runtime.unify(open, whole).value, TRUE);
    assert_eq!(runtime.term_of(rest).unwrap().to_string(), "[1,2,3]");
    assert_eq!(runtime.unify(rest, whole).value, RIGHT);
    let _ = runtime.choose();
    assert_eq!(runtime.unify(rest, open).value, RIGHT);
}

#[test]
fn a_term_comes_back_from_the_heap_as_it_went_in() {
    let mut runtime = primitives();
    let (variable, big, half) = (runtime.variable(), runtime.integer(&(BigInt::from(1) << 80)), runtime.float(0.5));
    let value = [variable, big, half, variable]
        .into_iter()
        .fold(list(&mut runtime, 0..0), |rest, part| runtime.cons(part, rest));
    let term: Term = runtime.term_of(value).unwrap();
    let again = runtime.value_of(&term).unwrap();
    assert_eq!(runtime.term_of(again), Some(term));
}

#[test]
fn a_product_is_charged_more_than_its_length() {
    let mut runtime = primitives();
    let number = (BigInt::from(1) << 64_000) - 1;
    let (operand, began) = (runtime.integer(&number), runtime.now());
    let product = runtime.arithmetic(operand, operand, Value::count(Arithmetic::Multiply as usize)).value;
    assert_eq!(big_of(product), &number * &number);
    assert!(runtime.now() - began > 20 * 1000);
}
