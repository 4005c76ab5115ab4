//! Core, the intermediate language. Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

mod expr;
mod prim;
mod program;

pub use expr::{Arm, Case, Expr, Join, Label, Literal, Mode, Pattern, Var};
pub use prim::{Prim, PrimClass};
pub use program::{Constructor, DataType, Function, FunctionKind, Module, Program, Type};
