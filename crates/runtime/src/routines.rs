//! What generated code calls, and what each of the runtime's frames does when it is returned to.

use crate::Machine;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;
use crate::primitives::Primitives;

/// Called with a return address on top of the Curry stack. Operands that a routine lacks are arbitrary.
///
/// Only generated code may call one, with the machine that entered it.
pub type RoutineFn = unsafe extern "C" fn(&mut Machine, Value, Value, Value) -> Transfer;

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
            machine.runtime.$method($($used),*)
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
    /// In place of an effect that `Registers::forbids_effects` rules out. It does not return.
    RefuseEffect => abandon_speculation();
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
    EnterResumption => enter_resumption(thunk);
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
    TryUnify => try_unify(left, right);
    UnifyPattern => unify_pattern(pattern, term);
    Spawn => spawn(constraint, result);
    Beside => beside(first, second);
    Raise => raise(problem);
    Sync => sync(world);
    Catch => catch(action, handler, world);
    /// Takes evaluated operands.
    PutChar => put_char(handle, character);
    /// Calls a function of `Tables::host_functions` with a record of operands.
    Host => host(function, operands);
    SetValues => set_values(function, argument);
    AllValues => all_values(term);
    RewriteValues => rewrite_values(term);
    ChoiceTree => choice_tree(term);
    /// The body of `Builtin::RestOfSearch`.
    ResumeSearch => resume_search(paused);
    /// The body of `Builtin::RestOfText`.
    UnpackText => unpack_text(rest);
    /// The primitives of the constraint solvers.
    Identity => identity();
    ModelSearch => model_search(options, shown, constraint);
    ModelJob => model_job(goal, shown, constraint);
    MoreSolutions => more_solutions(search);
    SearchParts => search_parts(search);
    FlatZinc => flatzinc(shown, constraint);
    IntegerConstraint => integer_constraint(operation, left, right);
    RealConstraint => real_constraint(operation, left, right);
    Within => within(subject, low, high);
    Post => post(term);
    Branching => branching(options, variables);
    Minimum => minimum(options, variables, objective);
    PatientNumbers => patient_numbers(left, right, labeller);
}

/// Each line is a method that takes the value and the frame's fields, or a closure that takes the runtime first.
macro_rules! frames {
    ($($variant:ident => $($method:ident)? $(($action:expr))?;)*) => {
        impl Resume {
            /// Is called like a routine whose return address is the frame's own.
            pub fn function(self) -> RoutineFn {
                match self {
                    $(Resume::$variant => {
                        #[allow(non_snake_case)]
                        extern "C" fn $variant(machine: &mut Machine, value: Value, _: Value, _: Value) -> Transfer {
                            const FIELDS: usize = Resume::$variant.frame_size() - 1;
                            let action: fn(&mut Primitives, Value, [Value; FIELDS]) -> Transfer =
                                $(|runtime, value, fields| runtime.$method(value, fields))? $($action)?;
                            let fields = machine.runtime.pop_frame();
                            action(&mut machine.runtime, value, fields)
                        }
                        $variant
                    })*
                }
            }
        }
    };
}

frames! {
    Underflow => resume_underflow;
    Refuel => resume_refuel;
    Poll => (|runtime, _, []| runtime.poll_turn());
    Give => (|runtime, _, [value]| runtime.give(value));
    Evaluate => (|runtime, _, [value]| runtime.evaluate(value));
    Retry => (|runtime, _, [value]| runtime.evaluate(value));
    Apply => (|runtime, function, [argument]| runtime.apply(function, argument));
    Choose => (|runtime, _, []| runtime.choose());
    Fail => (|runtime, _, []| runtime.fail());
    Backtrack => (|runtime, _, []| runtime.backtrack());
    Narrow => resume_narrow;
    Recorded => resume_recorded;

    Beside => (|runtime, value, [_]| runtime.give(value));
    ThreadEnd => (|runtime, _, []| runtime.reschedule());
    Yield => resume_yield;
    GroupEnd => resume_group_end;
    Await => resume_await;
    Reschedule => (|runtime, _, []| runtime.reschedule());

    StartSet => resume_start_set;
    InPlaceEnd => resume_in_place_end;
    ProbeEnd => (|runtime, _, []| runtime.end_probe());
    Verdict => resume_verdict;
    Serve => resume_serve;
    NarrowOutside => resume_narrow_outside;
    Unpause => resume_unpause;
    Gather => resume_gather;
    JobEnd => resume_job_end;
    SpeculationEnd => resume_speculation_end;

    Sync => (|runtime, _, [world]| runtime.sync(world));
    CatchStart => resume_catch_start;
    CatchEnd => resume_catch_end;
    CatchLeave => resume_catch_leave;
    Raise => resume_raise;

    Goal => resume_goal;
    Answer => resume_answer;
    Each => resume_each;
    Unify => resume_unify;
    UnifyLarge => resume_unify_large;
    TryUnify => (|runtime, value, []| runtime.give(value));
    UnifyPattern => resume_unify_pattern;
    Normalize => resume_normalize;
    NormalizeGround => resume_normalize_ground;
    Host => resume_host;
    Arithmetic => resume_arithmetic;
    Constrain => resume_constrain;
    Bound => (|runtime, result, [name, value]| runtime.name_bound_to(name, value, result));
    Label => resume_label;
}
