//! Standard output and standard error, and the files that messages point into.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Map, Value};

use super::common::Common;
use super::progress;
use cifmodal_core::limits::{Budget, Limit, locked};
use cifmodal_core::lower::{Loaded, Loader};
use cifmodal_core::model::{ExprId, Mapping, Model};
use cifmodal_core::pipeline::{Failure, Settings, Solved};
use cifmodal_core::present::Names;
use cifmodal_core::present::json::Json;
use cifmodal_core::present::messages::{Message, digest};
use cifmodal_core::present::wording::abridged;
use cifmodal_core::source::{Code, Diagnostic, Severity, Sources};
use cifmodal_core::system::{System, where_true};

/// The text names no more of the questions that a limit left open. JSON has them all.
const MAX_UNANSWERED: usize = 20;

#[derive(Default)]
pub struct Console {
    pub sources: Sources,
    pub verbosity: Verbosity,
    /// The warnings that the user turned off.
    pub allowed: Vec<Code>,
    pub json: bool,
    /// Whether a JSON object takes one line.
    pub is_compact: bool,
    pub deny_warnings: bool,
    /// Whether the command writes a model or says that all holds, which it may not do on a guess.
    pub vouches: bool,
    /// Whether `--deny-warnings` waits for [`Self::decide`], so that it hides no violation.
    pub denies_late: bool,
    /// The warnings that become errors if such a command succeeds.
    doubts: Mutex<Vec<Diagnostic>>,
    record: Arc<Mutex<Record>>,
}

/// What a run has found so far, where the thread that keeps its limits can see it.
#[derive(Default)]
struct Record {
    warnings: Vec<Message>,
    /// The same, for the report.
    warned: Vec<Diagnostic>,
    /// The warnings that were allowed.
    silenced: Vec<Diagnostic>,
    /// The last warning that `--deny-warnings` stops at.
    denied: Option<Code>,
    /// An output of an earlier run, which this one is to replace.
    older_output: Option<PathBuf>,
    /// The fields of the JSON that are known.
    fields: Map<String, Value>,
    /// The questions that are left.
    unanswered: Vec<String>,
    /// What is known of the answer while the rest takes long, and has not been shown yet.
    previews: Vec<String>,
    has_printed_json: bool,
    /// Whether `--no-count` would be taken.
    could_skip_exploring: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Verbosity {
    /// Errors only
    Error,
    /// Warnings too
    Warning,
    /// The summary too
    #[default]
    Normal,
    /// The time of each phase too
    Debug,
}

impl Console {
    pub fn new(common: &Common, settings: &Settings) -> Self {
        Self {
            deny_warnings: common.deny_warnings,
            allowed: [&common.allow, settings.moot_warnings()].concat(),
            json: common.json,
            ..Self::default()
        }
    }

    /// One for another thread, which can report the failure of this one's run.
    pub fn twin(&self) -> Self {
        Self { json: self.json, is_compact: self.is_compact, record: self.record.clone(), ..Self::default() }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        locked(&self.record)
    }

    /// Notes whether a limit may suggest `--no-count`.
    pub fn could_skip_exploring(&self, could: bool) {
        self.record().could_skip_exploring = could;
    }

    pub fn fail_at(&self, limit: &Limit, budget: &Budget) {
        let could_skip_exploring = self.record().could_skip_exploring;
        self.fail(&[progress::limit_reached(limit, budget, could_skip_exploring)]);
    }

