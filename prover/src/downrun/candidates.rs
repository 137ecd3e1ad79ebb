//! The curve orders of one search that would make a step, and which of them are tested first.

use super::cornacchia::CurveOrder;
use super::pool::Rated;
use super::probable_prime::{FermatTest, OddNumber};
use super::richness::richness;
use super::roots::Roots;
use super::tuning::Tuning;
use super::{Link, NoLink, least_next};
use crate::Error;
use crate::arith::log2;
use crate::memory::Lease;
use crate::schedule::executor::Executor;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{DivExact, DivMod, Parity};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashSet;
use std::sync::Arc;

pub struct Candidate {
    order: CurveOrder,
    cofactor: Natural,
    /// The gain in bits, less the penalty of the discriminant, plus what a rich N' will save.
    score: f64,
}

impl Candidate {
    pub fn into_link(self, roots: &mut Roots, run: &mut Executor<'_>) -> Result<Link, NoLink> {
        let Self { order: CurveOrder { rated, trace }, cofactor, .. } = self;
        let Rated { discriminant, class_number, .. } = rated;
        let (number, roots) =
            (roots.number().clone(), roots.of(&discriminant.signed_primes(), run)?);
        let trace = Arc::unwrap_or_clone(trace);
        Ok(Link { number, discriminant, class_number, trace, cofactor, roots })
    }
}

pub struct Candidates<'a> {
    n: &'a Natural,
    least_next: Natural,
    avoided: &'a HashSet<Natural>,
    untested: Vec<Candidate>,
    memory: Option<Lease>,
}

/// The bytes for the traces of so many orders, and for the lists in which so many are tested.
pub fn memory(bits: u64, orders: usize, tests: usize) -> u64 {
    orders as u64 * (bits / 16 + 200) + 3 * tests as u64 * bits / 8
}

impl<'a> Candidates<'a> {
    pub fn new(n: &'a Natural, avoided: &'a HashSet<Natural>) -> Self {
        Self { n, least_next: least_next(n), avoided, untested: Vec::new(), memory: None }
    }

    /// Keeps the orders that would make a valid step, and gain at least δ.
    pub fn add(&mut self, orders: Vec<CurveOrder>, cofactors: Vec<Natural>, tuning: &Tuning) {
        for (order, cofactor) in orders.into_iter().zip(cofactors) {
            let ((next, remainder), gain) =
                (order.value(self.n).div_mod(&cofactor), log2(&cofactor));
            let is_step = remainder == 0 && next.odd() && next >= self.least_next;
            if is_step && gain >= tuning.least_gain && !self.avoided.contains(&next) {
                let score = gain - order.rated.penalty + tuning.richness_value * richness(&next);
                self.untested.push(Candidate { order, cofactor, score });
            }
        }
    }

    /// Tests the candidates that score well enough, or all of them, the best first.
    pub fn first_probable_prime(
        &mut self,
        all: bool,
        tuning: &Tuning,
        run: &mut Executor<'_>,
    ) -> Result<Option<Candidate>, Error> {
        self.untested.sort_by(|a, b| b.score.total_cmp(&a.score));
        let good = self.untested.partition_point(|c| all || c.score >= tuning.least_score);
        let count = good.next_multiple_of(tuning.batch).min(self.untested.len());
        // As much as the tests take serves the traces of the next round.
        self.memory = None;
        self.memory =
            Some(run.lease(memory(self.n.significant_bits(), self.untested.len(), count))?);
        let mut tested: Vec<_> = self.untested.drain(..count).collect();
        let next = |c: &Candidate| OddNumber(c.order.value(self.n).div_exact(&c.cofactor));
        let numbers = tested.iter().map(next).collect();
        let test = FermatTest { expected: tuning.expected_tests };
        let winner = run.position(test, numbers, |&passes| passes)?;
        Ok(winner.map(|place| tested.swap_remove(place)))
    }
}
