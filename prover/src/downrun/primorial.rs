//! Products of the primes in a range, kept from one step to the next.

use super::ranges::Range;
use crate::arith::long::Multiplier;
use malachite::Natural;
use malachite::base::num::factorization::traits::Primes;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

/// Odd numbers in a block of the sieve: it should fit the second-level cache.
const BLOCK: u64 = 1 << 18;
/// Products up to here take a few megabytes, and proofs of other sizes may be using them.
const ALWAYS_KEPT: u64 = 1 << 26;

/// Empty while a thread builds it, for which the others wait.
type Product = Arc<OnceLock<Arc<Natural>>>;

#[derive(Default)]
pub struct Primorials {
    kept: Mutex<HashMap<Range, Product>>,
}

impl Primorials {
    fn lock(&self) -> MutexGuard<'_, HashMap<Range, Product>> {
        self.kept.lock().expect("no thread panics")
    }

    pub fn has(&self, range: Range) -> bool {
        self.lock().contains_key(&range)
    }

    /// The product of the primes in a range. It uses up those of its halves, if they are there.
    pub fn product(&self, range: Range, multiplier: &mut Multiplier) -> Arc<Natural> {
        let product = self.lock().entry(range).or_default().clone();
        product.get_or_init(|| self.build(range, multiplier).into()).clone()
    }

    fn build(&self, range @ Range { low, high }: Range, multiplier: &mut Multiplier) -> Natural {
        let middle = low + (high - low).next_power_of_two() / 2;
        let halves = [Range { low, high: middle }, Range { low: middle, high }];
        // The bound halves as N shrinks, so both halves of a first range will be asked for.
        let keeps_halves = low == 0 && high > 1 << 10;
        let halves = (keeps_halves || halves.iter().all(|&half| self.has(half)))
            .then(|| halves.map(|half| self.product(half, multiplier)));
        if low > 0 {
            // When the ranges change, their old products would double the memory too.
            let is_apart = |other: &Range| other.high <= low || high <= other.low;
            let is_small = |other: &Range| other.high <= ALWAYS_KEPT && halves.is_none();
            self.lock().retain(|other, _| {
                *other == range || other.low == 0 || is_apart(other) || is_small(other)
            });
        }
        match halves {
            Some([lower, upper]) => multiplier.product(&lower, &upper),
            None => sieved_product(low, high, multiplier),
        }
    }

    pub fn forget_above(&self, bound: u64) {
        self.lock().retain(|range, _| range.high <= bound.max(ALWAYS_KEPT));
    }
}

fn sieved_product(low: u64, high: u64, multiplier: &mut Multiplier) -> Natural {
    let sieving_primes: Vec<_> = u64::primes_less_than_or_equal_to(&high.isqrt()).skip(1).collect();
    let mut words = vec![if low < 2 && high >= 2 { 2u64 } else { 1 }];
    for first in (((low + 1) | 1).max(3)..=high).step_by(2 * BLOCK as usize) {
        let mut is_prime = vec![true; BLOCK.min((high - first) / 2 + 1) as usize];
        for &prime in &sieving_primes {
            let multiple = (first.div_ceil(prime) | 1).max(prime) * prime;
            let mut index = ((multiple - first) / 2) as usize;
            while index < is_prime.len() {
                is_prime[index] = false;
                index += prime as usize;
            }
        }
        for (prime, _) in (first..).step_by(2).zip(is_prime).filter(|&(_, is_prime)| is_prime) {
            let last = words.len() - 1;
            match words[last].checked_mul(prime) {
                Some(product) => words[last] = product,
                None => words.push(prime),
            }
        }
    }
    product_of_words(&words, multiplier)
}

fn product_of_words(words: &[u64], multiplier: &mut Multiplier) -> Natural {
    if words.len() <= 16 {
        return words
            .iter()
            .fold(Natural::from(1u8), |product, &word| product * Natural::from(word));
    }
    let (left, right) = words.split_at(words.len() / 2);
    let halves = [product_of_words(left, multiplier), product_of_words(right, multiplier)];
    multiplier.product(&halves[0], &halves[1])
}
