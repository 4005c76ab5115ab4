//! The Core that the optimiser is given.

use insta::assert_snapshot;

use crate::World;

fn core(program: &str) -> String {
    format!("{program}\n-----\n{}", World::base().accept(program).module.unwrap())
}

#[test]
fn known_instances_are_called_directly() {
    let lowered = core("f :: Int -> (Int, Float, String)\nf n = (n + (-1), 2, show [n])");
    assert_snapshot!(lowered);
}

#[test]
fn a_local_function_used_at_one_type_takes_no_dictionary() {
    let lowered = core(
        "one :: Int -> Int
one n = go 0 n
  where go total k = if k < 1 then total else go (total + step k) (k - 1)
        step k = k `div` 2
two :: (Int, Float)
two = (next 1, next 1) where next k = k + 1",
    );
    assert_snapshot!(lowered);
}

#[test]
fn a_comprehension_builds_no_list_but_its_result() {
    let lowered = core("f :: [Maybe a] -> [Bool] -> [a]\nf xs ys = [x | Just x <- xs, y <- ys, y]");
    assert_snapshot!(lowered);
}

#[test]
fn classes_become_dictionaries() {
    let lowered = core(
        "class Eq a => Sized a where
  size :: a -> Int
  empty' :: a
  twice :: a -> Int
  twice x = size x + size x
instance Sized a => Sized [a] where
  size = length",
    );
    assert_snapshot!(lowered);
}

#[test]
fn functional_patterns_and_repeated_variables_become_constraints() {
    let lowered = core("f :: Int -> [Int] -> Bool -> Bool -> Int\nf k (k : _ ++ [v]) b b = v");
    assert_snapshot!(lowered);
}
