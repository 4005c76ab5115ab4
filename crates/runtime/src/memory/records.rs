//! The runtime's own records on the heap, with named and typed fields.

use super::layout::Value;

/// What fits a field of a record.
pub(crate) trait Word: Copy {
    fn to_word(self) -> Value;
    fn from_word(word: Value) -> Self;
}

impl Word for Value {
    #[inline(always)]
    fn to_word(self) -> Value {
        self
    }

    #[inline(always)]
    fn from_word(word: Value) -> Value {
        word
    }
}

impl Word for bool {
    #[inline(always)]
    fn to_word(self) -> Value {
        Value::count(self.into())
    }

    #[inline(always)]
    fn from_word(word: Value) -> bool {
        word != Value::NONE
    }
}

macro_rules! counts {
    ($($count:ty),*) => {$(
        /// Below 2^63.
        impl Word for $count {
            #[inline(always)]
            fn to_word(self) -> Value {
                Value::count(self as usize)
            }

            #[inline(always)]
            fn from_word(word: Value) -> $count {
                word.as_count() as $count
            }
        }
    )*};
}

counts!(u16, u32, u64, usize);

/// Declares a struct that is also a record: `pack` puts it on the heap, and `of` reads it back. `words` and `read` are
/// for one that is a part of a larger record.
macro_rules! record {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident { $($(#[$field_doc:meta])* $field_visibility:vis $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        $visibility struct $name {
            $($(#[$field_doc])* $field_visibility $field: $type,)*
        }

        // Not every record is used in every way.
        #[allow(dead_code)]
        impl $name {
            $visibility const FIELDS: usize = [$(stringify!($field)),*].len();

            #[inline(always)]
            $visibility fn words(self) -> [$crate::memory::layout::Value; Self::FIELDS] {
                [$($crate::memory::Word::to_word(self.$field)),*]
            }

            #[inline(always)]
            $visibility fn read([$($field),*]: [$crate::memory::layout::Value; Self::FIELDS]) -> Self {
                $name { $($field: $crate::memory::Word::from_word($field)),* }
            }

            #[inline(always)]
            $visibility fn pack(self, memory: &mut $crate::memory::Memory) -> $crate::memory::layout::Value {
                memory.record(&self.words())
            }

            #[inline(always)]
            $visibility fn of(record: $crate::memory::layout::Value) -> Self {
                Self::read(std::array::from_fn(|position| record.field(position)))
            }

            #[inline(always)]
            $visibility fn if_any(record: $crate::memory::layout::Value) -> Option<Self> {
                (record != $crate::memory::layout::Value::NONE).then(|| Self::of(record))
            }
        }
    };
}
pub(crate) use record;

/// Declares an enum that fits a field of a record. Its first variant is the default.
macro_rules! word_enum {
    ($(#[$doc:meta])* $visibility:vis enum $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl Default for $name {
            fn default() -> Self {
                $crate::memory::Word::from_word($crate::memory::layout::Value::NONE)
            }
        }

        impl $crate::memory::Word for $name {
            #[inline(always)]
            fn to_word(self) -> $crate::memory::layout::Value {
                $crate::memory::layout::Value::count(self as usize)
            }

            #[inline(always)]
            fn from_word(word: $crate::memory::layout::Value) -> Self {
                [$($name::$variant),*][word.as_count()]
            }
        }
    };
}
pub(crate) use word_enum;
