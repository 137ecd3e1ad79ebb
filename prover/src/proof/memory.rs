//! The memory that a proof needs at the least, in bytes.

use super::chain::Chain;
use crate::downrun::tuning::Tuning;
use crate::downrun::{candidates, pool};
use crate::memory::Budget;
use crate::{Error, Options, curve};
use malachite::base::num::logic::traits::SignificantBits;

/// For each step, with its link and its copies in the certificate's bytes.
const NUMBERS_IN_A_STEP: f64 = 16.0;
/// Few searches need more than so many rounds.
const ROUNDS: usize = 6;
/// A round rates about one discriminant for each of its orders and so many bits of N.
const BITS_FOR_A_DISCRIMINANT: u64 = 400;
/// For a short N, whose tasks and lists are all small.
const MARGIN: u64 = 4 << 20;

/// Fails if the chain or a long search would leave no room for a large task. The tasks run
/// within the second budget, which under MPI is another.
pub fn check(
    chain: &Chain,
    options: &Options,
    own: &Budget,
    for_tasks: &Budget,
) -> Result<(), Error> {
    let _most = own.lease_for_proof(most_held(chain, options));
    for_tasks.check(largest_task(chain))?;
    own.check(0)
}

/// By the chain and its search. The searches shrink as the chain grows.
pub fn most_held(chain: &Chain, options: &Options) -> u64 {
    let search = next_search(chain, options, ROUNDS);
    chain_bytes(chain.number.significant_bits()).max(held_by(chain) + search)
}

/// A link from another prover can need far more than ours do.
pub fn largest_task(chain: &Chain) -> u64 {
    let needs = chain.links_without_curves().map(curve::memory_for_link);
    needs.fold(curve::usual_memory(chain.number.significant_bits()), u64::max) + MARGIN
}

/// By the steps so far.
pub fn held_by(chain: &Chain) -> u64 {
    chain_bytes(chain.number.significant_bits()).saturating_sub(chain_bytes(chain.bits_left()))
}

/// A step gains at least 3·log₂ bits on average, and its numbers have half the bits of N.
pub fn chain_bytes(bits: u64) -> u64 {
    let steps = bits as f64 / (3.0 * (bits.max(2) as f64).log2());
    (steps * NUMBERS_IN_A_STEP * bits as f64 / 16.0) as u64
}

/// [`search_bytes`] for the search from the tip, if there is one.
pub fn next_search(chain: &Chain, options: &Options, rounds: usize) -> u64 {
    match chain.has_ended_phase_one() {
        true => 0,
        false => search_bytes(chain.bits_left(), &Tuning::new(chain.tip(), options), rounds),
    }
}

/// About what the lists of a search hold after so many rounds.
pub fn search_bytes(bits: u64, tuning: &Tuning, rounds: usize) -> u64 {
    let rated = tuning.usual_round * (bits / BITS_FOR_A_DISCRIMINANT) as usize;
    pool::memory(rounds * rated, rated)
        + candidates::memory(bits, rounds * tuning.usual_round, tuning.expected_tests)
}
