//! Writing and reading the formats, from Core's text.

use tadka_common::Symbol;
use tadka_flatcurry::{read, write_flatcurry, write_icurry, write_trees};
use tadka_ir::{Module, check_module, parse_module};

fn prelude(name: Symbol) -> Option<Module> {
    let text = "module Prelude  data Bool = False | True  data Ordering = LT | EQ | GT
                fn apply(f, x) = f(x)  external fn failed()  fn not(x) = fcase x { True -> False; False -> True }";
    parse_module(text).ok().filter(|module| module.name == name)
}

fn core(text: &str) -> Module {
    let mut module = parse_module(text).unwrap();
    module.functions.iter_mut().for_each(|function| function.site.line = 1);
    module
}

#[track_caller]
fn assert_reads_as(flat: &str, expected: &str) {
    let mut module = read(flat).unwrap();
    check_module(&module, &[]).unwrap();
    module.functions.iter_mut().for_each(|function| function.renumber());
    assert_eq!(module.to_string(), core(expected).to_string());
}

/// Shortens the qualified names of a file.
fn brief(text: String) -> String {
    text.replace(r#""Main","#, "").replace(r#""Prelude","#, "").replace('"', "").trim_end().to_owned()
}

fn with_rule(expr: &str) -> String {
    format!(
        r#"Prog "Main" [] [] [Func ("Main","f") 1 Private (TVar 0) (Rule [1] ({expr}))] [Op ("Main","f") InfixlOp 6]"#
    )
}

#[test]
fn functions_and_local_variables_get_their_types() {
    let flat =
        write_flatcurry(&core("public fn f(x) = free y in let z = not(y) in (x, z, -1, 1.5e-3, \"\\228\")"), &prelude);
    let bool = "TCons (Bool) []";
    let expected = format!(
        "Prog Main [] [] [Func (f) 1 Public (ForallType [(0,KStar)] (FuncType (TVar 0) (TCons ((,,,,)) \
         [TVar 0,{bool},TCons (Int) [],TCons (Float) [],TCons ([]) [TCons (Char) []]]))) \
         (Rule [1] (Free [(2,{bool})] (Let [(3,{bool},Comb FuncCall (not) [Var 2])] (Comb ConsCall ((,,,,)) \
         [Var 1,Var 3,Lit (Intc (-1)),Lit (Floatc 1.5e-3),Comb ConsCall (:) [Lit (Charc '\\228'),Comb ConsCall ([]) []]]))))] []"
    );
    assert_eq!(brief(flat), expected);
}

#[test]
fn a_parameter_that_is_applied_has_a_higher_kind() {
    let flat =
        brief(write_flatcurry(&core("newtype Wrap(2) = Wrap((a0, a1))  data Pass(1) = Pass(Wrap(a0, Int))"), &prelude));
    assert!(
        flat.contains("TypeNew (Wrap) Public [(0,KArrow KStar KStar),(1,KStar)] (NewCons (Wrap) Public (TCons (Apply)")
    );
    assert!(flat.contains("Type (Pass) Public [(0,KArrow KStar KStar)] [Cons (Pass) 1 Public"));
}

#[test]
fn what_flatcurry_lacks_is_spelt_in_its_terms() {
    let module = core(
        r#"fn f(a, b) = join j(c) = (\x -> (x, b))(c, "ok") in
                        case a { LT -> jump j(1); _ -> force d = b in case d { 'x' -> jump j(2); _ -> fail } }"#,
    );
    assert_reads_as(
        &write_flatcurry(&module, &prelude),
        r#"fn f(a, b) = case a { LT -> `f._#branch1`(b, 1); EQ -> `f._#branch2`(b); GT -> `f._#branch2`(b) }
           fn `f._#lambda1`(b, x) = (x, b)
           fn `f._#branch1`(b, c) = `f._#lambda1`(b, c)("ok")
           fn `f._#branch2`(b) = let d = b in seq(d, case primCharEq(d, 'x') { True -> `f._#branch1`(b, 2); False -> failed() })"#,
    );
}

#[test]
fn both_forms_of_let_and_free_are_read() {
    let old = "Free [2] (Let [(3,Var 4),(4,Or (Var 2) (Typed (Var 1) (TVar 0)))] (Var 3))";
    let new = "Free [(2,TVar 0)] (Let [(3,TVar 0,Var 4),\n (4, (TVar 0), Or (Var 2) (Var 1))] (Var 3))";
    for expr in [old, new] {
        assert_reads_as(&with_rule(expr), "fn f(a) = free b in let c = d, d = b ? a in c");
    }
}

#[test]
fn a_variable_may_be_bound_again() {
    let branch = |name| format!(r#"Branch (Pattern ("Prelude","{name}") [1]) (Var 1)"#);
    let flat = with_rule(&format!("Case Flex (Var 1) [{},{}]", branch("Left"), branch("Right")));
    assert_reads_as(&flat, "fn f(a) = fcase a { Left(b) -> b; Right(c) -> c }");
}

#[test]
fn a_partial_constructor_shares_its_arguments() {
    let flat = with_rule(r#"Comb (ConsPartCall 1) ("Prelude",":") [Or (Lit (Charc '\SOH')) (Lit (Charc '\''))]"#);
    assert_reads_as(&flat, r"fn f(a) = let x = '\1' ? '\39' in \xs -> x : xs");
}

#[test]
fn a_long_string_needs_no_deep_stack() {
    let text = format!("fn f() = \"{}\"", "long ".repeat(20_000));
    assert_reads_as(&write_flatcurry(&core(&text), &prelude), &text);
}

#[test]
fn a_damaged_file_is_refused_with_its_place() {
    let problem = |text: &str| read(text).unwrap_err().to_string();
    assert_eq!(problem("module A where"), "at byte 0: expected `Prog`, found `module A where`");
    assert!(problem(&with_rule("Var 7")).ends_with("`Main.f` uses the variable 7, which nothing binds"));
    assert!(problem(&with_rule("Lit (Intc 1.5)")).contains("expected an integer"));
    assert!(problem(&with_rule("Var 1").replace("[1]", "[1,2]")).ends_with("has arity 1, but 2 parameters"));
    assert!(problem(&with_rule("Var 1").repeat(2)).contains("expected the end of the file"));
    let whole =
        write_flatcurry(&core("data T = T(Int)  fn f(a) = free b in fcase a { T(c) -> (\"é\", b ? -2.5) }"), &prelude);
    (0..whole.trim_end().len()).for_each(|end| assert!(read(&whole[..end]).is_err()));
}

#[test]
fn icurry_has_one_complete_case_in_each_function() {
    let module =
        core("newtype N = N(Int)  fn f(a) = fcase not(a) { True -> let xs = N(1) : ys, ys = f(..) : xs in xs }");
    let expected = "IProg Main [] [] [\
        IFunction (f,0) 1 Private [] (IFuncBody (IBlock [IVarDecl 1] [IVarAssign 1 (IVarAccess 0 [0])] \
        (IReturn (IFCall (f._#case1,1) [IFCall (not,2) [IVar 1]])))),\
        IFunction (f._#case1,1) 1 Private [0] (IFuncBody (IBlock [IVarDecl 1] [IVarAssign 1 (IVarAccess 0 [0])] (ICaseCons 1 [\
        IConsBranch (False,0) 0 (IBlock [] [] IExempt),\
        IConsBranch (True,1) 0 (IBlock [IVarDecl 2,IVarDecl 3] [IVarAssign 2 (ICCall (:,1) [ILit (IInt 1),IVar 3]),\
        IVarAssign 3 (ICCall (:,1) [IFPCall (f,0) 1 [],IVar 2]),INodeAssign 2 [1] (IVar 3)] (IReturn (IVar 2)))])))]";
    assert_eq!(brief(write_icurry(&module, &prelude)), expected);
}

#[test]
fn a_tree_shows_branches_choices_rules_and_exempt_calls() {
    let module = core("fn insert(x, ys) = (fcase ys { z : zs -> z : insert(x, zs) }) ? x : ys");
    let expected = "\
insert a b: or
├─ insert a b: branch on b
│  ├─ insert a (c : d) = c : (insert a d)
│  └─ insert a []: exempt
└─ insert a b = a : b
";
    assert_eq!(write_trees(&module, &prelude), expected);
}

#[test]
fn a_flatcurry_file_has_trees_too() {
    let text = r#"Prog "M" [] [] [Func ("M","f") 1 Public (TVar 0) (Rule [1]
        (Case Flex (Var 1) [Branch (Pattern ("Prelude","[]") []) (Var 1)]))] []"#;
    let trees = tadka_flatcurry::write_trees(&tadka_flatcurry::read(text).unwrap(), &|_| None);
    assert!(trees.starts_with("f a: branch on a"), "{trees}");
}
