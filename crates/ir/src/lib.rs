//! Core, the intermediate language. Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

mod build;
mod bundle;
mod check;
mod expr;
mod lift;
mod link;
mod newtypes;
mod prim;
mod program;
mod sets;
mod supply;
pub mod text;
mod tidy;
mod walk;

pub use check::{check, check_lifted, check_module};
pub use expr::{Arm, Case, Expr, Join, Label, Literal, Mode, Pattern, Var};
pub use lift::{lift, lift_functions};
pub use link::{EXTERNAL_PREFIX, External, LinkError, Modules, Source, link};
pub use newtypes::restore_newtypes;
pub use prim::{Prim, PrimClass, Properties, Scalar};
pub use program::{Constructor, DataType, Function, FunctionKind, Module, Program, Type};
pub use supply::Supply;
pub use text::{parse_module, parse_program};
pub use tidy::tidy;
