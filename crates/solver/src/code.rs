//! Postfix code for expressions and conditions. It is flat, so that no depth of nesting needs any recursion.

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Each takes its operands from a stack, and leaves a number or a condition there. `n` is its argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Op {
            $($(#[$doc])* $name,)*
        }

        impl Op {
            const ALL: &[Op] = &[$(Op::$name),*];
        }
    };
}

operations! {
    /// The integer `n`. In a real constraint, `n` is the bits of a float.
    Number,
    /// A model's variable, or a session's name.
    Variable,
    /// Of `n` numbers.
    Sum,
    Subtract,
    Multiply,
    /// Rounds down. A zero divisor makes the nearest condition false.
    Divide,
    Modulo,
    Absolute,
    Signum,
    /// Of `n` numbers. That of none makes the nearest condition false.
    Minimum,
    Maximum,
    /// Takes `n` items and a position. One outside the list makes the nearest condition false.
    Element,
    /// Takes `n` items and a value.
    Count,
    /// 1 or 0, for a condition.
    Truth,
    /// Leaves the number on top as it is. `Recall` gives the `n`th that this code has kept.
    Keep,
    Recall,

    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// Of `n` conditions.
    All,
    Any,
    Not,
    Iff,
    /// Of `n` numbers.
    AllDifferent,
    Circuit,
    /// Takes `n` columns, the constants of each row, and the number of rows.
    Table,
    /// Takes the start and the constant duration of `n` tasks.
    Disjunctive,
    /// Takes the start, the constant duration and the constant demand of `n` tasks, and a constant capacity.
    Cumulative,

    /// In a session: gives the number on top a new name.
    Define,
    /// In a session: `[Variable, Number, Number, Within]` bounds a name.
    Within,
    /// In a session: `[a, b, op, Real]` is an operation or comparison on reals, and `[a, Minimum, Real]` minimises.
    /// An operation's result gets a new name.
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub argument: i64,
}

impl Op {
    #[inline(always)]
    pub const fn with(self, argument: i64) -> Instruction {
        Instruction { op: self, argument }
    }

    #[inline(always)]
    pub const fn alone(self) -> Instruction {
        self.with(0)
    }
}

impl Instruction {
    #[inline(always)]
    pub fn to_words(self) -> [u64; 2] {
        [self.op as u64, self.argument as u64]
    }

    /// The inverse of `to_words`.
    pub fn from_words([op, argument]: [u64; 2]) -> Instruction {
        Op::ALL[op as usize].with(argument as i64)
    }
}
