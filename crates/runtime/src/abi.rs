//! What generated code and the runtime agree on, besides the layout of values.
//!
//! The Curry stack grows downwards. A frame is a return address with the live values beneath it, and every word of
//! it is safe for the collector to look at: an unboxed float is stored with its bits inverted, which no pointer
//! resembles. Generated code never checks the heap or the stack. It burns fuel, and `Routine::Refuel` does the rest.

use crate::layout::{Level, Value};
use crate::machine::Machine;
pub use crate::search::Choice;

/// The part of a machine that generated code reads and writes. It stands at the machine's own address.
#[repr(C)]
#[derive(Debug)]
pub struct Registers {
    /// The next free word of the nursery.
    pub heap: *mut Value,
    /// The return address of the top frame.
    pub stack: *mut Value,
    /// Ticks left until `Routine::Refuel` is due.
    pub fuel: i64,
    /// Where a back end keeps the stack pointer of its caller.
    pub native_stack: usize,
    /// Objects below this address are old, and writes to them must be remembered.
    pub young: usize,
    /// The next free entry among the addresses of old words that may point to young objects.
    pub remembered: *mut Value,
    /// The next free entry of the trail, which lists the cells whose results depend on a choice.
    pub trail: *mut Value,
    /// The newest level on which the running evaluation depends.
    pub dep: Level,
    /// The level of the running branch.
    pub depth: Level,
    /// Levels up to this one belong to the root of the search: nothing can undo them.
    pub floor: Level,
    /// The least level read, less `OLDEST_READ_BIAS` and wrapping, so that permanent results do not count.
    pub oldest_read: Level,
    /// A record of the program's shared constants.
    pub constants: Value,
    /// The header of a new variable, which says how deeply searches are nested.
    pub variable_header: u64,
    /// The header of an unbound variable that generated code may bind, or 0 while choices take their slow paths.
    pub plain_header: u64,
    /// Tells this occasion of running a search from any other, in the high half. A new variable holds this together
    /// with `dep`, in place of its result: only that level's branch can reach it. So a binding on that same level
    /// need never be undone, which is what Prolog machines conclude from a variable's age.
    pub epoch: u64,
    /// The argument for `Stubs::apply`.
    pub argument: Value,
    /// How many more lazy rounds loops may make before `Routine::Speculate` is due.
    pub links_left: i64,
    /// When the running speculation gives up, or 0 if there is none.
    pub speculation_ends: u64,
    /// Where a back end may pass arguments that do not fit its calling convention.
    pub overflow: [u64; MAX_WORD_ARGUMENTS + MAX_FLOAT_ARGUMENTS],
}

/// Where the machine keeps what a back end needs in order to do the common cases of `Routine::Choose`,
/// `Routine::Fail` and `Resume::Underflow` itself. Each is a word, but for `CAREFUL`, which is a byte.
pub mod offsets {
    use std::mem::offset_of;

    use crate::machine::Machine;

    pub const CHOICES_START: usize = offset_of!(Machine, choices.start);
    pub const CHOICES_COUNT: usize = offset_of!(Machine, choices.count);
    pub const PRIVATE_START: usize = offset_of!(Machine, private_start);
    pub const DIVE_LIMIT: usize = offset_of!(Machine, dive_limit);
    pub const CONTEXT: usize = offset_of!(Machine, context);
    pub const CAREFUL: usize = offset_of!(Machine, careful);
    pub const STAMP: usize = offset_of!(Machine, stamp);
    pub const CLEAN_CHOICES: usize = offset_of!(Machine, clean_choices);
    pub const CLEAN_TRAIL: usize = offset_of!(Machine, clean_trail);
    pub const CHOICES_MADE: usize = offset_of!(Machine, counts.choices);
    pub const FAILURES: usize = offset_of!(Machine, counts.failures);
}

/// What the frame of a choice is given in its first branch, and in its second.
pub const LEFT: Value = Value::NONE;
pub const RIGHT: Value = Value::count(1);
/// An underflow copies a whole segment of up to this many words.
pub const THAW_WHOLE_WORDS: usize = 128;
/// Copying frames costs a tick for this many words.
pub const COPIED_WORDS_PER_TICK: usize = 4;

