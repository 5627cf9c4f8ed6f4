//! Looks at an event through a window of levels around it.
//!
//! A step leaves all levels above its top alone, so it can be judged on the parts of the supervisor's diagram that hang
//! below that level. A guard then reads what is near its event, and costs time for only that.

use crate::diagram::{BOTTOM, FALSE, Kernel, Level, Node, Relations, TRUE, Work};
use crate::model::Label;
use crate::symbolic::Symbolic;
use crate::system::Control;

pub struct Windows<'a> {
    /// Of the supervisor's states.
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
        let cuts = space.kernel.cuts(states);
        let branching =
            |(cut, level): (&Vec<_>, _)| cut.iter().filter(|&&node| space.kernel.level(node) == level).count();
        let nodes = cuts.iter().zip((0..).step_by(2)).map(branching).sum::<usize>() as u64;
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
            // It is the same in every state: it stays put, it never happens, or it runs into an error.
            let sides = vec![Part { states: TRUE, possible: allowed, entering: self.entering(space, control, TRUE)? }];
            return Ok(Parts { top, bottom, sides });
        }
        self.parts_between(space, control, top, bottom)
    }

    fn parts_between(&self, space: &mut Symbolic, control: &Control, top: Level, bottom: Level) -> Work<Parts> {
        let allowed = space.encoder().predicate(control.allowed)?;
        let (top, bottom, mut sides) = (space.layout.block_at(top).0, space.layout.block_at(bottom).1, Vec::new());
        for &states in &self.cuts[top as usize / 2] {
            let possible = space.kernel.and(states, allowed)?;
            if possible != FALSE {
                sides.push(Part { states, possible, entering: self.entering(space, control, states)? });
            }
        }
        Ok(Parts { top, bottom, sides })
    }

    fn entering(&self, space: &mut Symbolic, control: &Control, states: Node) -> Work<Node> {
        let actions = space.system.actions_of(Label::Event(control.event));
        let sources = actions.iter().map(|action| space.kernel.image_by(self.backward, action.index(), states, TRUE));
        let sources = sources.collect::<Work<_>>()?;
        space.kernel.or_all(sources)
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
