//! Writes a model as one self-contained CIF file, in ASCII.

mod automaton;
mod component;
mod escape;
mod expression;
mod namespace;
mod printer;
#[cfg(test)]
mod tests;

use std::io;

pub use escape::{escape_identifier, escape_name, string_literal};
pub use namespace::wrap_in_namespace;

use crate::model::{ExprId, Model, STRATEGY_COMMENT};
use printer::Printer;

/// Each line of `header_comment` becomes a comment at the top.
pub fn write_model(model: &Model, header_comment: &str, out: &mut dyn io::Write) -> io::Result<()> {
    for line in header_comment.lines() {
        writeln!(out, "{}", format!("// {}", escape::ascii(line)).trim_end())?;
    }
    if let Some(strategy) = &model.strategy {
        writeln!(out, "{STRATEGY_COMMENT}{}", escape::ascii(strategy))?;
    }
    component::Writer::new(model, out, !header_comment.is_empty() || model.strategy.is_some()).specification()
}

/// An expression on one line, with absolute names.
pub fn expr_text(model: &Model, expr: ExprId) -> String {
    let mut printer = Printer::at_top_level(model);
    printer.expr(expr);
    printer.unwrapped()
}