// A frozen chunk is a record of these fields and then frames.
pub const CHUNK_PARENT: usize = 0;
/// Which search froze it and on what base. Its frames can be copied as they are if this is the machine's stamp.
pub const CHUNK_STAMP: usize = 1;
pub const CHUNK_FRAMES: usize = 2;

pub const OLDEST_READ_BIAS: Level = 4;
pub const MAX_WORD_ARGUMENTS: usize = 10;
pub const MAX_FLOAT_ARGUMENTS: usize = 8;

/// Where generated code goes on after a routine.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    /// A function to tail-call with `value`, or 0 to return `value` to the top frame.
    pub code: usize,
    pub value: Value,
}

/// Called with a return address on top of the Curry stack. Operands that a routine lacks are arbitrary.
pub type RoutineFn = extern "C" fn(&mut Machine, Value, Value, Value) -> Transfer;

macro_rules! routines {
    ($($(#[$doc:meta])* $variant:ident => $method:ident($($operand:ident),*);)*) => {
        /// The services that generated code calls.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine {
            $($(#[$doc])* $variant,)*
        }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$variant),*];

            pub fn function(self) -> RoutineFn {
                match self {
                    $(Routine::$variant => routines!(@wrap $method($($operand),*)),)*
                }
            }
        }
    };
    (@wrap $method:ident()) => { routines!(@define $method(_a, _b, _c) ()) };
    (@wrap $method:ident($a:ident)) => { routines!(@define $method($a, _b, _c) ($a)) };
    (@wrap $method:ident($a:ident, $b:ident)) => { routines!(@define $method($a, $b, _c) ($a, $b)) };
    (@wrap $method:ident($a:ident, $b:ident, $c:ident)) => { routines!(@define $method($a, $b, $c) ($a, $b, $c)) };
    (@define $method:ident($a:ident, $b:ident, $c:ident) ($($used:ident),*)) => {{
        extern "C" fn $method(machine: &mut Machine, $a: Value, $b: Value, $c: Value) -> Transfer {
            machine.$method($($used),*)
        }
        $method
    }};
}

routines! {
    /// Collects garbage, checks the limits and switches tasks, as needed.
    Refuel => refuel();
    /// Returns twice: `LEFT`, and then `RIGHT`.
    Choose => choose();
    Fail => fail();
    /// Returns the variable's binding, once for each pattern of `Statics::patterns`.
    Narrow => narrow(variable, patterns);
    /// Evaluates a loop's accumulator, as far as nothing can tell.
    Speculate => speculate(accumulator);
    /// Returns the variable once it may be bound.
    Wait => wait(variable);
    /// Finishes the update of a pinned thunk that got a result meanwhile.
    Adopt => adopt(thunk, saved_dep, result);
    /// The entry of a claimed thunk.
    EnterClaimed => enter_claimed(thunk);
    EnterVariable => enter_variable(variable);
    EnterPromise => enter_promise(promise);
    EnterProxy => enter_proxy(proxy);
    EnterRaised => enter_raised(thunk);
    EnterForeign => enter_foreign(thunk);
    /// Adds a record's values to a function that needs more than those.
    Extend => extend(function, arguments);
    /// An `Arithmetic` operation on evaluated integers of any size.
    Arithmetic => arithmetic(left, right, operation);
    /// An `Elementary` function. Operands and result are unboxed floats with inverted bits.
    Elementary => elementary(left, right, function);
    /// Takes an evaluated integer, and gives a float with inverted bits.
    IntToFloat => int_to_float(number);
    /// Takes a float with inverted bits.
    Truncate => truncate(number);
    NormalForm => normal_form(term);
    GroundNormalForm => ground_normal_form(term);
    Unify => unify(left, right);
    UnifyPattern => unify_pattern(pattern, term);
    Spawn => spawn(constraint, result);
    Beside => beside(first, second);
    Raise => raise(problem);
    Sync => sync(world);
    Catch => catch(action, handler, world);
    /// Takes evaluated operands.
    PutChar => put_char(handle, character);
    /// Calls a function of `Image::host_functions` with a record of operands.
    Host => host(function, operands);
    SetValues => set_values(function, argument);
    AllValues => all_values(term);
    RewriteValues => rewrite_values(term);
    ChoiceTree => choice_tree(term);
    /// The body of `Builtin::RestOfSearch`.
    ResumeSearch => resume_search(paused);
    /// The body of `Builtin::RestOfText`.
    UnpackText => unpack_text(position);
}

