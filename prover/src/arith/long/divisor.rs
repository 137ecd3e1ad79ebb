//! Remainders by a long divisor, from products alone.

use super::LongProducts;
use crate::arith::residue;
use malachite::base::num::arithmetic::traits::{ModPowerOf2, UnsignedAbs};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::cell::OnceCell;

/// Up to this precision, malachite's division starts Newton's iteration.
const MOST_BITS_BY_DIVISION: u64 = 8192;
const GUARD_BITS: u64 = 192;

pub struct Divisor<'a> {
    value: &'a Natural,
    bits: u64,
    /// Within a few units of 2^(2·bits + `GUARD_BITS`)/value.
    reciprocal: Natural,
    /// The power of 2 by which [`Self::remainder`] folds, reduced.
    wrap: OnceCell<Natural>,
}

impl<'a> Divisor<'a> {
    pub fn new(value: &'a Natural, products: &mut LongProducts<'_>) -> Self {
        let bits = value.significant_bits();
        let reciprocal = reciprocal(value, bits + GUARD_BITS, products);
        Self { value, bits, reciprocal, wrap: OnceCell::new() }
    }

    /// Within a few units of x·2^`precision`/value, for a reduced x and up to 64 bits more
    /// precision than the divisor has.
    pub fn fraction(
        &self,
        x: &Natural,
        precision: u64,
        products: &mut LongProducts<'_>,
    ) -> Natural {
        products.product(x, &self.reciprocal) >> (2 * self.bits + GUARD_BITS - precision)
    }

    /// Multiplying by a known power of 2 removes up to three lengths of the divisor with one
    /// product, in about half the time of Barrett's method.
    pub fn remainder(&self, long: &Natural, products: &mut LongProducts<'_>) -> Natural {
        let (words, length) = (long.as_limbs_asc(), self.value.as_limbs_asc().len());
        // A sum has at most one word more than these two together.
        let (stride, kept) =
            (products.most_words_like(4 * length + 1).max(2 * length + 1) - length - 1, length + 1);
        if words.len() < 3 * stride {
            return self.barrett(long.clone(), products);
        }
        let wrap = self.wrap.get_or_init(|| {
            let half = self.barrett(Natural::ONE << (32 * (stride + kept)), products);
            self.barrett(products.product(&half, &half), products)
        });
        let folded = words.chunks(stride).rev().fold(Natural::ZERO, |sum, chunk| {
            let (low, high) = sum.as_limbs_asc().split_at(kept.min(sum.as_limbs_asc().len()));
            products.product_plus(high, wrap, &[chunk, low])
        });
        self.barrett(folded, products)
    }

    /// Removes one length of the divisor after the other from the top.
    fn barrett(&self, mut x: Natural, products: &mut LongProducts<'_>) -> Natural {
        while x.significant_bits() > self.bits + 64 {
            let aside = x.significant_bits().saturating_sub(2 * self.bits + GUARD_BITS);
            let top = &x >> aside;
            let quotient = products.product(&(&top >> (self.bits - 1)), &self.reciprocal)
                >> (self.bits + GUARD_BITS + 1);
            let rest = products.difference(&top, &quotient, self.value, self.bits + 64);
            x = (residue(rest, self.value) << aside) + x.mod_power_of_2(aside);
        }
        x % self.value
    }
}

/// Within a few units of 2^(bits + precision)/value.
fn reciprocal(value: &Natural, precision: u64, products: &mut LongProducts<'_>) -> Natural {
    let top = value << (precision as i64 + 32 - value.significant_bits() as i64);
    if precision <= MOST_BITS_BY_DIVISION {
        return (Natural::ONE << (2 * precision + 32)) / top;
    }
    let half = precision / 2 + 32;
    let rough = reciprocal(value, half, products);
    let error =
        (Integer::ONE << (precision + 32 + half)) - Integer::from(products.product(&top, &rough));
    let is_low = error > 0;
    let correction = products.product(&(error.unsigned_abs() >> half), &rough) >> (half + 32);
    let start = rough << (precision - half);
    if is_low { start + correction } else { start - correction }
}
