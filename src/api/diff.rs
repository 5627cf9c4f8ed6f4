//! Comparing two models.

use std::fmt;

use super::diagnostic::{Diagnostic, Failure, Place, Warnings};
use super::model::{Model, run};
use super::options::Options;
use super::run::Run;
use cifmodal_core::pipeline::{self, Aspect, Supervision};
use cifmodal_core::present::Names;
use cifmodal_core::present::diff::{Wording, text};

/// How two controlled systems differ. It displays as the text of `cifmodal diff`.
#[derive(Clone, Debug)]
pub struct Diff {
    states: [String; 2],
    differences: Vec<Difference>,
    may_be_due_to_names: bool,
    text: String,
    warnings: Warnings,
}

/// One of two compared models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The one that is compared with.
    Old,
    /// The one that is compared.
    New,
}

/// What two controlled systems can differ in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The event, or a change of the input variable, with this absolute name is possible on one side only.
    Event(String),
    /// A state is marked on one side only.
    Marking,
    /// An initial state has no partner.
    Start,
}

/// Something that only one side has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What it is.
    pub kind: DifferenceKind,
    /// The side that has it.
    pub only_in: Side,
    /// A predicate that is exact on the pairs of states that common runs reach. `None` if it is too large to write.
    pub condition: Option<String>,
    /// Each cause in words, with its place if it has one.
    pub causes: Vec<(String, Option<Place>)>,
    /// A run of the side that has it. `None` if it is too long to give.
    pub run: Option<Run>,
}

impl Model {
    /// Does what `cifmodal diff` does, with this as the old model. Each of `renames` is an old name with its new one.
    ///
    /// ```
    /// use cifmodal::{DifferenceKind, Model, Options};
    ///
    /// let plant = "input bool safe; plant Pump: controllable start; location: initial; marked; edge start; end";
    /// let old = Model::parse("old.cif", &format!("{plant} requirement Pump.start needs safe;"))?;
    /// let diff = old.diff(&Model::parse("new.cif", plant)?, &[], &Options::default())?;
    /// assert_eq!(diff.differences()[0].kind, DifferenceKind::Event("Pump.start".into()));
    /// assert_eq!(diff.differences()[0].condition.as_deref(), Some("not safe"));
    /// # Ok::<(), cifmodal::Error>(())
    /// ```
    pub fn diff(&self, new: &Model, renames: &[(&str, &str)], options: &Options) -> Result<Diff, Failure> {
        let renames = Vec::from_iter(renames.iter().map(|&(from, to)| (from.to_owned(), to.to_owned())));
        // An error points into the files of one side, so each is solved by itself.
        let (settings, models) = (options.settings(), [self, new]);
        let version = |model: &Model| pipeline::Version::new(&model.flat, &Supervision::default(), &settings);
        let old = run(options, &self.sources, |_| version(self))?;
        let (warnings, new) = run(options, &new.sources, |_| {
            let mut version = version(new)?;
            let concerns = if version.is_synthesized() { version.solved.concerns()? } else { Vec::new() };
            let names = Names { model: &version.solved.model, system: &version.solved.system, sources: &new.sources };
            let doubts = Vec::from_iter(names.warnings(&concerns).into_iter().filter(|it| it.code.stops_success()));
            Ok((new.vouch(doubts, false, options, &new.sources)?, version))
        })?;
        run(options, &self.sources, |_| {
            let mut diff = pipeline::Diff::new([old, new], &renames)?;
            diff.explain(usize::MAX)?;
            let wording = Wording { diff: &diff, sources: models.map(|model| &*model.sources) };
            Ok(Diff {
                states: diff.versions.each_ref().map(|it| it.states.clone().unwrap_or_default().to_string()),
                differences: diff.differences.iter().map(|it| Difference::new(it, wording)).collect(),
                may_be_due_to_names: diff.may_be_due_to_names(),
                text: text(wording, false),
                warnings,
            })
        })
    }
}

impl Difference {
    fn new(difference: &pipeline::Difference, wording: Wording) -> Self {
        let causes = wording.causes(difference).into_iter();
        Self {
            kind: match difference.aspect {
                Aspect::Start => DifferenceKind::Start,
                Aspect::Step(_) => DifferenceKind::Event(wording.event(difference).unwrap_or_default()),
                Aspect::Marking => DifferenceKind::Marking,
            },
            only_in: [Side::Old, Side::New][difference.side],
            condition: wording.condition(difference),
            causes: causes
                .map(|it| (it.reason, it.span.map(|span| Place::new(span, wording.sources[it.side]))))
                .collect(),
            run: difference.trace().map(|trace| Run::new(trace, wording.names(difference.side))),
        }
    }
}

impl Diff {
    /// Whether the two behave the same.
    pub fn is_same(&self) -> bool {
        self.differences.is_empty()
    }

    /// One for each event and side, and for each side's marking and initial states.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    /// The exact number of reachable states of a side, in decimal digits.
    pub fn states(&self, side: Side) -> String {
        self.states[side as usize].clone()
    }

    /// Whether they differ, and have several initial states or outcomes, which are paired by their names.
    pub fn may_be_due_to_names(&self) -> bool {
        self.may_be_due_to_names
    }

    /// The doubts about the new model.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.warnings.diagnostics
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
