//! One residue at a time by FFT: McLaughlin's form of Montgomery's product, which needs no padding.
//!
//! A residue is n balanced digits in base β. With R = β^n + 1 and Q = β^n + 2, the product of a and
//! b is t = (ab − mN)/R, where m = ab/N modulo R. Since R ≡ −1 modulo Q, t = mN − ab modulo Q.
//! `docs/arithmetic.md` derives the bounds.

use super::carry::normalise;
use super::pool::{Buffer, Pool};
use super::shape::{LARGEST_ERROR, Shape};
use super::{Lanes, Pair};
use crate::arith::transform::{Row, Transform};
use crate::arith::{digits, inverse, residue};
use fearless_simd::prelude::*;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::Square;
use malachite::base::num::basic::traits::One;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

type Rows<S> = Buffer<Row<S>>;

/// x·R, with its spectra modulo R and Q once a product has needed them.
pub struct Number<S: Simd> {
    digits: Rows<S>,
    spectra: OnceCell<[Rows<S>; 2]>,
}

fn number<S: Simd>(digits: Rows<S>) -> Rc<Number<S>> {
    Rc::new(Number { digits, spectra: OnceCell::new() })
}

/// What depends on the shape alone.
struct Convolution<S: Simd> {
    simd: S,
    width: u32,
    base: f64,
    transform: Transform<S>,
    pool: Pool<Row<S>>,
    /// 2^(j/n) for digit j, which turns a product modulo Q into a negacyclic one.
    weights: Vec<Row<S>>,
    /// Their inverses, divided by −hβ.
    unweights: Vec<Row<S>>,
}

pub struct Fft<S: Simd> {
    convolution: Convolution<S>,
    modulus: Natural,
    /// The spectra of 1/N modulo R, and of −N modulo Q.
    reciprocal: Rows<S>,
    minus_modulus: Rows<S>,
    one: Rc<Number<S>>,
    r_squared: Rc<Number<S>>,
    worst_error: Cell<f64>,
}

/// Sets each row to `$value`, in which `$row` is the old one and each `$other` has the same index.
macro_rules! update {
    ($simd:expr, $rows:expr, $row:pat_param $(, $other:ident in $others:expr)* => $value:expr) => {{
        let rows: &mut [Row<S>] = $rows;
        $(let $other: &[Row<S>] = $others;)*
        $simd.vectorize(
            #[inline(always)]
            move || {
                $(let $other = &$other[..rows.len()];)*
                for index in 0..rows.len() {
                    let $row = rows[index];
                    $(let $other = $other[index];)*
                    rows[index] = $value;
                }
            },
        )
    }};
}

impl<S: Simd> Convolution<S> {
    fn new(simd: S, Shape { leaves, width }: Shape) -> Self {
        let transform = Transform::new(simd, leaves);
        let (base, count) = (f64::from(1u32 << width), (leaves * Transform::<S>::LEAF) as f64);
        let pool = Pool::new(Row::zero(simd), transform.rows());
        let table = |value: &dyn Fn(f64) -> f64| {
            let mut rows = vec![Row::zero(simd); transform.rows()];
            Self::fill(&mut rows, (0u32..).map(|j| value((f64::from(j) / count).exp2())));
            rows
        };
        let weights = table(&|weight| weight);
        let unweights = table(&|weight| -2.0 / (count * base * weight));
        Self { simd, width, base, transform, pool, weights, unweights }
    }

    fn fill(rows: &mut [Row<S>], mut values: impl Iterator<Item = f64>) {
        for is_imaginary in [false, true] {
            for row in rows.iter_mut() {
                let part = if is_imaginary { &mut row.im } else { &mut row.re };
                part.as_mut_slice().iter_mut().zip(&mut values).for_each(|(to, from)| *to = from);
            }
        }
    }

    /// The digits of a value below β^n/2.
    fn split(&self, value: &Natural) -> Rows<S> {
        let mut rows = self.pool.take();
        Self::fill(&mut rows, digits::balanced(value, self.width));
        rows
    }

    fn spectrum_modulo_q(&self, digits: &[Row<S>]) -> Rows<S> {
        let mut rows = self.pool.take();
        update!(self.simd, &mut rows, _, x in digits, weight in &self.weights => x.weighted(weight));
        self.transform.forward(&mut rows);
        rows
    }

