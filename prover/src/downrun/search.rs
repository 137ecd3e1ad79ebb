//! The search for one link: rounds of discriminants, curve orders and probable prime tests.
//!
//! Its result depends on N, the options and the effort alone, however the stages were shared out.

use super::Link;
use super::cornacchia::{Cornacchia, TakeRoots};
use super::discriminant::Discriminant;
use super::pool::{Pool, Rated};
use super::probable_prime::FermatTests;
use super::richness::richness;
use super::smooth::SmoothParts;
use super::tuning::Tuning;
use crate::arith::log2;
use crate::arith::square_root::SquareRoots;
use crate::schedule::task::Stages;
use crate::{Error, Method, Options};
use malachite::base::num::arithmetic::traits::{DivExact, FloorRoot, Square, UnsignedAbs};
use malachite::base::num::basic::traits::{One, Two};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

pub use super::pool::KnownClassNumbers;

/// Enough to pay for loading their roots, and few enough to keep them in memory.
const DISCRIMINANTS_PER_TASK: (usize, usize) = (192, 2048);
/// A δ or a bound on the primes of h can starve a search that still has discriminants.
const MOST_ROUNDS_WITHIN_LIMITS: usize = 16;

pub enum Found {
    Link(Link),
    Composite,
    /// Nothing is left within the user's limits.
    Nothing,
}

/// What all the searches of a proof share.
pub struct Shared<'a> {
    pub options: &'a Options,
    pub effort: f64,
    pub class_numbers: KnownClassNumbers,
}

struct Candidate {
    rated: Rated,
    trace: Integer,
    cofactor: Natural,
    next: Natural,
    /// The gain in bits, less the penalty of the discriminant, plus what a rich N' will save.
    score: f64,
}

struct Search<'a, S> {
    n: &'a Natural,
    method: Method,
    tuning: Tuning,
    stages: &'a mut S,
    square_roots: SquareRoots,
    /// By signed prime, or by −D in the basic method.
    roots: BTreeMap<i64, Arc<Natural>>,
    candidates: Vec<Candidate>,
}

/// The best link from `n` to a probable prime that is not a dead end.
pub fn find_link(
    n: &Natural,
    dead_ends: &HashSet<Natural>,
    shared: &mut Shared<'_>,
    stages: &mut impl Stages,
) -> Result<Found, Error> {
    let options = shared.options;
    let mut pool = Pool::new(n, options);
    let mut search = Search {
        n,
        method: options.method,
        tuning: Tuning::new(n, options, shared.effort),
        stages,
        square_roots: SquareRoots::new(n),
        roots: BTreeMap::new(),
        candidates: Vec::new(),
    };
    let can_starve = options.min_gain.is_some() || options.max_class_prime.is_some();
    let mut rounds = 0;
    loop {
        let spare_lanes = usize::from(search.square_roots.needs_generator());
        let round =
            pool.next_round(&search.tuning, spare_lanes, &mut shared.class_numbers, search.stages)?;
        let radicands = match options.method {
            Method::Fast => pool.primes.clone(),
            Method::Basic => round.iter().map(|rated| -(rated.discriminant.0 as i64)).collect(),
        };
        if !search.take_roots(radicands)? {
            return Ok(Found::Composite);
        }
        let traces = search.traces(round)?;
        search.add_candidates(traces, dead_ends)?;

        rounds += 1;
        let is_last =
            pool.is_exhausted(&search.tuning) || can_starve && rounds == MOST_ROUNDS_WITHIN_LIMITS;
        if let Some(winner) = search.first_probable_prime(is_last)? {
            return search.link(winner);
        }
        if is_last {
            return Ok(Found::Nothing);
        }
        search.tuning.widen();
    }
}

