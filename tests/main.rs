//! The integration tests, in one binary.

mod check;
mod command_line;
mod examples;
mod explain;
mod explicit;
mod judge;
mod properties;
mod random_model;
mod support;
