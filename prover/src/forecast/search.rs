//! The search for one step, with expected values for the curve orders and their gains.
//!
//! The simulation goes through the rounds of `downrun/search.rs`, but computes nothing modulo N. It keeps the
//! expected number of candidates with each score, and the chance that no link has been found yet. The work
//! of each round is weighted with that chance. Times are microseconds.

use super::gains::SCORES;
use super::samples::{ROUNDS, Sample, SampledNumber};
use super::unit_costs::{SmoothPartTimes, Time, UnitCosts};
use crate::Options;
use crate::costs::{GROWTH, PRIMES_CHARGED_FOR_A_FAILED_SEARCH, SIMULATED_GAIN_OVER_LOG_B};
use crate::downrun::pool::is_allowed;
use crate::downrun::tuning::{MERTENS, Tuning};
use crate::field::cost::class_number_time;
use crate::schedule::executor::{SHORTEST_TASK, items_to_start_early, task_size};
use crate::schedule::stage::Cost;
use crate::schedule::workers::Capacity;
use malachite::base::num::logic::traits::SignificantBits;

/// The simulation ends once the search goes on with less than this chance. Further rounds would hardly
/// change the expected values.
const NEGLIGIBLE_CHANCE: f64 = 1e-3;

/// The expected values for one step. The first six are the processor times of its parts.
#[derive(Default)]
pub struct ExpectedStep {
    pub class_numbers: f64,
    pub square_roots: f64,
    pub cornacchia: f64,
    pub smooth_parts: f64,
    pub tests: f64,
    pub curve: f64,
    /// So much time passes in phase 1 on all workers, while phase 2 fills what phase 1 leaves.
    pub elapsed: f64,
    /// The gain is in bits, and includes what a rich N' will save in the next step.
    pub gain: f64,
    pub rounds: f64,
    /// So many discriminants are rated.
    pub discriminants: f64,
    /// This is the chance that no round finds a link.
    pub failure: f64,
}

impl ExpectedStep {
    /// Returns the processor time of phase 1.
    pub fn search(&self) -> f64 {
        self.class_numbers + self.square_roots + self.cornacchia + self.smooth_parts + self.tests
    }

    pub fn mean(steps: &[Self]) -> Self {
        let mean =
            |value: fn(&Self) -> f64| steps.iter().map(value).sum::<f64>() / steps.len() as f64;
        Self {
            class_numbers: mean(|step| step.class_numbers),
            square_roots: mean(|step| step.square_roots),
            cornacchia: mean(|step| step.cornacchia),
            smooth_parts: mean(|step| step.smooth_parts),
            tests: mean(|step| step.tests),
            curve: mean(|step| step.curve),
            elapsed: mean(|step| step.elapsed),
            gain: mean(|step| step.gain),
            rounds: mean(|step| step.rounds),
            discriminants: mean(|step| step.discriminants),
            failure: mean(|step| step.failure),
        }
    }
}

/// Curve orders that have the same score, or the same penalty.
#[derive(Clone, Copy, Default)]
struct Candidates {
    count: f64,
    /// This is the sum of their times in phase 2, by the search's own model.
    phase_two: f64,
}

/// The curve orders that one round finds, before their smooth parts are known.
struct NewOrders {
    count: f64,
    /// The index is the penalty for phase 2, in whole bits.
    by_penalty: [Candidates; SCORES],
}

/// The state of a simulated search between its stages.
struct SimulatedSearch<'a> {
    samples: &'a [Sample],
    tuning: Tuning,
    /// An order has each gain in bits with this chance.
    gains: &'a [f64],
    unit: &'a UnitCosts,
    smooth_part_times: SmoothPartTimes,
    bits: u64,
    workers: usize,
    /// A candidate is prime with this chance (section 5.4 of Morain's paper).
    prime_chance: f64,
    /// A microsecond of the search's own model takes so many on this machine, as judged by a Fermat test.
    /// That model gives the times of the class numbers and of phase 2.
    slowness: f64,
    /// Whether each sample has been through Cornacchia's algorithm, or is barred by the user's bounds.
    is_used: Vec<bool>,
    /// Whether the class number of each sample has been paid for.
    is_rated: Vec<bool>,
    /// The pool has so many signed primes.
    primes: usize,
    /// So many signed primes have their square roots. Idle workers take some ahead of the pool.
    roots: usize,
    /// These candidates have not been tested. The index is their score plus [`SCORES`].
    waiting: [Candidates; 2 * SCORES],
    /// This is the chance that no link has been found yet.
    still_searching: f64,
    /// These are the sums so far.
    step: ExpectedStep,
}

