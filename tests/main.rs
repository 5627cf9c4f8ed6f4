//! The integration tests, in one binary.

mod explicit;
mod random_model;
