//! Goals, definitions at a prompt, and browsing.

use tadka_common::Symbol;
use tadka_frontend::{Browser, Goal, GoalRequest, compile_goal, type_of};
use tadka_syntax::{Source, parse_goal};

use crate::World;

const MAIN: &str = "module Main (Shape (Dot), Sized (..), (<+>)) where
import Prelude hiding (lookup, map)
import qualified Data.List as L
infixl 6 <+>
data Shape = Dot | Box { side :: Int } deriving Eq
class Sized thing where
  size :: Show b => thing -> b -> Int
(<+>) :: Shape -> Shape -> Shape
a <+> _ = a
map :: Int
map = 1";

fn ask<T>(
    world: &World,
    inside: &str,
    text: &str,
    run: impl FnOnce(&tadka_syntax::ast::Goal, &GoalRequest, &World) -> T,
) -> T {
    let source = Source::new("goal", text);
    let request = GoalRequest { source: &source, inside: Symbol::new(inside), added: &[Symbol::new("Data.Char")] };
    run(&parse_goal(&source).tree, &request, world)
}

fn goal(text: &str) -> Result<Goal, String> {
    let world = World::base().with(MAIN);
    let goal = ask(&world, "Main", text, |goal, request, world| compile_goal(goal, request, world));
    goal.inspect(|goal| world.check_core(&goal.module, text)).map_err(|errors| errors[0].message.clone())
}

fn type_in(world: &World, inside: &str, text: &str) -> String {
    ask(world, inside, text, |goal, request, world| type_of(goal, request, world)).unwrap().to_string()
}

#[test]
fn a_goal_sees_the_inside_of_its_module_and_the_rest_of_the_prelude() {
    let scheme = goal("(Box map, L.nub (lookup 1 [] `seq` []), toUpper 'a')").unwrap().scheme;
    assert_eq!(scheme.to_string(), "(Shape, [Bool], Char)");
    assert_eq!(goal("nub").unwrap_err(), "unknown name `nub`");
}

#[test]
fn a_goal_is_defaulted_generously_but_not_blindly() {
    assert_eq!(goal("(1, 1 / 2, [])").unwrap().scheme.to_string(), "(Int, Float, [a])");
    assert!(goal("return 1").unwrap().is_io);
    assert!(!goal("x =:= y where x, y free").unwrap().is_io);
    assert_eq!(goal("read \"1\"").unwrap_err(), "nothing says which type is meant here");
}

#[test]
fn the_free_variables_of_a_goal_join_its_value() {
    let goal = goal("doSolve (y =:= [x]) where { y, x free; x :: Char }").unwrap();
    assert_eq!(goal.free_variables, ["y", "x"].map(Symbol::new));
    assert!(
        matches!(goal.result, tadka_ir::Type::Constructor(name, parts) if name.local.as_str() == "(,,)" && parts.len() == 3)
    );
}

#[test]
fn the_type_of_an_expression_is_its_most_general() {
    let world = World::base().with(MAIN);
    assert_eq!(type_in(&world, "Main", "\\x -> x + 1"), "Num a => a -> a");
    assert_eq!(type_in(&world, "Main", "size"), "(Sized thing, Show b) => thing -> b -> Int");
}

#[test]
fn later_definitions_shadow_earlier_ones() {
    let mut world = World::base().with(MAIN);
    world.add_with("module First where\nx = Box map", |request| request.inside = Some(Symbol::new("Main")));
    world.add_with("module Second where\nmap = side x > 0", |request| request.inside = Some(Symbol::new("First")));
    assert_eq!(type_in(&world, "Second", "(map, Main.map, x)"), "(Bool, Int, Shape)");
}

#[test]
fn names_are_described_as_source_text() {
    let world = World::base().with(MAIN);
    let browser = Browser::new(Symbol::new("Main"), &[], &world).unwrap();
    let lookup = |name| {
        let found = browser.lookup(None, Symbol::new(name)).remove(0);
        (found.place.line, [vec![found.declaration], found.details].concat().join("\n"))
    };
    assert_eq!(
        lookup("Shape"),
        (5, "data Shape = Dot | Box { side :: Int }\ninstance Data Shape\ninstance Eq Shape".into())
    );
    assert_eq!(lookup("<+>"), (8, "(<+>) :: Shape -> Shape -> Shape\ninfixl 6 <+>".into()));
    assert!(["L.nub", "side", "Main.side"].iter().all(|name| browser.names().contains(&name.to_string())));

    let exports: Vec<_> =
        browser.exports(Symbol::new("Main")).unwrap().into_iter().map(|each| each.declaration).collect();
    let class = "class Sized thing where\n  size :: Show b => thing -> b -> Int";
    assert_eq!(exports, ["data Shape = Dot", class, "(<+>) :: Shape -> Shape -> Shape"]);
}

#[test]
fn kinds() {
    let world = World::base();
    let kind = |text: &str| {
        let source = Source::new("<goal>", text);
        let request = GoalRequest { source: &source, inside: "Prelude".into(), added: &[] };
        let found =
            tadka_syntax::parse_type(&source).and_then(|written| tadka_frontend::kind_of(&written, &request, &world));
        found.unwrap_or_else(|faults| faults[0].message.clone())
    };
    assert_eq!(kind("Either"), "* -> * -> *");
    assert_eq!(kind("Either a"), "* -> *");
    assert_eq!(kind("[Int] -> Bool"), "*");
    assert_eq!(kind("(->) Int"), "* -> *");
    assert_eq!(kind("ReadS"), "* -> *");
    assert_eq!(kind("Monad"), "(* -> *) -> Constraint");
    assert_eq!(kind("Maybe Itn"), "unknown type `Itn`");
    assert_eq!(kind("Int Int"), "`Int` takes no type arguments, but is given 1");
}
