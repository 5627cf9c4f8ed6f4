//! What `check` and `plc` share: how their verdicts and counterexamples are shown.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clap::Args;

use super::console::Console;
use super::scenarios::Scenarios;
use cifmodal_core::pipeline::{Failure, Flaw, Verdict, Violation};
use cifmodal_core::present::scenario::Opening;
use cifmodal_core::present::{Names, verdicts};
use cifmodal_core::synthesis::Trace;

/// The violations of rules, and those of objectives, that get a run in the text. More would scroll the first away.
const RUNS: usize = 3;

#[derive(Args)]
pub struct Detail {
    /// Show a counterexample for every violation, and not only for the first few
    #[arg(long)]
    all_runs: bool,

    /// List every requirement and range that holds, however many there are
    #[arg(long)]
    all_verdicts: bool,

    #[command(flatten)]
    pub scenarios: Scenarios,
}

impl Detail {
    /// How many violations get a trace, if JSON has room for so many.
    pub fn traces(&self, console: &Console, in_json: usize) -> usize {
        match self.all_runs || self.scenarios.are_wanted() {
            true => usize::MAX,
            false if console.json => in_json.max(RUNS),
            false => RUNS,
        }
    }

    pub fn printer<'a>(&self, console: &'a Console) -> Printer<'a> {
        Printer { console, lists_all: self.all_verdicts, printed: AtomicUsize::new(0) }
    }
}

/// Prints each verdict when it is found.
pub struct Printer<'a> {
    pub console: &'a Console,
    lists_all: bool,
    printed: AtomicUsize,
}

impl Printer<'_> {
    /// While a doubt stands, nothing is said to hold unless something else is violated.
    pub fn print_new(&self, names: Names, so_far: &[Verdict]) -> Result<(), Failure> {
        if self.console.has_doubts() && so_far.iter().all(Verdict::holds) {
            return Ok(());
        }
        let new = &so_far[self.printed.swap(so_far.len(), Relaxed)..];
        self.console.print_early(|| verdicts::text(names, new, self.lists_all))
    }
}

/// The counterexamples, for [`Scenarios::save`]. `kept` says how one starts whose initial state the supervisors keep.
pub fn runs(
    names: Names,
    verdicts: &[Verdict],
    kept: Opening,
) -> impl Iterator<Item = (String, Opening, Trace, String)> {
    let violations =
        verdicts.iter().flat_map(|it| it.violation.iter().flat_map(Violation::all).map(move |one| (it, one)));
    violations.flat_map(move |(verdict, violation)| {
        let opening = if let Flaw::DropsStart = violation.flaw { Opening::Dropped } else { kept };
        let title = format!("violated: {}", names.property(&verdict.property));
        violation.whole_runs().into_iter().map(move |run| (title.clone(), opening, run, names.flaw(&violation.flaw)))
    })
}
