//! Products of the primes in a range, kept from one step to the next.

use super::LongProducts;
use crate::arith::small_residue;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::ModMul;
use malachite::base::num::factorization::traits::Primes;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

/// Odd numbers in a block of the sieve: it should fit the second-level cache.
const BLOCK: u64 = 1 << 18;
/// Products up to here take a few megabytes, and proofs of other sizes may be using them.
const ALWAYS_KEPT: u64 = 1 << 26;
/// The largest prime of one word.
const CHECKING_PRIME: u64 = u64::MAX - 58;

/// The primes p with `low` < p ≤ `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PrimeRange {
    pub low: u64,
    pub high: u64,
}

/// A wrong product would still give divisors of the orders, only far smaller ones, and no later
/// check would see that. So each has its residue, which is computed apart from it.
struct Product {
    value: Arc<Natural>,
    residue: u64,
}

/// Empty while a thread builds it, for which the others wait.
type Slot = Arc<OnceLock<Product>>;

#[derive(Default)]
pub struct Primorials {
    kept: Mutex<HashMap<PrimeRange, Slot>>,
}

impl Primorials {
    fn lock(&self) -> MutexGuard<'_, HashMap<PrimeRange, Slot>> {
        self.kept.lock().expect("nothing panics under this lock")
    }

    pub fn has(&self, range: PrimeRange) -> bool {
        self.lock().contains_key(&range)
    }

    /// The product of the primes in a range. One that has been damaged is built again.
    pub fn product(&self, range: PrimeRange, products: &mut LongProducts<'_>) -> Arc<Natural> {
        for _ in 0..2 {
            let Product { value, residue } = self.unchecked(range, products);
            if small_residue(&value, CHECKING_PRIME) == residue {
                return value;
            }
            // The fault may have come from a part of it.
            self.lock().retain(|other, _| other.low < range.low || range.high < other.high);
        }
        panic!("a product of primes is wrong although it was built again");
    }

    fn unchecked(&self, range: PrimeRange, products: &mut LongProducts<'_>) -> Product {
        let slot = self.lock().entry(range).or_default().clone();
        let Product { value, residue } = slot.get_or_init(|| self.build(range, products));
        Product { value: value.clone(), residue: *residue }
    }

    /// It uses up the products of its halves, if they are there.
    fn build(&self, range: PrimeRange, products: &mut LongProducts<'_>) -> Product {
        let PrimeRange { low, high } = range;
        let middle = low + (high - low).next_power_of_two() / 2;
        let halves = [PrimeRange { low, high: middle }, PrimeRange { low: middle, high }];
        // The bound halves as N shrinks, so both halves of a first range will be asked for.
        let keeps_halves = low == 0 && high > 1 << 10;
        let halves = (keeps_halves || halves.iter().all(|&half| self.has(half)))
            .then(|| halves.map(|half| self.unchecked(half, products)));
        if low > 0 {
            // When the ranges change, their old products would double the memory too.
            let is_apart = |other: &PrimeRange| other.high <= low || high <= other.low;
            let is_small = |other: &PrimeRange| other.high <= ALWAYS_KEPT && halves.is_none();
            self.lock().retain(|other, _| {
                *other == range || other.low == 0 || is_apart(other) || is_small(other)
            });
        }
        match halves {
            Some([lower, upper]) => Product {
                value: products.product(&lower.value, &upper.value).into(),
                residue: lower.residue.mod_mul(upper.residue, CHECKING_PRIME),
            },
            None => sieved_product(range, products),
        }
    }

    pub fn forget_above(&self, bound: u64) {
        self.lock().retain(|range, _| range.high <= bound.max(ALWAYS_KEPT));
    }
}

fn sieved_product(
    PrimeRange { low, high }: PrimeRange,
    products: &mut LongProducts<'_>,
) -> Product {
    let sieving_primes: Vec<_> = u64::primes_less_than_or_equal_to(&high.isqrt()).skip(1).collect();
    let mut words = vec![if low < 2 && high >= 2 { 2u64 } else { 1 }];
    for first in (((low + 1) | 1).max(3)..=high).step_by(2 * BLOCK as usize) {
        products.monitor.pause();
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
    let times =
        |residue: u128, &word: &u64| residue * u128::from(word) % u128::from(CHECKING_PRIME);
    let residue = words.iter().fold(1, times) as u64;
    Product { value: product_of_words(&words, products).into(), residue }
}

fn product_of_words(words: &[u64], products: &mut LongProducts<'_>) -> Natural {
    if words.len() <= 16 {
        return words
            .iter()
            .fold(Natural::from(1u8), |product, &word| product * Natural::from(word));
    }
    let (left, right) = words.split_at(words.len() / 2);
    let halves = [product_of_words(left, products), product_of_words(right, products)];
    products.product(&halves[0], &halves[1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::long::SpareTransforms;
    use crate::store::Unmonitored;
    use malachite::base::num::arithmetic::traits::Primorial;
    use malachite::base::num::logic::traits::BitAccess;

    #[test]
    fn a_flipped_bit_in_a_kept_product_or_in_its_half_is_mended() {
        let [half, whole] = [1 << 14, 1 << 15].map(|high| PrimeRange { low: 0, high });
        for damaged in [half, whole] {
            let primorials = Primorials::default();
            let product = |range| {
                SpareTransforms::default()
                    .lend(&Unmonitored, |products| primorials.product(range, products))
            };
            let mut value = Natural::clone(&product(damaged));
            let residue = small_residue(&value, CHECKING_PRIME);
            value.flip_bit(5000);
            let slot = Arc::new(Product { value: value.into(), residue }.into());
            primorials.lock().insert(damaged, slot);
            assert!(*product(whole) == Natural::primorial(whole.high));
            assert!(*product(half) == Natural::primorial(half.high));
        }
    }
}
