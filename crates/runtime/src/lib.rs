//! The heap, the collector and the search engine. Internal to tadka, with no stable API.
//!
//! Generated code does the reducing, and calls the routines of [`abi`] for everything else. The runtime is five layers,
//! declared here from the bottom. Each is a struct that holds the one below it, and so cannot call one above.
//! docs/architecture.md explains the design.
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod memory;

mod branches;

mod scheduler;

mod features;

mod primitives;

mod machine;
mod routines;

pub use machine::Machine;
pub use memory::image::Image;
pub use memory::{constructors, image, layout};
pub use scheduler::Tuning;

/// What generated code and the runtime agree on, besides the layout of values.
pub mod abi {
    pub use crate::memory::names::*;
    pub use crate::memory::registers::*;
    pub use crate::primitives::numbers::{Arithmetic, Elementary};
    pub use crate::routines::{Routine, RoutineFn};
}

/// Gives a layer the methods of those below it. The lower one is its first field, which keeps the registers at the start.
macro_rules! layer {
    ($upper:ident stands on $field:ident: $lower:ident) => {
        impl std::ops::Deref for $upper {
            type Target = $lower;

            #[inline(always)]
            fn deref(&self) -> &$lower {
                &self.$field
            }
        }

        impl std::ops::DerefMut for $upper {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut $lower {
                &mut self.$field
            }
        }
    };
}
use layer;
