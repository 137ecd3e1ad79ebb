//! Which of the work that is cut for many workers a single one would not do.

use ecpp_prover::internal::grid::{GridStage, Prepare};
use ecpp_prover::internal::smooth::SmoothPart;
use ecpp_prover::internal::task::Task;
use std::collections::HashSet;

#[derive(Default)]
pub struct Waste {
    /// The products of primes are built. One worker would not cut them again as N shrinks.
    has_products: bool,
}

impl Waste {
    /// The share of a stage that one worker would need too.
    pub fn needed(&mut self, tasks: &[Task]) -> f64 {
        if let Some(first) = tasks[0].work.batch::<SmoothPart>() {
            self.has_products = true;
            let (grid, slices) =
                (first.stage.grid(u64::MAX), tasks[0].home.map_or(1, |home| home.count));
            let batches =
                tasks.iter().step_by(slices).filter_map(|task| task.work.batch::<SmoothPart>());
            let orders = batches.map(|batch| batch.items.len()).sum();
            let alone = grid.work(orders, orders.div_ceil(grid.most_items_at_once), 1);
            return alone as f64 / grid.work(orders, tasks.len() / slices, slices) as f64;
        }
        let batches = tasks.iter().filter_map(|task| task.work.batch::<Prepare<SmoothPart>>());
        match batches.map(|batch| &batch.items).collect::<HashSet<_>>().len() {
            0 => 1.0,
            _ if self.has_products => 0.0,
            distinct => distinct as f64 / tasks.len() as f64,
        }
    }
}
