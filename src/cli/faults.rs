//! `cifmodal faults`.

use std::time::Duration;

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::status::Answer;
use crate::pipeline::{Baseline, Failure, Settings};
use crate::present::faults;

/// The time for the example of what one more fault loses. It takes a synthesis of its own.
const FOR_AN_EXAMPLE: Duration = Duration::from_secs(8);

pub(super) fn run(common: &Common, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&common.models, &settings.budget)?;
    let mut baseline = Baseline::new(&model, settings)?;
    let (system, declared, tasks) = (baseline.solved.system.clone(), baseline.objectives.clone(), baseline.families());
    let names = console.names(&model, &system);
    console.warn(&names.warnings(&baseline.solved.concerns()?))?;
    if baseline.solved.is_empty() {
        console.print_early(|| "Even if no fault has to be tolerated:".into())?;
        return why_empty(&mut baseline.solved, console);
    }

    let (states, mut cells, mut families) = (baseline.solved.states()?, Vec::new(), Vec::new());
    for &task in &tasks {
        cells.extend(baseline.cells(task)?);
    }
    console.print_early(|| faults::table(names, &states, &tasks, &cells))?;
    for (index, &task) in tasks.iter().enumerate() {
        let left = tasks[index..].iter().map(|&task| format!("how many faults at once {} tolerates", names.task(task)));
        console.hold(|| faults::fields(names, &states, &cells, &families, &declared), left.collect());
        let mut tolerance = baseline.tolerance(task)?;
        baseline.explain(&mut tolerance, FOR_AN_EXAMPLE)?;
        console.print_early(|| faults::family(names, &states, &tolerance))?;
        families.push(tolerance);
    }
    let fields = || faults::fields(names, &states, &cells, &families, &declared);
    console.answer(fields, || faults::annotations(names, &cells, &families, &declared))?;
    Ok(Answer::Positive)
}
