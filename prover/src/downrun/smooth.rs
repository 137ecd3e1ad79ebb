//! Section 5.3: the smooth parts of many curve orders at once.
//!
//! The product of the primes up to B is reduced modulo the product of the orders, and then by a
//! remainder tree modulo each. Its gcd with an order has the small primes of that order.

use super::cornacchia::CurveOrder;
use super::tuning::Tuning;
use crate::arith::backend::gcds;
use crate::arith::long::{Divisor, LongProducts, PrimeRange, Primorials, SpareTransforms, Tree};
use crate::schedule::context::Context;
use crate::schedule::grid::{Grid, GridStage};
use crate::schedule::stage::{Cost, Stage, Verdict};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, DivisibleBy, Gcd};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Bounds the memory of a tree, and keeps a fold within the longest transform.
pub const MOST_BITS_IN_A_TREE: u64 = 33_000_000;
/// Reducing the primes of a range this wide costs as much as one bit of a tree.
const RANGE_FOR_A_BIT: u64 = 50;
/// A product has 1.44 bits for each number in its range, so the widest takes 48 MB.
const WIDEST_PRODUCT: u64 = 1 << 28;
/// A product for this range takes a few milliseconds.
const NARROWEST_PRODUCT: u64 = 1 << 19;

/// The part of an order that is made of the primes p with start < p ≤ end.
#[derive(Clone, Serialize, Deserialize)]
pub struct SmoothPart {
    #[serde(with = "crate::store::packed::one")]
    pub n: Natural,
    /// B.
    pub bound: u64,
    primes: Range<u64>,
    usual_orders: usize,
}

impl SmoothPart {
    pub fn new(n: &Natural, tuning: &Tuning) -> Self {
        let bound = tuning.smooth_bound;
        Self { n: n.clone(), bound, primes: 0..bound, usual_orders: tuning.usual_round }
    }

    /// The ranges whose products are kept.
    fn ranges(&self) -> impl Iterator<Item = PrimeRange> {
        let range = |low| PrimeRange { low, high: self.primes.end.min(low + WIDEST_PRODUCT) };
        self.primes.clone().step_by(WIDEST_PRODUCT as usize).map(range)
    }

    pub fn parts(
        &self,
        orders: Vec<Natural>,
        primorials: &Primorials,
        products: &mut LongProducts<'_>,
    ) -> Vec<Natural> {
        let tree = Tree::new(orders, products);
        let all_orders = Divisor::new(tree.root(), products);
        let mut primes = Natural::ONE;
        for range in self.ranges() {
            let more = all_orders.remainder(&primorials.product(range, products), products);
            primes = all_orders.remainder(&products.product(&primes, &more), products);
        }
        let pairs = tree.remainders(&primes, &all_orders, products);
        pairs.iter().zip(gcds(&pairs)).map(|((order, _), gcd)| smooth_part(order, gcd)).collect()
    }

    fn with_primorials<T>(
        &self,
        context: &Context<'_>,
        work: impl FnOnce(&Primorials, &mut LongProducts<'_>) -> T,
    ) -> T {
        let primorials = context.cache::<Primorials>();
        primorials.forget_above(self.bound);
        context.cache::<SpareTransforms>().lend(context, |products| work(&primorials, products))
    }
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

impl Stage for SmoothPart {
    const NAME: &str = "a batch of smooth parts";
    const ACTIVITY: Activity = Activity::SmoothParts;
    type Item = CurveOrder;
    type Output = Natural;

    fn compute(&self, orders: &[CurveOrder], context: &Context<'_>) -> Vec<Natural> {
        let values = orders.iter().map(|order| order.value(&self.n)).collect();
        self.with_primorials(context, |primorials, products| {
            self.parts(values, primorials, products)
        })
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn check(&self, order: &CurveOrder, part: &Natural) -> Verdict {
        Verdict::wrong_unless(*part == 1 || order.value(&self.n).divisible_by(part))
    }
}

/// Its table is the primes up to B.
impl GridStage for SmoothPart {
    fn grid(&self) -> Grid {
        let bits = self.n.significant_bits();
        Grid {
            table: self.bound,
            widest_piece: WIDEST_PRODUCT,
            narrowest_piece: NARROWEST_PRODUCT,
            work_for_an_item: bits * RANGE_FOR_A_BIT,
            most_items_at_once: (MOST_BITS_IN_A_TREE / bits) as usize,
            usual_items: self.usual_orders,
        }
    }

    fn restricted_to(&self, primes: Range<u64>) -> Self {
        Self { primes, ..self.clone() }
    }

    fn merge(first: Natural, second: Natural) -> Natural {
        first * second
    }

    fn prepare(&self, Range { start: low, end: high }: Range<u64>, context: &Context<'_>) {
        self.with_primorials(context, |primorials, products| {
            if !self.ranges().all(|range| primorials.has(range)) {
                primorials.product(PrimeRange { low, high }, products);
            }
        });
    }
}
