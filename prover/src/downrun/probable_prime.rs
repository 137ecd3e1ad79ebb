//! Probable prime tests, and witnesses of compositeness.
//!
//! A candidate N' gets one Fermat test. The square roots of its own step are further tests, at no
//! cost, and the descent backtracks if one fails.

use crate::Witness;
use crate::arith::notes::Key;
use crate::arith::oversight::Overseer;
use crate::arith::power::{Power, powers};
use crate::arith::small_residue;
use crate::schedule::context::Context;
use crate::schedule::stage::{Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{CheckedSqrt, ModSquare};
use malachite::base::num::basic::traits::{One, Two};
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::factorization::traits::{IsPrime, Primes};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const TRIAL_DIVISION_BOUND: u64 = 1 << 12;
const BASES: usize = 4;
/// The squares of a strong test are passed over in runs of this many.
const RUN: u64 = 1024;

/// Finds the first probable prime among the candidates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FermatTests {
    #[serde(with = "crate::arith::packed")]
    pub candidates: Vec<Natural>,
}

impl Stage for FermatTests {
    const NAME: &str = "a Fermat test";
    type Output = Option<usize>;

    fn run(&self, context: &Context<'_>) -> Option<usize> {
        context.measure(Activity::ProbablePrimes, || {
            let exponents: Vec<_> = self.candidates.iter().map(|n| n - Natural::ONE).collect();
            let test = |(modulus, exponent)| Power { base: Natural::TWO, exponent, modulus };
            let tests: Vec<_> = self.candidates.iter().zip(&exponents).map(test).collect();
            let results = powers(&tests, context);
            let passes = |(n, power): (&Natural, Natural)| {
                power == 1 && u64::try_from(n).ok().is_none_or(|n| n.is_prime())
            };
            self.candidates.iter().zip(results).position(passes)
        })
    }

    fn judge(&self, winner: &Option<usize>) -> Judgement {
        Judgement::of(winner.is_none_or(|index| index < self.candidates.len()))
    }

    fn folder(&self) -> Option<Key> {
        Some(Key::of("Fermat tests", self.candidates.iter().map(u64::wrapping_from)))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StrongTests {
    n: Natural,
    pub bases: Vec<u32>,
}

impl Stage for StrongTests {
    const NAME: &str = "a strong test";
    /// A base to which N is not a strong probable prime.
    type Output = Option<u32>;

    fn run(&self, context: &Context<'_>) -> Option<u32> {
        context.measure(Activity::ProbablePrimes, || self.witness(context))
    }

    fn judge(&self, witness: &Option<u32>) -> Judgement {
        Judgement::Sound.doubted_if(witness.is_some())
    }

    /// Named after the first base, since the number of workers decides how many follow.
    fn folder(&self) -> Option<Key> {
        Some(Key::of("strong tests", [u64::wrapping_from(&self.n), self.bases[0].into()]))
    }
}

impl StrongTests {
    /// Tests to so many batches of [`BASES`] bases, but for the first `passed`. The first base is 2,
    /// and the others are hashed from N, so that no number made to pass fixed bases passes for long.
    pub fn tasks(n: &Natural, batches: u32, passed: usize, workers: usize) -> Vec<Self> {
        let batch = |batch| -> [u32; BASES] {
            let digest = Sha256::digest(format!("{batch} {n:x}"));
            std::array::from_fn(|lane| match (batch, lane) {
                (0, 0) => 2,
                _ => u32::from(u16::from_be_bytes([digest[2 * lane], digest[2 * lane + 1]])) + 3,
            })
        };
        let bases: Vec<_> = (0..batches).flat_map(batch).skip(passed).collect();
        let size = bases.len().div_ceil(workers).clamp(1, BASES);
        bases.chunks(size).map(|bases| Self { n: n.clone(), bases: bases.to_vec() }).collect()
    }

    pub fn witness(&self, overseer: &dyn Overseer) -> Option<u32> {
        let Self { n, bases } = self;
        let minus_one = n - Natural::ONE;
        let twos = minus_one.trailing_zeros()?;
        let exponent = &(&minus_one >> twos);
        let test = |&base: &u32| Power { base: base.into(), exponent, modulus: n };
        let tests: Vec<_> = bases.iter().map(test).collect();
        let run = &(Natural::ONE << RUN);
        let passes = |mut power: Natural| {
            let mut left = twos;
            while left > RUN {
                let later = [Power { base: power.clone(), exponent: run, modulus: n }];
                match powers(&later, overseer).next().filter(|later| *later != 1) {
                    Some(later) => (power, left) = (later, left - RUN),
                    None => left = RUN,
                }
            }
            let squares = std::iter::successors(Some(power.clone()), |x| Some(x.mod_square(n)));
            power == 1 || squares.take(left as usize).any(|x| x == minus_one)
        };
        powers(&tests, overseer).position(|power| !passes(power)).map(|lane| bases[lane])
    }
}

/// A small factor, or a square root. If there is none, N is prime or above every base of [`StrongTests`].
pub fn obvious_factor(n: &Natural) -> Option<Witness> {
    let divides = |&prime: &u64| *n > prime && small_residue(n, prime) == 0;
    let small = u64::primes_less_than(&TRIAL_DIVISION_BOUND).find(divides);
    let factor = small.map(Natural::from).or_else(|| n.checked_sqrt());
    // The product is a second computation, and of another kind.
    factor.filter(|factor| n / factor * factor == *n).map(Witness::Factor)
}
