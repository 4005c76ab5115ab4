use tadka_ir::{Expr, Var, check, check_lifted, check_module, parse_module, parse_program};

#[test]
fn each_broken_invariant_is_named() {
    let cases = [
        ("fn main() = main(1)", "has 0 parameters, but is called with 1"),
        ("fn f(x) = x fn main() = f(1, ..)", "partially applied to 1"),
        ("fn main() = missing()", "Prelude.missing is not declared"),
        ("fn main() = Just", "has 1 fields, not 0"),
        ("fn main() = Red", "constructor Prelude.Red is not declared"),
        ("fn main() = #IntAdd(1)", "has 2 operands, not 1"),
        ("fn main() = join j() = 1 in Just(jump j())", "not in a tail position"),
        (r"fn main() = join j() = 1 in \x -> jump j()", "not in a tail position"),
        ("fn main() = join j() = 1 in jump j(2)", "has 0 parameters, not 1"),
        ("fn main() = fcase 1 { 1 -> 2; _ -> 3 }", "a flexible case has a default"),
        ("fn main() = case 1 { 1 -> 2; 1 -> 3 }", "the same pattern"),
        ("fn main() = case 1 { True -> 2; Nothing -> 3 }", "differ in type"),
        (r#"fn main() = case 1 { "a" -> 2 }"#, "a string is a pattern"),
        ("newtype N = N(_) fn main() = N(1)", "is not erased"),
        ("external fn main()", "unresolved external"),
        ("fn main() = 1 fn main() = 2", "declared twice"),
        ("fn main(x) = x", "not a function without parameters"),
    ];
    for (text, expected) in cases {
        let problem = check(&parse_program(text).unwrap()).unwrap_err();
        assert!(problem.contains(expected), "{text}: {problem}");
    }
}

#[test]
fn variables_are_bound_once_and_used_in_scope() {
    let mut program = parse_program("fn main() = free x in x").unwrap();
    let binder = program.functions[0].body.clone();
    for (second, expected) in [(binder.clone(), "v0 is bound twice"), (Expr::Var(Var(0)), "v0 is not in scope")] {
        program.functions[0].body = Expr::Or(Box::new(binder.clone()), Box::new(second));
        assert_eq!(check(&program).unwrap_err(), format!("in Main.main: {expected}"));
    }
}

#[test]
fn only_a_lifted_program_must_lack_lambdas() {
    let program = parse_program(r"fn main() = \x -> x").unwrap();
    assert_eq!(check(&program), Ok(()));
    assert_eq!(check_lifted(&program).unwrap_err(), "in Main.main: a lambda is not lifted");
}

#[test]
fn a_module_is_checked_against_the_imports_given() {
    let library = parse_module("module Library external fn f(x)").unwrap();
    let module = parse_module("newtype N = N(_) fn g() = N([Library.f(1, 2)])").unwrap();
    assert_eq!(check_module(&module, &[]), Ok(()));
    assert!(check_module(&module, &[&library]).unwrap_err().contains("called with 2"));
}
