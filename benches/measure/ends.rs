//! Collects results for the benchmarks that give tasks to the threads without an executor.

use ecpp_prover::internal::statistics::Times;
use ecpp_prover::internal::task::Event;
use ecpp_prover::internal::task::Outputs;
use ecpp_prover::internal::threads::Threads;
use ecpp_prover::internal::workers::Workers;
use std::time::Duration;

/// Waits for each task that ends. One that has failed has no outputs.
pub fn ends(threads: &mut Threads) -> impl Iterator<Item = (Option<Outputs>, Times)> {
    std::iter::from_fn(|| threads.wait(Duration::MAX).ok()?).filter_map(|report| {
        match report.event {
            Event::Ended(outputs, times) => Some((outputs.map(|checked| checked.outputs), times)),
            Event::Saved(..) | Event::Progress(_) | Event::Lost => None,
        }
    })
}