/// Returns the expected step from a number, for this distribution of gains, from `gains.rs`.
pub fn simulate(
    number: &SampledNumber,
    tuning: Tuning,
    options: &Options,
    gains: &[f64],
    unit: &UnitCosts,
    capacity: Capacity,
) -> ExpectedStep {
    let mut search = SimulatedSearch::new(number, tuning, options, gains, unit, capacity);
    search.add_fixed_costs();
    for _ in 0..ROUNDS {
        search.round();
        if search.still_searching < NEGLIGIBLE_CHANCE {
            break;
        }
        search.tuning.widen();
    }
    search.finish()
}

impl<'a> SimulatedSearch<'a> {
    fn new(
        SampledNumber { n, samples, .. }: &'a SampledNumber,
        tuning: Tuning,
        options: &Options,
        gains: &'a [f64],
        unit: &'a UnitCosts,
        capacity: Capacity,
    ) -> Self {
        let bits = n.significant_bits();
        let smooth_bits = (tuning.smooth_bound as f64).log2();
        let is_barred =
            |sample: &Sample| !is_allowed(sample.discriminant, sample.class_number, options);
        Self {
            samples,
            gains,
            unit,
            smooth_part_times: unit.smooth_parts(n, &tuning, capacity),
            bits,
            workers: capacity.workers,
            prime_chance: MERTENS * smooth_bits / bits as f64,
            slowness: unit.slowness(&tuning),
            is_used: samples.iter().map(is_barred).collect(),
            is_rated: vec![false; samples.len()],
            primes: 0,
            roots: 0,
            waiting: [Candidates::default(); 2 * SCORES],
            still_searching: 1.0,
            step: ExpectedStep::default(),
            tuning,
        }
    }

    /// Adds the costs that do not depend on the rounds.
    fn add_fixed_costs(&mut self) {
        // The kept products are built once, for steps that together weigh as bits/GROWTH bits at this size.
        // This step pays for the part of those bits that it gains.
        let building = self.smooth_part_times.building;
        let smooth_bits = (self.tuning.smooth_bound as f64).log2();
        let bits_to_spread_over = self.bits as f64 / f64::from(GROWTH);
        self.step.smooth_parts +=
            building * SIMULATED_GAIN_OVER_LOG_B * smooth_bits / bits_to_spread_over;
        self.step.curve += self.slowness * self.tuning.costs.point();
    }

    fn round(&mut self) {
        // The round takes place only with this chance.
        let weight = self.still_searching;
        let short_tasks_before = self.step.class_numbers + self.step.cornacchia;
        let new_primes = self.grow_pool();
        self.rate_discriminants();
        let orders = self.find_orders();
        self.add_candidates(&orders);

        let roots = self.take_roots(new_primes);
        let smooth_parts = self.smooth_part_times.round(orders.count);
        self.step.square_roots += weight * roots.cpu;
        self.step.smooth_parts += weight * smooth_parts.cpu;
        // The short tasks are many, so they keep every worker busy. But each of their two stages lasts at
        // least as long as one task.
        let short_tasks = self.step.class_numbers + self.step.cornacchia - short_tasks_before;
        let least_elapsed = short_tasks.min(weight * 2.0 * SHORTEST_TASK);
        self.step.elapsed += (short_tasks / self.workers as f64).max(least_elapsed);
        self.step.elapsed += weight * (roots.elapsed + smooth_parts.elapsed);
        self.step.rounds += weight;

        let listed = self.test_candidates();
        let tests = self.time_of_tests(listed);
        self.step.tests += weight * tests.cpu;
        self.step.elapsed += weight * tests.elapsed;
    }

    /// Returns what phase 2 would cost for a discriminant, in bits of gain.
    fn penalty(&self, sample: &Sample) -> f64 {
        sample.phase_two / self.tuning.time_per_bit
    }

    /// Whether this round may use the sample at this index, once the pool has its signed primes.
    fn is_open(&self, index: usize) -> bool {
        let sample = &self.samples[index];
        !self.is_used[index]
            && sample.discriminant.0 <= self.tuning.discriminant_bound
            && self.tuning.burden(self.penalty(sample), sample.orders / sample.count)
                <= self.tuning.largest_burden
    }

    /// Adds signed primes until the pool promises enough orders, or the round may add no more. Returns how
    /// many it has added.
    fn grow_pool(&mut self) -> usize {
        let before = self.primes;
        let most = before + self.tuning.primes_per_round;
        // The index is the size at which the pool gets these orders.
        let mut orders = vec![0.0; most + 1];
        for (index, sample) in self.samples.iter().enumerate() {
            if sample.primes <= most && self.is_open(index) {
                orders[sample.primes] += sample.orders;
            }
        }
        while self.primes < most
            && orders[..=self.primes].iter().sum::<f64>() < self.tuning.orders_per_round
        {
            self.primes = self.tuning.primes_after(self.primes);
        }
        self.primes - before
    }

