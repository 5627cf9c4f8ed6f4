//! Why a supervisor is what it is.

use super::analysis::Analysis;
use super::diagnostic::{Failure, Place};
use super::run::Run;
use cifmodal_core::model::{Exprs, Label};
use cifmodal_core::pipeline::{self, Intent, Question, Solved, Where};
use cifmodal_core::present::explained::{Told, told};
use cifmodal_core::present::lookup::label_named;
use cifmodal_core::present::{Names, explanation};

/// What `cifmodal explain` finds. If no supervisor exists it says why, whatever was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// As the command prints it.
    pub text: String,
    /// The requirements, plants and objectives that it names as causes, each with where it is declared.
    pub causes: Vec<(String, Option<Place>)>,
    /// The traces that the text shows. Each goes on past the step that the supervisor disables.
    pub runs: Vec<Run>,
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
    let explained = solved.explain(question, |changes| {
        lists = explanation::changes(names, changes) + "\n";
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
    })
}
