//! The passes of the transform. Their loops over a radix unroll, so the rows stay in registers.
//!
//! An inverse butterfly is the forward one backwards, on rows whose parts are swapped.
#![allow(clippy::needless_range_loop)]

use super::Row;
use fearless_simd::prelude::*;
use std::f64::consts::FRAC_1_SQRT_2;

/// One pass over blocks of `size` rows.
pub fn pass<S: Simd, const RADIX: usize, const INVERSE: bool>(
    simd: S,
    rows: &mut [Row<S>],
    size: usize,
    twiddles: &[[f64; 2]],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let stride = size / RADIX;
            let (mut rest, mut twiddles) = (rows, twiddles.chunks_exact(RADIX - 1));
            while let Some(block) = rest.split_off_mut(..size) {
                let twiddles = splat::<S, RADIX>(simd, twiddles.next().expect("one set a block"));
                for index in 0..stride {
                    let mut x = [Row::zero(simd); RADIX];
                    for k in (0..RADIX).rev() {
                        x[k] = block[k * stride + index];
                    }
                    butterfly::<S, RADIX, INVERSE>(&mut x, &twiddles[1..]);
                    for k in 0..RADIX {
                        block[k * stride + index] = x[k];
                    }
                }
            }
        },
    )
}

/// The last two passes, with a transposition between them so that neither works across lanes.
pub fn leaves<S: Simd, const LANES: usize, const INVERSE: bool>(
    simd: S,
    rows: &mut [Row<S>],
    column_twiddles: &[[f64; 2]],
    lane_twiddles: &[Row<S>],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let twiddles =
                column_twiddles.chunks_exact(LANES - 1).zip(lane_twiddles.chunks_exact(LANES - 1));
            for (leaf, (columns, lanes)) in rows.as_chunks_mut::<LANES>().0.iter_mut().zip(twiddles)
            {
                let columns = splat::<S, LANES>(simd, columns);
                let mut x = *leaf;
                butterfly::<S, LANES, INVERSE>(&mut x, if INVERSE { lanes } else { &columns[1..] });
                x = interleaved(x);
                if LANES > 2 {
                    x = interleaved(x);
                }
                if LANES > 4 {
                    x = interleaved(x);
                }
                butterfly::<S, LANES, INVERSE>(&mut x, if INVERSE { &columns[1..] } else { lanes });
                *leaf = x;
            }
        },
    )
}

/// The first row is unused.
#[inline(always)]
fn splat<S: Simd, const RADIX: usize>(simd: S, twiddles: &[[f64; 2]]) -> [Row<S>; RADIX] {
    let mut rows = [Row::zero(simd); RADIX];
    for k in 1..RADIX {
        rows[k] = Row::splat(simd, twiddles[k - 1]);
    }
    rows
}

/// A perfect shuffle, of which log₂ LANES make a transposition.
#[inline(always)]
fn interleaved<S: Simd, const LANES: usize>(x: [Row<S>; LANES]) -> [Row<S>; LANES] {
    let mut y = x;
    for k in 0..LANES / 2 {
        (y[2 * k].re, y[2 * k + 1].re) = x[k].re.interleave(x[k + LANES / 2].re);
        (y[2 * k].im, y[2 * k + 1].im) = x[k].im.interleave(x[k + LANES / 2].im);
    }
    y
}

#[inline(always)]
fn butterfly<S: Simd, const RADIX: usize, const INVERSE: bool>(
    x: &mut [Row<S>; RADIX],
    twiddles: &[Row<S>],
) {
    if INVERSE {
        for k in 0..RADIX {
            x[k] = x[k].swapped();
        }
        fourier(x);
    }
    for k in 1..RADIX {
        x[k] = x[k] * twiddles[k - 1];
    }
    if INVERSE {
        for k in 0..RADIX {
            x[k] = x[k].swapped();
        }
    } else {
        fourier(x);
    }
}

/// Replaces x\[j\] by Σ x\[k\]·ζ^jk, where ζ = exp(2πi/RADIX).
#[inline(always)]
fn fourier<S: Simd, const RADIX: usize>(x: &mut [Row<S>; RADIX]) {
    let x = &mut x[..];
    match RADIX {
        2 => (x[0], x[1]) = (x[0] + x[1], x[0] - x[1]),
        4 => [x[0], x[1], x[2], x[3]] = fourier_4(x[0], x[1], x[2], x[3]),
        8 => {
            let (even, odd) =
                (fourier_4(x[0], x[2], x[4], x[6]), fourier_4(x[1], x[3], x[5], x[7]));
            (x[0], x[4]) = (even[0] + odd[0], even[0] - odd[0]);
            (x[2], x[6]) = even[2].plus_minus_i(odd[2]);
            let (first, third) = (odd[1].plus_minus_i(odd[1]).0, odd[3].plus_minus_i(odd[3]).1);
            x[1] = first.scaled_add(FRAC_1_SQRT_2, even[1]);
            x[5] = first.scaled_add(-FRAC_1_SQRT_2, even[1]);
            x[3] = third.scaled_add(-FRAC_1_SQRT_2, even[3]);
            x[7] = third.scaled_add(FRAC_1_SQRT_2, even[3]);
        }
        _ => fourier_odd::<S, RADIX>(x),
    }
}

#[inline(always)]
fn fourier_4<S: Simd>(a: Row<S>, b: Row<S>, c: Row<S>, d: Row<S>) -> [Row<S>; 4] {
    let (even, odd) = (a + c, b + d);
    let (first, third) = (a - c).plus_minus_i(b - d);
    [even + odd, first, even - odd, third]
}

/// Pairs x\[k\] with x\[−k\]: their sum meets the cosines, and their difference the sines.
#[inline(always)]
fn fourier_odd<S: Simd, const RADIX: usize>(x: &mut [Row<S>]) {
    let (start, mut sums, mut differences) = (x[0], [x[0]; RADIX], [x[0]; RADIX]);
    for k in 1..RADIX.div_ceil(2) {
        (sums[k], differences[k]) = (x[k] + x[RADIX - k], x[k] - x[RADIX - k]);
        x[0] = x[0] + sums[k];
    }
    for j in 1..RADIX.div_ceil(2) {
        let [cos, sin] = root_of_unity(RADIX, j);
        let (mut real, mut imaginary) =
            (sums[1].scaled_add(cos, start), differences[1].scaled(sin));
        for k in 2..RADIX.div_ceil(2) {
            let [cos, sin] = root_of_unity(RADIX, j * k % RADIX);
            (real, imaginary) =
                (sums[k].scaled_add(cos, real), differences[k].scaled_add(sin, imaginary));
        }
        (x[j], x[RADIX - j]) = real.plus_minus_i(imaginary);
    }
}

#[inline(always)]
fn root_of_unity(order: usize, power: usize) -> [f64; 2] {
    let [cos, sin] = match (order, power.min(order - power)) {
        (3, _) => [-0.5, 0.866_025_403_784_438_6],
        (5, 1) => [0.309_016_994_374_947_45, 0.951_056_516_295_153_5],
        (5, _) => [-0.809_016_994_374_947_5, 0.587_785_252_292_473_1],
        (_, 1) => [0.623_489_801_858_733_5, 0.781_831_482_468_029_8],
        (_, 2) => [-0.222_520_933_956_314_4, 0.974_927_912_181_823_6],
        _ => [-0.900_968_867_902_419_1, 0.433_883_739_117_558_1],
    };
    [cos, if 2 * power < order { sin } else { -sin }]
}
