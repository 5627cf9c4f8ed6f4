//! A brute-force judge that shares no code with cifmodal: random models that print themselves as CIF, and that
//! interpret themselves state by state, straight from the definitions.

mod board;
mod controller;
mod expr;
mod generate;
mod model;
mod objectives;
mod print;
mod steps;
mod written;

pub use board::generate_board;
pub use controller::Loop;
pub use expr::{Expr, Op, State};
pub use generate::{generate, generate_predicate};
pub use model::{Declaration, Fields, Form, Invariant, Model, is_controllable};
pub use objectives::{Graph, Objective};
pub use written::Written;
