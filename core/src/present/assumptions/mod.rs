//! What `assumptions` says.

mod fields;
mod lines;
mod sentences;
mod text;

pub use fields::fields;
pub use lines::{ban_annotation, help_annotation};
pub use sentences::{Folded, cost, folded, heading, how_to_ban, runs, unanswered};
pub use text::{details, overview};
