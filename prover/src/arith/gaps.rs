//! Euclid's algorithm on (N, t) for a vector of t at once, only to see the gap around √N, or
//! the greatest common divisor.
//!
//! Lehmer's steps run on signed digits in doubles. Each step drops the low digits that can no
//! longer matter, and there are no cofactors. `docs/arithmetic.md` derives the bounds.

use super::transform::{round, with_vectors};
use super::{digits, log2};
use fearless_simd::{Level, prelude::*};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{Gcd, UnsignedAbs};
use malachite::base::num::logic::traits::SignificantBits;

const WIDTH: u32 = 27;
const BASE: f64 = (1u64 << WIDTH) as f64;
/// With entries up to this, digits stay within β, and their sums of products within 2^53.
const LARGEST_ENTRY: f64 = BASE / 4.0;
/// The leading digits from which a step is chosen, and the guard digits below the last that matters.
const WINDOW: usize = 8;
/// A lane waits for the others when it is this far down the window.
const WINDOW_FLOOR: f64 = BASE * BASE * BASE;

/// For each t, about a/√N for the last remainder a above √N, or more. Remainders of up to 3√N may
/// count as below it. After a quotient too large for a step, the answer is at least 2^24.
pub fn gaps(level: Level, n: &Natural, residues: &[Natural]) -> Vec<f64> {
    with_vectors!(level, simd => simd.vectorize(
        #[inline(always)]
        || all_gaps(simd, n, residues)
    ))
}

/// The greatest common divisor of each pair. Malachite finishes a pair from where its lane ends:
/// nearly always at the divisor and 0, but earlier after a quotient too large for a step.
pub fn gcds(level: Level, pairs: &[(&Natural, Natural)]) -> Vec<Natural> {
    with_vectors!(level, simd => simd.vectorize(
        #[inline(always)]
        || all_gcds(simd, pairs)
    ))
}

#[inline(always)]
fn all_gcds<S: Simd>(simd: S, numbers: &[(&Natural, Natural)]) -> Vec<Natural> {
    let zero = S::f64s::splat(simd, 0.0);
    let mut gcds = vec![Natural::default(); numbers.len()];
    for (batch, gcds) in numbers.chunks(S::f64s::LEN).zip(gcds.chunks_mut(S::f64s::LEN)) {
        let bits = batch.iter().map(|(a, b)| b.max(a).significant_bits()).max().unwrap_or(0);
        let mut pairs = vec![[zero; 2]; WINDOW + (bits / u64::from(WIDTH)) as usize + 2];
        for (lane, (a, b)) in batch.iter().enumerate() {
            let digits = digits::balanced(a, WIDTH).zip(digits::balanced(b, WIDTH));
            for (pair, digits) in pairs[WINDOW..].iter_mut().zip(digits) {
                (pair[0][lane], pair[1][lane]) = digits;
            }
        }
        let finish = |lane: usize, pairs: &[[S::f64s; 2]]| {
            let side = |side: usize| {
                let digits = pairs.iter().map(|pair| pair[side][lane] as i64);
                digits::join(digits, WIDTH).unsigned_abs()
            };
            if let Some(gcd) = gcds.get_mut(lane) {
                *gcd = side(0).gcd(side(1));
            }
        };
        // With 1/4 in place of √N no digit is dropped.
        descend(simd, &mut pairs, f64::from(WIDTH) * WINDOW as f64 - 2.0, finish);
    }
    gcds
}

#[inline(always)]
fn all_gaps<S: Simd>(simd: S, n: &Natural, residues: &[Natural]) -> Vec<f64> {
    let zero = S::f64s::splat(simd, 0.0);
    let count = (n.significant_bits() / u64::from(WIDTH)) as usize + 2;
    let n_digits: Vec<_> = digits::balanced(n, WIDTH).take(count).collect();
    let mut pairs = vec![[zero; 2]; WINDOW + count];
    let root_bits = log2(n) / 2.0 + f64::from(WIDTH) * WINDOW as f64;
    let mut gaps = Vec::with_capacity(residues.len());
    for batch in residues.chunks(S::f64s::LEN) {
        for (pair, &digit) in pairs[WINDOW..].iter_mut().zip(&n_digits) {
            *pair = [S::f64s::splat(simd, digit), zero];
        }
        for (lane, t) in batch.iter().enumerate() {
            for (pair, digit) in pairs[WINDOW..].iter_mut().zip(digits::balanced(t, WIDTH)) {
                pair[1][lane] = digit;
            }
        }
        gaps.extend(&descend(simd, &mut pairs, root_bits, |_, _| {}).as_slice()[..batch.len()]);
    }
    gaps
}

