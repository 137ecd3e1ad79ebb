//! Montgomery's product for short numbers, a column at a time, with R a power of 2.
//!
//! Winograd's identity halves the multiplications in a column of ab + mN:
//! aᵢbⱼ + mᵢNⱼ = (aᵢ + Nⱼ)(mᵢ + bⱼ) − aᵢmᵢ − bⱼNⱼ, and the last two terms serve many columns.

use super::SPARE_BITS;
use crate::trusted::checked::Multiplier;
use malachite::base::num::arithmetic::traits::{ModPowerOf2Inverse, Parity, WrappingNeg};
use malachite::base::num::conversion::traits::PowerOf2Digits;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::iter::zip;
use std::ops::Range;

/// A column of up to 30 products of two sums of such limbs fits an `i128`.
const LIMB_BITS: usize = 60;
const LIMB_MASK: i64 = (1 << LIMB_BITS) - 1;

/// A number has so many limbs. The lowest is first, and the last has the sign.
pub struct Short<const LENGTH: usize> {
    n: [i64; LENGTH],
    /// −1/N modulo 2^60.
    reciprocal: i64,
}

impl<const LENGTH: usize> Short<LENGTH> {
    /// `None` if N is too long, or even.
    pub fn new(n: &Natural) -> Option<Self> {
        if (n.significant_bits() + SPARE_BITS) as usize > LENGTH * LIMB_BITS || n.even() {
            return None;
        }
        let n = split(n);
        let inverse = (n[0] as u64).mod_power_of_2_inverse(LIMB_BITS as u64)?;
        let reciprocal = WrappingNeg::wrapping_neg(inverse) as i64;
        Some(Self { n, reciprocal })
    }

    fn montgomery(&self, a: &[i64; LENGTH], b: &[i64; LENGTH], m: &mut [i64]) -> [i64; LENGTH] {
        let (n, m, mut t) = (&self.n, &mut m[..LENGTH], [0; LENGTH]);
        let terms = |m: &[i64], rising: Range<usize>, falling: Range<usize>| -> i128 {
            let rising = zip(&a[rising.clone()], &m[rising]);
            let falling = zip(&b[falling.clone()], &n[falling]).rev();
            zip(rising, falling)
                .map(|((a, m), (b, n))| times(a + n, m + b))
                .sum()
        };
        // aᵢmᵢ + bᵢNᵢ, and the sum of those that the column at hand must lose.
        let (mut extras, mut excess, mut carry) = ([0; LENGTH], 0, 0);
        for i in 0..LENGTH {
            // This column decides mᵢ, so its terms with b₀ and N₀ are taken as they are.
            let bn = if i > 0 { times(b[i], n[i]) } else { 0 };
            let column = terms(m, 0..i, 1..i + 1) - excess - bn + times(a[i], b[0]) + carry;
            m[i] = (column as i64).wrapping_mul(self.reciprocal) & LIMB_MASK;
            carry = (column + times(m[i], n[0])) >> LIMB_BITS;
            extras[i] = times(a[i], m[i]) + bn;
            excess += extras[i];
        }
        for i in 1..LENGTH {
            excess -= extras[i - 1];
            let column = terms(m, i..LENGTH, i..LENGTH) - excess + carry;
            (t[i - 1], carry) = (column as i64 & LIMB_MASK, column >> LIMB_BITS);
        }
        t[LENGTH - 1] = carry as i64;
        t
    }
}

fn times(x: i64, y: i64) -> i128 {
    i128::from(x) * i128::from(y)
}

fn split<const LENGTH: usize>(value: &Natural) -> [i64; LENGTH] {
    let mut limbs = [0; LENGTH];
    let digits: Vec<u64> = value.to_power_of_2_digits_asc(LIMB_BITS as u64);
    for (limb, digit) in zip(&mut limbs, digits) {
        *limb = digit as i64;
    }
    limbs
}

impl<const LENGTH: usize> Multiplier for Short<LENGTH> {
    type Number = [i64; LENGTH];

    fn radix(&self) -> Integer {
        Integer::from(1) << (LIMB_BITS * LENGTH)
    }

    fn digit_count_and_width(&self) -> (usize, usize) {
        (LENGTH, LIMB_BITS)
    }

    fn import(&self, value: &Integer) -> Self::Number {
        split(value.unsigned_abs_ref())
    }

    fn export(&self, x: &Self::Number) -> Integer {
        let limbs = x.iter().rev();
        limbs.fold(Integer::from(0), |high, &limb| {
            (high << LIMB_BITS) + Integer::from(limb)
        })
    }

    fn sum(&self, j: i8, a: &Self::Number, k: i8, b: &Self::Number) -> Self::Number {
        let (mut sum, mut carry) = ([0; LENGTH], 0);
        for index in 0..LENGTH {
            let column = times(j.into(), a[index]) + times(k.into(), b[index]) + carry;
            (sum[index], carry) = (column as i64 & LIMB_MASK, column >> LIMB_BITS);
        }
        sum[LENGTH - 1] += (carry as i64) << LIMB_BITS;
        sum
    }

    fn product(&self, a: &Self::Number, b: &Self::Number, digits: &mut [i64]) -> Self::Number {
        let t = self.montgomery(a, b, digits);
        digits[LENGTH..].copy_from_slice(&t);
        t
    }
}