    fn spectra<'a>(&self, number: &'a Number<S>) -> &'a [Rows<S>; 2] {
        number.spectra.get_or_init(|| {
            let mut modulo_r = number.digits.clone();
            self.transform.forward(&mut modulo_r);
            [modulo_r, self.spectrum_modulo_q(&number.digits)]
        })
    }

    /// Normalises the rows times `scale` modulo R, and returns the round-off.
    fn normalise(&self, rows: &mut [Row<S>], scale: f64) -> f64 {
        let (base, scale) = (self.base, scale / self.base);
        self.simd.vectorize(
            #[inline(always)]
            move || {
                normalise(
                    rows,
                    base,
                    1.0,
                    #[inline(always)]
                    |_, x| x.scaled(scale),
                    #[inline(always)]
                    |_, x| x,
                )
            },
        )
    }

    /// The same, with digits that are weighted for a transform modulo Q.
    fn normalise_and_weight(&self, rows: &mut [Row<S>], scale: f64) -> f64 {
        let (base, scale, weights) = (self.base, scale / self.base, &self.weights[..]);
        self.simd.vectorize(
            #[inline(always)]
            move || {
                normalise(
                    rows,
                    base,
                    1.0,
                    #[inline(always)]
                    |_, x| x.scaled(scale),
                    #[inline(always)]
                    |index, x| x.weighted(weights[index]),
                )
            },
        )
    }

    /// Normalises minus the output of an inverse transform modulo Q.
    fn normalise_modulo_q(&self, rows: &mut [Row<S>]) -> f64 {
        let (base, unweights) = (self.base, &self.unweights[..]);
        self.simd.vectorize(
            #[inline(always)]
            move || {
                normalise(
                    rows,
                    base,
                    2.0,
                    #[inline(always)]
                    |index, x| x.weighted(unweights[index]),
                    #[inline(always)]
                    |_, x| x,
                )
            },
        )
    }

    /// The spectrum of 2·Σ `doubled` + Σ `single` modulo R (0) or Q (1).
    fn sum(
        &self,
        side: usize,
        doubled: &[Pair<'_, Fft<S>>],
        single: &[Pair<'_, Fft<S>>],
    ) -> Rows<S> {
        let mut rows = self.pool.take();
        let mut is_empty = true;
        for (pairs, is_doubled) in [(doubled, true), (single, false)] {
            let of = |number| &self.spectra(number)[side][..];
            let mut rest = pairs;
            if is_empty && let Some((&(a, b), others)) = pairs.split_first() {
                update!(self.simd, &mut rows, _, a in of(a), b in of(b) => a * b);
                (rest, is_empty) = (others, false);
            }
            let (twos, odd) = rest.as_chunks();
            for &[(a, b), (c, d)] in twos {
                update!(self.simd, &mut rows, sum, a in of(a), b in of(b), c in of(c), d in of(d) => {
                    sum + a.mul_add(b, c * d)
                });
            }
            for &(a, b) in odd {
                update!(self.simd, &mut rows, sum, a in of(a), b in of(b) => sum + a * b);
            }
            if is_doubled && !is_empty {
                update!(self.simd, &mut rows, sum => sum + sum);
            }
        }
        rows
    }
}

impl<S: Simd> Fft<S> {
    /// `None` if N shares a factor with R.
    pub fn new(simd: S, n: &Natural, shape: Shape) -> Option<Self> {
        let convolution = Convolution::new(simd, shape);
        let r = (Natural::ONE << (shape.leaves * Transform::<S>::LEAF * shape.width as usize))
            + Natural::ONE;
        let reciprocal = inverse(n, &r)?;
        let is_negative = reciprocal > &r >> 1u8;
        let mut reciprocal =
            convolution.split(&if is_negative { &r - reciprocal } else { reciprocal });
        convolution.transform.forward(&mut reciprocal);
        let mut minus_modulus = convolution.spectrum_modulo_q(&convolution.split(n));
        update!(simd, &mut reciprocal, x => x.scaled(if is_negative { -1.0 } else { 1.0 }));
        update!(simd, &mut minus_modulus, x => x.scaled(-1.0));
        Some(Self {
            reciprocal,
            minus_modulus,
            one: number(convolution.split(&Natural::ONE)),
            r_squared: number(convolution.split(&((r % n).square() % n))),
            convolution,
            modulus: n.clone(),
            worst_error: Cell::new(0.0),
        })
    }

    /// The greatest distance of a coefficient from an integer so far.
    pub fn worst_error(&self) -> f64 {
        self.worst_error.get()
    }

    fn watch(&self, error: f64) {
        self.worst_error.set(self.worst_error.get().max(error));
    }

    /// Takes the spectrum of ab modulo R to that of m modulo Q.
    fn quotient(&self, rows: &mut [Row<S>]) {
        let Convolution { simd, transform, .. } = &self.convolution;
        let scale = 1.0 / (rows.len() * S::f64s::LEN) as f64;
        transform.inverse(rows);
        self.watch(self.convolution.normalise(rows, scale));
        transform.forward(rows);
        update!(simd, rows, x, reciprocal in &self.reciprocal => x * reciprocal);
        transform.inverse(rows);
        self.watch(self.convolution.normalise_and_weight(rows, scale));
        transform.forward(rows);
    }

    /// Takes the spectrum of ab − mN modulo Q to the digits of t.
    fn finish(&self, rows: &mut [Row<S>]) {
        self.convolution.transform.inverse(rows);
        self.watch(self.convolution.normalise_modulo_q(rows));
    }
}

impl<S: Simd> Lanes for Fft<S> {
    type Residues = Rc<Number<S>>;

    fn load(&self, values: &[Natural]) -> Self::Residues {
        self.product(&number(self.convolution.split(&values[0])), &self.r_squared)
    }

    fn store(&self, residues: &Self::Residues) -> Vec<Natural> {
        let rows = &self.product(residues, &self.one).digits;
        let low = rows.iter().flat_map(|row| row.re.as_slice());
        let high = rows.iter().flat_map(|row| row.im.as_slice());
        let value =
            digits::join(low.chain(high).map(|&digit| digit as i64), self.convolution.width);
        vec![residue(value, &self.modulus)]
    }

    fn gather<'a>(&self, source: impl Fn(usize) -> &'a Self::Residues) -> Self::Residues {
        source(0).clone()
    }

    fn combine(&self, j: i8, a: &Self::Residues, k: i8, b: &Self::Residues) -> Self::Residues {
        let mut rows = self.convolution.pool.take();
        update!(self.convolution.simd, &mut rows, _, a in &a.digits, b in &b.digits => {
            a.scaled_add(j.into(), b.scaled(k.into()))
        });
        self.convolution.normalise(&mut rows, 1.0);
        number(rows)
    }

    fn sum_of_products(
        &self,
        doubled: &[Pair<'_, Self>],
        single: &[Pair<'_, Self>],
    ) -> Self::Residues {
        let mut rows = self.convolution.sum(0, doubled, single);
        self.quotient(&mut rows);
        let sum = self.convolution.sum(1, doubled, single);
        update!(self.convolution.simd, &mut rows, m, n in &self.minus_modulus, sum in &sum => {
            m.mul_add(n, sum)
        });
        self.finish(&mut rows);
        number(rows)
    }

    /// Works in two buffers, so that as much as possible stays in the cache.
    fn square_and_scale(&self, a: &mut Self::Residues, factors: &[u32]) {
        let Convolution { simd, transform, .. } = &self.convolution;
        if Rc::get_mut(a).is_none() {
            *a = number(a.digits.clone());
        }
        let Number { digits: rows, spectra } = Rc::get_mut(a).expect("it is not shared");
        spectra.take();
        let modulo_q = self.convolution.spectrum_modulo_q(rows);
        transform.forward(rows);
        update!(simd, rows, x => x.square());
        self.quotient(rows);
        update!(simd, rows, m, n in &self.minus_modulus, x in &modulo_q => m.mul_add(n, x.square()));
        self.finish(rows);
        if factors[0] != 1 {
            self.convolution.normalise(rows, factors[0].into());
        }
    }

    fn is_spoiled(&self) -> bool {
        self.worst_error() > LARGEST_ERROR
    }
}
