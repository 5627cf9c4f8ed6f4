//! The options that say which supervisors a model runs under.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::limits::Budget;
use crate::model::Model;
use crate::pipeline::{Failure, Supervision};

#[derive(Args)]
pub struct Supervisors {
    /// Run the supervisors of this file against the model; give it several times to run those of all files together
    #[arg(long, value_name = "FILE")]
    supervisor: Vec<PathBuf>,

    /// Let the requirements that stand in the supervisor's own file restrict too, as older releases of ESCET meant them to
    #[arg(long)]
    enforce_requirements: bool,
}

impl Supervisors {
    pub fn load(&self, model: &Model, console: &mut Console, budget: &Budget) -> Result<Supervision, Failure> {
        let files =
            self.supervisor.iter().map(|path| console.load_supervisors(path, budget)).collect::<Result<Vec<_>, _>>()?;
        Ok(Supervision::new(model, &files, self.enforce_requirements, &console.sources))
    }

    /// What gives `simulate` the closed loop that `check` has.
    pub fn replay_options(&self) -> Vec<String> {
        let files = self.supervisor.iter().flat_map(|file| ["--supervisor".into(), file.display().to_string()]);
        let mut options = Vec::from_iter(files);
        options.push("--unsupervised".into());
        options.extend(self.enforce_requirements.then(|| "--enforce-requirements".into()));
        options
    }
}
