//! Why a supervisor is what it is.

mod changes;
mod emptiness;
mod event;
mod question;
mod reach;
mod state_space;

pub use changes::{Changes, Dormancy};
pub use emptiness::{Demand, Emptiness};
pub use event::{Disabling, Nowhere, Where};
pub use question::{Early, Explained, Question};
pub use reach::{Barrier, Reached};
pub use state_space::{Fate, StateSpace};
