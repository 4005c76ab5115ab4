//! The names of the rewrite rules, and the record of where they fired.

use std::fmt;

macro_rules! rules {
    ($($(#[$doc:meta])* $variant:ident $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule {
            $($(#[$doc])* $variant,)*
        }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Rule::$variant => $name,)*
                }
            }
        }
    };
}

rules! {
    /// A pattern of constructors and concatenations becomes code that matches it, with no logic variables.
    InvertPattern "invert-pattern";
    /// A binding that nothing mentions goes. It is part of counting mentions, and cannot be switched off.
    DeadCode "dead-code";
    /// `let x = e in .. x ..`, with one mention, becomes `.. e ..`.
    InlineBinding "inline-binding";
    /// A join point with one jump takes that jump's place.
    InlineJoin "inline-join";
    /// `let x = (let y = e in C(y))` becomes `let y = e in let x = C(y)`.
    FloatOut "float-out";
    /// A binding moves into the branches that mention it.
    FloatIn "float-in";
    /// A lazy binding that is cheap and cannot fail is evaluated at once.
    Speculate "speculate";
    /// A lazy binding that is the next thing to be evaluated builds no thunk.
    ForceDemanded "force-demanded";
    /// What is already evaluated is not evaluated again.
    KnownValue "known-value";
    /// A case on a known constructor or literal becomes its arm.
    KnownCase "known-case";
    /// A constructor that rebuilds a matched value becomes that value.
    ReuseCell "reuse-cell";
    /// A deterministic test that one of its own arms repeats runs once.
    ReuseTest "reuse-test";
    /// A case moves into the branches of its subject. Its arms become join points.
    CaseOfCase "case-of-case";
    /// `force x = e in case x { C(y) -> .. x .. }` rebuilds `x` in the arm, so that the case can move into `e`.
    UnnameSubject "unname-subject";
    /// A join point that starts by taking its parameter apart leaves that to the jumps.
    UnpackJoin "unpack-join";
    /// Arms and alternatives that only fail go, and so does a case that only gives back its subject.
    PruneCase "prune-case";
    /// Applying a known function becomes a call, or a longer partial application.
    KnownApply "known-apply";
    /// A primitive on literals becomes its result.
    Fold "fold";
    /// Without search, no effect has other branches to wait for.
    SkipSync "skip-sync";
    /// A call becomes the function's body.
    Inline "inline";
    /// A function gets a copy for constant dictionaries.
    SpecializeDictionary "specialize-dictionary";
    /// A function gets a copy for the functions and records that it is passed.
    SpecializeArgument "specialize-argument";
    /// A closure gets code of its own for the functions that it holds.
    SpecializeClosure "specialize-closure";
    /// `f(x)(y)` becomes `f'(x, y)`.
    RaiseArity "raise-arity";
    /// An argument that is only applied is passed as a closure, in place of a thunk that gives one.
    DelayAsClosure "delay-as-closure";
    /// A function that chooses a record evaluates the field that its caller needs first, so selecting it needs no thunk.
    ForceField "force-field";
    /// A function that consumes a list merges with the one that produces it.
    Fuse "fuse";
    /// A unification merges with the function that produces one of its sides, which is then never built.
    FuseUnification "fuse-unification";
    /// Arguments that a function evaluates before anything else are evaluated, in that order, by its caller.
    EvaluateFirst "evaluate-first";
    /// Where order cannot be observed, whatever is certain to be needed is evaluated early.
    EvaluateStrict "evaluate-strict";
    /// A function gets a copy that counts on evaluated arguments, and does without unused ones.
    Worker "worker";
    /// A strict argument of a type with one constructor is passed as its fields.
    Unpack "unpack";
    /// A branching recursion tests for its base case before it calls itself.
    PeelBaseCase "peel-base-case";
    /// A deterministic constant is evaluated once.
    ShareConstant "share-constant";
}

/// A set of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules(u64);

impl Rules {
    pub const ALL: Rules = Rules(u64::MAX);

    pub fn only(rules: &[Rule]) -> Rules {
        Rules(rules.iter().fold(0, |bits, rule| bits | 1 << *rule as u32))
    }

    pub fn contains(self, rule: Rule) -> bool {
        self.0 & 1 << rule as u32 != 0
    }
}

/// One line of a derivation.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub rule: Rule,
    /// The branches that lead from the function's root to the place, each counted from 1.
    pub position: Vec<usize>,
    pub result: String,
}

/// The steps of one traversal of one function, and the function after them.
#[derive(Clone, Debug, PartialEq)]
pub struct Pass {
    pub function: String,
    pub steps: Vec<Step>,
    pub result: String,
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "-- {}", self.function)?;
        for Step { rule, position, result } in &self.steps {
            let position: Vec<String> = position.iter().map(usize::to_string).collect();
            let result: Vec<&str> = result.split_whitespace().collect();
            writeln!(f, "--   {:<21} at [{}]: {}", rule.name(), position.join("."), result.join(" "))?;
        }
        writeln!(f, "{}\n", self.result.trim_end())
    }
}
