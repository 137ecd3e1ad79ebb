//! The parameters of the search for one N. The constants follow the optimum that
//! `benches/run simulate` finds from 30 to 100,000 digits, which is flat in each of them.
//! For the longest N they lean towards fewer rounds.

use crate::arith::lanes::MOST_LANES;
use crate::arith::square_root::SquareRoots;
use crate::field::cost::CostModel;
use crate::field::discriminant::LARGEST_DISCRIMINANT;
use crate::{Method, Options};
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;

/// e^γ, from Mertens's theorem.
pub const MERTENS: f64 = 1.781;
/// The product of all the primes up to here takes 3 GB.
pub const LARGEST_SMOOTH_BOUND: u64 = 1 << 34;
pub const LARGEST_DEFAULT_SMOOTH_BOUND: u64 = 1 << 33;
/// Above this size a round fills many batches, so that the last one hardly matters.
const MOST_BITS_IN_BATCHES: u64 = 6600;
/// Above this size a proof runs on many cores, which wait for every stage of a round. So the rounds
/// grow until N is twice as long: that saves a third of them, for about 2% more work.
const MOST_BITS_FOR_LEAST_WORK: f64 = 16_700.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Tuning {
    pub costs: CostModel,
    /// Square roots and Fermat tests come in batches of this size, on every processor.
    pub batch: usize,
    /// The lanes of the first batch of roots that their generator takes.
    lanes_lost: usize,
    /// The Fermat tests that are worth starting at once: about those that a step needs.
    pub expected_tests: usize,
    /// B.
    pub smooth_bound: u64,
    /// The curve orders that a round should find.
    pub orders_per_round: f64,
    /// About what it does find: for a long N it runs out of signed primes first.
    pub usual_round: usize,
    /// The most signed primes that a round may add.
    pub primes_per_round: usize,
    /// The bound on D in this round, and the one that it never passes.
    pub discriminant_bound: u64,
    pub discriminant_limit: u64,
    /// The time that one bit of gain is worth.
    pub time_per_bit: f64,
    /// A discriminant waits for a later round while its burden is above this. That is what phase 2
    /// would cost in bits, and `rarity_weight` for each halving of its orders below `usual_orders`.
    pub largest_burden: f64,
    pub rarity_weight: f64,
    usual_orders: f64,
    /// The bits that one unit of the richness of N' saves in the next step.
    pub richness_value: f64,
    /// Early abort: a candidate waits while its score is below this.
    pub least_score: f64,
    /// By how much that falls with each round.
    pub score_step: f64,
    /// δ: a candidate with a smaller gain is dropped.
    pub least_gain: f64,
    rounds: f64,
}

