//! The smooth parts of many curve orders at once, by a scaled remainder tree.

use super::primorial::Primorials;
use crate::arith::long::{Divisor, Multiplier};
use crate::schedule::statistics::Activity;
use crate::schedule::task::{Context, Stage};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Gcd, ModPowerOf2};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Bounds the memory of a tree, and keeps a fold within the longest transform.
pub const MOST_BITS_IN_A_BATCH: u64 = 33_000_000;
/// The error of a fraction at most doubles with each level.
const GUARD_BITS: u64 = 64;

/// The part of each order that is made of the primes p with `low` < p ≤ `high`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SmoothParts {
    pub orders: Arc<[Natural]>,
    pub low: u64,
    pub high: u64,
    /// Of every range but the last.
    pub width: u64,
    /// The end of the last range.
    pub bound: u64,
}

impl Stage for SmoothParts {
    type Output = Vec<Natural>;

    fn run(&self, context: &mut Context<'_>) -> Vec<Natural> {
        context.times.measure(Activity::SmoothParts, || self.parts(context.primorials))
    }
}

impl SmoothParts {
    /// The tasks for orders of `bits` bits, batch after batch, and how many each batch has. The
    /// primes are shared out, not the orders: a range costs much the same for few orders as for
    /// many. The ranges follow the `usual` number of orders, so that their products serve again.
    pub fn tasks(
        orders: &[Natural],
        usual: usize,
        bits: u64,
        bound: u64,
        workers: usize,
    ) -> (Vec<Self>, usize) {
        let most = (MOST_BITS_IN_A_BATCH / bits).max(1) as usize;
        let batch = orders.len().div_ceil(orders.len().div_ceil(most).max(1)).max(1);
        // Each range repeats the descent of the tree, which should stay the smaller cost.
        let narrowest = (32 * bits * usual.clamp(1, most) as u64).next_power_of_two();
        let width = (bound.next_power_of_two() / workers.next_power_of_two() as u64).max(narrowest);
        let ranges = bound.div_ceil(width);
        let tasks = orders.chunks(batch).flat_map(|batch| {
            let orders: Arc<[Natural]> = batch.into();
            (0..ranges).map(move |index| {
                let (low, high) = (index * width, bound.min((index + 1) * width));
                Self { orders: orders.clone(), low, high, width, bound }
            })
        });
        (tasks.collect(), ranges as usize)
    }

    pub fn parts(&self, primorials: &Primorials) -> Vec<Natural> {
        primorials.forget_above(self.bound);
        let multiplier = &mut Multiplier::default();
        let mut levels = product_tree(&self.orders, multiplier);
        let root = &levels.pop().expect("a batch is not empty")[0];
        let divisor = Divisor::new(root, multiplier);
        let mut primes = Natural::ONE;
        for (low, high) in Primorials::ranges(self.low, self.high) {
            let more = divisor.remainder(&primorials.product(low, high, multiplier), multiplier);
            primes = divisor.remainder(&multiplier.product(&primes, &more), multiplier);
        }
        let mut fractions = vec![Fraction {
            scaled: divisor.fraction(&primes, precision(root), multiplier),
            precision: precision(root),
        }];
        while let Some(level) = levels.pop() {
            let child = |(index, node)| {
                let sibling = level.get(index ^ 1).unwrap_or(&Natural::ONE).clone();
                Fraction::times(&fractions[index / 2], &sibling, precision(node), multiplier)
            };
            fractions = level.iter().enumerate().map(child).collect();
        }
        let part = |(order, Fraction { scaled, precision })| {
            let twice = multiplier.product(&scaled, order) >> (precision - 1);
            smooth_part(order, (twice + Natural::ONE) >> 1u8)
        };
        self.orders.iter().zip(fractions).map(part).collect()
    }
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
        let scaled = multiplier.product(factor, &self.scaled).mod_power_of_2(self.precision);
        Self { scaled: scaled >> (self.precision - precision), precision }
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
