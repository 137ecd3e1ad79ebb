//! The first half of Euclid's algorithm for one pair, exactly, by Lehmer steps on two words at a time.

use malachite::Natural;
use malachite::base::num::arithmetic::traits::DivMod;
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::SignificantBits;

/// With entries \[p, q, r, s\], takes (a, b) to (pa − qb, sb − ra).
type Matrix = [u64; 4];
const IDENTITY: Matrix = [1, 0, 0, 1];

/// The first remainder r ≤ `limit` in Euclid's algorithm on (n, t), and the w with r ≡ ±wt mod n,
/// but only modulo 2^64: a multiprecision cofactor would double the work.
pub fn first_remainder_at_most(n: &Natural, t: &Natural, limit: &Natural) -> (Natural, u64) {
    let (mut a, mut b) = (n.to_limbs_asc(), t.to_limbs_asc());
    let (mut a_cofactor, mut b_cofactor) = (0u64, 1u64);
    loop {
        b.resize(a.len(), 0);
        while let Some([p, q, r, s]) = lehmer_step(&mut a, &mut b, limit.significant_bits()) {
            (a_cofactor, b_cofactor) = (
                p.wrapping_mul(a_cofactor).wrapping_add(q.wrapping_mul(b_cofactor)),
                r.wrapping_mul(a_cofactor).wrapping_add(s.wrapping_mul(b_cofactor)),
            );
        }
        let (mut large, mut small) =
            (Natural::from_owned_limbs_asc(a), Natural::from_owned_limbs_asc(b));
        if large < small {
            (large, small, a_cofactor, b_cofactor) = (small, large, b_cofactor, a_cofactor);
        }
        if small <= *limit {
            return (small, b_cofactor);
        }
        let (quotient, remainder) = large.div_mod(&small);
        let cofactor =
            u64::wrapping_from(&quotient).wrapping_mul(b_cofactor).wrapping_add(a_cofactor);
        if remainder <= *limit {
            return (remainder, cofactor);
        }
        (a, b) = (small.into_limbs_asc(), remainder.into_limbs_asc());
        (a_cofactor, b_cofactor) = (b_cofactor, cofactor);
    }
}

/// Removes up to 62 bits from both numbers, keeping them at or above 2^`floor_bits`. `None` if the
/// leading words decide no quotient.
fn lehmer_step(a: &mut Vec<u64>, b: &mut Vec<u64>, floor_bits: u64) -> Option<Matrix> {
    while a.last() == Some(&0) && b.last() == Some(&0) {
        a.pop();
        b.pop();
    }
    let length = a.len();
    if length < 2 {
        return None;
    }
    let shift = (a[length - 1] | b[length - 1]).leading_zeros();
    let leading = |x: &[u64]| {
        let third = if length > 2 { x[length - 3] } else { 0 };
        (u128::from(x[length - 1]) << 64 | u128::from(x[length - 2])) << shift
            | u128::from(third) << shift >> 64
    };
    // The weight of the lowest bit of the leading words.
    let scale = 64 * length as i64 - i64::from(shift) - 128;
    let (a_top, b_top) = (leading(a), leading(b));
    let on_words = |a: u128, b: u128| {
        let dropped = 64 - (a | b).leading_zeros();
        let floor = floor_bits as i64 - scale - i64::from(dropped) + 1;
        euclid_on_words((a >> dropped) as u64, (b >> dropped) as u64, floor)
    };
    let first @ [p, q, r, s] = on_words(a_top, b_top);
    if first == IDENTITY {
        return None;
    }
    let difference = |j: u64, x: u128, k: u64, y: u128| {
        x.wrapping_mul(j.into()).wrapping_sub(y.wrapping_mul(k.into()))
    };
    let [w, x, y, z] = on_words(difference(p, a_top, q, b_top), difference(s, b_top, r, a_top));
    let matrix @ [p, q, r, s] = [w * p + x * r, w * q + x * s, y * p + z * r, y * q + z * s];

    let (mut a_carry, mut b_carry) = (0i128, 0i128);
    for (a, b) in a.iter_mut().zip(b.iter_mut()) {
        a_carry += difference(p, (*a).into(), q, (*b).into()) as i128;
        b_carry += difference(s, (*b).into(), r, (*a).into()) as i128;
        (*a, *b) = (a_carry as u64, b_carry as u64);
        (a_carry, b_carry) = (a_carry >> 64, b_carry >> 64);
    }
    Some(matrix)
}

/// Euclid's steps for as long as both words stay at or above 2^33 and 2^`floor_bits`. The entries
/// are then below 2^31, so the words that were cut off change each result by less than half.
fn euclid_on_words(mut a: u64, mut b: u64, floor_bits: i64) -> Matrix {
    let [mut p, mut q, mut r, mut s] = IDENTITY;
    let Some(floor) = 1u64.checked_shl(floor_bits.max(33) as u32) else { return IDENTITY };
    if a < floor || b < floor {
        return IDENTITY;
    }
    loop {
        let (quotient, remainder) = (a / b, a % b);
        if remainder < floor {
            break;
        }
        (a, p, q) = (remainder, p + quotient * r, q + quotient * s);
        let (quotient, remainder) = (b / a, b % a);
        if remainder < floor {
            break;
        }
        (b, r, s) = (remainder, r + quotient * p, s + quotient * q);
    }
    [p, q, r, s]
}