impl Tuning {
    pub fn new(n: &Natural, options: &Options) -> Self {
        let bits = n.significant_bits() as f64;
        let costs = CostModel::new(n);
        let exponent = (0.78 * libm::log2(costs.test_in_lanes * bits) + 6.3).round() as u32;
        let default_bound = (1 << exponent.clamp(10, 40)).min(LARGEST_DEFAULT_SMOOTH_BOUND);
        let smooth_bound =
            options.smooth_bound.unwrap_or(default_bound).clamp(2, LARGEST_SMOOTH_BOUND);
        let smooth_bits = libm::log2(smooth_bound as f64);

        let is_basic = options.method == Method::Basic;
        let orders_per_prime =
            if is_basic { bits * LN_2 / 2.0 } else { bits / (MERTENS * smooth_bits) };
        let doublings = |from: f64| libm::log2(bits / from).max(0.0);
        let haste = if is_basic { 0.0 } else { doublings(MOST_BITS_FOR_LEAST_WORK).min(1.0) };
        // With more signed primes, a rich N would find far more orders than it needs.
        let most_surplus = 7.0 - 4.2 * haste;
        let orders_per_round =
            orders_per_prime * if is_basic { 1.0 } else { (bits.sqrt() / 10.0).min(most_surplus) };
        // D ≤ 1000h² holds for every known class number h.
        let of_class_number = |h: u32| u64::from(h).pow(2).saturating_mul(1000);
        let limits = [options.max_discriminant, options.max_class_number.map(of_class_number)];
        let discriminant_limit = limits.into_iter().flatten().fold(LARGEST_DISCRIMINANT, u64::min);
        let reach = if is_basic { 4.0 } else { (bits / 15.0).min((1e7 / bits).max(100.0)) };
        let bound = (reach * (1.0 + 0.5 * haste) * libm::pow(orders_per_prime, 2.0)) as u64;
        let primes_per_round = orders_per_prime * (2400.0 / bits).min(0.15) + 6.0;
        let usual_round = (1.4 * orders_per_prime).max(450.0) * (1.0 + haste);
        let largest_burden = (1.3e5 / bits).clamp(1.95, 10.0) * (1.0 + haste);
        // The longer N, the more curve orders a Fermat test is worth.
        let patience = 0.8 + 0.2 * doublings(8000.0) + 0.25 * doublings(67_000.0);
        // A short N needs fewer tests than there are lanes.
        let is_short = bits < 256.0;
        let batch = match n.significant_bits() {
            _ if is_short => 4,
            ..=MOST_BITS_IN_BATCHES => MOST_LANES,
            _ => 1,
        };
        Self {
            batch,
            lanes_lost: SquareRoots::new(n).needs_generator().into(),
            expected_tests: if is_short { batch } else { orders_per_prime as usize },
            smooth_bound,
            orders_per_round,
            usual_round: orders_per_round.min(usual_round) as usize,
            primes_per_round: if is_basic {
                usize::MAX
            } else {
                (primes_per_round * (1.0 + 0.75 * haste)) as usize
            },
            discriminant_bound: bound.max(200).min(discriminant_limit),
            discriminant_limit,
            time_per_bit: (costs.test * (2.4 * orders_per_prime + 100.0)
                + 25.0 * costs.lone_power
                + 1000.0)
                / (1.9 * smooth_bits),
            largest_burden: if is_basic { 200.0 } else { largest_burden },
            rarity_weight: if is_basic { 0.0 } else { (bits / 1200.0).min(8.0) },
            usual_orders: 64.0 / bits,
            richness_value: if is_basic { 0.0 } else { 0.55 * smooth_bits },
            least_score: if is_basic { f64::MIN } else { smooth_bits * patience - 12.0 * haste },
            score_step: 9.0 + haste,
            // A gain cannot be much more than a quarter of a short N without ending the descent.
            least_gain: options.min_gain.map_or(0.0, |gain| f64::from(gain).min(bits / 4.0)),
            costs,
            rounds: 1.0,
        }
    }

    /// The burden of a discriminant with this penalty and these expected orders.
    pub fn burden(&self, penalty: f64, orders: f64) -> f64 {
        penalty + self.rarity_weight * libm::log2(self.usual_orders / orders)
    }

    /// The size to which a pool of signed primes grows before its orders are counted again.
    pub fn primes_after(&self, count: usize) -> usize {
        let more = (count / 12).max(2).next_multiple_of(self.batch);
        count + more - if count == 0 { self.lanes_lost } else { 0 }
    }

    /// The size to which it can grow in one round, or `limit` if that is less.
    pub fn primes_after_round(&self, count: usize, limit: usize) -> usize {
        let (mut size, enough) = (count, count.saturating_add(self.primes_per_round));
        while size < enough.min(limit) {
            size = self.primes_after(size);
        }
        size.min(limit)
    }

    /// Each round that fails lets the next one reach further and accept less. The bound on D
    /// grows only linearly, since the cost of class numbers grows with it.
    pub fn widen(&mut self) {
        self.rounds += 1.0;
        let growth = self.rounds / (self.rounds - 1.0);
        let wider = (self.discriminant_bound as f64 * growth) as u64 + 1;
        self.discriminant_bound = wider.min(self.discriminant_limit);
        self.largest_burden *= growth;
        self.least_score -= self.score_step;
    }
}
