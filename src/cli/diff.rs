//! `cifmodal diff`.

use std::sync::Arc;

use clap::{ArgAction, Args};

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use cifmodal_core::model::{Model, Rename};
use cifmodal_core::pipeline::{Aspect, Diff, Failure, Settings, Supervision, Version};
use cifmodal_core::present::diff::{Wording, text};
use cifmodal_core::present::scenario::Opening;

/// The differences that get a trace for the text, which shows those of the first few groups.
const TRACES: usize = 12;

#[derive(Args)]
#[command(mut_arg("models", |arg| {
    let help = "The two CIF files: each a model, or a supervisor's file that was written for one";
    arg.num_args(2).action(ArgAction::Set).value_names(["OLD", "NEW"]).help(help)
}))]
#[command(mut_arg("engine", |arg| {
    arg.help("Changes nothing: this takes decision diagrams").hide_possible_values(true).hide_default_value(true)
}))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// Take the name A of OLD for the name B of NEW; a component is renamed with all that is in it
    #[arg(long, value_name = "A=B", value_parser = rename)]
    rename: Vec<Rename>,

    /// Let the requirements that stand in a supervisor's file restrict too, as older releases of ESCET meant them to
    #[arg(long)]
    enforce_requirements: bool,

    /// Show every difference with its whole condition and a trace
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    scenarios: Scenarios,
}

fn rename(text: &str) -> Result<Rename, &'static str> {
    let names = text.split_once('=').map(|(from, to)| (from.trim().replace('$', ""), to.trim().replace('$', "")));
    names.filter(|(from, to)| !from.is_empty() && !to.is_empty()).ok_or("expected two names, as in Pump=MainPump")
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let paths = &arguments.common.models;
    let models = [console.load_baseline(&paths[0], &settings.budget)?, console.load(&paths[1..], &settings.budget)?];
    let version = |model: &Arc<Model>| {
        let enforces = arguments.enforce_requirements && !Supervision::default().synthesizes(model);
        Version::new(model, &Supervision::new(model, &[], enforces, &console.sources), settings)
    };
    let (old, mut new) = (version(&models[0])?, version(&models[1])?);
    if new.is_synthesized() {
        console.warn_of_doubts(&mut new.solved)?;
    }
    let mut diff = Diff::new([old, new], &arguments.rename)?;
    let sources = [&console.sources; 2];
    let verdict = if diff.is_same() { "the same" } else { "different" };
    console.preview(format!("The behaviour is {verdict}."));
    console
        .hold(|| Wording { diff: &diff, sources }.fields(), vec!["the states, conditions, causes and traces".into()]);
    let wants_all_traces = arguments.all || console.json || arguments.scenarios.are_wanted();
    diff.explain(if wants_all_traces { usize::MAX } else { TRACES })?;
    console.drop_previews();

    let mut openings = Vec::new();
    for version in &mut diff.versions {
        openings.push(Opening::kept(version.solved.has_several_starts()?));
    }
    let wording = Wording { diff: &diff, sources };
    let commons = [0, 1].map(|side| arguments.common.with_model(&paths[side]));
    let replays = [0, 1].map(|side| {
        let is_given = !diff.versions[side].is_synthesized();
        let options =
            [(is_given, "--unsupervised"), (is_given && arguments.enforce_requirements, "--enforce-requirements")];
        let chosen = [(settings.standard, "--standard"), (settings.ignore_modes, "--ignore-modes")];
        let options = options.into_iter().chain(chosen).filter(|it| it.0).map(|it| it.1.into());
        Replay { common: &commons[side], options: options.collect() }
    });
    let runs = diff.differences.iter().filter_map(|it| {
        let opening = if it.aspect == Aspect::Start { Opening::Chosen } else { openings[it.side] };
        let causes = Vec::from_iter(wording.causes(it).into_iter().map(|cause| cause.reason)).join("\n");
        Some((wording.names(it.side), &replays[it.side], (wording.title(it), opening, it.trace()?.clone(), causes)))
    });
    arguments.scenarios.save_each(runs, console)?;
    console.answer(|| wording.fields(), || text(wording, arguments.all))?;
    Ok(diff.is_same().into())
}
