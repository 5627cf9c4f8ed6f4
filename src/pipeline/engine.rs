//! Runs an analysis on the engine that the user chose.

use super::Settings;
use crate::explicit::Explicit;
use crate::limits::Limited;
use crate::space::Space;
use crate::symbolic;
use crate::synthesis::Problem;
use crate::system::System;

/// How sets of states are held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// As decision diagrams. The supervisor is a guard for each controllable event.
    #[default]
    Symbolic,
    /// One by one. The supervisor is an automaton with a location for each state.
    Explicit,
}

/// Work that any engine can do. The symbolic engine may start it several times, on two threads, so it has no effects.
pub trait Analysis: Sync {
    type Output: Send;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Self::Output>;
}

pub fn analyse<A: Analysis>(system: &System, settings: &Settings, analysis: &A) -> Limited<A::Output> {
    match settings.engine {
        Engine::Symbolic => {
            symbolic::solve(system, &settings.budget, |space| analysis.run(&mut Problem::new(space, system)?))
        }
        Engine::Explicit => {
            let space = Explicit::explore(system, &settings.budget, settings.max_states)?;
            analysis.run(&mut Problem::new(space, system)?)
        }
    }
}
