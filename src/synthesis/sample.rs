//! States of a set that are the same on every engine.

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::ExprId;
use crate::space::{Space, State};

/// Of a wider range, only so many of the lowest values are tried. It is the most that one level of a diagram has.
const MAX_TRIES: usize = 64;

impl<S: Space> Problem<S> {
    /// A state of a set in which each of `exprs` in turn has the value that it has in `like`, or else its lowest.
    pub fn least(&mut self, set: &S::Set, exprs: &[ExprId], like: Option<&State>) -> Limited<Option<State>> {
        let Some(mut state) = self.space.pick(set) else { return Ok(None) };
        let mut set = set.clone();
        for &expr in exprs {
            let arena = &self.system.exprs;
            let (liked, picked) = (like.map(|like| arena.evaluate(expr, like)), arena.evaluate(expr, &state));
            for value in liked.into_iter().chain((arena.bounds(expr).low..picked).take(MAX_TRIES)).chain([picked]) {
                let narrowed = self.space.filter_value(&set, expr, value)?;
                if !self.space.is_empty(&narrowed) {
                    state = if value == picked { state } else { self.space.pick(&narrowed).unwrap_or(state) };
                    set = narrowed;
                    break;
                }
            }
        }
        Ok(Some(state))
    }

    /// The states of a set in order, unless they are more than `most`.
    pub fn listed(&mut self, set: &S::Set, most: usize) -> Limited<Option<Vec<State>>> {
        let (mut set, mut states) = (set.clone(), Vec::new());
        while let Some(state) = self.space.pick(&set) {
            if states.len() == most {
                return Ok(None);
            }
            let one = self.space.singleton(&state)?;
            set = self.space.minus(&set, &one)?;
            states.push(state);
        }
        states.sort_by(|a, b| a.raw.cmp(&b.raw));
        Ok(Some(states))
    }
}
