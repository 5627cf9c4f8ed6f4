//! The integration tests, in one binary.

mod check;
mod command_line;
mod examples;
mod explain;
mod explicit;
mod files;
mod guards;
mod judge;
mod library;
mod lint;
mod lsp;
mod manual;
mod properties;
mod random_model;
mod report;
mod review;
mod simulate;
mod structure;
mod support;
mod verdicts;
