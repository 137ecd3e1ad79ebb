//! From the output of an inverse transform to balanced digits, with no chain of carries.

use crate::arith::transform::{Row, round};
use fearless_simd::prelude::*;

/// A double of 2^52 has no bits after the point, and so hides its error.
const LOST_FRACTION: f64 = (1u64 << 52) as f64;

/// Factors for the row at each index.
pub trait Weights<S: Simd>: Copy {
    fn apply(self, index: usize, row: Row<S>) -> Row<S>;
}

#[derive(Clone, Copy)]
pub struct Unweighted;

impl<S: Simd> Weights<S> for Unweighted {
    #[inline(always)]
    fn apply(self, _: usize, row: Row<S>) -> Row<S> {
        row
    }
}

impl<S: Simd> Weights<S> for f64 {
    #[inline(always)]
    fn apply(self, _: usize, row: Row<S>) -> Row<S> {
        row.scaled(self)
    }
}

impl<S: Simd> Weights<S> for &[Row<S>] {
    #[inline(always)]
    fn apply(self, index: usize, row: Row<S>) -> Row<S> {
        row.weighted(self[index])
    }
}

/// The digits of the real or of the imaginary parts, the lowest first.
struct Run<S: Simd> {
    values: S::f64s,
    carries: S::f64s,
    worst: S::f64s,
}

/// The last lane of `previous`, then all but the last of `current`.
#[inline(always)]
fn lower_neighbours<S: Simd>(previous: S::f64s, current: S::f64s) -> S::f64s {
    match S::f64s::LEN {
        8 => previous.slide::<7>(current),
        4 => previous.slide::<3>(current),
        _ => previous.slide::<1>(current),
    }
}

impl<S: Simd> Run<S> {
    /// A run that follows the values `last`, whose carry enters it times `factor`.
    #[inline(always)]
    fn after(last: S::f64s, factor: f64, base: f64) -> Self {
        let carries = round::<S>(lower_neighbours::<S>(last, last).mul_add(1.0 / base, last));
        let worst = last.abs() * (base / LOST_FRACTION);
        Self { values: last * factor, carries: carries * factor, worst }
    }

    /// Takes coefficients divided by β. Each carry allows for the one that is about to come in,
    /// which leaves the digit within β/2 + 2^51/β² + 1.
    #[inline(always)]
    fn digits(&mut self, values: S::f64s, base: f64) -> S::f64s {
        let carries = lower_neighbours::<S>(self.values, values).mul_add(1.0 / base, values);
        let carries = round::<S>(carries);
        let inexact =
            (values - carries).mul_add(base, lower_neighbours::<S>(self.carries, carries));
        let digits = round::<S>(inexact);
        *self = Self { values, carries, worst: self.worst.max((inexact - digits).abs()) };
        digits
    }
}

/// Normalises a number modulo β^n + `wrap`. `before` turns a row into its coefficients divided by
/// β, and `after` turns its digits into what is stored. Returns the greatest distance of a
/// coefficient from an integer.
#[inline(always)]
pub fn normalise<S: Simd>(
    rows: &mut [Row<S>],
    base: f64,
    wrap: f64,
    before: impl Weights<S>,
    after: impl Weights<S>,
) -> f64 {
    let last = before.apply(rows.len() - 1, rows[rows.len() - 1]);
    let (mut low, mut high) =
        (Run::<S>::after(last.im, -wrap, base), Run::<S>::after(last.re, 1.0, base));
    for (index, row) in rows.iter_mut().enumerate() {
        let values = before.apply(index, *row);
        *row = after.apply(
            index,
            Row { re: low.digits(values.re, base), im: high.digits(values.im, base) },
        );
    }
    low.worst.max(high.worst).reduce_max()
}
