//! Bindings that hold in one branch, read by calls that all branches share.

use crate::support::check;

#[test]
fn narrowing_binds_no_more_than_it_needs() {
    check("free x, y in (fcase x { Z -> y }, x) ? (Z, x)", &["(_a,Z)", "(Z,_a)"]);
    check("free x, y in cond(#Unify(add(x, y), S(Z)), (x, y))", &["(Z,S Z)", "(S Z,Z)"]);
}

#[test]
fn a_shared_call_sees_the_binding_of_each_branch() {
    check("free x in let t = #IntAdd(x, 10) in cond(#Unify(x, 1) ? #Unify(x, 2), (t, t))", &["(11,11)", "(12,12)"]);
}

#[test]
fn a_call_that_reads_a_binding_still_chooses_once() {
    let goal =
        "free x in let t = case x { 1 -> coin(); 2 -> 7 } in cond(#Unify(x, 1) ? #Unify(x, 2), (t, #IntAdd(t, 0)))";
    check(goal, &["(0,0)", "(1,1)", "(7,7)"]);
}

#[test]
fn one_branch_narrows_what_another_unifies() {
    check(
        "free x in let t = not(x) in cond(True ? #Unify(x, True), (t, x))",
        &["(False,True)", "(True,False)", "(False,True)"],
    );
    check("free x, y in let t = #Unify(x, y) in cond(not(x) ? True, cond(t, (x, y)))", &["(False,False)", "(_a,_a)"]);
}

#[test]
fn a_lazy_binding_fails_only_in_its_own_branch() {
    check("free x in let t = force y = x in 1 in t ? cond(#UnifyPattern(x, fail), #IntAdd(t, 1))", &["1"]);
    check("free x in (x, #UnifyPattern(x, coin()))", &["(0,True)", "(1,True)"]);
}

#[test]
fn a_repeated_pattern_variable_asks_for_strict_equality() {
    for pattern in ["(y, y)", "(snd((0, y)), y)", "(y, snd((0, y)))"] {
        for subject in ["(z, fail)", "([z], [fail])", "(z, S(z))"] {
            check(&format!("free y, z in #UnifyPattern({pattern}, {subject}) ? False"), &["False"]);
            check(&format!("free y, z in fail ? #UnifyPattern({pattern}, {subject})"), &[]);
        }
        check(&format!("free y, z in cond(#UnifyPattern({pattern}, ([z], [coin()])), y)"), &["[0]", "[1]"]);
    }
}

#[test]
fn unification_with_a_bound_variable_stays_lazy() {
    let goal = "free x in let t = #Unify(x, S(S(fail))) in t ? cond(#Unify(x, S(Z)), t) ? #Unify(Z, S(loop()))";
    check(goal, &[]);
}

#[test]
fn the_occurs_check_looks_through_bindings() {
    check("free x, y in cond(#Unify(x, S(y)), #Unify(y, S(x))) ? cond(#Unify(x, S(y)), #Unify(y, Z))", &["True"]);
}

#[test]
fn floats_unify_when_they_are_equal() {
    check("#Unify(#nan, #nan) ? #Unify(0.0, -0.0)", &["True"]);
}
