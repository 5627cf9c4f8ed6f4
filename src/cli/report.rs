//! `cifmodal synthesize --report`: asks what the report tells, each part within a budget of its own.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hmac_sha256::Hash as Sha256;

use super::common::Common;
use super::console::Console;
use super::invocation;
use super::output::Destination;
use crate::report::{Answer, Answers, Controller, Part, Provenance, Report, Sizes};
use cifmodal_core::limits::Budget;
use cifmodal_core::model::{EventId, Exprs, Kind, Label, Mapping, Model};
use cifmodal_core::pipeline::{
    Budgeted, ClosedLoop, FaultReview, Form, Intent, Scanned, Settings, Solved, Style, Supervision, Supervisor, Survey,
    Where, assumptions, review_faults, review_requirements, scan,
};
use cifmodal_core::present::summary::{self, Outcome};
use cifmodal_core::source::{Diagnostic, Sources, decode};
use cifmodal_core::system::rules_of_kind;

/// More states fit no page.
const MAX_DRAWN: usize = 60;
/// So many violated requirements get a counterexample.
const TRACES: usize = 3;

pub(super) fn destination(path: &Path, supervisor: &Destination, console: &Console) -> Result<Destination, Diagnostic> {
    let page = Destination::for_text(path.to_owned(), &console.sources)?;
    if page.is_same_file(supervisor) {
        let error = Diagnostic::error(format!("cannot write both the supervisor and the report to {}", path.display()));
        return Err(error.help("name another file"));
    }
    Ok(page)
}

/// The page, and how many of its items need attention. `time` is what each part may take.
pub(super) fn html(
    common: &Common,
    solved: Solved,
    supervisor: &Supervisor,
    outcome: Outcome,
    (time, mapping): (Duration, Option<&Mapping>),
    console: &Console,
) -> (String, usize) {
    let (model, system, settings) = (solved.model.clone(), solved.system.clone(), solved.settings.clone());
    let names = console.names(&model, &system);
    let output = supervisor.form.as_ref().and_then(|form| hash(|out| form.write(&summary::header(names), out)));
    let files = Vec::from_iter(common.models.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()));
    let [warnings, allowed] = console.warned();
    let report = Report {
        title: format!("Synthesis of {}", files.join(", ")),
        names,
        settings: &settings,
        supervisor,
        outcome,
        warnings: &warnings,
        allowed: &allowed,
        provenance: Provenance { command: invocation::text(), inputs: inputs(&console.sources), output },
        answers: Asker { model: &model, settings: &settings, time }.all(solved, supervisor, mapping),
    };
    settings.budget.enter("reporting");
    report.html()
}