    /// Returns the time of the square roots in a round that has added so many signed primes.
    fn take_roots(&mut self, new_primes: usize) -> Time {
        let drawn = self.primes - new_primes + self.tuning.primes_per_round;
        let likely = drawn.saturating_sub(self.roots);
        let early = items_to_start_early(likely, self.tuning.most_primes_ahead(), self.workers);
        if early > 0 {
            self.roots += early;
            return self.unit.powers(early as f64, 1, self.bits, self.workers);
        }
        let missing = self.primes.saturating_sub(self.roots);
        self.roots += missing;
        let size = task_size(Cost::Power, missing, self.bits, self.workers);
        self.unit.powers(missing as f64, size, self.bits, self.workers)
    }

    /// Pays for the class numbers of the discriminants that have come within reach.
    fn rate_discriminants(&mut self) {
        for (sample, is_rated) in self.samples.iter().zip(&mut self.is_rated) {
            if !*is_rated
                && sample.primes <= self.primes
                && sample.discriminant.0 <= self.tuning.discriminant_bound
            {
                *is_rated = true;
                self.step.discriminants += self.still_searching * sample.count;
                let time = class_number_time(sample.discriminant);
                self.step.class_numbers +=
                    self.still_searching * self.slowness * sample.count * time;
            }
        }
    }

    /// Pays for Cornacchia's algorithm on the open discriminants, until the round has enough orders.
    fn find_orders(&mut self) -> NewOrders {
        let mut orders = NewOrders { count: 0.0, by_penalty: [Candidates::default(); SCORES] };
        for (index, sample) in self.samples.iter().enumerate() {
            if sample.primes > self.primes || !self.is_open(index) {
                continue;
            }
            if orders.count > self.tuning.most_orders() {
                break;
            }
            self.is_used[index] = true;
            self.step.cornacchia += self.still_searching * sample.count * self.unit.discriminant;
            orders.count += sample.orders;
            let penalty = (self.penalty(sample).round() as usize).min(SCORES - 1);
            orders.by_penalty[penalty].count += sample.orders;
            orders.by_penalty[penalty].phase_two += sample.orders * sample.phase_two;
        }
        orders
    }

    /// Spreads the new orders over the scores. The score of an order is its gain less its penalty.
    fn add_candidates(&mut self, orders: &NewOrders) {
        for (penalty, new) in orders.by_penalty.iter().enumerate() {
            if new.count > 0.0 {
                for (waiting, chance) in self.waiting[SCORES - penalty..].iter_mut().zip(self.gains)
                {
                    waiting.count += new.count * chance;
                    waiting.phase_two += new.phase_two * chance;
                }
            }
        }
    }

    /// Tests the candidates whose score is high enough, from the best down. Each score adds its gain and its
    /// phase 2 to the step, by the chance that it has the first prime. Returns how many candidates are
    /// listed.
    fn test_candidates(&mut self) -> f64 {
        let mut listed = 0.0;
        for (index, candidates) in self.waiting.iter_mut().enumerate().rev() {
            if candidates.count > 0.0 {
                // The scores at one index span a bit, so the least score may let only a fraction of them in.
                let score = index as f64 - SCORES as f64 + 0.5;
                let fraction = (score + 0.5 - self.tuning.least_score).clamp(0.0, 1.0);
                let has_a_prime = -(-self.prime_chance * fraction * candidates.count).exp_m1();
                let ends_here = self.still_searching * has_a_prime;
                let phase_two = candidates.phase_two / candidates.count;
                listed += fraction * candidates.count;
                self.step.curve += self.slowness * ends_here * phase_two;
                self.step.gain += ends_here * (score + phase_two / self.tuning.time_per_bit);
                self.still_searching -= ends_here;
                candidates.count *= 1.0 - fraction;
                candidates.phase_two *= 1.0 - fraction;
            }
        }
        listed
    }

    /// Returns the expected time for a list of so many Fermat tests, which ends at the first prime. The
    /// workers take the tests in waves, and the rest of the last wave is wasted.
    fn time_of_tests(&self, listed: f64) -> Time {
        let cost = Cost::PowerAmong(self.tuning.expected_tests);
        let size = task_size(cost, listed.ceil() as usize, self.bits, self.workers);
        let wave = (self.workers * size) as f64;
        let mut sum = Time { cpu: 0.0, elapsed: 0.0 };
        let mut done = 0.0;
        while done < listed {
            let count = wave.min((listed - done).ceil());
            let no_prime_yet = (-self.prime_chance * done).exp();
            let time = self.unit.powers(count, size, self.bits, self.workers);
            sum.cpu += no_prime_yet * time.cpu;
            sum.elapsed += no_prime_yet * time.elapsed;
            done += wave;
        }
        sum
    }

    /// Returns the step, with a charge for the chance that no round has found a link.
    fn finish(mut self) -> ExpectedStep {
        let failure = self.still_searching;
        let charge =
            failure * PRIMES_CHARGED_FOR_A_FAILED_SEARCH * self.unit.test / self.prime_chance;
        self.step.tests += charge;
        self.step.elapsed += charge / self.workers as f64;
        ExpectedStep { failure, ..self.step }
    }
}
