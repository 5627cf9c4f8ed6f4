//! The parser that pest makes of `cif.pest`. Nothing here is a promise.
//!
//! It is a crate of its own so that it is compiled as one unit, in which pest's many small calls are inlined.

#[derive(pest_derive::Parser)]
#[grammar = "cif.pest"]
pub struct Grammar;
