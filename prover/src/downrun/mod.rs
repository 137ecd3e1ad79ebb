//! Phase 1: the descent from N to a probable prime N' that divides the order of a CM curve.

pub mod class_number;
pub mod cornacchia;
pub mod discriminant;
mod pool;
pub mod primorial;
pub mod probable_prime;
pub mod richness;
pub mod search;
pub mod smooth;
#[cfg(test)]
mod tests;
pub mod tuning;

use crate::arith::residue;
use discriminant::{Discriminant, radicand};
use malachite::base::num::arithmetic::traits::{
    CoprimeWith, DivisibleBy, Parity, Square, UnsignedAbs,
};
use malachite::base::num::basic::traits::One;
use malachite::base::num::factorization::traits::IsSquare;
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};

/// One step of the descent: a curve with complex multiplication by √−D has cofactor · N' points.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    /// N.
    pub number: Natural,
    pub discriminant: Discriminant,
    pub class_number: u32,
    pub trace: Integer,
    pub cofactor: Natural,
    /// Square roots modulo N of the radicands of D's signed primes: the genus field.
    pub roots: Vec<Natural>,
}

impl Link {
    pub fn order(&self) -> Natural {
        (Integer::from(&self.number) + Integer::ONE - &self.trace).unsigned_abs()
    }

    /// N'.
    pub fn next(&self) -> Natural {
        self.order() / &self.cofactor
    }

    /// Whether the fields fit together, as they must before phase 2 takes a link from a file.
    pub fn is_consistent(&self) -> bool {
        let (n, d) = (&self.number, Natural::from(self.discriminant.0));
        let Ok(norm) = Natural::try_from(Integer::from(n << 2u8) - (&self.trace).square()) else {
            return false;
        };
        let is_root = |(root, &prime): (&Natural, &i64)| {
            root < n && root.square() % n == residue(radicand(prime), n)
        };
        let has_roots = || {
            let primes = self.discriminant.signed_primes();
            primes.len() == self.roots.len() && self.roots.iter().zip(&primes).all(is_root)
        };
        *n > u64::MAX
            && n.coprime_with(Natural::from(6u8))
            && self.discriminant.is_fundamental()
            && (&norm).divisible_by(&d)
            && (norm / d).is_square()
            && self.class_number > 0
            && self.cofactor != 0
            && (&self.cofactor).even()
            && self.order().divisible_by(&self.cofactor)
            && self.next().coprime_with(Natural::from(6u8))
            && self.next() > self.cofactor
            && has_roots()
    }
}
