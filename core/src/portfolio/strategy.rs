//! The named strategies. Each is the best by far on some models, and its comment says on which.

use std::fmt;

use crate::symbolic::{Aims, Tactics};
use crate::system::Diligence;

/// The operations that an order may take: 50 ms. More rarely finds a better one.
const MAX_FOR_ORDERING: u64 = 1 << 20;

/// What an order aims at, and how to search in it.
#[derive(Debug, PartialEq)]
pub struct Strategy {
    pub name: &'static str,
    pub aims: Aims,
    pub tactics: Tactics,
    /// How hard it looks for groups of exclusive variables, which it keeps together and searches as one digit each.
    pub packs: Option<Diligence>,
    /// Whether it solves a [`Reduction`](crate::system::Reduction), if there is one. Looking for it takes milliseconds.
    pub reduces: bool,
}

const SPANS: Aims = Aims {
    gravity: 0.0,
    direction: 0.0,
    discount: 0.0,
    spares_hubs: false,
    lifts_shared: false,
    follows_written: false,
    sinks_hubs: false,
};
const PLAIN: Tactics = Tactics { follows_guards: true, alternates: false, explores_first: true, defers_ranges: true };

/// Enough for nearly all plants of interlocked machines, such as ESCET's benchmarks. To follow guards would only cost the
/// largest of those, such as a road tunnel.
pub const QUICK: Strategy = Strategy {
    name: "quick",
    aims: Aims { gravity: 0.5, direction: 4.0, ..SPANS },
    tactics: Tactics { follows_guards: false, ..PLAIN },
    packs: Some(Diligence::Brief),
    reduces: false,
};

/// For parts that move through shared resources, as in a wafer scanner or a rack with a crane.
pub const CAREFUL: Strategy = Strategy {
    name: "careful",
    aims: Aims { gravity: 0.75, direction: 4.0, spares_hubs: true, lifts_shared: true, sinks_hubs: true, ..SPANS },
    tactics: PLAIN,
    packs: Some(Diligence::Thorough),
    reduces: true,
};

/// For protocols, in which a few wide events would pull the many narrow ones apart.
pub const COMPACT: Strategy = Strategy {
    name: "compact",
    aims: Aims { direction: 1.0, discount: 1.0, ..SPANS },
    tactics: PLAIN,
    packs: Some(Diligence::Thorough),
    reduces: true,
};

/// For lines of tanks or machines, whose two directions of search want opposite orders.
pub const ALTERNATING: Strategy = Strategy {
    name: "alternating",
    aims: Aims { gravity: 0.2, direction: 4.0, discount: 0.5, spares_hubs: true, lifts_shared: true, ..SPANS },
    tactics: Tactics { alternates: true, ..PLAIN },
    packs: None,
    reduces: false,
};

/// For plants whose reachable states count what their good states do not.
pub const BACKWARD: Strategy = Strategy {
    name: "backward",
    aims: Aims { gravity: 1.0, direction: 1.0, ..SPANS },
    tactics: Tactics { explores_first: false, ..PLAIN },
    packs: Some(Diligence::Thorough),
    reduces: true,
};

/// For plants that reach far more states beyond one in which a counter can overflow than before it.
pub const CAUTIOUS: Strategy =
    Strategy { name: "cautious", tactics: Tactics { defers_ranges: false, ..PLAIN }, ..CAREFUL };

/// For the cycles of a PLC, whose sets say that no guard holds. Their size depends only on how far each guard reaches.
pub const SCANNING: Strategy =
    Strategy { name: "scanning", aims: Aims { discount: 0.5, ..SPANS }, tactics: PLAIN, packs: None, reduces: false };

/// For a supervisor whose guards are a large diagram of ESCET's.
pub const WRITTEN: Strategy = Strategy {
    name: "written",
    aims: Aims { follows_written: true, ..QUICK.aims },
    tactics: QUICK.tactics,
    packs: None,
    reduces: false,
};

pub const STRATEGIES: &[Strategy] = &[QUICK, CAREFUL, COMPACT, ALTERNATING, BACKWARD, CAUTIOUS, SCANNING, WRITTEN];

/// All that decides an order and a search. Its text is what the comment in a supervisor's file has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub strategy: &'static Strategy,
    pub seed: u64,
    /// The operations for which the search for an order starts anew.
    pub for_ordering: u64,
}

impl Plan {
    pub fn new(strategy: &'static Strategy, seed: u64, for_ordering: u64) -> Self {
        Self { strategy, seed, for_ordering: for_ordering.min(MAX_FOR_ORDERING) }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.split_once(", seed ")?;
        let (seed, effort) = rest.split_once(", effort ")?;
        let strategy = STRATEGIES.iter().find(|it| it.name == name)?;
        Some(Self::new(strategy, seed.parse().ok()?, effort.parse().ok()?))
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}, seed {}, effort {}", self.strategy.name, self.seed, self.for_ordering)
    }
}
