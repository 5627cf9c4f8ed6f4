//! All of cifmodal but its front ends: the library's API, the command line with its report, and the language server.
//!
//! Nothing here is a promise. Programs depend on the crate `cifmodal`.

// Each module imports only from those before it. The blank lines keep them in that order.
pub mod sorting;

pub mod source;

pub mod limits;

mod thresholds;

pub mod syntax;

pub mod model;

pub mod lower;

pub mod system;

pub mod space;

pub mod synthesis;

mod diagram;

mod symbolic;

mod portfolio;

mod explicit;

pub mod emit;

pub mod pipeline;

pub mod present;

#[cfg(fuzzing)]
pub mod fuzzing;
