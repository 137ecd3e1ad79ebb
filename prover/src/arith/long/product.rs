//! Long products by FFT, on digits of 16 bits.

use crate::arith::setting::Setting;
use crate::arith::transform::{Row, Transform, formula, round};
use fearless_simd::{Level, dispatch, prelude::*};
use malachite::Natural;
use malachite::base::num::logic::traits::{BitBlockAccess, SignificantBits};
use std::collections::HashMap;
use std::ops::Range;

/// Below this many words in either factor, malachite is faster.
const FEWEST_WORDS: usize = 56;
/// The longest transform, which with its tables and a second factor takes 100 bytes a word.
const MOST_WORDS: usize = 1 << 21;
/// Random numbers stay below 0.001. A product that does not is left to malachite.
const LARGEST_ERROR: f64 = 0.125;
/// Above this a coefficient has too few bits after the point to show its error, and two no longer
/// share a word.
const LARGEST_COEFFICIENT: f64 = (1u64 << 46) as f64;

/// Keeps its tables and buffers, and the spectrum of the last second factor, between products.
pub struct Multiplier(Box<dyn Convolve>);

trait Convolve {
    /// At least `words` words of the product, and at least as many as either factor has. What is
    /// beyond them is subtracted at the bottom. `None` after too much round-off.
    fn product(&mut self, a: &[u64], b: &[u64], words: usize) -> Option<Vec<u64>>;
}

impl Default for Multiplier {
    fn default() -> Self {
        Self::new(Setting::current().level)
    }
}

impl Multiplier {
    pub fn new(level: Level) -> Self {
        dispatch!(level, simd => Self(Box::new(Convolver::new(simd))))
    }

    pub fn product(&mut self, a: &Natural, b: &Natural) -> Natural {
        let (a_words, b_words) = (a.as_limbs_asc(), b.as_limbs_asc());
        if a_words.len().min(b_words.len()) < FEWEST_WORDS {
            return a * b;
        }
        let words = a_words.len() + b_words.len();
        if words < MOST_WORDS {
            let product = self.0.product(a_words, b_words, words);
            return product.map_or_else(|| a * b, Natural::from_owned_limbs_asc);
        }
        let (long, short) = if a > b { (a_words, b) } else { (b_words, a) };
        let room = MOST_WORDS - 1 - short.as_limbs_asc().len().min(MOST_WORDS / 2);
        let size = long.len().div_ceil(long.len().div_ceil(room));
        long.chunks(size).rev().fold(Natural::default(), |sum, chunk| {
            (sum << (64 * size)) + self.product(short, &Natural::from_limbs_asc(chunk))
        })
    }

    /// Those bits of the product, within one unit modulo 2^(end − start).
    /// The bits above them may wrap round into those
    /// below, so the transform is shorter.
    pub fn middle(
        &mut self,
        a: &Natural,
        b: &Natural,
        Range { start, end }: Range<u64>,
    ) -> Natural {
        let (a_words, b_words) = (a.as_limbs_asc(), b.as_limbs_asc());
        let bits = end.max((a.significant_bits() + b.significant_bits() + 2).saturating_sub(start));
        let fits = a_words.len().min(b_words.len()) >= FEWEST_WORDS
            && a_words.len() + b_words.len() < MOST_WORDS;
        let wrapped = fits.then(|| self.0.product(a_words, b_words, bits.div_ceil(64) as usize));
        let product = wrapped.flatten().map(Natural::from_owned_limbs_asc);
        product.unwrap_or_else(|| self.product(a, b)).get_bits(start, end)
    }
}

struct Convolver<S: Simd> {
    simd: S,
    transforms: HashMap<usize, Transform<S>>,
    rows: Vec<Row<S>>,
    kept_factor: Vec<u64>,
    kept_spectrum: Vec<Row<S>>,
}

impl<S: Simd> Convolver<S> {
    fn new(simd: S) -> Self {
        let (transforms, rows, kept_factor, kept_spectrum) = Default::default();
        Self { simd, transforms, rows, kept_factor, kept_spectrum }
    }
}

