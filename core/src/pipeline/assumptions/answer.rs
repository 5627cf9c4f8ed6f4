//! What the objectives rely on.

use num_bigint::BigUint;

use super::nature::Nature;
use crate::model::{Label, Objective, VariableId};
use crate::pipeline::settings::Failure;
use crate::pipeline::tolerance::Cost;
use crate::pipeline::verdict::Run;

pub struct Assumptions {
    /// Those of the controlled system.
    pub states: BigUint,
    /// Whether that is under the maximally permissive supervisor, and not under given ones.
    pub is_synthesized: bool,
    /// Whether the modes of the model were dropped.
    pub ignores_modes: bool,
    /// All objectives, as the model declares them.
    pub declared: Vec<Objective>,
    /// One for each objective that was asked about.
    pub objectives: Vec<Reliance>,
    /// Why the rest is missing.
    pub stopped: Option<Failure>,
}

/// What one objective relies on.
pub struct Reliance {
    pub task: usize,
    pub standing: Standing,
    /// The most suspect first.
    pub needs: Vec<Need>,
}

pub enum Standing {
    /// Its needs so far are essential, but there may be more.
    Open,
    /// Its needs suffice, and none of them can be left out.
    Holds,
    /// It applies to no reachable state.
    Vacuous,
    /// It fails even with all help, at the end of this run.
    Violated(Run),
}

/// A member of a sufficient set.
pub struct Need {
    pub label: Label,
    pub nature: Nature,
    /// It, and then other labels. Every sufficient set has one of them, and no smaller group is like that.
    pub one_of: Vec<Label>,
    /// Those of them that could take its place by themselves.
    pub alternatives: Vec<Label>,
    /// To a state that fails if it is left out of the set.
    pub run: Run,
    /// Only for one that is not ordinary.
    pub ban: Option<Ban>,
}

/// A further objective, which holds without any of the labels of which a need is one. It always costs a state.
pub struct Ban {
    /// The value that a variable has in a mode that only this need leaves. Without one, the ban is by `events`.
    pub mode: Option<(VariableId, i64)>,
    pub cost: Cost,
}

impl Need {
    /// Whether it is in every sufficient set.
    pub fn is_essential(&self) -> bool {
        self.one_of.len() == 1
    }
}

impl Reliance {
    /// The needs that are not ordinary.
    pub fn suspects(&self) -> impl Iterator<Item = &Need> {
        self.needs.iter().filter(|need| !need.nature.is_ordinary())
    }
}

impl Assumptions {
    pub fn is_violated(&self) -> bool {
        self.objectives.iter().any(|it| matches!(it.standing, Standing::Violated(_)))
    }
}
