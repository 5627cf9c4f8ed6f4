//! How far a run has come: the line that shows it on a terminal, and what a limit says of it.

use std::io::{self, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use cifmodal_core::limits::{Budget, Limit};
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::{Code, Diagnostic};

/// It stays hidden unless standard error is a terminal.
static LINE: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{msg}").expect("the template is valid");
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style)
});

/// Has the progress line make way for other output.
pub fn aside<T>(print: impl FnOnce() -> T) -> T {
    LINE.suspend(print)
}

/// Shows no more of it, since the run is over or about to wait for the user.
pub fn stop() {
    LINE.finish_and_clear();
}

pub fn show(budget: &Budget, elapsed: Duration) {
    LINE.set_message(format!("{}, {:.1} s", whereabouts(budget), elapsed.as_secs_f64()));
}

/// Prints a line for each attempt of a race from now on.
pub fn show_attempts() {
    struct Attempts;

    impl log::Log for Attempts {
        fn enabled(&self, line: &log::Metadata) -> bool {
            line.target().starts_with(env!("CARGO_CRATE_NAME"))
        }

        fn log(&self, line: &log::Record) {
            if self.enabled(line.metadata()) {
                let _ = aside(|| writeln!(io::stderr(), "{}", line.args()));
            }
        }

        fn flush(&self) {}
    }

    if log::set_logger(&Attempts).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
}

/// The phase, round and size of the work under way.
fn whereabouts(budget: &Budget) -> String {
    let progress = budget.progress();
    let phase = progress.phases.last().map(|&(phase, _)| phase.to_owned());
    let round = (progress.round > 0).then(|| format!("round {}", progress.round));
    let size = progress.size.map(|(count, unit)| counted(count, unit.trim_end_matches('s')));
    [progress.question.clone(), phase, round, size].into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The time in each phase so far.
pub fn timing(budget: &Budget) -> IndexMap<&'static str, Duration> {
    let phases = budget.progress().phases.clone();
    let ends = phases.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
    let mut timing = IndexMap::<_, Duration>::new();
    phases.iter().zip(ends).for_each(|(&(phase, start), end)| *timing.entry(phase).or_default() += end - start);
    timing
}

/// Where a run stopped and where its time went.
fn spent(budget: &Budget) -> String {
    let phases = timing(budget).into_iter().map(|(phase, time)| format!("{phase} {:.2} s", time.as_secs_f64()));
    format!("stopped at: {}\ntime spent: {}", whereabouts(budget), phases.collect::<Vec<_>>().join(", "))
}

pub fn limit_reached(limit: &Limit, budget: &Budget, could_skip_exploring: bool) -> Diagnostic {
    let (error, mut spent) = (Diagnostic::error(limit.message(budget)).code(Code::Limit), spent(budget));
    if could_skip_exploring && budget.progress().phases.last().is_some_and(|&(phase, _)| phase == "exploring") {
        spent += "\n`--no-count` writes the supervisor without exploring its reachable states";
    }
    match limit {
        Limit::Size(_) | Limit::Cancelled => error,
        Limit::Internal(_) => {
            error.code(Code::Internal).help("this is a fault in cifmodal; please report it, with the model")
        }
        Limit::Memory => {
            error.help(format!("{spent}\n`--max-memory` sets the limit; by default it follows the free memory"))
        }
        Limit::Time | Limit::Abandoned | Limit::Ceiling => {
            error.help(format!("{spent}\nraise `--timeout`, or leave it out"))
        }
    }
}
