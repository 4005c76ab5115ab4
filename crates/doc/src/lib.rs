//! Documentation comments and reference pages. Internal to tadka, with no stable API.
#![forbid(unsafe_code)]

mod comment;
mod extract;

pub use comment::{Comment, Tag, TagKind};
pub use extract::Comments;
