//! The types that are inferred, and the programs that are accepted.

use tadka_common::Symbol;
use tadka_frontend::Printer;

use crate::World;

#[track_caller]
fn infers(program: &str, expected: &str) {
    let interface = World::base().accept(program).interface;
    assert_eq!(interface.values[&Symbol::new("f")].scheme.to_string(), expected);
}

#[test]
fn contexts_are_reduced_and_minimal() {
    infers("f x y = [x] == [y] || x < y", "Ord a => a -> a -> Bool");
    infers("f x y = show (x, Just y)", "(Show a, Show b) => a -> b -> String");
    infers("f = 3", "Num a => a");
    infers("f m = do { [x] <- m; (y, _) <- return x; return y }", "MonadFail a => a [(b, c)] -> a b");
    infers("f m = do { (x, ()) <- m; return x }", "Monad a => a (b, ()) -> a b");
    infers("f x = do { let { y = x }; y }", "a -> a");
}

#[test]
fn logic_needs_data() {
    infers("f x x = x", "Data a => a -> a -> a");
    infers("f (_ ++ [x]) = x", "Data a => [a] -> a");
    infers("f = [_]", "Data a => [a]");
    infers("f = length [_, _]", "Int");
}

#[test]
fn a_number_in_a_pattern_is_not_overloaded() {
    infers("f 0 = True", "Int -> Bool");
    infers("f 0 = 1\nf x = 1 / x", "Float -> Float");
    infers("f x = g () where g _ = case x of 0 -> x + 0.5", "Float -> Float");
    infers("f (id 0) = True", "(Data a, Num a) => a -> Bool");
}

#[test]
fn each_member_of_a_group_has_its_own_context() {
    let group = "even' n = n == 0 || odd' (n - 1) 1\nodd' n m = show m /= \"\" && even' n\n";
    infers(&format!("{group}f = even'"), "(Eq a, Num a) => a -> Bool");
    infers(&format!("{group}f = odd'"), "(Eq a, Num a, Num b, Show b) => a -> b -> Bool");
}

#[test]
fn a_local_function_in_a_cycle_with_a_variable_is_still_general() {
    infers("f = pair where { pair = (same 'a', same True); same x = const x (fst pair) }", "(Char, Bool)");
}

#[test]
fn a_signature_breaks_a_cycle() {
    infers("f x = g x `seq` x\ng :: a -> ()\ng _ = f 'a' `seq` f ()", "a -> a");
}

#[test]
fn an_annotation_may_be_overloaded() {
    infers("f = (1 + 2 :: Num a => a) + (0.5 :: Float)", "Float");
}

#[test]
fn dependencies_improve_through_superclasses() {
    let classes = "{-# LANGUAGE FunctionalDependencies #-}
class Store s e | s -> e where { first :: s -> e }
class Store s e => Sized s e where { size :: s -> Int }
instance Store Bool Char where { first _ = 'x' }\n";
    infers(&format!("{classes}f = first True"), "Char");
    infers(&format!("{classes}f s = (size s, first s)"), "Sized a b => a -> (Int, b)");
}

#[test]
fn synonyms_keep_their_names() {
    infers("type Table k = [(k, Int)]\ng :: a -> Table a\ng k = [(k, 0)]\nf = g 'a'", "Table Char");
    infers("type Same a _ = a\ng :: a -> Same a b\ng x = x\nf = g", "a -> a");
}

#[test]
fn a_function_is_a_monad_too() {
    infers("f = (do { a <- not; return [a] }) True", "[Bool]");
}

#[test]
fn a_newtype_may_recur_through_a_data_type() {
    infers("newtype Rose = Rose [Rose] deriving Eq\nf = Rose [] == Rose []", "Bool");
}

#[test]
fn derived_contexts_are_the_least_that_will_do() {
    let interface = World::base()
        .accept(
            "data Even a b p = Stop | Even a (Odd a b p) deriving Eq
data Odd a b p = Odd b (Even a b p) deriving Eq
data Outer = Outer Inner
data Inner = Inner Outer (Int -> Int)
data Applied f a = Applied (f a) deriving Show",
        )
        .interface;
    let show = |instance: &tadka_frontend::interface::Instance| {
        let printer = Printer::new(&instance.variables);
        printer.context(&instance.context) + &printer.predicate(&instance.head)
    };
    let expected = [
        "(Eq a, Eq b) => Eq (Even a b p)",
        "(Data a, Data b) => Data (Even a b p)",
        "(Eq a, Eq b) => Eq (Odd a b p)",
        "(Data a, Data b) => Data (Odd a b p)",
        "Show (f a) => Show (Applied f a)",
    ];
    assert_eq!(interface.instances.iter().map(show).collect::<Vec<_>>(), expected);
}

#[test]
fn a_constraint_on_an_applied_variable_is_smaller_than_its_head() {
    let instance = "data Wrap f a = Wrap (f a)\ninstance Eq (f a) => Eq (Wrap f a) where Wrap x == Wrap y = x == y";
    infers(&format!("{instance}\nf x = Wrap [x] == Wrap []"), "Eq a => a -> Bool");
}

#[test]
fn a_label_is_found_through_its_constructor() {
    let world = World::base().with("module P where data P = P { name :: String }");
    world.accept("import P\nname :: Int\nname = 1\np = P { name = \"x\" }\nq = p { name = \"y\" }");
}

#[test]
fn an_own_definition_wins_over_a_reexported_one() {
    let compiled = World::base().accept("module M (module M, module Data.List) where\nimport Data.List\nsum = ()");
    let exports = compiled.interface.exports.values;
    assert_eq!(exports[&Symbol::new("sum")].to_string(), "M.sum");
    assert_eq!(exports[&Symbol::new("nub")].to_string(), "Data.List.nub");
}

#[test]
fn every_node_keeps_its_type_even_beside_an_error() {
    let outcome =
        World::base().compile_with("f :: [item] -> Int\nf xs = length xs + oops", |request| request.annotate = true);
    let typed = |each: &tadka_frontend::Annotation| format!("{} :: {}", outcome.source.slice(each.span), each.scheme);
    let annotations: Vec<_> = outcome.compiled.annotations.iter().map(typed).collect();
    for expected in ["f :: [item] -> Int", "xs :: [item]", "length :: [item] -> Int", "length xs :: Int", "oops :: Int"]
    {
        assert!(annotations.iter().any(|each| each == expected), "{expected} is not in {annotations:#?}");
    }
}

#[test]
fn a_constructor_can_be_used_where_its_labels_are() {
    let world = World::base().with(
        "module Crate (Crate (width), Box) where\ndata Crate = Crate { width :: Int }\ndata Box = Box { depth :: Int }",
    );
    world.accept("import Crate\nmain = width (Crate { width = 2 })");
    assert!(world.compile_with("import Crate\nmain = Box 2", |_| {}).compiled.module.is_none());
}

#[test]
fn a_where_may_stand_left_of_its_rule() {
    World::base().accept("main = a + d\n  where a = b\n        where b = c\n            where c = 7\n        d = 1");
}
