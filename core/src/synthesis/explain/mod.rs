//! Why synthesis removes states, and what follows from that: questions to a [`Solution`](super::Solution).

mod chain;
mod conflict;
mod dead_end;
mod events;

pub use chain::{Chain, Ending};
pub use conflict::irreducible;
pub use dead_end::{DeadEnd, Obstacle};
pub use events::{Cut, Restriction};
