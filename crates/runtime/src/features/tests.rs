use tadka_common::run::Strategy;

use super::*;
use crate::memory::constructors::TRUE;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::RIGHT;
use crate::scheduler::tests::scheduler;

pub(crate) fn features() -> Features {
    let (host, hire) = (Arc::new(Mutex::new(Host::captured(""))), Box::new(|_, _| Err(Stop::Interrupted)));
    Features::new(scheduler(Strategy::Fair), Settings::default(), host, hire)
}

fn is_running(features: &Features, resume: Resume) -> bool {
    features.running_frames().any(|frame| features.is_frame(frame, resume))
}

/// Binds the variable, and lets the threads run that this wakes.
fn bind_and_yield(features: &mut Features, variable: Value) {
    let variable = features.follow(variable);
    assert!(features.bind(variable, TRUE));
    let waiters = features.pop_frame();
    let _ = features.resume_yield(Value::NONE, waiters);
}

/// Has a thread wait with a `Backtrack` frame, and goes on with another one.
fn leave_waiting(features: &mut Features, variable: Value) {
    let conjunct = features.failure();
    features.push(Resume::Beside, [conjunct]);
    features.push(Resume::Backtrack, []);
    let _ = features.wait(variable);
    assert!(is_running(features, Resume::ThreadEnd) && !is_running(features, Resume::Backtrack));
}

#[test]
fn a_binding_wakes_the_thread_that_waits() {
    let mut features = features();
    let variable = features.variable();
    leave_waiting(&mut features, variable);
    bind_and_yield(&mut features, variable);
    assert!(is_running(&features, Resume::Backtrack) && features.has_runnable_threads());
}

#[test]
fn a_thread_of_an_ended_group_stays_asleep() {
    let mut features = features();
    let (variable, group) = (features.variable(), features.begin_group());
    leave_waiting(&mut features, variable);
    features.end_group(group);
    bind_and_yield(&mut features, variable);
    assert!(!is_running(&features, Resume::Backtrack) && !features.has_runnable_threads());
}

#[test]
fn a_lone_thread_that_waits_ends_the_branch() {
    let mut features = features();
    let variable = features.variable();
    let _ = features.choose();
    assert_eq!(features.wait(variable).value, RIGHT);
    assert!(features.suspension().is_some());
}

#[test]
fn a_speculation_gives_up_at_every_act() {
    let acts: [fn(&mut Features) -> Transfer; 4] =
        [Features::choose, Features::fail, |features| features.sync(TRUE), |features| features.all_values(TRUE)];
    for act in acts {
        let mut features = features();
        let (top, accumulator) = (features.registers.stack, features.failure());
        let _ = features.speculate(accumulator);
        assert!(features.registers.chooses_carefully && features.registers.plain_header == 0);
        let _ = act(&mut features);
        assert_eq!((features.mode, features.registers.stack), (Mode::Own, top));
        assert!(!features.registers.chooses_carefully && !features.has_alternatives() && !features.is_nested());
    }
}

#[test]
fn only_the_first_choice_in_a_catch_needs_the_runtime() {
    let mut features = features();
    let _ = features.resume_catch_start(Value::NONE, [Value::NONE, Value::NONE, TRUE]);
    assert!(features.registers.chooses_carefully && !features.registers.fails_carefully);
    let _ = features.choose();
    assert!(features.has_checkpoint() && !features.registers.chooses_carefully);
    let _ = features.sync(TRUE);
    assert!(!features.has_checkpoint() && features.registers.chooses_carefully);
}