impl<S: Simd> Convolve for Convolver<S> {
    fn product(&mut self, a: &[u64], b: &[u64], words: usize) -> Option<Vec<u64>> {
        let Self { simd, transforms, rows, kept_factor, kept_spectrum } = self;
        // Balanced digits take one more for each factor. Few lengths mean few tables.
        let least = (4 * words.max(a.len()).max(b.len()) + 1).div_ceil(Transform::<S>::LEAF);
        let leaves = least.next_multiple_of(1 << least.ilog2().saturating_sub(2));
        if !transforms.contains_key(&leaves) {
            let kept = (transforms.keys().sum::<usize>() + leaves) * Transform::<S>::LEAF;
            if kept > 4 * MOST_WORDS {
                transforms.retain(|&other, _| 16 * other < leaves);
            }
        }
        let transform = transforms.entry(leaves).or_insert_with(|| Transform::new(*simd, leaves));
        if kept_spectrum.len() != transform.rows() || kept_factor != b {
            b.clone_into(kept_factor);
            split(*simd, transform, b, kept_spectrum);
            transform.forward(kept_spectrum);
        }
        split(*simd, transform, a, rows);
        transform.convolve(rows, formula!(row, factor in kept_spectrum => row * factor));
        simd.vectorize(
            #[inline(always)]
            || join(*simd, rows),
        )
    }
}

fn split<S: Simd>(simd: S, transform: &Transform<S>, words: &[u64], rows: &mut Vec<Row<S>>) {
    let (lanes, count) = (S::f64s::LEN, transform.rows());
    rows.clear();
    rows.reserve_exact(count);
    // Each digit is read as signed, and makes up for the sign of the one below.
    let mut digits = Vec::with_capacity(2 * lanes * count);
    digits.push(0);
    digits
        .extend(words.iter().flat_map(|&word| [0, 16, 32, 48].map(|shift| (word >> shift) as i16)));
    digits.resize(2 * lanes * count + 1, 0);
    simd.vectorize(
        #[inline(always)]
        || {
            let (low, high) = (&digits[..], &digits[lanes * count..]);
            for start in (0..count).map(|row| row * lanes) {
                rows.push(Row {
                    re: balanced(simd, &low[start..]),
                    im: balanced(simd, &high[start..]),
                });
            }
        },
    );
}

/// The vector of digits that follows the first.
#[inline(always)]
fn balanced<S: Simd>(simd: S, digits: &[i16]) -> S::f64s {
    let (digits, mut vector) = (&digits[..=S::f64s::LEN], S::f64s::splat(simd, 0.0));
    for lane in 0..S::f64s::LEN {
        vector[lane] = f64::from(i32::from(digits[lane + 1]) - (i32::from(digits[lane]) >> 15));
    }
    vector
}

/// The words of the output of an inverse transform.
#[inline(always)]
fn join<S: Simd>(simd: S, rows: &[Row<S>]) -> Option<Vec<u64>> {
    // After this is added, the low bits of a double are those of the integer.
    const SHIFT: f64 = (3u64 << 51) as f64;
    let count = rows.len() * S::f64s::LEN;
    let (mut error, mut size) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 0.0));
    let (mut words, mut carry) = (Vec::with_capacity(count / 2), 0i128);
    for is_high in [false, true] {
        // A leaf holds whole words.
        for leaf in rows.chunks_exact(S::f64s::LEN) {
            let coefficients = &mut [0.0; 64][..S::f64s::LEN * S::f64s::LEN];
            for (row, place) in leaf.iter().zip(coefficients.chunks_exact_mut(S::f64s::LEN)) {
                let values = if is_high { row.im } else { row.re } * (1.0 / count as f64);
                let rounded = round::<S>(values);
                (error, size) = (error.max((values - rounded).abs()), size.max(values.abs()));
                (rounded + SHIFT).store_slice(place);
            }
            words.extend(coefficients.as_chunks().0.iter().map(|[a, b, c, d]| {
                let integer = |x: &f64| x.to_bits().wrapping_sub(SHIFT.to_bits()) as i64;
                let pair = |low, high| i128::from(integer(low).wrapping_add(integer(high) << 16));
                let sum = carry + pair(a, b) + (pair(c, d) << 32);
                carry = sum >> 64;
                sum as u64
            }));
        }
    }
    (error.reduce_max() <= LARGEST_ERROR && size.reduce_max() <= LARGEST_COEFFICIENT)
        .then_some(words)
}
