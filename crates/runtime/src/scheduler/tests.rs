use super::*;
use crate::branches::Slot;
use crate::memory::names::Resume;
use crate::memory::registers::{LEFT, RIGHT};
use crate::memory::tests::{collect, memory};

const MARK: Slot<usize> = Slot::new(0);

/// With a frame to which choices return.
pub(crate) fn scheduler(strategy: Strategy) -> Scheduler {
    let mut scheduler = Scheduler::new(Branches::new(memory()), strategy, None, Tuning::default(), 0);
    scheduler.push(Resume::Fail, []);
    scheduler
}

/// A variable, which the left branch of a new choice has bound.
fn bound_after_choice(scheduler: &mut Scheduler) -> Value {
    let variable = scheduler.variable();
    scheduler.fork();
    scheduler.set_binding(variable, Value::count(7));
    scheduler.set_slot(MARK, 7);
    variable
}

fn is_left(scheduler: &mut Scheduler, variable: Value) -> bool {
    let is_bound = scheduler.follow(variable) == Value::count(7);
    assert_eq!(is_bound, scheduler.slot(MARK) == 7);
    is_bound
}

#[test]
fn tasks_take_turns_each_with_its_own_results() {
    let mut scheduler = scheduler(Strategy::BreadthFirst);
    let variable = bound_after_choice(&mut scheduler);
    let turns: Vec<_> = (0..4).map(|_| (scheduler.end_turn(LEFT).value, is_left(&mut scheduler, variable)).1).collect();
    assert_eq!(turns, [true, false, true, false]);
    assert!(scheduler.next_branch().is_some() && is_left(&mut scheduler, variable));
    assert!(scheduler.next_branch().is_none());
}

#[test]
fn a_parked_task_waits_for_the_others() {
    let mut scheduler = scheduler(Strategy::Fair);
    let variable = bound_after_choice(&mut scheduler);
    assert_eq!(scheduler.park(LEFT).value, RIGHT);
    let _ = scheduler.end_turn(LEFT);
    assert!(scheduler.has_parked_branch() && !is_left(&mut scheduler, variable));
    assert!(scheduler.next_branch().is_some() && is_left(&mut scheduler, variable) && !scheduler.has_alternatives());
}

#[test]
fn a_snapshot_can_be_resumed_twice_and_at_another_depth() {
    let mut scheduler = scheduler(Strategy::Fair);
    let identity = scheduler.new_identity();
    scheduler.start_search(identity);
    scheduler.push(Resume::Fail, []);
    let variable = bound_after_choice(&mut scheduler);
    let snapshot = scheduler.take_snapshot();
    scheduler.close_search();
    let kept = scheduler.record(&[variable.pinned(), snapshot]);
    scheduler.registers.constants = kept;
    for _ in 0..2 {
        collect(&mut scheduler);
        let (variable, snapshot) = scheduler.registers.constants.uncons();
        assert!(!is_left(&mut scheduler, variable.unpinned()));
        scheduler.fork();
        let _ = scheduler.restore_snapshot(snapshot, identity);
        assert!(is_left(&mut scheduler, variable.unpinned()) && scheduler.has_alternatives());
        scheduler.close_search();
    }
}

#[test]
fn a_checkpoint_takes_back_even_the_last_branch() {
    let mut scheduler = scheduler(Strategy::Fair);
    let variable = scheduler.variable();
    let continuation = scheduler.set_checkpoint();
    scheduler.fork();
    assert!(scheduler.next_branch().is_some() && scheduler.only_continuation().is_none());
    scheduler.set_binding(variable, Value::count(7));
    scheduler.roll_back(continuation);
    assert!(scheduler.follow(variable) == variable && scheduler.only_continuation().is_some());
}

#[test]
fn committing_keeps_the_running_branch_alone() {
    let mut scheduler = scheduler(Strategy::Fair);
    let variable = bound_after_choice(&mut scheduler);
    scheduler.commit();
    assert!(is_left(&mut scheduler, variable) && variable.state() == PERMANENT && scheduler.next_branch().is_none());
}
