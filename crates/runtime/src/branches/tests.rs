use super::*;
use crate::memory::Object;
use crate::memory::layout::PERMANENT;
use crate::memory::names::Resume;
use crate::memory::tests::{collect, list, memory, numbers};

const NUMBER: Slot<usize> = Slot::new(0);
const NOTES: Slot<Held<Notes>> = Slot::new(2);

#[derive(Clone)]
struct Notes(Vec<u8>);

impl Object for Notes {}

/// With a root, and a frame to which choices return.
fn branches() -> Branches {
    let mut branches = Branches::new(memory());
    branches.push_choice();
    branches.registers.private_start = 1;
    branches.restart_segment(Value::NONE);
    branches.push(Resume::Fail, []);
    branches
}

#[test]
fn a_result_is_undone_only_with_the_choice_that_it_depends_on() {
    let mut branches = branches();
    let [free, outer, inner] = [(); 3].map(|()| branches.failure());
    branches.fork();
    let first = branches.registers.depth;
    branches.fork();
    for (cell, level) in [(inner, branches.registers.depth), (outer, first), (free, PERMANENT)] {
        branches.set_result(cell, Value::count(1), level);
    }
    let are_there = || [free, outer, inner].map(|cell| cell.state() != 0);
    assert!(branches.take_alternative().is_some() && are_there() == [true, true, false]);
    assert!(branches.take_alternative().is_some() && are_there() == [true, false, false]);
    assert!(branches.take_alternative().is_none());
}

#[test]
fn reading_a_result_makes_the_evaluation_depend_on_it() {
    let mut branches = branches();
    let variable = branches.variable();
    branches.fork();
    branches.set_binding(variable, Value::count(7));
    branches.registers.dep = PERMANENT;
    assert_eq!((branches.follow(variable), branches.registers.dep), (Value::count(7), branches.registers.depth));
}

#[test]
fn a_withdrawn_result_can_be_redone() {
    let mut branches = branches();
    let (variable, mark) = (branches.variable(), branches.registers.trail);
    branches.fork();
    branches.set_binding(variable, Value::count(7));
    let log = branches.withdraw(mark, PERMANENT);
    assert_eq!(branches.follow(variable), variable);
    unpack_log(log).for_each(|logged| branches.redo(logged));
    assert_eq!(branches.follow(variable), Value::count(7));
}

#[test]
fn slots_and_their_objects_are_undone_with_the_branch() {
    let mut branches = branches();
    branches.set_slot(NUMBER, 1);
    branches.put_object(NOTES, Some(Notes(vec![1])));
    branches.fork();
    branches.set_slot(NUMBER, 2);
    branches.change_object(NOTES, |notes| notes.0.push(2));
    let context = branches.registers.context;
    branches.change_object(NOTES, |notes| notes.0.push(3));
    assert_eq!(branches.registers.context, context, "the second change is made in place");
    collect(&mut branches);
    assert_eq!((branches.slot(NUMBER), &branches.object_in(NOTES).unwrap().0[..]), (2, &[1, 2, 3][..]));
    assert!(branches.take_alternative().is_some());
    assert_eq!((branches.slot(NUMBER), &branches.object_in(NOTES).unwrap().0[..]), (1, &[1][..]));
}

#[test]
fn a_variable_is_from_outside_at_any_depth() {
    let mut branches = branches();
    branches.allow_plain_bindings(true);
    for owner in 1..100 {
        let older = branches.variable();
        branches.set_occasion(0, 0, owner);
        let own = branches.variable();
        assert!(branches.is_from_outside(older) && !branches.is_plain(older));
        assert!(!branches.is_from_outside(own) && branches.is_plain(own));
    }
}

#[test]
fn a_copy_outlives_the_bindings_that_it_saw() {
    let mut branches = branches();
    let (rest, numbered) = (branches.variable(), list(&mut branches, 1..3));
    let term = branches.cons(Value::count(0), rest);
    branches.fork();
    branches.set_binding(rest, numbered);
    let copy = branches.copy_out(term, Value::NONE, |_| None).unwrap();
    assert!(branches.take_alternative().is_some());
    assert_eq!((numbers(copy), branches.follow(rest)), (vec![0, 1, 2], rest));
    let unevaluated = branches.failure();
    assert_eq!(branches.copy_out(unevaluated, Value::NONE, |_| None), None);
}
