//! Why a supervisor is what it is.

mod changes;
mod emptiness;
mod event;
mod question;
mod state_space;

pub use changes::{Changes, Dormancy};
pub use emptiness::{Demand, Emptiness};
pub use event::{Disabling, Nowhere, Where};
pub use question::{Explained, Question};
pub use state_space::{Fate, StateSpace};
