//! Residues by FFT: McLaughlin's form of Montgomery's product, which needs no padding.
//!
//! A residue is n balanced digits in base β. With R = β^n + 1 and Q = β^n + 2, the product of a and
//! b is t = (ab − mN)/R, where m = ab/N modulo R. Since R ≡ −1 modulo Q, t = mN − ab modulo Q.
//! `docs/arithmetic.md` derives the bounds.

use super::convolution::{Convolution, Number, Rows, Spectra, number};
use super::polynomials::Squarer;
use super::shape::{LARGEST_ERROR, Shape};
use super::{Lanes, Pair, PolynomialSquare, largest_scale};
use crate::arith::transform::{Pointwise, Row, Transform, formula};
use crate::arith::{inverse, residue};
use fearless_simd::prelude::*;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{Pow, Square};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use std::cell::Cell;
use std::rc::Rc;

/// For one modulus, or with `MANY` for one in each lane.
pub struct Fft<S: Simd, const MANY: bool> {
    pub(super) convolution: Convolution<S, MANY>,
    moduli: Vec<Natural>,
    /// The spectra of 1/N modulo R, divided by hβ, and of −N modulo Q.
    reciprocal: Rows<S>,
    minus_modulus: Rows<S>,
    largest_scale: u32,
    one: Rc<Number<S>>,
    r_squared: Rc<Number<S>>,
    /// The greatest distance of a coefficient from an integer so far.
    worst_error: Cell<f64>,
}

impl<S: Simd, const MANY: bool> Fft<S, MANY> {
    /// `None` if there are too many moduli, or one shares a factor with R.
    pub fn new(simd: S, moduli: &[&Natural], shape: Shape) -> Option<Self> {
        if moduli.len() > Transform::<S, MANY>::NUMBERS {
            return None;
        }
        let digits = (shape.leaves * Transform::<S, MANY>::LEAF) as u64;
        let r = Natural::from(shape.base).pow(digits) + Natural::ONE;
        let each = |value: &dyn Fn(&Natural) -> Option<Natural>| {
            let runs = moduli.chunk_by(|a, b| a == b);
            let runs = runs.map(|run| Some(vec![value(run[0])?; run.len()]));
            Some(runs.collect::<Option<Vec<_>>>()?.concat())
        };
        let reciprocals = each(&|n| inverse(n, &r))?;
        let r_squared = each(&|n| Some((&r % n).square() % n))?;
        let longest = moduli.iter().map(|n| n.significant_bits()).max()?;
        let moduli: Vec<_> = moduli.iter().map(|&n| n.clone()).collect();

        let convolution = Convolution::new(simd, shape);
        let mut reciprocal = convolution.split(&reciprocals);
        convolution.transform.forward(&mut reciprocal);
        let scale = 1.0 / (convolution.length() * f64::from(shape.base));
        convolution.update(&mut reciprocal, formula!(x => x.scaled(scale)));
        let mut minus_modulus = convolution.spectrum_modulo_q(&convolution.split(&moduli));
        convolution.update(&mut minus_modulus, formula!(x => x.scaled(-1.0)));
        Some(Self {
            reciprocal,
            minus_modulus,
            largest_scale: largest_scale(r.significant_bits() - 1 - longest),
            one: number(convolution.split(&vec![Natural::ONE; moduli.len()])),
            r_squared: number(convolution.split(&r_squared)),
            convolution,
            moduli,
            worst_error: Cell::new(0.0),
        })
    }

    /// The digits of a sum of products, from its spectra modulo R and Q.
    pub(super) fn reduced(&self, [mut rows, modulo_q]: Spectra<S>) -> Rows<S> {
        self.convolution.transform.inverse(&mut rows, formula!(x => x));
        self.reduce(
            &mut rows,
            formula!(m, n in self.minus_modulus, x in modulo_q => m.mul_add(n, x)),
        );
        rows
    }

    /// Takes the coefficients of ab modulo R, times h, to the digits of t. `rest` takes the spectrum
    /// of m modulo Q to that of ab − mN.
    fn reduce(&self, rows: &mut [Row<S>], rest: impl Pointwise<S>) {
        let first = self.find_m(rows);
        self.convolution.transform.convolve(rows, rest);
        let error = first.max(self.convolution.normalise_modulo_q(rows));
        self.worst_error.set(self.worst_error.get().max(error));
    }

    /// Leaves the digits of m, weighted for the transform modulo Q, and returns the round-off.
    fn find_m(&self, rows: &mut [Row<S>]) -> f64 {
        let convolution = &self.convolution;
        let first = convolution.normalise(rows, 1.0 / convolution.length());
        convolution.transform.convolve(rows, formula!(x, y in self.reciprocal => x * y));
        first.max(convolution.normalise_and_weight(rows))
    }
}

