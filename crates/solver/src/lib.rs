//! Constraint solvers over integers and reals. Internal to tadka, with no stable API.
//!
//! Nothing here knows Curry's heap. Constraints arrive as postfix [code](Instruction), and are flattened into linear
//! relations and a few other forms. From there:
//!
//! | to | use |
//! | --- | --- |
//! | enumerate the solutions of a [`Model`] | [`Search`], on the propagators of this crate |
//! | find one solution or an optimum | [`Job`], which hands a hard model to the learning solver Pumpkin |
//! | write it for another solver | [`Model::flatzinc`] |
//! | post constraints one by one, and take them back | [`Session`], which also solves linear real constraints |
//!
//! Every call does a bounded amount of work, which is counted and never timed.
#![forbid(unsafe_code)]

mod code;
mod constraint;
mod descent;
mod domains;
mod flatten;
mod flatzinc;
mod job;
mod labelling;
mod learning;
mod model;
mod propagators;
mod range;
mod reals;
mod search;
mod session;
mod stop;
mod store;

pub use code::{Instruction, Op};
pub use job::{Job, Progress};
pub use labelling::{Decision, Labelling, Order, Selection, Split};
pub use model::Model;
pub use range::LIMIT;
pub use reals::compare_reals;
pub use search::{Search, Step};
pub use session::{Branching, Number, Session};
pub use stop::{Outcome, Stop};