/// The gaps. `on_end` gets each lane as it ends, and the digits at that moment.
#[inline(always)]
fn descend<S: Simd>(
    simd: S,
    pairs: &mut [[S::f64s; 2]],
    root_bits: f64,
    mut on_end: impl FnMut(usize, &[[S::f64s; 2]]),
) -> S::f64s {
    let zero = S::f64s::splat(simd, 0.0);
    let root_place = (root_bits / f64::from(WIDTH)) as usize;
    let (mut end, mut gaps, mut running) = (pairs.len(), zero, zero.simd_eq(zero));
    loop {
        let (mut a, mut b) = (zero, zero);
        for pair in pairs[end - WINDOW..end].iter().rev() {
            (a, b) = (a.mul_add(BASE, pair[0]), b.mul_add(BASE, pair[1]));
        }
        let (larger, smaller) = (a.abs().max(b.abs()), a.abs().min(b.abs()));
        if larger.simd_lt(BASE.powi(WINDOW as i32 - 1) / 4.0).all_true() {
            let ([a_top, b_top], below) = (pairs[end - 1], &mut pairs[end - 2]);
            *below = [a_top.mul_add(BASE, below[0]), b_top.mul_add(BASE, below[1])];
            end -= 1;
            continue;
        }
        let root = (root_bits - f64::from(WIDTH) * (end - WINDOW) as f64).max(-600.0).exp2();
        let goes_on = smaller.simd_gt(3.0 * root) & larger.simd_le(smaller * (LARGEST_ENTRY / 2.0));
        let ends = running & !goes_on;
        if ends.any_true() {
            gaps = ends.select(larger / root, gaps);
            let marks = ends.select(zero + 1.0, zero);
            for lane in (0..S::f64s::LEN).filter(|&lane| marks[lane] == 1.0) {
                on_end(lane, &pairs[WINDOW..end]);
            }
        }
        running &= goes_on;
        if !running.any_true() {
            return gaps;
        }
        // A lane that has ended gets a matrix of zeros, so that it no longer holds the top digits.
        let matrix =
            quotients::<S>(a, b, running.select(zero + 1.0, zero), WINDOW_FLOOR.max(2.0 * root));
        // An error grows by as much as the numbers still have to shrink.
        let start = (2 * root_place).saturating_sub(end + WINDOW);
        apply::<S>(matrix, &mut pairs[start.max(WINDOW).min(end - 1)..end]);
    }
}

/// The rows that take (a, b) as far as nearest-integer quotients can without a divisor below `floor`.
#[inline(always)]
fn quotients<S: Simd>(a: S::f64s, b: S::f64s, one: S::f64s, floor: f64) -> [S::f64s; 4] {
    let zero = one * 0.0;
    let (mut x, mut y) = ([a * one, one, zero], [b * one, zero, one]);
    loop {
        let first = reduce::<S>(&mut x, y, floor);
        let second = reduce::<S>(&mut y, x, floor);
        if !(first | second).any_true() {
            return [x[1], x[2], y[1], y[2]];
        }
    }
}

/// Subtracts the nearest multiple of `divisor`. Both are a value and its row. Says where it did.
#[inline(always)]
fn reduce<S: Simd>(x: &mut [S::f64s; 3], divisor: [S::f64s; 3], floor: f64) -> S::mask64s {
    let quotient = round::<S>(-x[0] / divisor[0]);
    let next = [
        quotient.mul_add(divisor[0], x[0]),
        quotient.mul_add(divisor[1], x[1]),
        quotient.mul_add(divisor[2], x[2]),
    ];
    let fits = divisor[0].abs().simd_gt(floor)
        & next[0].abs().simd_lt(x[0].abs())
        & next[1].abs().max(next[2].abs()).simd_le(LARGEST_ENTRY);
    *x = [fits.select(next[0], x[0]), fits.select(next[1], x[1]), fits.select(next[2], x[2])];
    fits
}

#[inline(always)]
fn apply<S: Simd>([p, q, r, s]: [S::f64s; 4], pairs: &mut [[S::f64s; 2]]) {
    // Adding this rounds to a multiple of β.
    const SHIFT: f64 = (3u64 << 51) as f64 * BASE;
    let (mut a_carry, mut b_carry) = (p * 0.0, p * 0.0);
    for pair in pairs.iter_mut() {
        let [a, b] = *pair;
        let (x, y) = (p.mul_add(a, q * b), r.mul_add(a, s * b));
        let (x_high, y_high) = (x + SHIFT - SHIFT, y + SHIFT - SHIFT);
        *pair = [a_carry.mul_add(1.0 / BASE, x - x_high), b_carry.mul_add(1.0 / BASE, y - y_high)];
        (a_carry, b_carry) = (x_high, y_high);
    }
    // The numbers have shrunk, so the top digit can keep its carry.
    if let Some([a, b]) = pairs.last_mut() {
        (*a, *b) = (*a + a_carry, *b + b_carry);
    }
}
