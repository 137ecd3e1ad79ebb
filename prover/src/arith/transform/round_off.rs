//! Rounds the coefficients of an exact product, and tells whether that can be trusted.

use super::round;
use fearless_simd::prelude::*;

/// Products of random numbers stay below 0.07.
const LARGEST_ERROR: f64 = 0.125;
/// Above this a coefficient has too few bits after the point to show its error, and two no longer
/// share a word.
const LARGEST_COEFFICIENT: f64 = (1u64 << 46) as f64;

pub struct RoundOff<S: Simd> {
    error: S::f64s,
    largest: S::f64s,
}

impl<S: Simd> RoundOff<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { error: S::f64s::splat(simd, 0.0), largest: S::f64s::splat(simd, 0.0) }
    }

    #[inline(always)]
    pub fn round(&mut self, values: S::f64s) -> S::f64s {
        let rounded = round::<S>(values);
        self.error = self.error.max((values - rounded).abs());
        self.largest = self.largest.max(values.abs());
        rounded
    }

    #[inline(always)]
    pub fn is_small(&self) -> bool {
        self.error.reduce_max() <= LARGEST_ERROR && self.largest.reduce_max() <= LARGEST_COEFFICIENT
    }
}
