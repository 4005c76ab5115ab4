//! The primitives that engines implement. The base library reaches one by declaring `external` an operation
//! with its name. Everything that needs no access to the heap is a host function instead.

use serde::{Deserialize, Serialize};
use tadka_common::Symbol;

/// What a pass may assume of a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrimClass {
    /// Evaluates its operands rigidly from left to right, and then always has a value.
    Total,
    /// Like `Total`, but a zero divisor raises `UserError "division by zero"`.
    Division,
    /// Evaluates operands as its description says. Given deterministic, ground operands it is a pure function.
    Control,
    /// Has or observes an effect: never dropped, repeated, shared or reordered. It returns `Done result`.
    Effect,
    /// Runs a search, or looks at how far its operands are evaluated. They must stay as lazy as they are written.
    Search,
}

/// What arithmetic works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Int,
    Char,
    Float,
}

/// What passes know of a primitive besides its class. Its line in the table names those that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Properties {
    /// The type of all its operands.
    pub takes: Option<Scalar>,
    pub gives_float: bool,
    /// It takes more than a few instructions, even on small operands.
    pub is_slow: bool,
    /// How many operands, from the left, it evaluates before it does anything else. Arithmetic need not say.
    pub leading: usize,
    /// How many it evaluates before its effect or result, if that is more.
    pub strict: usize,
    /// It may have no value for operands that have one.
    pub fails: bool,
    /// It evaluates its operands in threads, and so encapsulates nothing.
    pub spawns: bool,
    /// Its result has a part for each failed branch.
    pub counts_failures: bool,
    pub catches: bool,
    /// It gives a value that was stored earlier, of which nothing is known.
    pub reads_references: bool,
}

/// Sets one of the properties.
macro_rules! property {
    ($all:ident, takes($scalar:ident)) => {
        $all.takes = Some(Scalar::$scalar)
    };
    ($all:ident, $field:ident($count:literal)) => {
        $all.$field = $count
    };
    ($all:ident, $field:ident) => {
        $all.$field = true
    };
}

