use tadka_common::Name;
use tadka_ir::{Var, check, parse_module, parse_program, tidy};

use crate::assert_functions;

const EVERY_FORM: &str = r#"
    data Tree(1) = Leaf | Node(Tree(a0), (a0 -> Int), forall(1) (a1, a0)) | red
    public fn `++`(a, b) = fcase a { [] -> b; x : xs -> x : `++`(xs, b) }
    shared fn Upper() = [1, -2, 1.5e-7, #inf, 123456789012345678901234567890, '\'', "a\955\&1\"\n"]
    fn Data.List.v1(map) = (map(1)(2), (), con red, `++`(..), `++`(call Upper(), ..))
    fn main() =
      let f = \x, y -> g(x) ? fail ? y, g = (\z -> z)(f) in
      free u in force w = #Unify(u, #host hostShow(u)) in
      join j(n) = #effect hostPut(n) in
      case (case w { True -> 1 }) { 0 -> jump j(Data.List.v1(f)); _ -> (let k = 1 in k) ? jump j(Leaf) }
"#;

#[test]
fn printed_text_parses_to_the_same_program() {
    let program = parse_program(EVERY_FORM).unwrap();
    check(&program).unwrap();
    let again = parse_program(&program.to_string()).unwrap();
    assert_eq!(again.functions, program.functions);
    assert_eq!(again.types, program.types);
}

#[test]
fn blocks_take_lines_of_their_own() {
    let module = parse_module("fn f(x) = let y = not(x) in case y { True -> (x, 1); _ -> f(y) }").unwrap();
    let expected =
        "module Main\n\nfn f(v0) =\n  let v1 = not(v0) in\n  case v1 {\n    True -> (v0, 1);\n    _ -> f(v1)\n  }\n";
    assert_eq!(module.to_string(), expected);
}

#[test]
fn a_declared_name_hides_the_preludes() {
    let module = parse_module("module M fn not(x) = Prelude.not(id(not(x)))").unwrap();
    let mut called = Vec::new();
    module.functions[0].body.for_each_function(|name| called.push(name));
    assert_eq!(called, [Name::prelude("not"), Name::prelude("id"), Name::new("M", "not")]);
    assert_eq!(parse_module(&module.to_string()).unwrap(), module);
}

#[test]
fn mistakes_are_located() {
    assert_eq!(parse_module("fn f() =\n  let x 1").unwrap_err(), "line 2: expected `=`, found 1");
    assert_eq!(parse_module("fn f() = y").unwrap_err(), "in Main.f: `y` is not in scope");
    for (end, _) in EVERY_FORM.char_indices() {
        if let Err(message) = parse_module(&EVERY_FORM[..end]) {
            assert!(message.starts_with("line ") || message.starts_with("in "), "{message}");
        }
    }
}

#[test]
fn free_variables_come_in_order_of_occurrence() {
    let module = parse_module(r"fn f(a, b, c) = let d = c in \e -> (e, d, a, c)").unwrap();
    assert_eq!(module.functions[0].body.free_variables(), [Var(2), Var(0)]);
}

#[test]
fn tidying_removes_aliases_and_lonely_join_points() {
    let mut program = parse_program(
        "fn main(x) = let a = b, b = x, c = d, d = c in
           join twice() = c in join once(n) = (n, a) in join never() = jump once(0) in
           case a { 0 -> jump once(b); 1 -> jump twice(); _ -> jump twice() }",
    )
    .unwrap();
    tidy(&mut program.functions[0].body);
    assert_functions(
        &program,
        "fn main(x) = let d = d in join twice() = d in case x { 0 -> (x, x); 1 -> jump twice(); _ -> jump twice() }",
    );
}
