//! From the square roots of the signed primes to the traces of the curves of even order.
//!
//! An even order needs an even trace, so 4N = U² + DV² becomes N = u² + mv² with t = ±2u. The odd
//! orders, among them four of the six for D = 3, never arise.

use super::roots::RootTable;
use crate::arith::gaps::gaps;
use crate::arith::half_gcd::first_remainder_at_most;
use crate::arith::lanes::plain::Plain;
use crate::arith::lanes::{Computation, Demand, Lanes, compute};
use crate::arith::setting::{Setting, Vectors};
use crate::field::discriminant::Discriminant;
use crate::schedule::context::Context;
use crate::schedule::parcel::Parcel;
use crate::schedule::stage::{Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{CheckedSqrt, DivMod, FloorSqrt, Parity, Square};
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Below this size, converting a product costs more than a fast one saves.
const FEWEST_BITS_FOR_FAST_PRODUCTS: u64 = 2000;

#[derive(Serialize, Deserialize)]
pub struct Cornacchia {
    #[serde(with = "crate::arith::packed::one")]
    pub n: Natural,
    /// Neighbours that share their largest primes share the products of their roots.
    pub discriminants: Vec<Discriminant>,
    /// For each −D, or else for each of its signed primes.
    pub roots: RootTable,
}

impl Stage for Cornacchia {
    const NAME: &str = "Cornacchia's algorithm";
    /// A discriminant by its index, and a trace t. There is a curve for −t too.
    type Output = Vec<(usize, Natural)>;

    fn run(&self, context: &Context<'_>) -> Self::Output {
        context.measure(Activity::Cornacchia, || self.traces())
    }

    /// A trace is checked in full only if it wins.
    fn judge(&self, traces: &Self::Output) -> Judgement {
        Judgement::of(traces.iter().all(|(index, trace)| {
            *index < self.discriminants.len() && is_possible_trace(trace, &self.n)
        }))
    }

    fn parcels(&self) -> &[Parcel] {
        &self.roots.parcels
    }
}

pub fn is_possible_trace(trace: &Natural, n: &Natural) -> bool {
    trace.even() && trace.significant_bits() <= n.significant_bits().div_ceil(2) + 1
}

impl Cornacchia {
    pub fn traces(&self) -> Vec<(usize, Natural)> {
        let limit = (&self.n).floor_sqrt();
        let roots = match self.n.significant_bits() < FEWEST_BITS_FOR_FAST_PRODUCTS {
            true => RootProducts(self).run(&Plain::new(&[&self.n])),
            false => compute(&[&self.n], &RootProducts(self)),
        };
        let gaps = match Setting::current() {
            // Two lanes lose to the exact algorithm.
            Setting { vectors: Vectors::Portable, .. } => vec![f64::INFINITY; roots.len()],
            Setting { level, .. } => gaps(level, &self.n, &roots),
        };
        let mut traces = Vec::new();
        for (index, ((discriminant, root), gap)) in
            self.discriminants.iter().zip(&roots).zip(gaps).enumerate()
        {
            // The remainder before a solution u is at least (√m − 1)·√N.
            if gap < (discriminant.radicand() as f64).sqrt() / 4.0 {
                continue;
            }
            if let Some((u, v)) = solve(&self.n, discriminant.radicand(), root, &limit) {
                // The extra units of Z[i] give two more twists.
                for half in [u, v].into_iter().take(if discriminant.0 == 4 { 2 } else { 1 }) {
                    traces.push((index, half << 1u8));
                }
            }
        }
        traces
    }
}

/// √−m for each discriminant.
struct RootProducts<'a>(&'a Cornacchia);

impl Computation for RootProducts<'_> {
    type Output = Vec<Natural>;

    fn demand(&self) -> Demand {
        Demand::PRODUCTS
    }

    fn run<L: Lanes>(&self, lanes: &L) -> Vec<Natural> {
        let Cornacchia { discriminants, roots, .. } = self.0;
        let roots: BTreeMap<_, _> = roots.iter().collect();
        let mut loaded = BTreeMap::new();
        // The primes of the previous D, with the running products of their roots.
        let mut products: Vec<(i64, L::Residues)> = Vec::new();
        let root = |discriminant: &Discriminant| {
            if let Some(&root) = roots.get(&-(discriminant.0 as i64)) {
                return root.clone();
            }
            let mut primes = discriminant.signed_primes();
            primes.sort_by_key(|&prime| (prime % 2 == 0, -prime.abs()));
            let shared = products
                .iter()
                .zip(&primes)
                .take_while(|((known, _), prime)| known == *prime)
                .count();
            products.truncate(shared);
            for &prime in &primes[shared..] {
                let load = || lanes.load(std::slice::from_ref(roots[&prime]));
                let root = &*loaded.entry(prime).or_insert_with(load);
                let product = products
                    .last()
                    .map_or_else(|| root.clone(), |(_, rest)| lanes.product(rest, root));
                products.push((prime, product));
            }
            lanes.store(&products[products.len() - 1].1).remove(0)
        };
        discriminants.iter().map(root).collect()
    }
}

/// (u, v) with n = u² + mv², given √−m modulo n and `limit` = ⌊√n⌋.
pub fn solve(n: &Natural, m: u64, root: &Natural, limit: &Natural) -> Option<(Natural, Natural)> {
    let (u, v_low) = first_remainder_at_most(n, root, limit);
    // Nearly every failure shows in the lowest word (the paper, section 5.2).
    let u_low = u64::wrapping_from(&u);
    let norm = u_low.wrapping_mul(u_low).wrapping_add(v_low.wrapping_mul(v_low).wrapping_mul(m));
    if norm != u64::wrapping_from(n) {
        return None;
    }
    let (v_squared, remainder) = (n - (&u).square()).div_mod(Natural::from(m));
    Some((u, v_squared.checked_sqrt().filter(|_| remainder == 0)?))
}
