//! The integration tests, in one binary.

mod check;
mod command_line;
mod defaults;
mod examples;
mod explain;
mod explicit;
mod faults;
mod files;
mod guards;
mod judge;
mod large_tables;
mod library;
mod lint;
mod lost_files;
mod lsp;
mod manual;
mod outdated;
mod portfolio;
mod properties;
mod report;
mod review;
mod simulate;
mod structure;
mod supervisors;
mod support;
mod verdicts;
