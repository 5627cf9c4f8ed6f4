//! The guarantees of a controller, which takes every allowed controllable event until it is at rest, and only then reads its inputs.

mod actions;
mod confluence;
mod control;
mod response;
mod slice;

pub use actions::Controller;
pub use control::BlockingCause;
