//! The Core that the optimiser is given.

use insta::assert_snapshot;

use crate::World;

fn core(program: &str) -> String {
    format!("{program}\n-----\n{}", World::base().accept(program).module.unwrap())
}

#[test]
fn known_instances_are_called_directly() {
    assert_snapshot!(core("f :: Int -> (Int, Float, String)\nf n = (n + (-1), 2, show [n])"));
}

#[test]
fn a_local_function_used_at_one_type_takes_no_dictionary() {
    assert_snapshot!(core(
        "one :: Int -> Int
one n = go 0 n
  where go total k = if k < 1 then total else go (total + step k) (k - 1)
        step k = k `div` 2
two :: (Int, Float)
two = (next 1, next 1) where next k = k + 1"
    ));
}

#[test]
fn a_comprehension_builds_no_list_but_its_result() {
    assert_snapshot!(core("f :: [Maybe a] -> [Bool] -> [a]\nf xs ys = [x | Just x <- xs, y <- ys, y]"));
}

#[test]
fn classes_become_dictionaries() {
    assert_snapshot!(core(
        "class Eq a => Sized a where
  size :: a -> Int
  empty' :: a
  twice :: a -> Int
  twice x = size x + size x
instance Sized a => Sized [a] where
  size = length"
    ));
}

#[test]
fn functional_patterns_and_repeated_variables_become_constraints() {
    assert_snapshot!(core("f :: Int -> [Int] -> Bool -> Bool -> Int\nf k (k : _ ++ [v]) b b = v"));
}
