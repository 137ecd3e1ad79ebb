//! The search for one link: rounds of discriminants, curve orders and probable prime tests.
//!
//! Its result depends on N and the options alone, however the stages were shared out.
//! Each stage notes how far it has come, so that a search that starts again soon catches up.

use super::candidates::{Candidate, Candidates};
use super::pool::{Pool, Rated};
use super::ranges::Ranges;
use super::richness::richness;
use super::roots::Roots;
use super::smooth::SmoothParts;
use super::traces::traces;
use super::tuning::Tuning;
use super::{Link, curve_order, least_next};
use crate::arith::log2;
use crate::arith::notes::Key;
use crate::schedule::coordinator::Coordinator;
use crate::schedule::host::Host;
use crate::{Error, Method, Options};
use malachite::base::num::arithmetic::traits::{DivMod, Parity};
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::collections::HashSet;
use std::ops::ControlFlow;

/// A δ or a bound on the primes of h can starve a search that still has discriminants.
const MOST_ROUNDS_WITHIN_LIMITS: usize = 16;

pub enum Found {
    Link(Link),
    Composite,
    /// Nothing is left within the user's limits.
    Nothing,
}

struct Search<'a, 'b, H> {
    n: &'a Natural,
    method: Method,
    tuning: Tuning,
    coordinator: &'a mut Coordinator<'b, H>,
    pool: Pool<'a>,
    ranges: Ranges,
    roots: Roots,
    candidates: Candidates,
}

/// The best link from `n` to a probable prime that is not among those to avoid. `built` is for
/// the products of primes that the workers have from the last search.
pub fn find_link(
    n: &Natural,
    avoided: &HashSet<Natural>,
    options: &Options,
    built: &mut Option<Ranges>,
    coordinator: &mut Coordinator<'_, impl Host>,
) -> Result<Found, Error> {
    let (pool, tuning) = (Pool::new(n, options), Tuning::new(n, options));
    let (method, roots) = (options.method, Roots::new(n));
    let ranges = SmoothParts::ranges(&tuning, n.significant_bits(), coordinator.workers());
    let candidates = Candidates::default();
    let mut search = Search { n, method, tuning, coordinator, pool, ranges, roots, candidates };
    if built.replace(ranges) != Some(ranges) {
        search.build_products()?;
    }
    let can_starve = options.min_gain.is_some() || options.max_class_prime.is_some();
    let found = search.run(avoided, can_starve);
    coordinator.abandon_search();
    found
}

impl<H: Host> Search<'_, '_, H> {
    fn run(mut self, avoided: &HashSet<Natural>, can_starve: bool) -> Result<Found, Error> {
        let mut rounds = 0;
        loop {
            self.start_roots_early(self.coordinator.workers())?;
            let round = self.pool.next_round(&self.tuning, self.coordinator)?;
            let values = match self.method {
                Method::Fast => self.pool.primes_in_use().to_vec(),
                Method::Basic => round.iter().map(|rated| -(rated.discriminant.0 as i64)).collect(),
            };
            if !self.roots.take(&values, self.coordinator)? {
                return Ok(Found::Composite);
            }
            let traces = traces(self.n, round, &self.roots.table, self.coordinator)?;
            self.add_candidates(traces, avoided)?;

            rounds += 1;
            let is_last = self.pool.is_exhausted(&self.tuning)
                || can_starve && rounds == MOST_ROUNDS_WITHIN_LIMITS;
            if let Some(winner) = self.first_probable_prime(is_last)? {
                return self.link(winner);
            }
            if is_last {
                return Ok(Found::Nothing);
            }
            self.tuning.widen();
        }
    }

    fn build_products(&mut self) -> Result<(), Error> {
        let workers = self.coordinator.workers();
        for tasks in SmoothParts::preparation(self.ranges, workers, self.coordinator.processes()) {
            let tickets = self.coordinator.start(tasks)?;
            self.start_roots_early(workers.saturating_sub(tickets.len()))?;
            tickets.into_iter().try_for_each(|ticket| self.coordinator.output(ticket))?;
        }
        Ok(())
    }

