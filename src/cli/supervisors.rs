//! The options that say which supervisors a model runs under.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::console::Console;
use crate::limits::Budget;
use crate::model::Model;
use crate::pipeline::{Checking, Failure};

#[derive(Args)]
pub struct Supervisors {
    /// Run the supervisors of this file against the model
    #[arg(long, value_name = "FILE")]
    supervisor: Option<PathBuf>,

    /// Let the requirements in the supervisor's file restrict too, as older releases of ESCET meant them to
    #[arg(long)]
    enforce_requirements: bool,
}

impl Supervisors {
    pub fn load(&self, console: &mut Console, budget: &Budget) -> Result<Option<Arc<Model>>, Failure> {
        self.supervisor.as_ref().map(|path| console.load(&[path], budget)).transpose()
    }

    /// `file` is what [`Self::load`] gave.
    pub fn checking<'a>(&self, file: Option<&'a Model>) -> Checking<'a> {
        Checking { file, enforce_requirements: self.enforce_requirements, without_plant: false }
    }

    /// What gives `simulate` the closed loop that `check` has.
    pub fn replay_options(&self) -> Vec<String> {
        let mut options = match &self.supervisor {
            Some(file) => vec!["--supervisor".into(), file.display().to_string()],
            None => vec!["--unsupervised".into()],
        };
        options.extend(self.enforce_requirements.then(|| "--enforce-requirements".into()));
        options
    }
}
