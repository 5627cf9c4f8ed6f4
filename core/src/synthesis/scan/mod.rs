//! The cycle of a PLC: it reads all inputs at once, takes uncontrollable events until none is left, and then controllable ones.

mod breaches;
mod cycles;
mod game;
mod phase;
mod sensing;
mod trace;

pub use breaches::Breach;
pub use cycles::Cycles;
pub use phase::Phase;
