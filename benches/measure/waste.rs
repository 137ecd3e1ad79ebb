//! Which of the work that is cut for many workers a single one would not do.

use ecpp_prover::internal::ranges::BuildProduct;
use ecpp_prover::internal::smooth::{SmoothParts, batches};
use ecpp_prover::internal::stage::Stage;
use ecpp_prover::internal::workers::Order;
use malachite::base::num::logic::traits::SignificantBits;
use std::any::Any;
use std::collections::HashSet;

#[derive(Default)]
pub struct Waste {
    /// The products of primes are built. One worker would not cut them again as N shrinks.
    has_products: bool,
}

fn as_stage<S: Stage>(order: &Order) -> Option<&S> {
    (&*order.task as &dyn Any).downcast_ref()
}

impl Waste {
    /// The share of a stage that one worker would need too.
    pub fn needed(&mut self, orders: &[Order]) -> f64 {
        if let Some(&SmoothParts { ranges, .. }) = as_stage(&orders[0]) {
            self.has_products = true;
            let each_batch = orders.iter().step_by(ranges.count()).filter_map(as_stage);
            let numbers = each_batch.flat_map(SmoothParts::orders);
            let bits = numbers.map(|order| order.significant_bits()).sum();
            let work =
                |batches, count| SmoothParts::work(bits, ranges.bound, batches, count) as f64;
            return work(batches(bits, 1, 1), 1)
                / work(orders.len() / ranges.count(), ranges.count());
        }
        let pieces: HashSet<_> =
            orders.iter().filter_map(as_stage).map(|task: &BuildProduct| task.piece).collect();
        match pieces.len() {
            0 => 1.0,
            _ if self.has_products => 0.0,
            distinct => distinct as f64 / orders.len() as f64,
        }
    }
}
