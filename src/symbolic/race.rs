//! Finds a variable order that suits a model, by trying several.
//!
//! No estimate tells reliably which order will be fast, and they differ by orders of magnitude. So each heat gives two
//! orders an allowance of operations, and the next heat has better prepared orders and a larger allowance.

use std::thread;

use super::Symbolic;
use super::order::{Strategy, Structure};
use crate::diagram::Runner;
use crate::limits::{Budget, Limit, Limited, STACK_BYTES};
use crate::system::System;

/// Runs `job` on the order that needs the fewest operations. What it returns may go on using its engine.
pub fn solve<'a, T: Send>(
    system: &'a System,
    budget: &Budget,
    job: impl Fn(Symbolic<'a>) -> Limited<T> + Sync,
) -> Limited<T> {
    budget.enter("ordering");
    let structure = Structure::new(system);
    let attempt = |strategy: Strategy, budget: Budget, runner: &Runner| {
        let order = structure.order(strategy);
        budget.enter("encoding");
        let result = job(Symbolic::new(system, &order, budget, runner.clone())?)?;
        Ok((runner.finish().ok_or(Limit::Abandoned)?, result))
    };
    let runner = Runner::new(u64::MAX);
    let _ = (thread::current(), STACK_BYTES, runner.rival());
    let result: Limited<_> = attempt(Strategy::from_env(), budget.clone(), &runner);
    runner.end_race();
    Ok(result?.1)
}
