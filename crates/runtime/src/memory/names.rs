//! The names of the frames and the thunks that the runtime makes. What each one does is up to the layers above.

macro_rules! continuations {
    ($($(#[$doc:meta])* $variant:ident[$fields:literal];)*) => {
        /// The frames that the runtime pushes, each with its number of fields.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Resume {
            $($(#[$doc])* $variant,)*
        }

        impl Resume {
            pub const ALL: &[Resume] = &[$(Resume::$variant),*];

            /// In words, the return address included.
            pub const fn frame_size(self) -> usize {
                match self {
                    $(Resume::$variant => $fields + 1,)*
                }
            }
        }
    };
}

continuations! {
    /// The bottom of a stack segment, with a link to the rest of the continuation.
    Underflow[2];
    /// Passes on what it is given, after a refuelling.
    Refuel[0];
    /// Ends the turn if it is over.
    Poll[0];
    /// Returns its field, whatever it is given.
    Give[1];
    /// Evaluates its field, whatever it is given.
    Evaluate[1];
    /// The same, where the newer frames only prepare what evaluating the field would do by itself.
    Retry[1];
    /// Applies the function that it is given to its field.
    Apply[1];
    Choose[0];
    Fail[0];
    /// Ends a branch that has delivered its value.
    Backtrack[0];
    /// Takes a side of a choice, and has a variable, its patterns, and the position of the one on the left.
    Narrow[3];
    /// Takes a side of a choice, for the recorder.
    Recorded[0];

    /// Marks the right conjunct of `&`, for another thread to start if this one waits.
    Beside[1];
    ThreadEnd[0];
    /// Lets these threads, which a binding woke, run first.
    Yield[1];
    /// The running thread leaves its group, for this one.
    GroupEnd[1];
    /// Waits for a cell, and then ends the running thread's group.
    Await[1];
    /// Goes on with any thread that can.
    Reschedule[0];

    /// Has a function and its argument.
    StartSet[2];
    /// Has the proxy that is being evaluated in place, and `dep` as it was.
    InPlaceEnd[2];
    /// The bottom of a probe.
    ProbeEnd[0];
    /// Takes a probe's verdict, and has the proxy and the `Stage`.
    Verdict[2];
    /// Meets the request of a paused search.
    Serve[1];
    /// Takes a variable's value, and narrows it to these patterns if it has none.
    NarrowOutside[1];
    /// Goes on with a paused search.
    Unpause[1];
    /// Takes the report of one part of a spread search, and has the others.
    Gather[1];
    /// Takes the report of a worker's job.
    JobEnd[0];
    /// Has `dep` as it was.
    SpeculationEnd[1];

    /// Has the world.
    Sync[1];
    CatchStart[3];
    CatchEnd[1];
    CatchLeave[1];
    /// Raises its field.
    Raise[1];

    /// Brings what it is given to normal form, as a value of the search.
    Goal[0];
    Answer[1];
    /// Takes a list, and makes each element a value of the goal.
    Each[0];
    Unify[2];
    /// A unification whose occurs check needs a larger budget.
    UnifyLarge[3];
    /// Lies beneath a unification that may decline.
    TryUnify[0];
    UnifyPattern[2];
    Normalize[1];
    NormalizeGround[1];
    Host[2];
    /// An operation on big integers that has been paid for.
    Arithmetic[3];
    /// Starts an operation of the constraint solvers again, and has its operands.
    Constrain[4];
    /// Tells the solver that a name's variable has been bound to this, and passes on what it is given.
    Bound[2];
    /// Labels a list of variables, in a branch that solves its arithmetic.
    Label[1];
}

pub const RESUMES: usize = Resume::ALL.len();

/// The entries that every program has. The code generator's own follow them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// A thunk without a value: a black hole, or one that is known to fail.
    Failure,
    /// A thunk that raises what it has in place of its result.
    Raised,
    Promise,
    /// An argument of a set function, seen from inside.
    Proxy,
    /// In a worker: something unevaluated behind a proxy, which has stayed in the owner's heap.
    Foreign,
    /// The rest of a thunk's evaluation.
    Resumption,
    /// A thunk whose one captured value is for `Routine::ResumeSearch`.
    RestOfSearch,
    /// A thunk whose one captured value is for `Routine::UnpackText`.
    RestOfText,
    Variable,
}

pub const BUILTIN_ENTRIES: u32 = Builtin::Variable as u32 + 1;