impl<S: Stages> Search<'_, S> {
    /// Computes the roots that are not yet known. False if N is composite.
    fn take_roots(&mut self, mut values: Vec<i64>) -> Result<bool, Error> {
        values.retain(|value| !self.roots.contains_key(value));
        // One batch goes ahead with the generator, or every batch would compute it.
        let size = self.tuning.batch;
        let ahead = if self.square_roots.needs_generator() {
            values.len().min((size - 1).max(1))
        } else {
            0
        };
        for values in [&values[..ahead], &values[ahead..]] {
            let task = |batch: &[i64]| TakeRoots {
                square_roots: self.square_roots.clone(),
                values: batch.to_vec(),
            };
            let tasks = values.chunks(size).map(task).collect();
            for (batch, output) in
                values.chunks(size).zip(self.stages.run_until(tasks, Option::is_none)?)
            {
                let Some((square_roots, roots)) = output else { return Ok(false) };
                self.square_roots = square_roots;
                self.roots.extend(batch.iter().copied().zip(roots.into_iter().map(Arc::new)));
            }
        }
        Ok(true)
    }

    /// The even traces of a round's discriminants, in the order of their rank.
    fn traces(&mut self, mut round: Vec<Rated>) -> Result<Vec<(Rated, Integer)>, Error> {
        round.sort_unstable_by_key(|rated| rated.sequence);
        let task = |batch: &[Rated]| {
            let discriminants: Vec<_> = batch.iter().map(|rated| rated.discriminant).collect();
            let mut roots = BTreeMap::new();
            for value in discriminants.iter().flat_map(|&d| self.values_with_roots(d)) {
                roots.entry(value).or_insert_with(|| self.roots[&value].clone());
            }
            Cornacchia { n: self.n.clone(), discriminants, roots }
        };
        let (fewest, most) = DISCRIMINANTS_PER_TASK;
        let size =
            (round.len() / (4 * self.stages.workers())).clamp(fewest, most).next_multiple_of(8);
        let tasks = round.chunks(size).map(task).collect();
        let mut traces = Vec::new();
        for (batch, solved) in round.chunks(size).zip(self.stages.run_all(tasks)?) {
            let solved_for =
                |d| *batch.iter().find(|rated| rated.discriminant == d).expect("it was asked for");
            traces.extend(solved.into_iter().map(|(d, trace)| (solved_for(d), trace)));
        }
        traces.sort_by_key(|(rated, _)| rated.rank());
        Ok(traces)
    }

    fn values_with_roots(&self, discriminant: Discriminant) -> Vec<i64> {
        match self.method {
            Method::Fast => discriminant.signed_primes(),
            Method::Basic => vec![-(discriminant.0 as i64)],
        }
    }

    /// Strips the smooth parts of the orders, and keeps those that would make a valid step.
    fn add_candidates(
        &mut self,
        traces: Vec<(Rated, Integer)>,
        dead_ends: &HashSet<Natural>,
    ) -> Result<(), Error> {
        let order = |(_, trace): &(_, Integer)| {
            (Integer::from(self.n) + Integer::ONE - trace).unsigned_abs()
        };
        let orders: Vec<_> = traces.iter().map(order).collect();
        let (bits, bound) = (self.n.significant_bits(), self.tuning.smooth_bound);
        let usual = self.tuning.orders_per_round as usize;
        let (tasks, ranges) =
            SmoothParts::tasks(&orders, usual, bits, bound, self.stages.workers());
        let parts = self.stages.run_all(tasks)?;
        let cofactors = parts.chunks(ranges).flat_map(|batch| {
            (0..batch[0].len())
                .map(|index| batch.iter().map(|range| &range[index]).product::<Natural>())
        });

        let least_next = (self.n.floor_root(4) + Natural::TWO).square();
        for (((rated, trace), order), cofactor) in traces.into_iter().zip(orders).zip(cofactors) {
            let (next, gain) = (order.div_exact(&cofactor), log2(&cofactor));
            let gains_enough = match self.method {
                Method::Fast => gain >= self.tuning.least_gain,
                Method::Basic => cofactor == 2,
            };
            if gains_enough && next >= least_next && !dead_ends.contains(&next) {
                self.candidates.push(Candidate {
                    score: gain - rated.penalty + self.tuning.richness_value * richness(&next),
                    rated,
                    trace,
                    cofactor,
                    next,
                });
            }
        }
        Ok(())
    }

    /// Tests the candidates that score well enough, or all of them, the best first.
    fn first_probable_prime(&mut self, all: bool) -> Result<Option<Candidate>, Error> {
        self.candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        let good = self
            .candidates
            .partition_point(|candidate| all || candidate.score >= self.tuning.least_score);
        let size = self.tuning.batch;
        let count = good.next_multiple_of(size).min(self.candidates.len());
        let task = |batch: &[Candidate]| FermatTests {
            candidates: batch.iter().map(|c| c.next.clone()).collect(),
        };
        let tasks = self.candidates[..count].chunks(size).map(task).collect();
        let outputs = self.stages.run_until(tasks, Option::is_some)?;
        let winner =
            outputs.iter().enumerate().find_map(|(batch, lane)| Some(batch * size + (*lane)?));
        let mut tested = self.candidates.drain(..count);
        Ok(winner.and_then(|index| tested.nth(index)))
    }

    fn link(&mut self, winner: Candidate) -> Result<Found, Error> {
        let Candidate { rated: Rated { discriminant, class_number, .. }, trace, cofactor, .. } =
            winner;
        let primes = discriminant.signed_primes();
        if !self.take_roots(primes.clone())? {
            return Ok(Found::Composite);
        }
        let roots = primes.iter().map(|prime| Natural::clone(&self.roots[prime])).collect();
        Ok(Found::Link(Link {
            number: self.n.clone(),
            discriminant,
            class_number,
            trace,
            cofactor,
            roots,
        }))
    }
}
