//! A brute-force judge that shares no code with cifmodal: random models that print themselves as CIF, and that
//! interpret themselves state by state, straight from the definitions.

mod board;
mod cell;
mod closed_loop;
mod controller;
mod diff;
mod expr;
mod formulas;
mod generate;
mod model;
mod mutate;
mod net;
mod objectives;
mod print;
mod scan;
mod steps;
mod wired;
mod written;

pub use board::generate_board;
pub use cell::generate_cell;
pub use closed_loop::Judgement;
pub use controller::Loop;
pub use diff::{Comparison, compare, edited};
pub use expr::{Expr, Op, State};
pub use generate::{generate, generate_predicate, generate_small};
pub use model::{Declaration, Fields, Form, Invariant, Model, is_controllable};
pub use mutate::{CHANGES, Mutant};
pub use net::generate_net;
pub use objectives::{Graph, Objective};
pub use scan::Timed;
pub use wired::Wired;
pub use written::Written;
