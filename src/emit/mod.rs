//! Writes results for people and for other tools.

pub mod cif;