macro_rules! continuations {
    ($($(#[$doc:meta])* $variant:ident[$fields:literal] => $method:ident;)*) => {
        /// The frames that the runtime pushes. Returning to one calls its function with the frame still in place.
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

            /// Is called like a routine whose return address is the frame's own.
            pub fn function(self) -> RoutineFn {
                match self {
                    $(Resume::$variant => {
                        extern "C" fn $method(machine: &mut Machine, value: Value, _: Value, _: Value) -> Transfer {
                            let fields = machine.pop_frame::<$fields>();
                            machine.$method(value, fields)
                        }
                        $method
                    })*
                }
            }
        }
    };
}

continuations! {
    /// The bottom of a stack segment, with a `Link` to the rest of the continuation.
    Underflow[2] => resume_underflow;
    /// Returns its field, whatever it is given.
    Give[1] => resume_give;
    /// Evaluates its field, whatever it is given.
    Evaluate[1] => resume_evaluate;
    Fail[0] => resume_fail;
    /// Ends a branch that has delivered its value.
    Backtrack[0] => resume_backtrack;
    /// Brings what it is given to normal form, as a value of the search.
    Goal[0] => resume_goal;
    Answer[1] => resume_answer;
    Narrow[3] => resume_narrow;
    Unify[2] => resume_unify;
    /// A unification whose occurs check needs a larger budget.
    UnifyLarge[3] => resume_unify_large;
    UnifyPattern[2] => resume_unify_pattern;
    Normalize[1] => resume_normalize;
    NormalizeGround[1] => resume_normalize_ground;
    /// Marks the right conjunct of `&`, for another thread to start if this one waits.
    Beside[1] => resume_beside;
    ThreadEnd[0] => resume_thread_end;
    /// Lets these threads, which a binding woke, run first.
    Yield[1] => resume_yield;
    Host[2] => resume_host;
    Raise[1] => resume_raise;
    CatchStart[3] => resume_catch_start;
    CatchEnd[1] => resume_catch_end;
    CatchLeave[1] => resume_catch_leave;
    /// Applies the function that it is given to its field.
    Apply[1] => resume_apply;
    /// Has the proxy that is being evaluated in place, and `dep` as it was.
    OutsideEnd[2] => resume_outside_end;
    /// Has `dep` as it was.
    SpeculationEnd[1] => resume_speculation_end;
    SettleEnd[0] => resume_settle_end;
    /// Starts a set function whose argument is now in normal form.
    SetValues[2] => resume_set_values;
    /// Meets the request of a paused search.
    Request[1] => resume_request;
    Snapshot[1] => resume_snapshot;
    /// Takes the report of one part of a spread search, and has the others.
    Gather[1] => resume_gather;
    /// Takes the report of a worker's job.
    JobEnd[0] => resume_job_end;
    /// Takes a list, and makes each element a value of the goal.
    Each[0] => resume_each;
}

pub const RESUMES: usize = Resume::ALL.len();

/// The entries that every program has. The code generator's own follow them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// A thunk without a value: a black hole, or one that is known to fail.
    Failure,
    /// A black hole whose evaluation raised its field 0.
    Raised,
    Promise,
    /// An argument of a set function, seen from inside.
    Proxy,
    /// In a worker: something unevaluated behind a proxy, which has stayed in the owner's heap.
    Foreign,
    /// A thunk whose one captured value is for `Routine::ResumeSearch`.
    RestOfSearch,
    /// A thunk whose one captured value is for `Routine::UnpackText`.
    RestOfText,
    /// The first of `VARIABLE_NESTINGS` entries, one for each depth of nested searches.
    Variable,
}

pub const VARIABLE_NESTINGS: u32 = 16;
pub const BUILTIN_ENTRIES: u32 = Builtin::Variable as u32 + VARIABLE_NESTINGS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Div,
    Mod,
    Quot,
    Rem,
    /// Gives -1, 0 or 1.
    Compare,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elementary {
    Pow,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

impl Arithmetic {
    pub(crate) const ALL: [Arithmetic; 8] = {
        use Arithmetic::*;
        [Add, Subtract, Multiply, Div, Mod, Quot, Rem, Compare]
    };
}

impl Elementary {
    pub(crate) const ALL: [Elementary; 15] = {
        use Elementary::*;
        [Pow, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh]
    };
}
