//! Long products by FFT, on digits of 16 bits.

use super::Room;
use crate::arith::backend::{FEWEST_WORDS_BY_FFT, Setting};
use crate::arith::transform::{self, RoundOff, Row, SHIFT, formula, prefetch, with_vectors};
use crate::memory::{Budget, Lease, with_huge_pages};
use crate::store::Monitor;
use fearless_simd::{Level, prelude::*};
use malachite::base::num::arithmetic::traits::ModPowerOf2;
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::{BitBlockAccess, SignificantBits};
use malachite::{Integer, Natural};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

/// A longer transform is not kept for the next task, which pays for it many times over.
const MOST_WORDS_IN_A_SPARE: usize = 1 << 19;

type Transform<S> = transform::Transform<S, false, true>;
/// The words of one number, the lowest first.
type Pieces<'a> = &'a [&'a [u64]];

/// Keeps its tables and buffers, and the spectra of the last second factors, between products.
pub struct LongProducts<'a> {
    convolver: Box<dyn Convolve>,
    monitor: &'a dyn Monitor,
    pub room: Room,
}

/// Those that earlier tasks have used. The tables and fresh pages of a new one take milliseconds.
#[derive(Default)]
pub struct SpareTransforms(Mutex<Vec<(Box<dyn Convolve>, Lease)>>);

impl SpareTransforms {
    pub fn lend<T>(
        &self,
        room: Room,
        budget: &Budget,
        monitor: &dyn Monitor,
        work: impl FnOnce(&mut LongProducts<'_>) -> T,
    ) -> T {
        let spare = || self.0.lock().expect("nothing panics under this lock");
        let kept = spare().pop();
        let (mut products, old_lease) = match kept {
            Some((convolver, lease)) => (LongProducts { convolver, monitor, room }, Some(lease)),
            None => (LongProducts::new(Setting::current().level, room, monitor), None),
        };
        let result = work(&mut products);
        drop(old_lease);
        let words = products.convolver.longest();
        if words <= MOST_WORDS_IN_A_SPARE
            && let Some(lease) = budget.lease_for_cache(Room::bytes_of_transform(words))
        {
            spare().push((products.convolver, lease));
        }
        result
    }
}

trait Convolve: Send {
    /// At least `words` words of ab + c, and at least as many as either factor has. What is beyond
    /// them is subtracted at the bottom, but for a carry below 2^32. `None` after too much round-off.
    fn product(&mut self, a: &[u64], b: &[u64], c: Pieces<'_>, words: usize) -> Option<Vec<u64>>;

    /// The words for which its buffers have room.
    fn longest(&self) -> usize;
}

impl<'a> LongProducts<'a> {
    pub fn new(level: Level, room: Room, monitor: &'a dyn Monitor) -> Self {
        with_vectors!(level, simd => Self { convolver: Box::new(Convolver::new(simd)), monitor, room })
    }

    /// [`Convolve::product`], if one transform is the way to it.
    fn by_fft(&mut self, a: &[u64], b: &[u64], c: Pieces<'_>, words: usize) -> Option<Vec<u64>> {
        if a.len().min(b.len()) < FEWEST_WORDS_BY_FFT || words.max(a.len() + b.len()) >= self.room.0
        {
            return None;
        }
        self.monitor.pause();
        self.convolver.product(a, b, c, words)
    }

    /// The most words of a product that takes no longer than one of so many, and fits one transform.
    pub fn most_words_like(&self, words: usize) -> usize {
        round_up(words + 1).min(self.room.0) - 1
    }

    pub fn product(&mut self, a: &Natural, b: &Natural) -> Natural {
        let (a_words, b_words) = (a.as_limbs_asc(), b.as_limbs_asc());
        let words = a_words.len() + b_words.len();
        if words >= self.room.0 && a_words.len().min(b_words.len()) >= FEWEST_WORDS_BY_FFT {
            let (long, short) = if a > b { (a_words, b_words) } else { (b_words, a_words) };
            return self.product_by_blocks(long, short);
        }
        let product = self.by_fft(a_words, b_words, &[], words);
        product.map_or_else(|| a * b, Natural::from_owned_limbs_asc)
    }

    /// The schoolbook method, on blocks that fit one transform.
    fn product_by_blocks(&mut self, long: &[u64], short: &[u64]) -> Natural {
        let even_size =
            |words: &[u64], most: usize| words.len().div_ceil(words.len().div_ceil(most));
        let short_size = even_size(short, self.room.0 / 2);
        let long_size = even_size(long, self.room.0 - 1 - short_size);
        let mut sum = vec![0; long.len() + short.len()];
        for (j, b) in short.chunks(short_size).map(Natural::from_limbs_asc).enumerate() {
            for (i, a) in long.chunks(long_size).map(Natural::from_limbs_asc).enumerate() {
                add(
                    &mut sum[i * long_size + j * short_size..],
                    self.product(&a, &b).as_limbs_asc(),
                );
            }
        }
        Natural::from_owned_limbs_asc(sum)
    }

