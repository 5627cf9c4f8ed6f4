//! The options that say which supervisors a model runs under.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::console::Console;
use cifmodal_core::limits::Budget;
use cifmodal_core::model::Model;
use cifmodal_core::pipeline::{Failure, Settings, Solved, Supervision};
use cifmodal_core::source::Code;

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

    /// The controlled system that `simulate` steps through, with its reachable states. Only a synthesized one can be empty.
    pub fn controlled(
        &self,
        model: &Arc<Model>,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Solved, Failure> {
        let supervision = self.load(model, console, &settings.budget)?;
        let (mut solved, concerns) = Solved::controlled(model, &supervision, settings)?;
        console.warn(&console.names(&solved.model, &solved.system).warnings(&concerns))?;
        if supervision.synthesizes(model) {
            console.warn_of_doubts(&mut solved)?;
        }
        Ok(solved)
    }

    pub fn enforces_requirements(&self) -> bool {
        self.enforce_requirements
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

/// Several files are merged, which fails if a later one was meant as a supervisor or as a scenario.
pub fn load_model(paths: &[PathBuf], console: &mut Console, budget: &Budget) -> Result<Arc<Model>, Failure> {
    let mut loaded = console.load(paths, budget);
    if let Err(Failure::Invalid(errors)) = &mut loaded {
        for error in errors {
            let Some(&(span, _)) = error.labels.first() else { continue };
            let (name, text) = (console.sources.name(span.file), console.sources.text(span.file));
            if !paths[1..].iter().any(|path| path.display().to_string() == name) {
                continue;
            }
            if error.code == Code::Unmergeable && text.lines().any(|line| line.trim_start().starts_with("supervisor "))
            {
                error.help = Some(format!("several models are merged; did you mean `--supervisor {name}`?"));
            } else if error.code == Code::Syntax && !name.ends_with(".cif") {
                error.help =
                    Some(format!("this is read as a model; `simulate` takes a scenario on standard input: `< {name}`"));
            }
        }
    }
    loaded
}
