//! Looks at an event through a window of levels around it.
//!
//! A step leaves all levels above its top alone, so it can be judged on the parts of the supervisor's diagram that hang
//! below that level. A guard then reads what is near its event, and costs time for only that.

use crate::diagram::{BOTTOM, FALSE, Kernel, Level, Node, Relations, TRUE, Work};
use crate::model::Label;
use crate::symbolic::Symbolic;
use crate::system::Control;

pub struct Windows<'a> {
    /// For each digit, and past the last: what is left of the states once all digits above have their values.
    cuts: Vec<Vec<Node>>,
    nodes: u64,
    backward: &'a Relations,
}

/// What an event does from the parts below one level.
pub struct Parts {
    pub top: Level,
    bottom: Level,
    pub sides: Vec<Part>,
}

pub struct Part {
    pub states: Node,
    /// Those in which the model allows the event.
    pub possible: Node,
    /// All from which it ends in `states`.
    pub entering: Node,
}

impl<'a> Windows<'a> {
    pub fn new(space: &Symbolic, states: Node, backward: &'a Relations) -> Self {
        let (kernel, mut cuts, mut nodes) = (&space.kernel, vec![vec![states]], 0);
        for level in (0..kernel.levels()).step_by(2) {
            let mut next = Vec::new();
            for node in &cuts[cuts.len() - 1] {
                let branches = kernel.level(*node) == level;
                next.extend(if branches { kernel.children(*node) } else { std::slice::from_ref(node) });
                nodes += u64::from(branches);
            }
            next.sort_unstable();
            next.dedup();
            cuts.push(next);
        }
        Self { cuts, nodes, backward }
    }

    pub fn size(&self) -> u64 {
        self.nodes
    }

    /// Through the narrowest window, which has what the event reads and writes.
    pub fn parts(&self, space: &mut Symbolic, control: &Control) -> Work<Parts> {
        let allowed = space.encoder().predicate(control.allowed)?;
        let read = space.kernel.nodes(&[allowed]).into_iter().map(|node| space.kernel.level(node));
        let actions = space.system.actions_of(Label::Event(control.event));
        let ends = actions.iter().filter_map(|action| self.backward.extent(action.index())).flat_map(<[_; 2]>::from);
        let (top, bottom) =
            ends.chain(read).fold((BOTTOM, 0), |(top, bottom), level| (top.min(level), bottom.max(level)));
        if top == BOTTOM {
            let sides = vec![Part { states: TRUE, possible: allowed, entering: allowed }];
            return Ok(Parts { top, bottom, sides });
        }
        self.parts_between(space, control, top, bottom)
    }

    fn parts_between(&self, space: &mut Symbolic, control: &Control, top: Level, bottom: Level) -> Work<Parts> {
        let allowed = space.encoder().predicate(control.allowed)?;
        let Symbolic { kernel, layout, system, .. } = space;
        let (top, bottom) = (layout.block_at(top).0, layout.block_at(bottom).1);
        let (actions, mut sides) = (system.actions_of(Label::Event(control.event)), Vec::new());
        for &states in &self.cuts[top as usize / 2] {
            let possible = kernel.and(states, allowed)?;
            if possible != FALSE {
                let sources = actions.iter().map(|action| kernel.image_by(self.backward, action.index(), states, TRUE));
                let sources = sources.collect::<Work<_>>()?;
                sides.push(Part { states, possible, entering: kernel.or_all(sources)? });
            }
        }
        Ok(Parts { top, bottom, sides })
    }

    /// The two sets that a guard has to tell apart, through a window that widens until they are disjoint.
    pub fn disjoint_sides(&self, space: &mut Symbolic, control: &Control, narrowest: &Parts) -> Work<(Node, Node)> {
        let (mut wider, mut growth) = (None, 4);
        loop {
            let Parts { top, bottom, sides } = wider.as_ref().unwrap_or(narrowest);
            let (kernel, mut staying, mut leaving) = (&mut space.kernel, Vec::new(), Vec::new());
            for part in sides {
                let (stays, leaves) = kernel.divide_above(part.possible, part.entering, *bottom)?;
                staying.push(stays);
                leaving.push(leaves);
            }
            let (stays, leaves) = (kernel.or_all(staying)?, kernel.or_all(leaving)?);
            if !kernel.meets(stays, leaves)? {
                return Ok((stays, leaves));
            }
            let (top, bottom) = (top.saturating_sub(growth), (bottom + growth).min(kernel.levels() - 2));
            wider = Some(self.parts_between(space, control, top, bottom)?);
            growth *= 4;
        }
    }
}

impl Parts {
    /// Whether the event ever stays inside the supervisor's states, and whether it ever leaves them.
    pub fn outcomes(&self, kernel: &mut Kernel) -> Work<(bool, bool)> {
        self.sides.iter().try_fold((false, false), |(stays, leaves), part| {
            Ok((
                stays || kernel.meets(part.possible, part.entering)?,
                leaves || kernel.exceeds(part.possible, part.entering)?,
            ))
        })
    }
}
