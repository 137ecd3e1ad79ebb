//! Fundamental discriminants, and the signed primes q* of which they are products.
//!
//! For an odd prime q, q* is whichever of ±q is 1 modulo 4. The even signed primes are −4, 8 and −8.

use crate::arith::{prime_factors, small_residue};
use malachite::base::num::arithmetic::traits::Square;
use malachite::base::num::factorization::traits::{IsSquare, Primes};
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};

/// The D of a fundamental discriminant −D.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Discriminant(pub u64);

/// Forms of larger discriminants could overflow 128 bits. The search widens to this bound only
/// after some 10^7 curve orders, far more than a step within the size limit on N asks for.
pub const LARGEST_DISCRIMINANT: u64 = 1 << 48;

/// The search for the D of a given step tries the primes below this bound. Provers mostly make discriminants
/// from far smaller primes, and a higher bound would lengthen each search that fails.
pub const LARGEST_PRIME_OF_D: u64 = 1 << 22;

/// Returns the signed prime q* of an odd prime q.
pub fn signed(odd_prime: u64) -> i64 {
    if odd_prime % 4 == 1 { odd_prime as i64 } else { -(odd_prime as i64) }
}

/// Returns the squarefree part of a signed prime or a discriminant: −1 for −4, ±2 for ±8.
pub fn radicand(signed_prime: i64) -> i64 {
    if signed_prime % 4 == 0 { signed_prime / 4 } else { signed_prime }
}

impl Discriminant {
    /// Returns the fundamental D with 4N = t² + DV², if trial division finds it.
    ///
    /// Small primes are divided out of 4N − t² until a square is left. Those that came in an odd power make
    /// the squarefree part, which is D or D/4.
    pub fn behind(n: &Natural, trace: &Integer) -> Option<Self> {
        let difference = Natural::try_from(Integer::from(n << 2u8) - trace.square());
        let mut rest = difference.ok().filter(|rest| *rest != 0)?;
        let mut squarefree = 1u64;
        for prime in u64::primes().take_while(|&prime| prime < LARGEST_PRIME_OF_D) {
            let mut is_odd_power = false;
            while small_residue(&rest, prime) == 0 {
                rest /= Natural::from(prime);
                is_odd_power = !is_odd_power;
            }
            if is_odd_power {
                squarefree = squarefree.checked_mul(prime)?;
            }
            // After the first test, only the removal of an odd power can turn the rest into a square.
            if (is_odd_power || prime == 2) && rest.is_square() {
                let d = if squarefree % 4 == 3 { squarefree } else { squarefree.checked_mul(4)? };
                return Some(Self(d)).filter(|d| d.is_fundamental());
            }
        }
        None
    }

    /// Returns the squarefree m with Q(√−D) = Q(√−m).
    pub fn radicand(self) -> u64 {
        radicand(self.0 as i64) as u64
    }

    /// Returns the signed primes whose product is −D: the odd ones in ascending size, then any even one.
    pub fn signed_primes(self) -> Vec<i64> {
        let odd_part = self.0 >> self.0.trailing_zeros();
        let mut primes: Vec<_> = prime_factors(odd_part).map(signed).collect();
        if self.0.is_multiple_of(2) {
            primes.push(-(self.0 as i64) / primes.iter().product::<i64>());
        }
        primes
    }

    /// Returns the number g of genera.
    pub fn genera(self) -> u32 {
        1 << (self.signed_primes().len() - 1)
    }

    /// Returns the expected number of even curve orders. N is a norm with probability g/h, and then gives two
    /// orders as a rule. For D ≡ 3 mod 8 the orders are odd two times in three. D = 3 has six orders, of
    /// which two are even, and D = 4 has four.
    pub fn expected_orders(self, class_number: u32, genera: u32) -> f64 {
        let orders = match self.0 {
            3 => 2.0,
            4 => 4.0,
            d if d % 8 == 3 => 2.0 / 3.0,
            _ => 2.0,
        };
        orders * f64::from(genera) / f64::from(class_number)
    }

    /// Says whether −D is fundamental, and D is at most [`LARGEST_DISCRIMINANT`].
    pub fn is_fundamental(self) -> bool {
        (self.0 % 4 == 3 || matches!(self.0 % 16, 4 | 8))
            && self.0 <= LARGEST_DISCRIMINANT
            && self.signed_primes().windows(2).all(|pair| pair[0] != pair[1])
    }
}
