//! Multimodal nonblocking supervisory controller synthesis for CIF models.

mod source;

mod limits;

mod syntax;

mod model;

mod lower;

mod system;

mod space;

mod synthesis;

mod diagram;

mod symbolic;

mod explicit;

mod emit;

mod pipeline;

mod cli;

pub use cli::run_command_line;

#[cfg(fuzzing)]
pub mod fuzzing;
