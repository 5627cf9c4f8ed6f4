//! `--save-runs`: the runs of an answer, as files for `cifmodal simulate`.

use std::path::PathBuf;

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::output::{self, Destination};
use crate::present::Names;
use crate::present::scenario::Opening;
use crate::present::wording::counted;
use crate::source::{Code, Diagnostic};
use crate::synthesis::Trace;

#[derive(Args)]
pub struct Scenarios {
    /// Write each run as a file for `cifmodal simulate`: run1.txt, run2.txt, … in this folder
    #[arg(long, value_name = "FOLDER")]
    save_runs: Option<PathBuf>,
}

/// How `simulate` has to be called for the runs.
pub struct Replay<'a> {
    pub common: &'a Common,
    pub options: Vec<String>,
}

impl Scenarios {
    pub fn are_wanted(&self) -> bool {
        self.save_runs.is_some()
    }

    /// Each run comes with what it is about, how it starts, and what is so at its end.
    pub fn save(
        &self,
        names: Names,
        replay: &Replay,
        runs: impl Iterator<Item = (String, Opening, Trace, String)>,
        console: &Console,
    ) -> Result<(), Diagnostic> {
        let Some(folder) = &self.save_runs else { return Ok(()) };
        let unmade = |error| {
            Diagnostic::error(format!("cannot make the folder {}: {error}", folder.display())).code(Code::Unwritable)
        };
        std::fs::create_dir_all(folder).map_err(|error| unmade(error).help("name another folder"))?;
        let models = replay.common.models.iter().map(|model| model.display().to_string());
        let words = Vec::from_iter(models.chain(replay.options.iter().cloned()).map(|word| in_shell(&word)));
        let mut files = Vec::new();
        for ((title, opening, run, ending), number) in runs.zip(1..) {
            let path = folder.join(format!("run{number}.txt"));
            let heading =
                [title, format!("cifmodal simulate {} < {}", words.join(" "), in_shell(&path.display().to_string()))];
            files.push((Destination::new(path, &console.sources)?, names.scenario(&heading, &run, opening, &ending)));
        }
        let staged = files.iter().map(|(file, text)| file.stage(|out| out.write_all(text.as_bytes())));
        output::commit(staged.collect::<Result<Vec<_>, _>>()?)?;
        console.note(&format!("Saved {} in {}", counted(files.len(), "run"), folder.display()));
        Ok(())
    }
}

fn in_shell(word: &str) -> String {
    let is_plain = word.chars().all(|it| it.is_alphanumeric() || "-_./\\:".contains(it));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