    pub fn names<'a>(&'a self, model: &'a Model, system: &'a System) -> Names<'a> {
        Names { model, system, sources: &self.sources }
    }

    /// Several files are merged.
    pub fn load(&mut self, paths: &[impl AsRef<Path>], budget: &Budget) -> Result<Arc<Model>, Failure> {
        budget.enter("reading");
        let loaded = self.loader(budget).load(paths, &mut self.sources)?;
        self.accept(loaded, |model| model).map(Arc::new)
    }

    /// Loads a model that is only compared with. Its warnings are of the past, and what it allows does not count.
    pub fn load_baseline(&mut self, path: &Path, budget: &Budget) -> Result<Arc<Model>, Failure> {
        budget.enter("reading");
        let (model, diagnostics) = self.loader(budget).load(&[path], &mut self.sources)?;
        model.map(Arc::new).ok_or(Failure::Invalid(diagnostics))
    }

    /// Loads a file of supervisors. What it declares or allows of modes and objectives does not count.
    pub fn load_supervisors(&mut self, path: &Path, budget: &Budget) -> Result<Arc<Model>, Failure> {
        let (file, mut diagnostics) = self.loader(budget).load(&[path], &mut self.sources)?;
        diagnostics.retain(|diagnostic| diagnostic.code.applies_to_supervisors());
        let Some(file) = file else { return Err(Failure::Invalid(diagnostics)) };
        self.warn(&diagnostics).map(|()| file.into())
    }

    /// Loads the hardware mappings of a model, merged, if there are any.
    pub fn load_mapping(
        &mut self,
        paths: &[PathBuf],
        model: &Model,
        enforces_requirements: bool,
        budget: &Budget,
    ) -> Result<Option<Mapping>, Failure> {
        if paths.is_empty() {
            return Ok(None);
        }
        match self.loader(budget).load_mapping(paths, model, enforces_requirements, &mut self.sources)? {
            (None, diagnostics) => Err(Failure::Invalid(diagnostics)),
            (mapping, warnings) => self.warn(&warnings).map(|()| mapping),
        }
    }

    /// Loads a model, and a predicate over it with the name of its option. That is false where it cannot be evaluated.
    pub fn load_with_predicate(
        &mut self,
        paths: &[impl AsRef<Path>],
        asked: (&str, &str),
        budget: &Budget,
    ) -> Result<(Arc<Model>, ExprId), Failure> {
        budget.enter("reading");
        let loaded = self.loader(budget).load_with_predicate(paths, asked, &mut self.sources)?;
        let (mut model, predicate) = self.accept(loaded, |(model, _)| model)?;
        let predicate = where_true(&mut model.exprs, predicate);
        Ok((Arc::new(model), predicate))
    }

    pub fn loader(&self, budget: &Budget) -> Loader {
        Loader { allowed: self.allowed.clone(), budget: budget.clone(), ..Loader::default() }
    }

    fn accept<T>(&mut self, loaded: Loaded<T>, model_of: impl Fn(&T) -> &Model) -> Result<T, Failure> {
        let (loaded, diagnostics) = loaded;
        let Some(loaded) = loaded else { return Err(Failure::Invalid(diagnostics)) };
        self.allowed.extend(&model_of(&loaded).allowed);
        self.warn(&[&model_of(&loaded).allowed_warnings[..], &diagnostics].concat()).map(|()| loaded)
    }

    /// Shows warnings, and fails if the user denied them. Doubts wait for [`Self::decide`], if the command vouches.
    pub fn warn(&self, warnings: &[Diagnostic]) -> Result<(), Failure> {
        let (silenced, mut warnings): (Vec<_>, Vec<_>) =
            warnings.iter().cloned().partition(|it| self.allowed.contains(&it.code));
        self.record().silenced.extend(silenced);
        self.doubts().extend(warnings.extract_if(.., |warning| self.vouches && warning.code.stops_success()));
        self.show(warnings)
    }

    /// Shows only the doubts about a solved model, for a command that explains it.
    pub fn warn_of_doubts(&self, solved: &mut Solved) -> Result<(), Failure> {
        let (concerns, names) = (solved.concerns()?, self.names(&solved.model, &solved.system));
        self.warn(&Vec::from_iter(names.warnings(&concerns).into_iter().filter(|it| it.code.stops_success())))
    }

    fn doubts(&self) -> MutexGuard<'_, Vec<Diagnostic>> {
        locked(&self.doubts)
    }

    /// Whether a doubt or a denied warning would stop a success.
    pub fn has_doubts(&self) -> bool {
        !self.doubts().is_empty() || self.record().denied.is_some()
    }

    /// Has the doubts stop a success. Beside a negative answer, they are warnings.
    pub fn decide(&self, is_success: bool) -> Result<(), Failure> {
        if is_success {
            self.deny()?;
        }
        let doubts = std::mem::take(&mut *self.doubts());
        if is_success { Failure::at_doubts(doubts) } else { self.show(doubts) }
    }

    fn show(&self, warnings: Vec<Diagnostic>) -> Result<(), Failure> {
        self.record().warned.extend_from_slice(&warnings);
        if self.json {
            self.record().warnings.extend(warnings.iter().map(|warning| Message::new(warning, &self.sources)));
        }
        if self.verbosity >= Verbosity::Warning || self.deny_warnings {
            self.report(&warnings);
        }
        if let Some(last) = warnings.last().filter(|_| self.deny_warnings) {
            self.record().denied = Some(last.code);
        }
        if self.denies_late { Ok(()) } else { self.deny() }
    }

    fn deny(&self) -> Result<(), Failure> {
        match self.record().denied {
            None => Ok(()),
            Some(code) => Err(Diagnostic::error("stopped at a warning, as `--deny-warnings` asks")
                .code(Code::DeniedWarnings)
                .help(format!("fix it, or let it pass with `--allow {code}`"))
                .into()),
        }
    }

    /// The warnings so far: those that were shown, and those that were allowed.
    pub fn warned(&self) -> [Vec<Diagnostic>; 2] {
        let record = self.record();
        [record.warned.clone(), record.silenced.clone()]
    }

    /// Notes the file that a success would replace, or that there is none any more.
    pub fn replaces(&self, path: Option<&Path>) {
        self.record().older_output = path.filter(|path| path.is_file()).map(Path::to_owned);
    }

    /// A build that goes on after a failure would take that file for this run's.
    pub fn note_older_output(&self) {
        if let Some(path) = self.record().older_output.take() {
            self.note(&format!("The older {} still stands. It is not the result of this run.", path.display()));
        }
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        let colour = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
        digest(diagnostics, &self.sources, colour).iter().for_each(|piece| self.note(piece));
    }

    /// Notes what a limit would leave standing, and what it would leave open.
    pub fn hold<'a, T: Into<Json<'a>>>(&self, fields: impl FnOnce() -> T, unanswered: Vec<String>) {
        let fields = if self.json && !unanswered.is_empty() { fields().into().to_map() } else { Map::new() };
        let mut record = self.record();
        (record.fields, record.unanswered) = (fields, unanswered);
    }

    pub fn has_open_questions(&self) -> bool {
        !self.record().unanswered.is_empty()
    }

    /// Keeps a part of the answer, for standard error if the rest takes long.
    pub fn preview(&self, text: String) {
        self.record().previews.push(text);
    }

    /// Gives up those, now that the answer is known.
    pub fn drop_previews(&self) {
        self.record().previews.clear();
    }

    pub fn show_previews(&self) {
        std::mem::take(&mut self.record().previews).iter().for_each(|text| self.note(text));
    }

    /// Reports why a run ends without its answer.
    pub fn fail(&self, diagnostics: &[Diagnostic]) {
        self.show_previews();
        let diagnostics = &[&std::mem::take(&mut *self.doubts())[..], diagnostics].concat();
        self.report(diagnostics);
        self.note_older_output();
        let mut record = self.record();
        if !record.unanswered.is_empty() {
            self.note(&format!("Not answered: {}", abridged(&record.unanswered, MAX_UNANSWERED)));
        }
        if self.json && !std::mem::replace(&mut record.has_printed_json, true) {
            let messages = |severity| diagnostics.iter().filter(move |it| it.severity == severity);
            record.warnings.extend(messages(Severity::Warning).map(|it| Message::new(it, &self.sources)));
            let errors = Vec::from_iter(messages(Severity::Error).map(|it| Message::new(it, &self.sources)));
            let mut fields = Map::from_iter([("result".to_owned(), "error".into())]);
            fields.extend(std::mem::take(&mut record.fields).into_iter().filter(|(name, _)| name != "result"));
            if !record.unanswered.is_empty() {
                fields.insert("unanswered".into(), record.unanswered.clone().into());
            }
            // The error itself is on standard error already.
            let _ = self.write_json(&fields.into(), &record.warnings, &errors);
        }
    }

    /// A line on standard error. If that is closed, there is nowhere to say so.
    pub fn note(&self, text: &str) {
        let _ = progress::aside(|| writeln!(anstream::stderr(), "{text}"));
    }

    /// Text on standard output, with a line end after it.
    pub fn print(&self, text: &str) -> Result<(), Failure> {
        self.write_line(|out| out.write_all(text.trim_end().as_bytes()))
    }

    fn write_line(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let written = progress::aside(|| {
            let mut out = io::stdout().lock();
            write(&mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush())
        });
        written.map_err(|error| {
            Diagnostic::error(format!("cannot write to standard output: {error}")).code(Code::Unwritable).into()
        })
    }

    /// A part of an answer that is known before the rest. JSON has it at the end.
    pub fn print_early(&self, text: impl FnOnce() -> String) -> Result<(), Failure> {
        (!self.json).then(text).filter(|text| !text.is_empty()).map_or(Ok(()), |text| self.print(&text))
    }

    /// The answer, in the form that was asked for.
    pub fn answer<'a, T: Into<Json<'a>>>(
        &self,
        fields: impl FnOnce() -> T,
        text: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        if !self.json {
            return self.print_early(text);
        }
        let (fields, mut record) = (fields().into(), self.record());
        record.has_printed_json = true;
        self.write_json(&fields, &record.warnings, &[])
    }

    /// One of many answers. It has the warnings since the last.
    pub fn answer_again(&self, fields: &Json, errors: &[Diagnostic]) -> Result<(), Failure> {
        let errors = Vec::from_iter(errors.iter().map(|error| Message::new(error, &self.sources)));
        self.write_json(fields, &std::mem::take(&mut self.record().warnings), &errors)
    }

    fn write_json(&self, fields: &Json, warnings: &[Message], errors: &[Message]) -> Result<(), Failure> {
        let write = if self.is_compact { Json::write_compact } else { Json::write };
        self.write_line(|out| write(fields, warnings, errors, out))
    }
}
