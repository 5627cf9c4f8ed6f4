//! Two models as one: the automata of a *guest* run beside those of a *host*, on the events and inputs of the same name.
//!
//! A guest keeps its own state, constants, algebraic variables and functions. It uses the state of an automaton of the
//! host only where the caller says that the two are one, or where a [comparison](comparison) shows that they are.

mod comparison;
mod composition;
mod likeness;
mod mapping;
mod misfits;
mod namesakes;
mod supervisors;
mod translation;
mod vocabulary;

pub use mapping::{Extent, Mapping};
pub use supervisors::{OtherPlant, Resemblance, SupervisorFile};
pub use vocabulary::{Rename, Vocabulary};
