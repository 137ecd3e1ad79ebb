//! A complex FFT for products modulo x^h − i, which is a real negacyclic convolution of length 2h.
//!
//! Each pass splits x^m − w^r into its r factors x^(m/r) − wζ^j, so the input needs no twist and the
//! spectrum is never reordered. One source serves every vector width.

mod butterflies;
mod row;
mod twiddles;

pub use row::{Row, round};

use butterflies::{leaves, pass};
use fearless_simd::prelude::*;
use twiddles::Circle;

/// Blocks of more rows than this leave the first-level cache, so they are finished one by one.
const MOST_ROWS_BY_PASSES: usize = 128;

struct Pass {
    radix: usize,
    /// The rows in a block.
    size: usize,
    /// w, w², … for each block.
    twiddles: Vec<[f64; 2]>,
}

pub struct Transform<S: Simd> {
    simd: S,
    passes: Vec<Pass>,
    /// A leaf is a square of rows and lanes: one pass down its columns, and one along its rows.
    column_twiddles: Vec<[f64; 2]>,
    lane_twiddles: Vec<Row<S>>,
    leaf_count: usize,
}

/// Whether a transform can have this many leaves. More odd factors would cost more than they save.
pub fn is_length(leaf_count: usize) -> bool {
    matches!(leaf_count >> leaf_count.trailing_zeros(), 1 | 3 | 5 | 7 | 9 | 15 | 21 | 25 | 35)
}

/// A butterfly must fit the registers, of which only AVX-512 has enough for radix 8.
fn radices(leaf_count: usize, lanes: usize) -> Vec<usize> {
    let mut radices = Vec::new();
    let mut rest = leaf_count;
    while rest > 1 {
        let fits =
            |&radix: &usize| rest.is_multiple_of(radix) && (radix != 8 || lanes == 8 && rest != 16);
        let radix = [7, 5, 3, 8, 4, 2].into_iter().find(fits).expect("a length");
        radices.push(radix);
        rest /= radix;
    }
    radices
}

impl<S: Simd> Transform<S> {
    pub const LANES: usize = S::f64s::LEN;
    /// The real digits in a leaf.
    pub const LEAF: usize = 2 * Self::LANES * Self::LANES;

    pub fn new(simd: S, leaf_count: usize) -> Self {
        let lanes = Self::LANES;
        let turn = 2 * leaf_count * Self::LEAF;
        let circle = Circle::new(turn);
        let children = |angles: &[usize], radix: usize| -> Vec<usize> {
            let of = |&angle: &usize| (0..radix).map(move |j| (angle + j * turn) / radix);
            angles.iter().flat_map(of).collect()
        };
        let twiddles = |angles: &[usize], radix: usize| -> Vec<_> {
            let of = |&angle: &usize| (1..radix).map(move |k| angle / radix * k);
            angles.iter().flat_map(of).map(|angle| circle.point(angle)).collect()
        };
        let mut angles = vec![turn / 4];
        let mut passes = Vec::new();
        for radix in radices(leaf_count, lanes) {
            passes.push(Pass {
                radix,
                size: leaf_count * lanes / angles.len(),
                twiddles: twiddles(&angles, radix),
            });
            angles = children(&angles, radix);
        }
        let mut lane_twiddles = vec![Row::zero(simd); leaf_count * (lanes - 1)];
        for (rows, &angle) in lane_twiddles.chunks_mut(lanes - 1).zip(&angles) {
            for lane in 0..lanes {
                let step = (angle + lane * turn) / (lanes * lanes);
                for (k, row) in (1..).zip(&mut *rows) {
                    [row.re[lane], row.im[lane]] = circle.point(k * step);
                }
            }
        }
        Self { simd, passes, column_twiddles: twiddles(&angles, lanes), lane_twiddles, leaf_count }
    }

    pub fn rows(&self) -> usize {
        self.leaf_count * Self::LANES
    }

    /// Row r holds the digits from r·lanes on in its real part, and those h further in the other.
    pub fn forward(&self, rows: &mut [Row<S>]) {
        self.blocks::<false>(rows, 0, 0);
    }

    /// Undoes [`Self::forward`], but for a factor h.
    pub fn inverse(&self, rows: &mut [Row<S>]) {
        self.blocks::<true>(rows, 0, 0);
    }

    /// Transforms the block of the pass at `depth` that has `start` rows before it.
    fn blocks<const INVERSE: bool>(&self, rows: &mut [Row<S>], depth: usize, start: usize) {
        if rows.len() > MOST_ROWS_BY_PASSES {
            let pass = &self.passes[depth];
            if !INVERSE {
                self.pass::<INVERSE>(pass, rows, start);
            }
            let size = pass.size / pass.radix;
            for (child, rows) in rows.chunks_exact_mut(size).enumerate() {
                self.blocks::<INVERSE>(rows, depth + 1, start + child * size);
            }
            if INVERSE {
                self.pass::<INVERSE>(pass, rows, start);
            }
        } else if INVERSE {
            self.leaves::<INVERSE>(rows, start);
            self.passes[depth..]
                .iter()
                .rev()
                .for_each(|pass| self.pass::<INVERSE>(pass, rows, start));
        } else {
            self.passes[depth..].iter().for_each(|pass| self.pass::<INVERSE>(pass, rows, start));
            self.leaves::<INVERSE>(rows, start);
        }
    }

    fn pass<const INVERSE: bool>(
        &self,
        Pass { radix, size, twiddles }: &Pass,
        rows: &mut [Row<S>],
        start: usize,
    ) {
        let first = if start == 0 { 0 } else { start / size };
        let kernel = match radix {
            2 => pass::<S, 2, INVERSE>,
            3 => pass::<S, 3, INVERSE>,
            4 => pass::<S, 4, INVERSE>,
            5 => pass::<S, 5, INVERSE>,
            7 => pass::<S, 7, INVERSE>,
            _ => pass::<S, 8, INVERSE>,
        };
        kernel(self.simd, rows, *size, &twiddles[first * (radix - 1)..]);
    }

    fn leaves<const INVERSE: bool>(&self, rows: &mut [Row<S>], start: usize) {
        let kernel = if const { Self::LANES == 8 } {
            leaves::<S, 8, INVERSE>
        } else if const { Self::LANES == 4 } {
            leaves::<S, 4, INVERSE>
        } else {
            leaves::<S, 2, INVERSE>
        };
        let start = start / Self::LANES * (Self::LANES - 1);
        kernel(self.simd, rows, &self.column_twiddles[start..], &self.lane_twiddles[start..]);
    }
}
