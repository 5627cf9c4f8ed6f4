//! States of a set that are the same on every engine.

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::ExprId;
use crate::sorting::Sort;
use crate::space::{Space, State};

/// Of a wider range, only so many of the lowest values are tried. It is the most that one level of a diagram has.
const MAX_TRIES: usize = 64;

impl<S: Space> Problem<S> {
    /// A state of a set in which each of `exprs` in turn has the value that it has in `like`, or else its lowest.
    pub fn least(&mut self, set: &S::Set, exprs: &[ExprId], like: Option<&State>) -> Limited<Option<State>> {
        let Some(mut state) = self.space.pick(set) else { return Ok(None) };
        // Values that the state has and keeps narrow the set together, once another state is looked for.
        let (mut set, mut settled) = (set.clone(), Vec::new());
        for &expr in exprs {
            let arena = &self.system.exprs;
            let (liked, picked) = (like.map(|like| arena.evaluate(expr, like)), arena.evaluate(expr, &state));
            if liked.unwrap_or(arena.bounds(expr).low) == picked {
                settled.push((expr, picked));
                continue;
            }
            set = self.space.filter_values(&set, &std::mem::take(&mut settled))?;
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

    /// The values that an expression has in a set, in order, each with its states.
    pub fn by_value(&mut self, set: &S::Set, expr: ExprId) -> Limited<Vec<(i64, S::Set)>> {
        let (mut set, mut classes) = (set.clone(), Vec::new());
        while let Some(state) = self.space.pick(&set) {
            let value = self.system.exprs.evaluate(expr, &state);
            let class = self.space.filter_value(&set, expr, value)?;
            set = self.space.minus(&set, &class)?;
            classes.push((value, class));
        }
        classes.order_by_key(|&(value, _)| value);
        Ok(classes)
    }

    pub fn has_several_starts(&mut self) -> Limited<bool> {
        Ok(self.space.count(&self.initial)? > 1_u8.into())
    }

    /// The modes, families and `@@nonblocking` objectives that a state lies in.
    pub fn modes_of(&mut self, state: &State) -> Limited<Vec<usize>> {
        let (here, mut tasks) = (self.space.singleton(state)?, Vec::new());
        for task in self.declared() {
            let is_inside = self.task(task).objective.notion.replaces_standard() && self.region(task, &here)? == here;
            tasks.extend(is_inside.then_some(task));
        }
        Ok(tasks)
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
        states.order_by(|a, b| a.raw.cmp(&b.raw));
        Ok(Some(states))
    }
}
