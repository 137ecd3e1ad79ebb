//! Montgomery's product by FFT, in McLaughlin's form. Nothing here is trusted.
//!
//! With R = β^n + 1 and Q = β^n + 2, take m = −ab/N modulo R. Then t = (ab + mN)/R is small, and it
//! is −(ab + mN) modulo Q, since R ≡ −1.

mod buffer;
mod digits;
mod ring;
mod vector;

use crate::trusted::arithmetic::inverse;
use crate::trusted::checked::{Handle, Multiplier};
use buffer::Buffer;
use fearless_simd::{Level, Simd, dispatch};
use malachite::base::num::arithmetic::traits::Mod;
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use ring::Ring;
use std::cell::OnceCell;
use std::rc::Rc;
use vector::{load, times, update};

/// Below this size malachite is faster.
const FEWEST_BITS: u64 = 1100;
/// The formulas multiply sums of up to 19 residues.
const SPARE_BITS: u64 = 12;

/// `None` where plain arithmetic is faster.
pub fn fastest(n: &Natural) -> Option<Box<dyn Multiplier>> {
    if n.significant_bits() < FEWEST_BITS { None } else { at_any_size(n) }
}

/// `None` if N shares a factor with R for each of the first few lengths.
pub fn at_any_size(n: &Natural) -> Option<Box<dyn Multiplier>> {
    let bits = (n.significant_bits() + SPARE_BITS) as usize;
    let is_fast = |half: &usize| matches!(half >> half.trailing_zeros(), 1 | 3 | 5 | 7 | 9);
    let shapes =
        (8..).step_by(4).filter(is_fast).map(|half| (half, bits.div_ceil(2 * half).max(16)));
    // The round-off has a standard deviation of about β²·√(n·log₂ n)/2^54.
    let is_exact = |&(half, width): &(usize, usize)| {
        width < 25 && 4 * width + (2 * half * (2 * half).ilog2() as usize).ilog2() as usize <= 99
    };
    let fft = shapes
        .filter(is_exact)
        .take(4)
        .find_map(|(half, width)| Fft::new(n.into(), half, width))?;
    Some(Box::new(fft))
}

struct Number {
    digits: Buffer,
    /// Modulo R, then modulo Q.
    spectra: OnceCell<[Buffer; 2]>,
}

struct Fft {
    level: Level,
    width: usize,
    /// N, R, and −1/N modulo R.
    integers: [Integer; 3],
    modulo_r: Ring,
    modulo_q: Ring,
    /// The spectra of −1/N modulo R and of N modulo Q.
    constants: [Buffer; 2],
}

fn handle(digits: Buffer) -> Handle {
    Rc::new(Number { digits, spectra: OnceCell::new() })
}

fn number(handle: &Handle) -> &Number {
    handle.downcast_ref().expect("it was made here")
}

impl Fft {
    fn new(n: Integer, half: usize, width: usize) -> Option<Self> {
        let r = (Integer::ONE << (2 * half * width)) + Integer::ONE;
        let reciprocal = inverse(&-&n, &r)?;
        let [modulo_r, modulo_q] = [1.0, 2.0].map(|wrap| Ring::new(half, width, wrap));
        let level = Level::new();
        let constants = [(&modulo_r, &reciprocal), (&modulo_q, &n)].map(|(ring, value)| {
            dispatch!(level, simd => ring.forward(simd, &digits::split(value, half, width)))
        });
        Some(Self { level, width, integers: [n, r, reciprocal], modulo_r, modulo_q, constants })
    }

    fn half(&self) -> usize {
        self.constants[0].len()
    }

    #[inline(always)]
    fn spectra<'a, S: Simd>(
        &self,
        simd: S,
        Number { digits, spectra }: &'a Number,
    ) -> &'a [Buffer; 2] {
        // A closure would not be compiled for the processor.
        if spectra.get().is_none() {
            let made = [self.modulo_r.forward(simd, digits), self.modulo_q.forward(simd, digits)];
            return spectra.get_or_init(|| made);
        }
        spectra.get().expect("it is not empty")
    }

    /// The digits of t, unless there was too much round-off.
    #[inline(always)]
    fn by_transforms<S: Simd>(
        &self,
        simd: S,
        a: &Number,
        b: &Number,
        m: &mut [i32],
    ) -> Option<Buffer> {
        let ([a_r, a_q], [b_r, b_q]) = (self.spectra(simd, a), self.spectra(simd, b));
        let mut x = Buffer::new(a_r.len());
        update!(x, _, a in a_r, b in b_r => times(load(simd, a), b));
        let mut x = self.modulo_r.forward(simd, &self.modulo_r.inverse(simd, x)?);
        update!(x, x, reciprocal in self.constants[0] => times(load(simd, x), reciprocal));
        let m_digits = self.modulo_r.inverse(simd, x)?;
        digits::write(&m_digits, m);
        let mut x = self.modulo_q.forward(simd, &m_digits);
        update!(x, m, n in self.constants[1], a in a_q, b in b_q => {
            -(times(load(simd, m), n) + times(load(simd, a), b))
        });
        self.modulo_q.inverse(simd, x)
    }

    /// For the rare product of two regular numbers, which is the worst case for round-off.
    fn exactly(&self, product: Integer, m: &mut [i32]) -> Buffer {
        let ([n, r, reciprocal], width) = (&self.integers, self.width);
        let m_digits = digits::split(&(&product * reciprocal).mod_op(r), self.half(), width);
        digits::write(&m_digits, m);
        digits::split(&((product + digits::join(&m_digits, width) * n) / r), self.half(), width)
    }
}

impl Multiplier for Fft {
    fn shape(&self) -> (usize, usize) {
        (2 * self.half(), self.width)
    }

    fn import(&self, value: &Integer) -> Handle {
        handle(digits::split(value, self.half(), self.width))
    }

    fn export(&self, x: &Handle) -> Integer {
        digits::join(&number(x).digits, self.width)
    }

    fn sum(&self, j: i8, a: &Handle, k: i8, b: &Handle) -> Handle {
        let (a, b) = (&number(a).digits, &number(b).digits);
        handle(dispatch!(self.level, simd => self.modulo_r.sum(simd, j.into(), a, k.into(), b)))
    }

    fn product(&self, a: &Handle, b: &Handle, m: &mut [i32], t: &mut [i32]) -> Handle {
        let digits =
            dispatch!(self.level, simd => self.by_transforms(simd, number(a), number(b), m));
        let digits = digits.unwrap_or_else(|| self.exactly(self.export(a) * self.export(b), m));
        dispatch!(self.level, _ => digits::write(&digits, t));
        handle(digits)
    }
}
