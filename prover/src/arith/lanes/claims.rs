//! Our products by FFT, as claims for the verifier. It tests each one, as it does those of its own
//! fast arithmetic, so nothing here is trusted.

use super::convolution::{Number, number};
use super::fft::Fft;
use super::shape::{LARGEST_ERROR, Shape, shapes};
use super::{Demand, Lanes};
use crate::arith::transform::{Row, SHIFT, Transform, formula};
use crate::arith::{inverse, residue};
use ecpp_verifier::internal::{Handle, Multiplier};
use fearless_simd::{Level, dispatch, prelude::*};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

/// The verifier's formulas multiply sums of up to 19 residues.
const DEMAND: Demand = Demand { weight: 19 * 19, ..Demand::PRODUCTS };

/// `None` if N shares a factor with the R of every shape.
pub fn claims(level: Level, n: &Natural) -> Option<Box<dyn Multiplier>> {
    dispatch!(level, simd => Claims::fastest(simd, n))
}

struct Claims<S: Simd> {
    fft: Fft<S, false>,
    n: Natural,
    digits: usize,
    /// 1/N modulo R.
    reciprocal: OnceCell<Natural>,
}

impl<S: Simd> Claims<S> {
    #[inline(never)]
    fn fastest(simd: S, n: &Natural) -> Option<Box<dyn Multiplier>> {
        let mut shapes = shapes(n.significant_bits(), DEMAND, Transform::<S>::LEAF);
        Some(Box::new(shapes.find_map(|shape| Self::new(simd, n, shape))?))
    }

    fn new(simd: S, n: &Natural, shape: Shape) -> Option<Self> {
        let (fft, digits) = (Fft::new(simd, &[n], shape)?, shape.leaves * Transform::<S>::LEAF);
        Some(Self { fft, n: n.clone(), digits, reciprocal: OnceCell::new() })
    }

    fn number(handle: &Handle) -> &Arc<Number<S>> {
        handle.downcast_ref().expect("it was made here")
    }

    /// Writes the digit of each row's value, rounded.
    fn write(&self, digits: &mut [i32], value: impl Fn(usize) -> Row<S>) {
        let (low, high) = digits.split_at_mut(self.digits / 2);
        let rows = low.chunks_exact_mut(S::f64s::LEN).zip(high.chunks_exact_mut(S::f64s::LEN));
        self.fft.convolution.simd.vectorize(
            #[inline(always)]
            || {
                for (index, (low, high)) in rows.enumerate() {
                    let Row { re, im } = value(index);
                    for (digits, part) in [(low, re + SHIFT), (high, im + SHIFT)] {
                        for lane in 0..S::f64s::LEN {
                            digits[lane] = part[lane].to_bits() as i32;
                        }
                    }
                }
            },
        );
    }

    /// For the rare product with too much round-off.
    fn exactly(&self, product: Integer, m: &mut [i32]) -> Handle {
        let r = (Natural::ONE << (self.digits * self.shape().1)) + Natural::ONE;
        let reciprocal =
            self.reciprocal.get_or_init(|| inverse(&self.n, &r).expect("as for `fft`"));
        let multiple = self.import(&residue(-&product * Integer::from(reciprocal), &r).into());
        self.write(m, |index| Self::number(&multiple).digits[index]);
        let sum = product + self.export(&multiple) * Integer::from(&self.n);
        self.import(&(sum / Integer::from(r)))
    }
}

impl<S: Simd> Multiplier for Claims<S> {
    fn shape(&self) -> (usize, usize) {
        (self.digits, self.fft.convolution.width as usize)
    }

    fn import(&self, value: &Integer) -> Handle {
        let convolution = &self.fft.convolution;
        let mut rows = convolution.split(std::slice::from_ref(value.unsigned_abs_ref()));
        if *value < 0 {
            convolution.update(&mut rows, formula!(x => x.scaled(-1.0)));
        }
        Rc::new(number(rows))
    }

    fn export(&self, x: &Handle) -> Integer {
        self.fft.convolution.join(&Self::number(x).digits, 0)
    }

    fn sum(&self, j: i8, a: &Handle, k: i8, b: &Handle) -> Handle {
        Rc::new(self.fft.combine(j, Self::number(a), k, Self::number(b)))
    }

    fn product(&self, a: &Handle, b: &Handle, m: &mut [i32], t: &mut [i32]) -> Handle {
        let convolution = &self.fft.convolution;
        // The verifier's m is minus ours, and so are the inverse weights.
        let scale = convolution.length() * convolution.base;
        let mut write_m = |weighted: &[Row<S>]| {
            self.write(
                m,
                #[inline(always)]
                |index| weighted[index].weighted(convolution.unweights[index]).scaled(scale),
            )
        };
        let (result, error) = self.fft.one_product(Self::number(a), Self::number(b), &mut write_m);
        let result = match error <= LARGEST_ERROR {
            true => Rc::new(result),
            false => self.exactly(self.export(a) * self.export(b), m),
        };
        let digits = &Self::number(&result).digits[..];
        self.write(t, |index| digits[index]);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::setting::Setting;
    use crate::test_support::seeded_prime;
    use ecpp_verifier::internal::{Event, check_link};
    use std::cell::Cell;

    /// Digits so wide that no product by FFT is exact.
    fn spoiled<S: Simd>(simd: S, n: &Natural) -> Option<Box<dyn Multiplier>> {
        let shape = Shape { leaves: 128 / Transform::<S>::LEAF, width: 26 };
        Some(Box::new(Claims::new(simd, n, shape)?))
    }

    #[test]
    fn the_verifier_believes_every_claim_with_or_without_round_off() {
        let certificate = crate::prove(&seeded_prime(1020, 1), &Default::default()).unwrap();
        let links = || ecpp_verifier::links(&certificate).take(4).map(Result::unwrap);
        for (name, Setting { level, .. }) in Setting::available().filter(|s| s.1.forced.is_none()) {
            for link in links() {
                let n = &link.number;
                for multiplier in [claims(level, n), dispatch!(level, simd => spoiled(simd, n))] {
                    let last = Cell::new(None);
                    let result = check_link(&link, multiplier, &|event| last.set(Some(event)));
                    assert!(result.is_ok() && last.get() == Some(Event::Fast), "{name} {n}");
                }
            }
        }
    }
}
