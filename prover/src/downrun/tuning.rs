//! The parameters of the search for one N. The constants give the least time per bit gained in a
//! simulation of the search on random N of 150 to 1000 digits, with real discriminants and measured
//! costs of the kernels. The optimum is flat in each of them.

use super::discriminant::LARGEST_DISCRIMINANT;
use crate::curve::cost::CostModel;
use crate::{Method, Options};
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::f64::consts::LN_2;

/// e^γ, from Mertens's theorem.
const MERTENS: f64 = 1.781;
/// The product of all the primes up to here takes 3 GB.
pub const LARGEST_SMOOTH_BOUND: u64 = 1 << 34;
const LARGEST_SMOOTH_EXPONENT: f64 = 32.0;

pub struct Tuning {
    pub costs: CostModel,
    /// B.
    pub smooth_bound: u64,
    /// The curve orders that a round should find.
    pub orders_per_round: f64,
    /// The most signed primes that a round may add.
    pub primes_per_round: usize,
    /// The bound on D in this round, and the one that it never passes.
    pub discriminant_bound: u64,
    pub discriminant_limit: u64,
    /// The time that one bit of gain is worth.
    pub time_per_bit: f64,
    /// A discriminant waits for a later round while phase 2 would cost more bits than this.
    pub largest_penalty: f64,
    /// Early abort: a candidate waits while its gain less its penalty is below this.
    pub least_score: f64,
    /// δ: a candidate with a smaller gain is dropped.
    pub least_gain: f64,
    rounds: f64,
}

impl Tuning {
    /// `effort` is 1 on one machine, and more where many workers make larger rounds cheap.
    pub fn new(n: &Natural, options: &Options, effort: f64) -> Self {
        let bits = n.significant_bits() as f64;
        let costs = CostModel::new(n);
        // The primorial should cost about half as much as the Fermat tests.
        let exponent = (0.9 * libm::log2(costs.test * bits) + 3.1)
            .round()
            .clamp(10.0, LARGEST_SMOOTH_EXPONENT);
        let smooth_bound =
            options.smooth_bound.unwrap_or(1 << exponent as u32).clamp(2, LARGEST_SMOOTH_BOUND);
        let smooth_bits = libm::log2(smooth_bound as f64);

        let is_basic = options.method == Method::Basic;
        let orders_per_prime =
            if is_basic { bits * LN_2 / 2.0 } else { bits / (MERTENS * smooth_bits) };
        let orders_per_round = effort * orders_per_prime;
        // D ≤ 1000h² holds for every known class number h.
        let of_class_number = |h: u32| u64::from(h).pow(2).saturating_mul(1000);
        let limits = [options.max_discriminant, options.max_class_number.map(of_class_number)];
        let discriminant_limit = limits.into_iter().flatten().fold(LARGEST_DISCRIMINANT, u64::min);
        let reach = if is_basic { 4.0 } else { 2.0 * bits.sqrt() };
        let bound = (reach * orders_per_round * orders_per_round) as u64;
        Self {
            smooth_bound,
            orders_per_round,
            primes_per_round: if is_basic {
                usize::MAX
            } else {
                (0.22 * orders_per_round) as usize + 4
            },
            discriminant_bound: bound.max(200).min(discriminant_limit),
            discriminant_limit,
            time_per_bit: costs.test * (2.5 * orders_per_prime + 100.0) / (1.5 * smooth_bits),
            largest_penalty: if is_basic { 200.0 } else { 1.1 * smooth_bits },
            least_score: if is_basic {
                f64::MIN
            } else {
                smooth_bits * (0.7 + 0.45 * libm::log(effort))
            },
            // A gain cannot be much more than a quarter of a short N without ending the descent.
            least_gain: options.min_gain.map_or(0.0, |gain| f64::from(gain).min(bits / 4.0)),
            costs,
            rounds: 1.0,
        }
    }

    /// Each round that fails lets the next one reach further and accept less. The bound on D
    /// grows only linearly, since the cost of class numbers grows with it.
    pub fn widen(&mut self) {
        self.rounds += 1.0;
        let growth = self.rounds / (self.rounds - 1.0);
        let wider = (self.discriminant_bound as f64 * growth) as u64 + 1;
        self.discriminant_bound = wider.min(self.discriminant_limit);
        self.largest_penalty *= growth.sqrt();
        self.least_score -= 2.0;
    }
}
