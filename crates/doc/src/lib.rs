//! Documentation comments and reference pages. Internal to tadka, with no stable API.
//!
//! [`Comments`] reads the comments of one module, for pages, hovers and the prompt alike. [`pages`] turns checked
//! modules into a `reference`, and that into `html`. Nothing here reads or writes a file.
#![forbid(unsafe_code)]

mod choices;
mod comment;
mod extract;
mod html;
mod listing;
mod prose;
mod reference;

pub use comment::{Comment, Tag, TagKind};
pub use extract::Comments;
pub use html::{File, pages};
pub use reference::{Subject, types_in};
