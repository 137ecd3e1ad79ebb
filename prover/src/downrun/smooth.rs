//! The smooth parts of many curve orders at once, by a scaled remainder tree.

use super::primorial::Primorials;
use super::ranges::{BuildProduct, Ranges};
use super::sharing;
use super::tuning::Tuning;
use crate::arith::gaps::are_coprime;
use crate::arith::long::{Divisor, Multiplier, Multipliers};
use crate::arith::setting::{Setting, Vectors};
use crate::schedule::context::Context;
use crate::schedule::parcel::Parcel;
use crate::schedule::stage::{Home, Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, DivisibleBy, Gcd};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};

/// Bounds the memory of a tree, and keeps a fold within the longest transform.
pub const MOST_BITS_IN_A_BATCH: u64 = 33_000_000;
/// Reducing the primes of a range this wide costs as much as one bit of a tree.
const RANGE_FOR_A_BIT: u64 = 50;
/// The error of a fraction at most doubles with each level.
const GUARD_BITS: u64 = 64;

/// The part of each order that is made of the primes in one of the ranges.
#[derive(Serialize, Deserialize)]
pub struct SmoothParts {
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
        let orders = self.orders.numbers();
        let divides = |(order, part): (&Natural, &Natural)| *part == 1 || order.divisible_by(part);
        Judgement::of(parts.len() == orders.len() && orders.iter().zip(parts).all(divides))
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
            let orders = Parcel::new(batch.to_vec());
            (0..ranges.count()).map(move |index| Self { orders: orders.clone(), ranges, index })
        });
        tasks.collect()
    }

    pub fn parts(&self, primorials: &Primorials, multiplier: &mut Multiplier) -> Vec<Natural> {
        let range = self.ranges.get(self.index);
        let mut levels = product_tree(self.orders.numbers(), multiplier);
        let root = &levels.pop().expect("a batch is not empty")[0];
        let divisor = Divisor::new(root, multiplier);
        let mut primes: Option<Natural> = None;
        for part in range.products() {
            let more = divisor.remainder(&primorials.product(part, multiplier), multiplier);
            primes = Some(match primes {
                Some(rest) => divisor.remainder(&multiplier.product(&rest, &more), multiplier),
                None => more,
            });
        }
        let primes = primes.expect("a range is not empty");
        let mut fractions = vec![Fraction {
            scaled: divisor.fraction(&primes, precision(root), multiplier),
            precision: precision(root),
        }];
        let one = Natural::ONE;
        while let Some(level) = levels.pop() {
            let child = |(index, node)| {
                let sibling: &Natural = level.get(index ^ 1).unwrap_or(&one);
                Fraction::times(&fractions[index / 2], sibling, precision(node), multiplier)
            };
            fractions = level.iter().enumerate().map(child).collect();
        }
        let remainder = |(order, Fraction { scaled, precision })| {
            let twice = multiplier.product(&scaled, order) >> (precision - 1);
            (order, (twice + Natural::ONE) >> 1u8)
        };
        let pairs: Vec<_> = self.orders.numbers().iter().zip(fractions).map(remainder).collect();
        // Beyond the first range, few orders have a factor.
        let coprime = match Setting::current() {
            Setting { vectors, .. } if range.low == 0 || vectors == Vectors::Portable => {
                vec![false; pairs.len()]
            }
            Setting { level, .. } => are_coprime(level, &pairs),
        };
        let part = |((order, primes), is_coprime)| match is_coprime {
            true => Natural::ONE,
            false => smooth_part(order, primes),
        };
        pairs.into_iter().zip(coprime).map(part).collect()
    }
}

/// The batches for orders of so many bits in all. Their tasks give every worker as many.
pub fn batches(bits: u64, ranges: usize, workers: usize) -> usize {
    let at_once = (workers / ranges).max(1);
    (bits.div_ceil(MOST_BITS_IN_A_BATCH).max(1) as usize).next_multiple_of(at_once)
}

/// The fractional part of the product of the primes over a node, times 2^`precision`.
struct Fraction {
    scaled: Natural,
    precision: u64,
}

fn precision(node: &Natural) -> u64 {
    node.significant_bits() + GUARD_BITS
}

impl Fraction {
    fn times(&self, factor: &Natural, precision: u64, multiplier: &mut Multiplier) -> Self {
        let bits = self.precision - precision..self.precision;
        Self { scaled: multiplier.middle(factor, &self.scaled, bits), precision }
    }
}

/// From the orders up to their product.
fn product_tree(orders: &[Natural], multiplier: &mut Multiplier) -> Vec<Vec<Natural>> {
    let mut levels = vec![orders.to_vec()];
    while let Some(level) = levels.last().filter(|level| level.len() > 1) {
        let parent =
            |pair: &[Natural]| multiplier.product(&pair[0], pair.get(1).unwrap_or(&Natural::ONE));
        levels.push(level.chunks(2).map(parent).collect());
    }
    levels
}

/// The largest divisor of `order` whose primes all divide `primes`.
fn smooth_part(order: &Natural, primes: Natural) -> Natural {
    let (mut part, mut rest) = (Natural::ONE, order.clone());
    let mut factor = primes.gcd(order);
    while factor > 1 {
        rest = rest.div_exact(&factor);
        part *= &factor;
        factor = (&rest % &factor).gcd(factor);
    }
    part
}
