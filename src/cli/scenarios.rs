//! `--save-runs`: the runs of an answer, as files for `cifmodal simulate`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;
use hmac_sha256::Hash as Sha256;

use super::common::Common;
use super::console::Console;
use super::output::{self, Destination};
use cifmodal_core::present::Names;
use cifmodal_core::present::scenario::Opening;
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::{Code, Diagnostic};
use cifmodal_core::synthesis::Trace;

#[derive(Args)]
pub struct Scenarios {
    /// Write each trace as a scenario for `cifmodal simulate`: run1.txt, run2.txt, … in this folder, in place of those saved before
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
        self.save_each(runs.map(|run| (names, replay, run)), console)
    }

    /// The same for runs of different models.
    pub fn save_each<'a>(
        &self,
        runs: impl Iterator<Item = (Names<'a>, &'a Replay<'a>, (String, Opening, Trace, String))>,
        console: &Console,
    ) -> Result<(), Diagnostic> {
        let Some(folder) = &self.save_runs else { return Ok(()) };
        let unmade = |error| {
            Diagnostic::error(format!("cannot make the folder {}: {error}", folder.display())).code(Code::Unwritable)
        };
        std::fs::create_dir_all(folder).map_err(|error| unmade(error).help("name another folder"))?;
        let older = saved_runs(folder);
        let paths = (1..).map(|number| folder.join(format!("run{number}.txt")));
        let free = paths.filter(|path| older.contains(path) || path.symlink_metadata().is_err());
        let mut files = Vec::new();
        for ((names, replay, (title, opening, run, ending)), path) in runs.zip(free) {
            let models = replay.common.models.iter().map(|model| model.display().to_string());
            let words = Vec::from_iter(models.chain(replay.options.iter().cloned()).map(|word| in_shell(&word)));
            let heading =
                [title, format!("cifmodal simulate {} < {}", words.join(" "), in_shell(&path.display().to_string()))];
            let text = names.scenario(&heading, &run, opening, &ending);
            files.push((Destination::for_text(path, &console.sources)?, format!("{text}{}", seal(&text))));
        }
        let staged = files.iter().map(|(file, text)| file.stage(|out| out.write_all(text.as_bytes())));
        output::commit(staged.collect::<Result<Vec<_>, _>>()?)?;
        let written = BTreeSet::from_iter(files.iter().filter_map(|(file, _)| file.path().file_name()));
        for stale in older.iter().filter(|path| path.file_name().is_some_and(|name| !written.contains(name))) {
            if let Err(error) = std::fs::remove_file(stale) {
                console.note(&format!("Cannot remove the older {}: {error}", stale.display()));
            }
        }
        console.note(&format!("Saved {} in {}", counted(files.len(), "trace"), folder.display()));
        Ok(())
    }
}

/// The last line of a saved run. It shows that the file is neither a user's own nor an edited one.
fn seal(text: &str) -> String {
    let hash = String::from_iter(Sha256::hash(text.as_bytes()).iter().take(4).map(|byte| format!("{byte:02x}")));
    format!("// Saved by --save-runs, which replaces or removes this file unless it is edited ({hash}).\n")
}

/// The files of a folder that an earlier run saved, and that are as it left them.
fn saved_runs(folder: &Path) -> BTreeSet<PathBuf> {
    let is_sealed = |path: &PathBuf| {
        let text = std::fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n");
        let (run, last) = text.split_at(text.trim_end().rfind('\n').map_or(0, |end| end + 1));
        last == seal(run)
    };
    let is_numbered = |name: &str| {
        name.strip_prefix("run").and_then(|it| it.strip_suffix(".txt")).is_some_and(|it| it.parse::<usize>().is_ok())
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let files = entries.filter(|entry| {
        entry.file_type().is_ok_and(|it| it.is_file()) && entry.file_name().to_str().is_some_and(is_numbered)
    });
    files.map(|entry| entry.path()).filter(is_sealed).collect()
}

fn in_shell(word: &str) -> String {
    let is_plain = word.chars().all(|it| it.is_alphanumeric() || "-_./\\:".contains(it));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
