//! The guarantees of a controller, which takes every allowed command until it is at rest, and only then reads its inputs.

mod commands;
mod confluence;
mod control;
mod response;
mod slice;

pub use commands::Controller;
pub use control::Spoiler;