    /// ab + c, with fewer passes over the memory.
    pub fn product_plus(&mut self, a: &[u64], b: &Natural, c: Pieces<'_>) -> Natural {
        let b_words = b.as_limbs_asc();
        let words = (a.len() + b_words.len()).max(c.iter().map(|piece| piece.len()).sum());
        // A transform has room for one word more, which takes the carry.
        self.by_fft(a, b_words, c, words).map(Natural::from_owned_limbs_asc).unwrap_or_else(|| {
            self.product(&Natural::from_limbs_asc(a), b) + Natural::from_owned_limbs_asc(c.concat())
        })
    }

    /// Those bits of the product, within one unit modulo 2^(end − start). The bits above them may
    /// wrap round into those below, so the transform is shorter.
    pub fn middle(
        &mut self,
        a: &Natural,
        b: &Natural,
        Range { start, end }: Range<u64>,
    ) -> Natural {
        let bits = end.max((a.significant_bits() + b.significant_bits() + 2).saturating_sub(start));
        let product = self.wrapped(a, b, bits).map(Natural::from_owned_limbs_asc);
        product.unwrap_or_else(|| self.product(a, b)).get_bits(start, end)
    }

    /// x − ab, which is known to have at most so many bits. So the product may wrap round.
    pub fn difference(&mut self, x: &Natural, a: &Natural, b: &Natural, bits: u64) -> Integer {
        let Some(product) = self.wrapped(a, b, bits + 1) else {
            return Integer::from(x) - Integer::from(self.product(a, b));
        };
        let width = 64 * product.len() as u64;
        let subtracted = Natural::from_owned_limbs_asc(product) + (x >> width);
        let mut rough = Integer::from(x.mod_power_of_2(width)) - Integer::from(subtracted);
        rough = rough.mod_power_of_2(width).into();
        if rough.significant_bits() == width {
            rough -= Integer::ONE << width;
        }
        // The lowest word shows the carries that were lost.
        let [x, a, b] = [x, a, b].map(i64::wrapping_from);
        let lost = x.wrapping_sub(a.wrapping_mul(b)).wrapping_sub(i64::wrapping_from(&rough));
        rough + Integer::from(lost)
    }

    fn wrapped(&mut self, a: &Natural, b: &Natural, bits: u64) -> Option<Vec<u64>> {
        self.by_fft(a.as_limbs_asc(), b.as_limbs_asc(), &[], bits.div_ceil(64) as usize)
    }
}

/// The sum has room for the carry.
fn add(sum: &mut [u64], term: &[u64]) {
    let mut carry = 0;
    for (place, word) in sum.iter_mut().enumerate() {
        if place >= term.len() && carry == 0 {
            return;
        }
        let wide = u128::from(*word) + u128::from(term.get(place).copied().unwrap_or(0)) + carry;
        (*word, carry) = (wide as u64, wide >> 64);
    }
}

/// Few lengths mean few tables.
fn round_up(length: usize) -> usize {
    length.next_multiple_of(1 << length.ilog2().saturating_sub(2))
}

struct Convolver<S: Simd> {
    simd: S,
    transforms: HashMap<usize, Transform<S>>,
    rows: Vec<Row<S>>,
    /// A factor and its spectrum, for whole products and for those that wrap round.
    kept: [(Vec<u64>, Vec<Row<S>>); 2],
}

impl<S: Simd> Convolver<S> {
    fn new(simd: S) -> Self {
        let (transforms, rows, kept) = Default::default();
        Self { simd, transforms, rows, kept }
    }
}

impl<S: Simd> Convolve for Convolver<S> {
    fn product(&mut self, a: &[u64], b: &[u64], c: Pieces<'_>, words: usize) -> Option<Vec<u64>> {
        let Self { simd, transforms, rows, kept } = self;
        let (kept_factor, kept_spectrum) = &mut kept[usize::from(words + 1 < a.len() + b.len())];
        // Balanced digits take one more for each factor.
        let digits = 4 * words.max(a.len()).max(b.len()) + 1;
        let leaves = round_up(digits.div_ceil(Transform::<S>::LEAF));
        if !transforms.contains_key(&leaves)
            && leaves * Transform::<S>::LEAF > 4 * MOST_WORDS_IN_A_SPARE
        {
            // The tables of several long transforms would outweigh the buffers.
            transforms.retain(|&other, _| {
                4 * other < leaves || other * Transform::<S>::LEAF <= 4 * MOST_WORDS_IN_A_SPARE
            });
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
            || join(*simd, rows, c),
        )
    }

