//! Square roots of the signed primes, and from them the traces of the curves of even order.
//!
//! An even order needs an even trace, so 4N = U² + DV² becomes N = u² + mv² with t = ±2u. The odd
//! orders, among them four of the six for D = 3, never arise.

use super::discriminant::{Discriminant, radicand};
use crate::arith::gaps::gaps;
use crate::arith::half_gcd::first_remainder_at_most;
use crate::arith::lanes::plain::Plain;
use crate::arith::lanes::{Computation, Demand, Lanes, compute};
use crate::arith::setting::{Setting, Vectors};
use crate::arith::square_root::SquareRoots;
use crate::schedule::statistics::Activity;
use crate::schedule::task::{Context, Stage};
use malachite::base::num::arithmetic::traits::{CheckedSqrt, DivMod, FloorSqrt, Square};
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Below this size, converting a product costs more than a fast one saves.
const FEWEST_BITS_FOR_FAST_PRODUCTS: u64 = 2000;

/// Square roots of the radicands of signed primes or of discriminants.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TakeRoots {
    pub square_roots: SquareRoots,
    pub values: Vec<i64>,
}

impl Stage for TakeRoots {
    /// `None` if N is composite. The `SquareRoots` returned may know more than the one given.
    type Output = Option<(SquareRoots, Vec<Natural>)>;

    fn run(&self, context: &mut Context<'_>) -> Self::Output {
        let mut square_roots = self.square_roots.clone();
        let values: Vec<_> =
            self.values.iter().map(|&value| Integer::from(radicand(value))).collect();
        let roots = context.times.measure(Activity::SquareRoots, || {
            square_roots.unless_abandoned(&values, context.abandoned)
        })?;
        Some((square_roots, roots))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cornacchia {
    pub n: Natural,
    /// Neighbours that share their largest primes share the products of their roots.
    pub discriminants: Vec<Discriminant>,
    /// From [`TakeRoots`], for each −D or else for each of its signed primes. Shared, since all the
    /// tasks of a round wait in memory at once.
    pub roots: BTreeMap<i64, Arc<Natural>>,
}

impl Stage for Cornacchia {
    type Output = Vec<(Discriminant, Integer)>;

    fn run(&self, context: &mut Context<'_>) -> Self::Output {
        context.times.measure(Activity::Cornacchia, || self.traces())
    }
}

impl Cornacchia {
    pub fn traces(&self) -> Vec<(Discriminant, Integer)> {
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
        for ((&discriminant, root), gap) in self.discriminants.iter().zip(&roots).zip(gaps) {
            // The remainder before a solution u is at least (√m − 1)·√N.
            if gap < (discriminant.radicand() as f64).sqrt() / 4.0 {
                continue;
            }
            if let Some((u, v)) = solve(&self.n, discriminant.radicand(), root, &limit) {
                // The extra units of Z[i] give two more twists.
                for half in [u, v].into_iter().take(if discriminant.0 == 4 { 2 } else { 1 }) {
                    let trace = Integer::from(half << 1u8);
                    traces.extend([(discriminant, -&trace), (discriminant, trace)]);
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
        let mut loaded = BTreeMap::new();
        // The primes of the previous D, with the running products of their roots.
        let mut products: Vec<(i64, L::Residues)> = Vec::new();
        let root = |discriminant: &Discriminant| {
            if let Some(root) = roots.get(&-(discriminant.0 as i64)) {
                return Natural::clone(root);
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
                let load = || lanes.load(std::slice::from_ref(&roots[&prime]));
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