macro_rules! primitives {
    ($(
        $(#[$doc:meta])* $variant:ident $name:literal $arity:literal $class:ident $($field:ident $(($value:tt))?)*;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Prim {
            $($(#[$doc])* $variant,)*
            /// A function of `tadka-host`. Its operands are brought to normal form from left to right, and may
            /// hold unbound variables. One with an effect returns `Done result`. Either kind may raise.
            Host { name: Symbol, arity: u8, effect: bool },
        }

        impl Prim {
            /// Every primitive but the host functions.
            pub const ALL: &[Prim] = &[$(Prim::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Prim::$variant => $name,)*
                    Prim::Host { name, .. } => name.as_str(),
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Prim::$variant => $arity,)*
                    Prim::Host { arity, .. } => arity as usize,
                }
            }

            pub fn class(self) -> PrimClass {
                match self {
                    $(Prim::$variant => PrimClass::$class,)*
                    Prim::Host { effect: true, .. } => PrimClass::Effect,
                    Prim::Host { effect: false, .. } => PrimClass::Control,
                }
            }

            #[inline]
            pub fn properties(self) -> Properties {
                let mut all = Properties::default();
                match self {
                    $(Prim::$variant => { $(property!(all, $field $(($value))?);)* })*
                    Prim::Host { arity, .. } => (all.leading, all.strict) = (usize::from(arity > 0), arity.into()),
                }
                all.strict = all.strict.max(all.leading);
                all
            }
        }
    };
}

primitives! {
    IntAdd "primIntAdd" 2 Total takes(Int);
    IntSub "primIntSub" 2 Total takes(Int);
    IntMul "primIntMul" 2 Total takes(Int);
    IntDiv "primIntDiv" 2 Division takes(Int);
    IntMod "primIntMod" 2 Division takes(Int);
    IntQuot "primIntQuot" 2 Division takes(Int);
    IntRem "primIntRem" 2 Division takes(Int);
    IntEq "primIntEq" 2 Total takes(Int);
    IntLt "primIntLt" 2 Total takes(Int);
    IntLe "primIntLe" 2 Total takes(Int);
    IntToFloat "primIntToFloat" 1 Total takes(Int) gives_float;
    CharEq "primCharEq" 2 Total takes(Char);
    CharLt "primCharLt" 2 Total takes(Char);
    CharLe "primCharLe" 2 Total takes(Char);
    CharToInt "primCharToInt" 1 Total takes(Char);
    /// The caller has checked that the operand is a code point.
    IntToChar "primIntToChar" 1 Total takes(Int) is_slow;
    FloatAdd "primFloatAdd" 2 Total takes(Float) gives_float;
    FloatSub "primFloatSub" 2 Total takes(Float) gives_float;
    FloatMul "primFloatMul" 2 Total takes(Float) gives_float;
    FloatDiv "primFloatDiv" 2 Total takes(Float) gives_float;
    FloatPow "primFloatPow" 2 Total takes(Float) gives_float is_slow;
    FloatEq "primFloatEq" 2 Total takes(Float);
    FloatLt "primFloatLt" 2 Total takes(Float);
    FloatLe "primFloatLe" 2 Total takes(Float);
    FloatNegate "primFloatNegate" 1 Total takes(Float) gives_float;
    FloatAbs "primFloatAbs" 1 Total takes(Float) gives_float;
    FloatSqrt "primFloatSqrt" 1 Total takes(Float) gives_float;
    FloatExp "primFloatExp" 1 Total takes(Float) gives_float is_slow;
    FloatLog "primFloatLog" 1 Total takes(Float) gives_float is_slow;
    FloatSin "primFloatSin" 1 Total takes(Float) gives_float is_slow;
    FloatCos "primFloatCos" 1 Total takes(Float) gives_float is_slow;
    FloatTan "primFloatTan" 1 Total takes(Float) gives_float is_slow;
    FloatAsin "primFloatAsin" 1 Total takes(Float) gives_float is_slow;
    FloatAcos "primFloatAcos" 1 Total takes(Float) gives_float is_slow;
    FloatAtan "primFloatAtan" 1 Total takes(Float) gives_float is_slow;
    FloatSinh "primFloatSinh" 1 Total takes(Float) gives_float is_slow;
    FloatCosh "primFloatCosh" 1 Total takes(Float) gives_float is_slow;
    FloatTanh "primFloatTanh" 1 Total takes(Float) gives_float is_slow;
    FloatAsinh "primFloatAsinh" 1 Total takes(Float) gives_float is_slow;
    FloatAcosh "primFloatAcosh" 1 Total takes(Float) gives_float is_slow;
    FloatAtanh "primFloatAtanh" 1 Total takes(Float) gives_float is_slow;
    /// To the integer nearer to zero. An infinity or a NaN gives 0.
    FloatTruncate "primFloatTruncate" 1 Total takes(Float);
    /// The operand's head normal form, once that is not an unbound variable.
    EnsureNotFree "primEnsureNotFree" 1 Total;

    /// The operand, after evaluating it completely from left to right. A function is a normal form.
    NormalForm "primNormalForm" 1 Control leading(1);
    /// Like `NormalForm`, and waits for every variable in it.
    GroundNormalForm "primGroundNormalForm" 1 Control leading(1);
    /// `=:=`: strict unification with an occurs check. `True`, or no value.
    Unify "primUnify" 2 Control leading(2) fails;
    /// Like `Unify`, but it is `False` where it would wait for two variables from outside a set function.
    TryUnify "primTryUnify" 2 Control leading(2) fails;
    /// `=:<=`: binds the left side's variables to unevaluated parts of the right. `True`, or no value.
    UnifyPattern "primUnifyPattern" 2 Control leading(1) fails;
    /// `Spawn c e` evaluates `c` and then `e`, and is `e`. While `c` waits, `e` goes on.
    Spawn "primSpawn" 2 Search spawns;
    /// `Beside a b` is the head normal form of `a`. While `a` waits, another thread evaluates `b`.
    Beside "primBeside" 2 Control;
    /// Raises the operand, an `IOError`, after bringing it to normal form.
    Raise "primRaise" 1 Control;

    /// `WordAt n i` is the `i`th word of 32 bits in the magnitude of an integer beyond 63 bits, or else 0.
    WordAt "primWordAt" 2 Total takes(Int);
    /// Whether the operand's head normal form is a variable that the running search can narrow.
    IsUnbound "primIsUnbound" 1 Control leading(1);
    /// Evaluates nothing. It is 1 for such a variable, 2 for a value without fields, 3 for one with fields, and 0 for
    /// what is unevaluated. It may always say 0, so nothing but speed may depend on it.
    Progress "primProgress" 1 Control;
    /// `HelperVariable x i` is `Done` of a new variable. It is asked once for each `i`, while `x` is unbound.
    HelperVariable "primHelperVariable" 2 Control;

    /// `Sync world` is `Done ()`. Where `world` is `True`, it first waits until every other branch has failed, and
    /// raises `NondetError` if another arrives too. `unsafePerformIO` runs its action on `False`.
    Sync "primSync" 1 Effect leading(1);
    /// `Catch action handler world` is `action world`, or else `handler problem world` if that raises, or if all
    /// its branches fail. It performs `Sync world` before and after the action.
    Catch "primCatch" 3 Effect catches;
    /// Leaves the content unevaluated.
    NewRef "primNewRef" 1 Effect;
    ReadRef "primReadRef" 1 Effect strict(1) reads_references;
    /// `WriteRef reference content` leaves the content unevaluated.
    WriteRef "primWriteRef" 2 Effect strict(1);
    /// `PutChar handle character`, both rigid: the one host service that is too frequent to go through a term.
    PutChar "primPutChar" 2 Effect leading(1) strict(2);

    /// Whether the operand's head normal form is an unbound variable.
    IsVar "primIsVar" 1 Search;
    /// `SetValues f x` is the lazy list of the normal forms of `f x`. Choices, failures and variables of `x` stay
    /// outside; those of `f` do not.
    SetValues "primSetValues" 2 Search;
    /// The lazy list of the operand's normal forms.
    AllValues "primAllValues" 1 Search;
    /// Like `AllValues`, without the branches that would bind a variable from outside.
    RewriteValues "primRewriteValues" 1 Search;
    /// The lazy tree of the operand's choices, as a `Choices`.
    ChoiceTree "primChoiceTree" 1 Search counts_failures;

    /// A number that no other call gives. The rest are described where `Tadka.Solver.*` declares them.
    Identity "primIdentity" 1 Search;
    StartSearch "primStartSearch" 3 Control leading(3);
    StartJob "primStartJob" 3 Control leading(3);
    ResumeSearch "primResumeSearch" 1 Control leading(1);
    SplitSearch "primSplitSearch" 1 Control leading(1);
    FlatZinc "primFlatZinc" 2 Control leading(2);
    ConstrainIntegers "primConstrainIntegers" 3 Control leading(3) fails;
    ConstrainReals "primConstrainReals" 3 Control leading(3) fails;
    Within "primWithin" 3 Control leading(2) fails;
    Post "primPost" 1 Control leading(1) fails;
    Branch "primBranch" 2 Control leading(1) fails;
    StartMinimum "primStartMinimum" 3 Control leading(1) fails;
    AwaitNumbers "primAwaitNumbers" 3 Control leading(1);
}

impl Prim {
    pub fn by_name(name: &str) -> Option<Prim> {
        Prim::ALL.iter().copied().find(|prim| prim.name() == name)
    }
}