struct Hasher(Sha256);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn hash(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Option<String> {
    let mut hasher = Hasher(Sha256::new());
    contents(&mut hasher).ok()?;
    Some(hasher.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// A hash is of the bytes on disk, as `sha256sum` has it, and only if those are what was read.
fn inputs(sources: &Sources) -> Vec<(String, Option<String>)> {
    let input = |(path, text): (&Path, &str)| {
        let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten().filter(|bytes| decode(bytes) == text);
        (path.display().to_string(), bytes.and_then(|bytes| hash(|out| out.write_all(&bytes))))
    };
    sources.on_disk().map(input).collect()
}

struct Asker<'a> {
    model: &'a Arc<Model>,
    settings: &'a Settings,
    time: Duration,
}

impl Asker<'_> {
    /// A part takes at most a quarter of what is left of `--timeout`, so that the files still get written.
    fn budget(&self) -> Budget {
        let left =
            self.settings.budget.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()) / 4);
        self.settings.budget.at_most(left.map_or(self.time, |left| left.min(self.time)))
    }

    fn ask<B: Budgeted, T>(&self, asked: &mut B, question: impl FnOnce(&mut B) -> Part<T>) -> Part<T> {
        asked.set_budget(self.budget());
        asked.budget().check()?;
        question(asked)
    }

    /// For a part that starts an engine of its own.
    fn fresh(&self) -> Part<Settings> {
        let budget = self.budget();
        budget.check()?;
        Ok(Settings { budget, ..self.settings.symbolic() })
    }

    /// One engine is dropped before the next starts, so that they never share the memory.
    fn all(&self, mut solved: Solved, supervisor: &Supervisor, mapping: Option<&Mapping>) -> Answers {
        let (is_empty, mut events) = (solved.is_empty(), BTreeMap::new());
        let sizes = self.ask(&mut solved, |it| {
            Ok(Sizes { model: it.census()?.0, supervised: (!is_empty).then(|| it.supervised_census()).transpose()? })
        });
        let space = self.ask(&mut solved, |it| Ok(it.state_space(MAX_DRAWN)?));
        let emptiness = is_empty.then(|| self.ask(&mut solved, Solved::why_empty));
        let assumptions =
            (!is_empty).then(|| self.ask(&mut solved, |it| assumptions(it, Survey::default(), &|_| Ok(()))));
        let mut changes = (!is_empty).then(|| self.ask(&mut solved, |it| Ok(it.changes()?)));
        if let Some(Ok(changes)) = &mut changes {
            // An example that is not found says so itself.
            let _ = self.ask(&mut solved, |it| it.illustrate(changes, None));
        }
        let outcome = if is_empty { Ok(()) } else { self.ask(&mut solved, |it| disablings(it, &mut events)) };
        let has_faults =
            solved.system.tasks.iter().any(|it| it.objective.fallible.as_ref().is_some_and(|all| !all.is_empty()));
        let coverage = (has_faults && !is_empty).then(|| self.ask(&mut solved, |it| Ok(it.coverage()?)));
        let has_requirements = !rules_of_kind(self.model, Kind::Requirement).is_empty();
        let requirements =
            (has_requirements && !is_empty).then(|| self.ask(&mut solved, |it| Ok(review_requirements(it))));
        drop(solved);
        Answers {
            sizes,
            space,
            emptiness,
            assumptions,
            changes,
            events: (events, outcome),
            requirements,
            controller: supervisor.form.as_ref().map(|form| self.controller(form)),
            plc: mapping.filter(|_| !is_empty).map(|mapping| self.plc(mapping)),
            coverage,
            faults: has_faults.then(|| self.faults()),
        }
    }

    /// The supervisors of the two engines allow the same, and guards are the lighter form to verify.
    fn controller(&self, form: &Form) -> Part<Controller> {
        let settings = self.fresh()?;
        let controlled = match form {
            Form::Guards(model) => Model::clone(model),
            Form::Automaton(_) => {
                match Solved::new(self.model, &settings, Intent::Write)?.supervisor(&Style::default())?.form {
                    Some(Form::Guards(model)) => *model,
                    _ => unreachable!("both engines find a supervisor, or neither does"),
                }
            }
        };
        let mut closed = ClosedLoop::new(&Arc::new(controlled), &Supervision::default(), &settings)?;
        // Finite response and confluence get a budget each, and the objectives share one.
        let mut verdicts = Vec::new();
        for (index, property) in closed.controller_properties().enumerate() {
            if index <= 2 {
                closed.set_budget(self.budget());
            }
            let verdict = closed.budget().check().map_err(Into::into).and_then(|()| closed.verdict(&property));
            verdicts.push((property, verdict));
        }
        Ok(Controller { model: closed.model.clone(), system: closed.system.clone(), verdicts })
    }

    /// It has several verdicts, and gets the time of four parts.
    fn plc(&self, mapping: &Mapping) -> Part<Scanned> {
        let settings = Asker { time: self.time.saturating_mul(4), ..*self }.fresh()?;
        let scanned = scan(self.model, &Supervision::default(), Some(mapping), TRACES, &settings, &mut |_, _| Ok(()))?;
        Ok(scanned.unwrap_or_else(|_| unreachable!("the supervisor is not empty")))
    }

    /// `None` if there is no supervisor even without faults. The table and the counts get the time of a part each.
    fn faults(&self) -> Part<Option<FaultReview>> {
        let settings = Asker { time: self.time.saturating_mul(2), ..*self }.fresh()?;
        Ok(review_faults(self.model, &settings, |_| Ok(()))?.ok())
    }
}

fn disablings(solved: &mut Solved, found: &mut BTreeMap<EventId, Answer>) -> Part<()> {
    let (model, system) = (solved.model.clone(), solved.system.clone());
    for event in model.events.indices().filter(|&event| model.events[event].controllable && system.is_in_use(event)) {
        solved.budget().check()?;
        let answer = solved.why_disabled(Label::Event(event), Where::Satisfying(Exprs::TRUE))?;
        let Ok(answer) = answer else { unreachable!("a supervisor that is not empty has a state") };
        let dormancy = (answer.enabled.bits() == 0).then(|| solved.dormancy(event)).transpose()?;
        found.insert(event, (answer, dormancy));
    }
    Ok(())
}
