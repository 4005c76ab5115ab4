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

macro_rules! primitives {
    ($($(#[$doc:meta])* $variant:ident $name:literal $arity:literal $class:ident;)*) => {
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
        }
    };
}

primitives! {
    IntAdd "primIntAdd" 2 Total;
    IntSub "primIntSub" 2 Total;
    IntMul "primIntMul" 2 Total;
    IntDiv "primIntDiv" 2 Division;
    IntMod "primIntMod" 2 Division;
    IntQuot "primIntQuot" 2 Division;
    IntRem "primIntRem" 2 Division;
    IntEq "primIntEq" 2 Total;
    IntLt "primIntLt" 2 Total;
    IntLe "primIntLe" 2 Total;
    IntToFloat "primIntToFloat" 1 Total;
    CharEq "primCharEq" 2 Total;
    CharLt "primCharLt" 2 Total;
    CharLe "primCharLe" 2 Total;
    CharToInt "primCharToInt" 1 Total;
    /// The caller has checked that the operand is a code point.
    IntToChar "primIntToChar" 1 Total;
    FloatAdd "primFloatAdd" 2 Total;
    FloatSub "primFloatSub" 2 Total;
    FloatMul "primFloatMul" 2 Total;
    FloatDiv "primFloatDiv" 2 Total;
    FloatPow "primFloatPow" 2 Total;
    FloatEq "primFloatEq" 2 Total;
    FloatLt "primFloatLt" 2 Total;
    FloatLe "primFloatLe" 2 Total;
    FloatNegate "primFloatNegate" 1 Total;
    FloatAbs "primFloatAbs" 1 Total;
    FloatSqrt "primFloatSqrt" 1 Total;
    FloatExp "primFloatExp" 1 Total;
    FloatLog "primFloatLog" 1 Total;
    FloatSin "primFloatSin" 1 Total;
    FloatCos "primFloatCos" 1 Total;
    FloatTan "primFloatTan" 1 Total;
    FloatAsin "primFloatAsin" 1 Total;
    FloatAcos "primFloatAcos" 1 Total;
    FloatAtan "primFloatAtan" 1 Total;
    FloatSinh "primFloatSinh" 1 Total;
    FloatCosh "primFloatCosh" 1 Total;
    FloatTanh "primFloatTanh" 1 Total;
    FloatAsinh "primFloatAsinh" 1 Total;
    FloatAcosh "primFloatAcosh" 1 Total;
    FloatAtanh "primFloatAtanh" 1 Total;
    /// To the integer nearer to zero. An infinity or a NaN gives 0.
    FloatTruncate "primFloatTruncate" 1 Total;
    /// The operand's head normal form, once that is not an unbound variable.
    EnsureNotFree "primEnsureNotFree" 1 Total;

    /// The operand, after evaluating it completely from left to right. A function is a normal form.
    NormalForm "primNormalForm" 1 Control;
    /// Like `NormalForm`, and waits for every variable in it.
    GroundNormalForm "primGroundNormalForm" 1 Control;
    /// `=:=`: strict unification with an occurs check. `True`, or no value.
    Unify "primUnify" 2 Control;
    /// `=:<=`: binds the left side's variables to unevaluated parts of the right. `True`, or no value.
    UnifyPattern "primUnifyPattern" 2 Control;
    /// `Spawn c e` evaluates `c` and then `e`, and is `e`. While `c` waits, `e` goes on.
    Spawn "primSpawn" 2 Search;
    /// `Beside a b` is the head normal form of `a`. While `a` waits, another thread evaluates `b`.
    Beside "primBeside" 2 Control;
    /// Raises the operand, an `IOError`, after bringing it to normal form.
    Raise "primRaise" 1 Control;

    /// `Sync world` is `Done ()`. Where `world` is `True`, it first waits until every other branch has failed, and
    /// raises `NondetError` if another arrives too. `unsafePerformIO` runs its action on `False`.
    Sync "primSync" 1 Effect;
    /// `Catch action handler world` is `action world`, or else `handler problem world` if that raises, or if all
    /// its branches fail. It performs `Sync world` before and after the action.
    Catch "primCatch" 3 Effect;
    /// Leaves the content unevaluated.
    NewRef "primNewRef" 1 Effect;
    ReadRef "primReadRef" 1 Effect;
    /// `WriteRef reference content` leaves the content unevaluated.
    WriteRef "primWriteRef" 2 Effect;
    /// `PutChar handle character`, both rigid: the one host service that is too frequent to go through a term.
    PutChar "primPutChar" 2 Effect;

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
    ChoiceTree "primChoiceTree" 1 Search;
}

impl Prim {
    pub fn by_name(name: &str) -> Option<Prim> {
        Prim::ALL.iter().copied().find(|prim| prim.name() == name)
    }
}