    /// Starts the roots that the next round may need, if there is an idle worker for each, and then
    /// those of the round after it too. Returns the workers that are still idle.
    fn start_roots_early(&mut self, idle: usize) -> Result<usize, Error> {
        let Self { tuning, pool, roots, coordinator, .. } = self;
        if tuning.primes_per_round > idle || !roots.can_overlap(coordinator.workers()) {
            return Ok(idle);
        }
        let (lanes_lost, mut count) = (roots.lanes_lost(), pool.primes_in_use().len());
        let mut values = Vec::new();
        for _ in 0..2 {
            count = tuning.primes_after_round(count, usize::MAX);
            let missing = roots.missing(pool.draw(count, tuning), coordinator.host.notebook());
            if missing.is_empty() || missing.len() + lanes_lost > idle {
                break;
            }
            values = missing;
        }
        roots.start(&values, coordinator)?;
        Ok(idle - values.len())
    }

    /// The smooth parts of the orders. The note has the first of them.
    fn cofactors(&mut self, orders: &[Natural]) -> Result<Vec<Natural>, Error> {
        let (bits, bound) = (self.n.significant_bits(), self.tuning.smooth_bound);
        let key = Key::of("cofactors", orders.iter().map(u64::wrapping_from).chain([bound]));
        let noted = self.coordinator.host.notebook().recall(&key);
        let mut cofactors = noted.map(|note| note.values.clone()).unwrap_or_default();
        let open = orders.get(cofactors.len()..).unwrap_or_default();
        let tasks = SmoothParts::tasks(open, bits, self.ranges, self.coordinator.workers());
        let ranges = self.ranges.count();
        let mut batch: Vec<Vec<Natural>> = Vec::new();
        self.coordinator.run_each(tasks, |parts, notebook| {
            batch.push(parts);
            if batch.len() == ranges {
                let product = |index| batch.iter().map(|range| &range[index]).product::<Natural>();
                let new: Vec<_> = (0..batch[0].len()).map(product).collect();
                notebook.write(key, |note| note.values.extend_from_slice(&new));
                cofactors.extend(new);
                batch.clear();
            }
            ControlFlow::Continue(())
        })?;
        Ok(cofactors)
    }

    /// Strips the smooth parts of the orders, and keeps those that would make a valid step.
    fn add_candidates(
        &mut self,
        traces: Vec<(Rated, Integer)>,
        avoided: &HashSet<Natural>,
    ) -> Result<(), Error> {
        let orders: Vec<_> = traces.iter().map(|(_, trace)| curve_order(self.n, trace)).collect();
        let cofactors = self.cofactors(&orders)?;
        let least_next = least_next(self.n);
        let all = traces.into_iter().zip(orders).zip(cofactors);
        for (((rated, trace), order), cofactor) in all.filter(|(_, cofactor)| *cofactor != 0) {
            let ((next, remainder), gain) = (order.div_mod(&cofactor), log2(&cofactor));
            let gains_enough = match self.method {
                Method::Fast => gain >= self.tuning.least_gain,
                Method::Basic => cofactor == 2,
            };
            let is_step = remainder == 0 && next.odd() && next >= least_next;
            if is_step && gains_enough && !avoided.contains(&next) {
                self.candidates.add(Candidate {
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

    /// The workers that the last tests leave idle prepare the next round.
    fn first_probable_prime(&mut self, all: bool) -> Result<Option<Candidate>, Error> {
        let bits = self.n.significant_bits();
        let tests = self.candidates.start_tests(all, bits, &self.tuning, self.coordinator)?;
        let idle = self.start_roots_early(tests.idle)?;
        self.candidates.start_early(&tests, idle, self.coordinator)?;
        self.candidates.first_probable_prime(tests, self.coordinator)
    }

    fn link(&mut self, winner: Candidate) -> Result<Found, Error> {
        let Candidate { rated: Rated { discriminant, class_number, .. }, trace, cofactor, .. } =
            winner;
        let roots = self.roots.of(&discriminant.signed_primes(), self.coordinator)?;
        let number = self.n.clone();
        let link = |roots| Link { number, discriminant, class_number, trace, cofactor, roots };
        Ok(roots.map(link).map_or(Found::Composite, Found::Link))
    }
}