impl<S: Simd, const MANY: bool> Lanes for Fft<S, MANY> {
    type Residues = Rc<Number<S>>;

    fn load(&self, values: &[Natural]) -> Self::Residues {
        self.product(&number(self.convolution.split(values)), &self.r_squared)
    }

    fn store(&self, residues: &Self::Residues) -> Vec<Natural> {
        let rows = &self.product(residues, &self.one).digits;
        let value = |(number, n)| residue(self.convolution.join(rows, number), n);
        self.moduli.iter().enumerate().map(value).collect()
    }

    fn gather<'a>(&self, source: &dyn Fn(usize) -> &'a Self::Residues) -> Self::Residues {
        let first = source(0);
        let mut result = first.clone();
        for lane in (1..self.moduli.len()).filter(|&lane| !Rc::ptr_eq(source(lane), first)) {
            if Rc::ptr_eq(&result, first) {
                result = number(first.digits.clone());
            }
            for (row, from) in
                Rc::make_mut(&mut result).digits.iter_mut().zip(&*source(lane).digits)
            {
                (row.re[lane], row.im[lane]) = (from.re[lane], from.im[lane]);
            }
        }
        result
    }

    fn combine(&self, j: i8, a: &Self::Residues, k: i8, b: &Self::Residues) -> Self::Residues {
        let mut rows = self.convolution.buffers.take();
        let (j, k) = (j.into(), k.into());
        let sum = formula!(_, a in a.digits, b in b.digits => a.scaled_add(j, b.scaled(k)));
        self.convolution.update(&mut rows, sum);
        self.convolution.normalise(&mut rows, 1.0);
        number(rows)
    }

    fn sum_of_products(
        &self,
        doubled: &[Pair<'_, Self>],
        single: &[Pair<'_, Self>],
    ) -> Self::Residues {
        let Self { convolution, minus_modulus, .. } = self;
        let (doubled, single, (a, b)) = match (doubled.split_last(), single.split_last()) {
            (_, Some((&last, others))) => (doubled, others, last),
            (Some((&last, others)), None) => (others, &doubled[others.len()..], last),
            (None, None) => unreachable!("a sum has a product"),
        };
        let ([a_r, a_q], [b_r, b_q]) = (convolution.spectra(a), convolution.spectra(b));
        if doubled.is_empty() && single.is_empty() {
            let mut rows = convolution.buffers.take();
            convolution.transform.inverse(&mut rows, formula!(_, a in a_r, b in b_r => a * b));
            let rest = formula!(m, n in minus_modulus, a in a_q, b in b_q => m.mul_add(n, a * b));
            self.reduce(&mut rows, rest);
            return number(rows);
        }
        // The last product is added on the way through the transform.
        let mut rows = convolution.sum(0, doubled, single);
        convolution
            .transform
            .inverse(&mut rows, formula!(x, a in a_r, b in b_r => a.mul_add(b, x)));
        let sum = convolution.sum(1, doubled, single);
        let rest = formula!(m, n in minus_modulus, a in a_q, b in b_q, sum in sum => {
            m.mul_add(n, a.mul_add(b, sum))
        });
        self.reduce(&mut rows, rest);
        number(rows)
    }

    fn polynomial_square(
        &self,
        tail: &[Self::Residues],
        reciprocal: &[Self::Residues],
    ) -> Option<PolynomialSquare<'_, Self::Residues>> {
        let squarer = Squarer::new(self, tail.into(), reciprocal.into());
        Some(Box::new(move |a, shift| squarer.square(a, shift)))
    }

    fn largest_scale(&self) -> u32 {
        self.largest_scale
    }

    /// Works in two buffers, so that as much as possible stays in the cache.
    fn square_and_scale(&self, a: &mut Self::Residues, squarings: u64, factors: &[u32]) {
        let Self { convolution, minus_modulus, .. } = self;
        let Number { digits: rows, spectra } = Rc::make_mut(a);
        spectra.take();
        let mut modulo_q = convolution.buffers.take();
        for _ in 0..squarings {
            convolution.transform_modulo_q(rows, &mut modulo_q);
            convolution.transform.convolve(rows, formula!(x => x.square()));
            let rest = formula!(m, n in minus_modulus, x in modulo_q => m.mul_add(n, x.square()));
            self.reduce(rows, rest);
        }
        if factors.iter().any(|&factor| factor != 1) {
            convolution.scale(rows, factors);
        }
    }

    fn is_spoiled(&self) -> bool {
        self.worst_error.get() > LARGEST_ERROR
    }
}
