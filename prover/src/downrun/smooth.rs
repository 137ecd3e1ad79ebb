//! The smooth parts of many curve orders at once.

use super::primorial::Primorials;
use super::ranges::{BuildProduct, Ranges};
use super::sharing;
use super::tuning::Tuning;
use crate::arith::gaps::gcds;
use crate::arith::long::{Divisor, Multiplier, Multipliers, Tree};
use crate::arith::setting::{Setting, Vectors};
use crate::schedule::context::Context;
use crate::schedule::parcel::Parcel;
use crate::schedule::stage::{Home, Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, DivisibleBy, Gcd};
use malachite::base::num::basic::traits::One;
use serde::{Deserialize, Serialize};

/// Bounds the memory of a tree, and keeps a fold within the longest transform.
pub const MOST_BITS_IN_A_BATCH: u64 = 33_000_000;
/// Reducing the primes of a range this wide costs as much as one bit of a tree.
const RANGE_FOR_A_BIT: u64 = 50;

/// The part of each order that is made of the primes in one of the ranges.
#[derive(Serialize, Deserialize)]
pub struct SmoothParts {
    /// The least order, and by how much each exceeds it: half as much to send.
    orders: Parcel,
    pub ranges: Ranges,
    index: usize,
}

impl Stage for SmoothParts {
    const NAME: &str = "a batch of smooth parts";
    const IS_ONE_WAVE: bool = true;
    type Output = Vec<Natural>;

    fn run(&self, context: &Context<'_>) -> Vec<Natural> {
        let (primorials, multipliers) = (context.table(), context.table::<Multipliers>());
        let parts = || multipliers.lend(|multiplier| self.parts(&primorials, multiplier));
        context.measure(Activity::SmoothParts, parts)
    }

    fn judge(&self, parts: &Vec<Natural>) -> Judgement {
        let (least, excesses) = self.least_and_excesses();
        let divides = |(excess, part): (_, &Natural)| {
            *part == 1 || Natural::divisible_by(least + excess, part)
        };
        Judgement::of(parts.len() == excesses.len() && excesses.iter().zip(parts).all(divides))
    }

    fn parcels(&self) -> &[Parcel] {
        std::slice::from_ref(&self.orders)
    }

    fn home(&self) -> Option<Home> {
        Some(Home { index: self.index, count: self.ranges.count() }).filter(|home| home.count > 1)
    }
}

impl SmoothParts {
    /// The work of a stage on orders of so many bits in all, in units of a range of width 1.
    ///
    /// Each further batch repeats the reduction of the primes, and each further range the trees.
    pub fn work(bits: u64, bound: u64, batches: usize, ranges: usize) -> u64 {
        batches as u64 * bound + ranges as u64 * bits * RANGE_FOR_A_BIT
    }

    /// The ranges with which the workers answer soonest. They follow the usual number of orders
    /// of `bits` bits, so that their products serve again.
    pub fn ranges(tuning: &Tuning, bits: u64, workers: usize) -> Ranges {
        let workers = sharing(workers);
        let (bound, bits) = (tuning.smooth_bound, bits * tuning.usual_round as u64);
        let time = |ranges: &Ranges| {
            let (batches, count) = (batches(bits, ranges.count(), workers), ranges.count());
            let tasks = batches * count;
            Self::work(bits, bound, batches, count) / tasks as u64 * tasks.div_ceil(workers) as u64
        };
        let widths = (0..=workers.ilog2()).map(|level| bound.next_power_of_two() >> level);
        let all = widths.map(|width| Ranges { bound, width: width.max(1) });
        all.min_by_key(time).expect("there is a worker")
    }

    /// The stages that build the products.
    pub fn preparation(ranges: Ranges, workers: usize, processes: usize) -> Vec<Vec<BuildProduct>> {
        // A short stage of one task stays on rank 0, so copies on the other ranks would go unused.
        let is_alone = processes > 1 && sharing(workers) == 1;
        if is_alone { ranges.stages(1, 1) } else { ranges.stages(workers, processes) }
    }

    /// The tasks for orders of `bits` bits: one for each range, batch after batch.
    pub fn tasks(orders: &[Natural], bits: u64, ranges: Ranges, workers: usize) -> Vec<Self> {
        let batches = batches(bits * orders.len() as u64, ranges.count(), sharing(workers));
        let tasks = orders.chunks(orders.len().div_ceil(batches).max(1)).flat_map(|batch| {
            let least = batch.iter().min().expect("a batch is not empty");
            let excesses = batch.iter().map(|order| order - least);
            let orders = Parcel::new(std::iter::once(least.clone()).chain(excesses).collect());
            (0..ranges.count()).map(move |index| Self { orders: orders.clone(), ranges, index })
        });
        tasks.collect()
    }

    fn least_and_excesses(&self) -> (&Natural, &[Natural]) {
        self.orders.numbers().split_first().expect("a batch is not empty")
    }

    pub fn orders(&self) -> Vec<Natural> {
        let (least, excesses) = self.least_and_excesses();
        excesses.iter().map(|excess| least + excess).collect()
    }

    pub fn parts(&self, primorials: &Primorials, multiplier: &mut Multiplier) -> Vec<Natural> {
        let range = self.ranges.get(self.index);
        let tree = Tree::new(self.orders(), multiplier);
        let divisor = Divisor::new(tree.root(), multiplier);
        let mut primes: Option<Natural> = None;
        for part in range.products() {
            let more = divisor.remainder(&primorials.product(part, multiplier), multiplier);
            primes = Some(match primes {
                Some(rest) => divisor.remainder(&multiplier.product(&rest, &more), multiplier),
                None => more,
            });
        }
        let pairs = tree.remainders(&primes.expect("a range is not empty"), &divisor, multiplier);
        let factors = match Setting::current() {
            Setting { vectors: Vectors::Portable, .. } => {
                pairs.iter().map(|(order, primes)| primes.gcd(*order)).collect()
            }
            Setting { level, .. } => gcds(level, &pairs),
        };
        pairs.iter().zip(factors).map(|((order, _), factor)| smooth_part(order, factor)).collect()
    }
}

/// The batches for orders of so many bits in all. Their tasks give every worker as many.
pub fn batches(bits: u64, ranges: usize, workers: usize) -> usize {
    let at_once = (workers / ranges).max(1);
    (bits.div_ceil(MOST_BITS_IN_A_BATCH).max(1) as usize).next_multiple_of(at_once)
}

/// The largest divisor of `order` whose primes all divide `factor`, itself a divisor.
fn smooth_part(order: &Natural, mut factor: Natural) -> Natural {
    let (mut part, mut rest) = (Natural::ONE, order.clone());
    while factor > 1 {
        rest = rest.div_exact(&factor);
        part *= &factor;
        factor = (&rest % &factor).gcd(factor);
    }
    part
}