    fn longest(&self) -> usize {
        self.rows.capacity() * S::f64s::LEN / 2
    }
}

fn split<S: Simd>(simd: S, transform: &Transform<S>, words: &[u64], rows: &mut Vec<Row<S>>) {
    /// So many digits of each half are unpacked at once, within the first-level cache.
    const BLOCK: usize = 1024;
    let half = S::f64s::LEN * transform.rows();
    if rows.capacity() < transform.rows() {
        *rows = Vec::new();
        *rows = with_huge_pages(transform.rows());
    }
    rows.clear();
    simd.vectorize(
        #[inline(always)]
        || {
            let mut blocks = [[0; 4 + BLOCK]; 2];
            for start in (0..half).step_by(BLOCK) {
                let size = BLOCK.min(half - start);
                let [low, high] = &mut blocks;
                unpack(words, start / 4, &mut low[..4 + size]);
                unpack(words, (half + start) / 4, &mut high[..4 + size]);
                for place in (3..3 + size).step_by(S::f64s::LEN) {
                    rows.push(Row {
                        re: balanced(simd, &low[place..]),
                        im: balanced(simd, &high[place..]),
                    });
                }
            }
        },
    );
}

/// The digits of the word before `start` and of those that follow. Each is read as signed.
#[inline(always)]
fn unpack(words: &[u64], start: usize, digits: &mut [i16]) {
    let quarters = |word: u64| [0, 16, 32, 48].map(|shift| (word >> shift) as i16);
    digits.fill(0);
    let places = &mut digits.as_chunks_mut().0[usize::from(start == 0)..];
    for (place, &word) in places.iter_mut().zip(words.get(start.saturating_sub(1)..).unwrap_or(&[]))
    {
        *place = quarters(word);
    }
}

/// The vector of digits that follows the first. Each makes up for the sign of the one below.
#[inline(always)]
fn balanced<S: Simd>(simd: S, digits: &[i16]) -> S::f64s {
    let (digits, mut vector) = (&digits[..=S::f64s::LEN], S::f64s::splat(simd, 0.0));
    for lane in 0..S::f64s::LEN {
        vector[lane] = f64::from(i32::from(digits[lane + 1]) - (i32::from(digits[lane]) >> 15));
    }
    vector
}

/// The words of the output of an inverse transform, plus `addend`.
#[inline(always)]
fn join<S: Simd>(simd: S, rows: &[Row<S>], addend: Pieces<'_>) -> Option<Vec<u64>> {
    let count = rows.len() * S::f64s::LEN;
    let mut round_off = RoundOff::new(simd);
    let (mut words, mut carries) = (with_huge_pages(count / 2), [0i128; 2]);
    addend.iter().for_each(|piece| words.extend_from_slice(piece));
    words.resize(count / 2, 0);
    let (lower, upper) = words.split_at_mut(count / 4);
    // A leaf holds whole words of both halves, so that one pass over the memory will do.
    let size = S::f64s::LEN.pow(2) / 4;
    let halves = lower.chunks_exact_mut(size).zip(upper.chunks_exact_mut(size));
    for (index, (leaf, (lower, upper))) in rows.chunks_exact(S::f64s::LEN).zip(halves).enumerate() {
        prefetch(rows, index * S::f64s::LEN, S::f64s::LEN);
        for (half, words) in [lower, upper].into_iter().enumerate() {
            let coefficients = &mut [0.0; 64][..4 * size];
            for (row, place) in leaf.iter().zip(coefficients.chunks_exact_mut(S::f64s::LEN)) {
                let values = [row.re, row.im][half] * (1.0 / count as f64);
                (round_off.round(values) + SHIFT).store_slice(place);
            }
            for (word, [a, b, c, d]) in words.iter_mut().zip(coefficients.as_chunks().0) {
                let integer = |x: &f64| x.to_bits().wrapping_sub(SHIFT.to_bits()) as i64;
                let pair = |low, high| i128::from(integer(low).wrapping_add(integer(high) << 16));
                let sum = carries[half] + (i128::from(*word) + pair(a, b) + (pair(c, d) << 32));
                (*word, carries[half]) = (sum as u64, sum >> 64);
            }
        }
    }
    let [mut carry, _] = carries;
    for word in upper {
        if carry == 0 {
            break;
        }
        let sum = carry + i128::from(*word);
        (*word, carry) = (sum as u64, sum >> 64);
    }
    round_off.is_small().then_some(words)
}
