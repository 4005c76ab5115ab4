use tadka_common::{Name, Node, Symbol, Term, known};
use tadka_ir::{LinkError, Modules, Program, Type, check, link, parse_module, restore_newtypes};

use crate::assert_functions;

const PRELUDE: &str = "module Prelude
    data Bool = False | True
    external fn seq(a, b)  external fn failed()  external fn primIntAdd(a, b)  external fn primIntSub(a)";

fn linked(texts: &[&str]) -> Result<Program, LinkError> {
    let modules: Vec<_> = texts.iter().chain([&PRELUDE]).map(|text| parse_module(text).unwrap()).collect();
    link(&Modules::new(&modules), Name::new("Main", "main")).inspect(|program| check(program).unwrap())
}

#[test]
fn only_what_is_reachable_is_kept() {
    let program = linked(&["data Used = A  data Unused = B  fn main() = (f(), 2, 3, 4, 5, 6, 7, 8) fn f() = A
                            fn dead() = missing(B)  external fn unknown()"])
    .unwrap();
    assert_functions(&program, "data Used = A  fn main() = (f(), 2, 3, 4, 5, 6, 7, 8) fn f() = A");
    let has = |name| program.types.iter().any(|data| data.name == name);
    assert!(has(Name::new("Main", "Used")) && has(known::tuple(8)) && has(Name::prelude("Bool")));
    assert!(!has(Name::new("Main", "Unused")));
}

#[test]
fn a_newtype_is_erased_and_matched_lazily() {
    let program =
        linked(&["newtype N = N(_)  fn f(n) = fcase n { N(x) -> [x] }  fn main() = fcase f(N(1)) { N(y) -> 2 }"]);
    assert_functions(&program.unwrap(), "fn f(n) = [n]  fn main() = let y = f(1) in 2");
}

#[test]
fn externals_become_primitives() {
    let program = linked(&["fn main() = seq(primIntAdd(1, failed()), primIntAdd(..))"]).unwrap();
    assert_functions(
        &program,
        "fn main() = force x = #IntAdd(1, fail) in primIntAdd(..)  fn Prelude.primIntAdd(a, b) = #IntAdd(a, b)",
    );
}

#[test]
fn an_implementation_of_externals_shares_the_types_of_the_package() {
    let program = linked(&[
        "import Time  external fn now(zone)  fn main() = now(0)",
        "module Time  data Clock = Clock(_)",
        "module Tadka.External.Main  data Clock = Mirror(_)  fn now(zone) = Mirror(zone)",
    ]);
    assert_functions(
        &program.unwrap(),
        "fn now(zone) = Tadka.External.Main.now(zone)  fn main() = now(0)
         fn Tadka.External.Main.now(zone) = Time.Clock(zone)",
    );
}

#[test]
fn what_cannot_be_linked_is_named() {
    let problem = |text| linked(&[text]).unwrap_err().to_string();
    assert_eq!(
        problem("external fn now()  fn main() = now()"),
        "`Main.main` uses the external operation `Main.now`, which tadka does not implement"
    );
    assert_eq!(problem("fn main() = Other.f()"), "`Main.main` uses `Other.f`, which is not defined");
    assert!(problem("fn main() = primIntSub(1)").contains("takes 2 arguments, but is declared with 1"));
}

fn restored(nodes: Vec<Node>, type_: &str) -> Term {
    let text = format!("newtype Age = Age(Int)  newtype Wrap(2) = Wrap((a0, a1))  data Answer = Answer({type_})");
    let types = parse_module(&text).unwrap().types;
    let type_: Type = types[2].constructors[0].fields[0].clone();
    restore_newtypes(Term { nodes }, &type_, &|module| {
        if module == Symbol::new("Main") { types.clone() } else { Vec::new() }
    })
}

fn node(name: Name, arity: u32) -> Node {
    Node::Constructor { name, arity }
}

#[test]
fn newtypes_return_to_an_answer() {
    let (cons, nil) = (node(known::cons(), 2), node(known::nil(), 0));
    let nodes = vec![node(known::tuple(3), 3), Node::Int(1), cons, Node::Int(2), nil, Node::Variable(0)];
    assert_eq!(restored(nodes, "`(,,)`(Int, Wrap(`[]`, Age), Age)").to_string(), "(1,Wrap [Age 2],_a)");
}

#[test]
fn restoring_newtypes_does_not_recurse_over_the_answer() {
    let cells = std::iter::repeat_n([node(known::cons(), 2), Node::Int(1)], 200_000);
    let nodes = cells.flatten().chain([node(known::nil(), 0)]).collect();
    assert_eq!(restored(nodes, "`[]`(Age)").nodes.len(), 600_001);
}
