//! Runs the `cifmodal` program in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// What a random model can run into. Its answers are held against the definitions all the same.
const DOUBTS: &str =
    "--allow=blocking,empty-objective,failing-predicate,near-miss-mode,no-initial-state,failing-step,dropped-objective";

pub struct Folder {
    directory: TempDir,
    seed: Option<u64>,
    is_lenient: bool,
}

impl Folder {
    /// A folder that holds `model.cif`.
    pub fn with(model: impl ToString) -> Self {
        let folder = Folder { directory: tempfile::tempdir().unwrap(), seed: None, is_lenient: false };
        folder.write("model.cif", model);
        folder
    }

    /// Has the program take small models for large ones, in ways that depend on the seed. See `core/src/thresholds.rs`.
    pub fn shrinking(self, seed: u64) -> Self {
        Folder { seed: Some(seed), ..self.lenient() }
    }

    /// Has every command accept the doubts about a model, as one that shrinks does too.
    pub fn lenient(self) -> Self {
        Folder { is_lenient: true, ..self }
    }

    /// Copies in a whole folder, under `name`.
    pub fn copy(&self, from: &Path, name: &str) {
        fs::create_dir_all(self.path(name)).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let name = format!("{name}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                self.copy(&entry.path(), &name);
            } else {
                fs::copy(entry.path(), self.path(&name)).unwrap();
            }
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl ToString) {
        fs::write(self.path(name), text.to_string()).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names of its files, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.directory).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Spaces separate the arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cifmodal"));
        command.args(arguments.split_whitespace()).current_dir(&self.directory);
        command.args(self.is_lenient.then_some(DOUBTS));
        command.envs(self.seed.map(|seed| ("CIFMODAL_SHRINK", seed.to_string())));
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// With a text on standard input.
    pub fn pipe(&self, arguments: &str, input: &str) -> Run {
        self.write("input.txt", input);
        self.command(arguments).stdin(fs::File::open(self.path("input.txt")).unwrap()).output().unwrap().into()
    }
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
    /// Null, unless the whole output is JSON.
    pub json: Value,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Run {
            status: output.status.code(),
            json: serde_json::from_slice(&output.stdout).unwrap_or_default(),
            output: String::from_utf8(output.stdout).unwrap(),
            errors: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.output, self.errors);
        self
    }

    /// Asserts that standard error has this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.errors.contains(text), "no `{text}` in:\n{}", self.errors);
        self
    }

    #[track_caller]
    pub fn count(&self, field: &str) -> usize {
        self.json[field].as_str().unwrap_or_else(|| panic!("no {field}: {}", self.errors)).parse().unwrap()
    }

    #[track_caller]
    pub fn verdicts(&self) -> &[Value] {
        self.json["verdicts"].as_array().unwrap_or_else(|| panic!("no verdicts: {}", self.errors))
    }

    /// All that a user sees.
    pub fn transcript(&self) -> String {
        format!("{}{}[exit {}]\n", self.errors, self.output, self.status.unwrap())
    }
}

/// Paths in a text as the manual and the snapshots spell them.
pub fn with_slashes(text: &str) -> String {
    if cfg!(windows) { text.replace('\\', "/") } else { text.into() }
}

pub fn assert_snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => "../snapshots", prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, text);
    });
}
