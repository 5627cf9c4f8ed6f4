//! The guarantees of a controller, which takes allowed controllable events until it is at rest before it reads its inputs.

mod actions;
mod confluence;
mod control;
mod response;
mod slice;

pub use actions::{Controller, Route};
pub use control::BlockingCause;
