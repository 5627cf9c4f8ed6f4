//! The answer of `explain`, in all its forms.

use super::explanation;
use super::explanation_json::{self, Explanation};
use super::names::Names;
use super::reach;
use crate::model::Label;
use crate::pipeline::{Barrier, Demand, Early, Explained, Nowhere};
use crate::source::Diagnostic;
use crate::synthesis::{Chain, Cut, Trace};

pub struct Told {
    /// It follows what was told [`early`].
    pub text: String,
    pub fields: Explanation,
    /// The requirements, plants and objectives that it blames.
    pub causes: Vec<Demand>,
    /// The traces that the text shows, each with what it is about and what is so at its end.
    pub runs: Vec<(String, Trace, String)>,
}

pub fn early(names: Names, known: &Early) -> String {
    match known {
        Early::Changes(changes) => explanation::changes(names, changes),
        Early::Unreachable => reach::UNREACHABLE.into(),
    }
}

/// It is an error if the question was about nothing. `after` are the steps that it named.
pub fn told(names: Names, explained: &Explained, after: &[Label]) -> Result<Told, Diagnostic> {
    Ok(match explained {
        Explained::Empty(why) => Told {
            text: explanation::emptiness(names, why),
            fields: explanation_json::emptiness(names, why),
            causes: why.conflict.clone(),
            runs: runs(Names { system: &why.core, ..names }, why.reason.as_ref(), None),
        },
        Explained::Changes(changes) => {
            let chains =
                changes.restricted.iter().flat_map(|it| &it.1).map(|cut| &cut.chain).chain(&changes.dropped_reason);
            Told {
                text: explanation::examples(names, changes),
                fields: explanation_json::changes(names, changes),
                causes: indexmap::IndexSet::<_>::from_iter(chains.filter_map(|it| names.culprit(it)))
                    .into_iter()
                    .collect(),
                runs: runs(names, changes.dropped_reason.as_ref(), explanation::shown_cuts(changes)),
            }
        }
        Explained::Event(why) => Told {
            text: explanation::disabling(names, why),
            fields: explanation_json::disabling(names, why),
            causes: (why.prohibitions.iter().map(|prohibition| Demand::Requirement(prohibition.gate.rule)))
                .chain(why.example.iter().filter_map(|cut| names.culprit(&cut.chain)))
                .collect(),
            runs: runs(names, None, &why.example),
        },
        Explained::Reached(reached) => Told {
            text: reach::reached(names, reached),
            fields: Explanation::Reach(reach::reached_fields(names, reached)),
            causes: Vec::new(),
            runs: Vec::from_iter(
                reached
                    .run
                    .clone()
                    .map(|run| ("a state that `--reach` asks for".into(), run, "the predicate is true".into())),
            ),
        },
        Explained::Unreachable(barrier) => {
            let (causes, example) = match barrier {
                Barrier::Demands(demands, example) => (demands.clone(), example.as_deref()),
                Barrier::Plant | Barrier::Supervisors => (Vec::new(), None),
            };
            let fields = Explanation::Reach(reach::barrier_fields(names, Some(barrier)));
            Told { text: reach::barrier(names, barrier), fields, causes, runs: runs(names, None, example) }
        }
        &Explained::Unused(label) => {
            let error = Diagnostic::error(format!(
                "`{}` never happens, since no automaton takes part in it",
                names.label(label)
            ));
            return Err(error.help("put it on an edge; a channel needs a sender and a receiver"));
        }
        &Explained::Nowhere(Nowhere(step)) => return Err(nowhere(names, after, step)),
    })
}

fn runs<'a>(
    names: Names,
    dropped: Option<&'a Chain>,
    cuts: impl IntoIterator<Item = &'a Cut>,
) -> Vec<(String, Trace, String)> {
    let dropped = dropped.map(|chain| ("an initial state is dropped".to_owned(), chain.run(), chain));
    let cuts = cuts
        .into_iter()
        .filter_map(|cut| Some((format!("{} is disabled", names.label(cut.label)), cut.whole_run()?, &cut.chain)));
    dropped.into_iter().chain(cuts).map(|(title, run, chain)| (title, run, names.outcome(chain).join("\n"))).collect()
}

fn nowhere(names: Names, after: &[Label], step: usize) -> Diagnostic {
    let Some(&label) = after.get(step) else {
        return Diagnostic::error("the supervisor reaches no state that satisfies `--state`")
            .help("weaken the predicate, or ask about an event that leads to such a state");
    };
    let (name, before) = (names.label(label), Vec::from_iter(after[..step].iter().map(|&label| names.label(label))));
    Diagnostic::error(format!("step {} of `--after`, {name}, is disabled", step + 1))
        .help(format!("`--event {name} --after '{}'` says why", before.join(",")))
}
