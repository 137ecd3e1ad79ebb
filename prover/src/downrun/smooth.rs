//! The smooth parts of many curve orders at once, by a remainder tree.

use crate::schedule::statistics::Activity;
use crate::schedule::task::{Context, Stage};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, Gcd};
use malachite::base::num::basic::traits::{One, Zero};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Bounds the memory of a tree.
const MOST_BITS_IN_A_BATCH: u64 = 1 << 25;
/// The product of a range of primes has 1.44 bits for each number in the range.
const WIDEST_RANGE: u64 = 1 << 26;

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
        context.times.measure(Activity::SmoothParts, || {
            context.primorials.forget_above(self.bound);
            smooth_parts(&self.orders, &context.primorials.product(self.low, self.high))
        })
    }
}

impl SmoothParts {
    /// The tasks for orders of `bits` bits, batch after batch, and how many each batch has. The
    /// primes are shared out, not the orders: a range costs much the same for few orders as for many.
    pub fn tasks(orders: &[Natural], bits: u64, bound: u64, workers: usize) -> (Vec<Self>, usize) {
        let batch = (MOST_BITS_IN_A_BATCH / bits).max(1) as usize;
        let whole = bound.next_power_of_two();
        // Each range repeats the descent of the tree, which should stay the smaller cost.
        let narrowest = (8 * bits * orders.len().min(batch) as u64).next_power_of_two();
        let shared = whole / workers.next_power_of_two() as u64;
        let width = shared.max(narrowest).min(WIDEST_RANGE.max(whole / 16));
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
}

/// The largest divisor of each order whose primes all divide `primorial`.
pub fn smooth_parts(orders: &[Natural], primorial: &Natural) -> Vec<Natural> {
    let mut levels = vec![orders.to_vec()];
    while let Some(level) = levels.last().filter(|level| level.len() > 1) {
        levels.push(level.chunks(2).map(|pair| pair.iter().product()).collect());
    }
    let mut remainders: Vec<_> =
        levels.pop().iter().flatten().map(|root| fold(primorial, root)).collect();
    while let Some(level) = levels.pop() {
        remainders =
            level.iter().enumerate().map(|(index, node)| &remainders[index / 2] % node).collect();
    }
    let strip = |(order, remainder): (&Natural, Natural)| {
        let (mut part, mut rest) = (Natural::ONE, order.clone());
        let mut factor = remainder.gcd(order);
        while factor > 1 {
            rest = rest.div_exact(&factor);
            part *= &factor;
            factor = (&rest % &factor).gcd(factor);
        }
        part
    };
    orders.iter().zip(remainders).map(strip).collect()
}

/// `long` modulo `modulus`. Multiplying by a known power of 2 removes three lengths of the modulus
/// with one product, where a division needs six.
fn fold(long: &Natural, modulus: &Natural) -> Natural {
    let (words, length) = (long.as_limbs_asc(), modulus.as_limbs_asc().len());
    let stride = 3 * length;
    if words.len() < 4 * stride {
        return long % modulus;
    }
    let kept = length + 1;
    let wrap = (Natural::ONE << (64 * (stride + kept))) % modulus;
    let folded = words.chunks(stride).rev().fold(Natural::ZERO, |sum, chunk| {
        let (low, high) = sum.as_limbs_asc().split_at(kept.min(sum.as_limbs_asc().len()));
        Natural::from_limbs_asc(high) * &wrap + Natural::from_owned_limbs_asc([chunk, low].concat())
    });
    folded % modulus
}
