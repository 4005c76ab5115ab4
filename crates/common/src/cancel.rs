//! Stopping the compiler in the middle of a pass.
//!
//! A pass calls [`point`] in each step that a large or awkward program makes it repeat. When the work is no longer
//! wanted, that call unwinds to [`unless`], which frees all that the pass has built. So no pass needs an error for
//! this, and none may have a point where it holds a lock or has changed shared state by half.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::run::Stop;

const POINTS_PER_QUESTION: u32 = 1024;

type Reason = Box<dyn FnMut() -> Option<Stop>>;

thread_local! {
    static POINTS_LEFT: Cell<u32> = const { Cell::new(0) };
    /// One for each call of `unless` that is under way.
    static REASONS: RefCell<Vec<Reason>> = const { RefCell::new(Vec::new()) };
}

struct Cancelled(Stop);

/// Does `work` on this thread, and asks `reason` first and then now and again whether to give it up.
pub fn unless<T>(reason: impl FnMut() -> Option<Stop> + 'static, work: impl FnOnce() -> T) -> Result<T, Stop> {
    REASONS.with_borrow_mut(|reasons| reasons.push(Box::new(reason)));
    let outcome = catch_unwind(AssertUnwindSafe(|| find_reason().map_or_else(|| Ok(work()), Err)));
    REASONS.with_borrow_mut(Vec::pop);
    outcome.unwrap_or_else(|panic| match panic.downcast::<Cancelled>() {
        Ok(cancelled) => Err(cancelled.0),
        Err(panic) => resume_unwind(panic),
    })
}

/// A place at which the work may be given up. It costs a few instructions.
#[inline]
pub fn point() {
    match POINTS_LEFT.get() {
        0 => ask(),
        left => POINTS_LEFT.set(left - 1),
    }
}

/// A point that asks at once, for a step that waits. In a build whose panics abort, the work goes on to its end.
#[cold]
pub fn ask() {
    POINTS_LEFT.set(POINTS_PER_QUESTION);
    if cfg!(panic = "unwind")
        && !std::thread::panicking()
        && let Some(stop) = find_reason()
    {
        // This calls no panic hook, and so prints nothing.
        resume_unwind(Box::new(Cancelled(stop)));
    }
}

fn find_reason() -> Option<Stop> {
    REASONS.with_borrow_mut(|reasons| reasons.iter_mut().find_map(|reason| reason()))
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    fn after(mut questions: u32) -> impl FnMut() -> Option<Stop> {
        move || {
            questions -= 1;
            (questions == 0).then_some(Stop::Timeout)
        }
    }

    #[test]
    fn endless_work_is_given_up_and_freed() {
        let data = Rc::new(());
        let outcome = unless(after(5), || std::iter::repeat_with(point).fold(data.clone(), |held, ()| held));
        assert_eq!((outcome, Rc::strong_count(&data)), (Err(Stop::Timeout), 1));
        assert_eq!(unless(|| None, || std::iter::repeat_with(point).take(5000).count()), Ok(5000));
    }

    #[test]
    fn an_outer_reason_reaches_inner_work() {
        let inner = || unless(|| None, || std::iter::repeat_with(point).count());
        assert_eq!(unless(after(5), inner), Ok(Err(Stop::Timeout)));
    }

    #[test]
    fn a_panic_stays_one() {
        assert!(catch_unwind(|| unless(|| None, || resume_unwind(Box::new("a fault")))).is_err());
    }
}
