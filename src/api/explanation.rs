//! Why a supervisor is what it is.

use super::analysis::Analysis;
use super::diagnostic::{Failure, Place};
use super::model::{Model, run};
use super::options::Options;
use super::run::Run;
use cifmodal_core::model::{Exprs, Label};
use cifmodal_core::pipeline::{self, Explained, Intent, Question, Solved, Supervision, Where};
use cifmodal_core::present::Names;
use cifmodal_core::present::explained::{Told, early, told};
use cifmodal_core::present::lookup::label_named;

/// What `cifmodal explain` finds. If no supervisor exists it says why, whatever was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// As the command prints it.
    pub text: String,
    /// The requirements, plants and objectives that it names as causes, each with where it is declared.
    pub causes: Vec<(String, Option<Place>)>,
    /// The traces that the text shows. One about a step that the supervisor disables goes on past that.
    pub runs: Vec<Run>,
    /// For [`Model::explain_reach`], whether the controlled system reaches such a state.
    pub is_reachable: Option<bool>,
}

impl Model {
    /// Does what `cifmodal explain --reach` does, for a CIF predicate with absolute names. It solves the model anew.
    pub fn explain_reach(&self, predicate: &str, options: &Options) -> Result<Explanation, Failure> {
        let (model, predicate) = self.with_predicate(predicate, options)?;
        run(options, &model.sources, |settings| {
            let (mut solved, _) = Solved::controlled(&model.flat, &Supervision::default(), settings)?;
            let (flat, system) = (solved.model.clone(), solved.system.clone());
            let names = Names { model: &flat, system: &system, sources: &model.sources };
            answer(&mut solved, names, Question::Reach(predicate), &[])
        })
    }
}

impl Analysis {
    /// What the modes changed or, without modes, what the supervisor restricts.
    pub fn explain(&self) -> Result<Explanation, Failure> {
        self.ask(Intent::Ask, |solved, names| answer(solved, names, Question::Changes { all_examples: false }, &[]))
    }

    /// Why an event is disabled: in all states under the supervisor, or only in those `after` some events.
    pub fn explain_event(&self, event: &str, after: Option<&[&str]>) -> Result<Explanation, Failure> {
        self.ask(Intent::Ask, |solved, names| {
            let steps = after
                .iter()
                .copied()
                .flatten()
                .map(|name| label_named(names.model, name))
                .collect::<Result<Vec<_>, _>>()?;
            let place = after.map_or(Where::Satisfying(Exprs::TRUE), |_| Where::After(&steps));
            answer(solved, names, Question::Event(label_named(names.model, event)?, place), &steps)
        })
    }
}

fn answer(
    solved: &mut Solved,
    names: Names,
    question: Question,
    after: &[Label],
) -> Result<Explanation, pipeline::Failure> {
    let mut lists = String::new();
    let explained = solved.explain(question, |known| {
        lists = early(names, &known) + "\n";
        Ok(())
    })?;
    let Told { text, causes, runs, .. } = told(names, &explained, after)?;
    Ok(Explanation {
        text: (lists + &text).trim_end().to_owned(),
        causes: causes
            .into_iter()
            .map(|it| (names.title(it), names.span(it).map(|span| Place::new(span, names.sources))))
            .collect(),
        runs: runs.iter().map(|(_, run, _)| Run::new(run, names)).collect(),
        is_reachable: matches!(question, Question::Reach(_)).then_some(matches!(explained, Explained::Reached(_))),
    })
}
