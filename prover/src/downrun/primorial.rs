//! Products of the primes in a range, kept from one step to the next.

use malachite::Natural;
use malachite::base::num::factorization::traits::Primes;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// Odd numbers in a block of the sieve: it should fit the second-level cache.
const BLOCK: u64 = 1 << 17;
const MOST_BITS_KEPT: u64 = 1 << 32;

#[derive(Default)]
pub struct Primorials {
    kept: Mutex<HashMap<(u64, u64), Arc<Natural>>>,
}

impl Primorials {
    /// The product of the primes p with `low` < p ≤ `high`.
    pub fn product(&self, low: u64, high: u64) -> Arc<Natural> {
        let lock = || self.kept.lock().expect("no thread panics");
        if let Some(product) = lock().get(&(low, high)) {
            return product.clone();
        }
        // The bound halves as N shrinks, so both halves will be asked for.
        let product = Arc::new(if low == 0 && high > 1 << 10 {
            let middle = high.next_power_of_two() / 2;
            &*self.product(0, middle) * &*self.product(middle, high)
        } else {
            sieved_product(low, high)
        });
        let mut kept = lock();
        if kept.values().map(|product| product.significant_bits()).sum::<u64>() < MOST_BITS_KEPT {
            kept.insert((low, high), product.clone());
        }
        product
    }

    pub fn forget_above(&self, bound: u64) {
        self.kept.lock().expect("no thread panics").retain(|&(_, high), _| high <= bound);
    }
}

fn sieved_product(low: u64, high: u64) -> Natural {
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
    product_of_words(&words)
}

fn product_of_words(words: &[u64]) -> Natural {
    if words.len() <= 16 {
        return words
            .iter()
            .fold(Natural::from(1u8), |product, &word| product * Natural::from(word));
    }
    let (left, right) = words.split_at(words.len() / 2);
    product_of_words(left) * product_of_words(right)
}
