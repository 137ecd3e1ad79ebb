//! Multiples of a point modulo N, by formulas that have no special cases.
//!
//! Each doubling or addition multiplies Z by everything that vanishes in a special case. So an
//! invertible Z at the end shows that the result is the true, finite multiple modulo every prime
//! factor of N. Nothing is ever concluded from a Z that is not invertible.

use super::arithmetic::{Arithmetic, inverse};
use ecpp_cert_format::{Curve, CurveStep};
use malachite::base::num::arithmetic::traits::Square;
use malachite::base::num::logic::traits::{BitAccess, SignificantBits};
use malachite::{Integer, Natural};

/// y² = x³ + ax + b. The formulas do not need b.
pub struct EllipticCurve<'a, A: Arithmetic> {
    modulo: &'a A,
    one: A::Residue,
    a: A::Residue,
}

/// A finite point (x, y).
pub type Affine<A> = [<A as Arithmetic>::Residue; 2];
/// \[x, y, z, w\] is the point (x/z², y/z³), with w = az⁴ carried along.
type Jacobian<A> = [<A as Arithmetic>::Residue; 4];

impl<'a, A: Arithmetic> EllipticCurve<'a, A> {
    /// The curve and the point P of a step, if the curve's discriminant is invertible.
    pub fn with_base_point(modulo: &'a A, step: &CurveStep) -> Option<(Self, Affine<A>)> {
        let n = modulo.modulus();
        let (a, b) = match &step.curve {
            Curve::Coefficients { a, b } => (a % n, b % n),
            Curve::J(j) => {
                let (j, k) = (j % n, (Integer::from(1728) - j) % n);
                (Integer::from(3) * &j * &k % n, Integer::from(2) * j * k.square() % n)
            }
        };
        let t = &step.abscissa % n;
        let l = (((&t).square() + &a) * &t + &b) % n;
        let (x, y) = (t * &l, (&l).square() % n);
        let (a, b) = (a * &y % n, b * &y * l % n);
        inverse(&(Integer::from(4) * (&a).square() * &a + Integer::from(27) * b.square()), n)?;
        let [one, a, x, y] = [1.into(), a, x, y].map(|value| modulo.residue(&value));
        Some((Self { modulo, one, a }, [x, y]))
    }

    /// \[k\]p for k ≥ 1, if its Z is invertible. No multiple on the way is above k.
    pub fn multiple(&self, p: &Affine<A>, k: &Natural) -> Option<Affine<A>> {
        let width = u64::from(k.significant_bits().ilog2()).saturating_sub(4).clamp(1, 7);
        let odd_multiples = self.odd_multiples(p, 1 << (width - 1))?;
        let mut sum = self.jacobian(p);
        // `sum` is [k >> done]p. Each turn takes in a zero bit, or a window from a 1 to a 1.
        let mut done = k.significant_bits() - 1;
        while done > 0 {
            let widest = if k.get_bit(done - 1) { done.saturating_sub(width) } else { done - 1 };
            let end = (widest..done).find(|&bit| k.get_bit(bit)).unwrap_or(widest);
            let mut window = 0;
            for bit in (end..done).rev() {
                sum = self.double(sum);
                window = 2 * window + usize::from(k.get_bit(bit));
            }
            if window != 0 {
                sum = self.add(sum, &odd_multiples[window / 2]);
            }
            done = end;
        }
        self.affine(sum)
    }

    /// p, \[3\]p, \[5\]p, …
    fn odd_multiples(&self, p: &Affine<A>, count: usize) -> Option<Vec<Affine<A>>> {
        let mut multiples = vec![p.clone()];
        if count > 1 {
            let twice = self.affine(self.double(self.jacobian(p)))?;
            for index in 1..count {
                let next = self.add(self.jacobian(&multiples[index - 1]), &twice);
                multiples.push(self.affine(next)?);
            }
        }
        Some(multiples)
    }

    fn jacobian(&self, [x, y]: &Affine<A>) -> Jacobian<A> {
        [x, y, &self.one, &self.a].map(Clone::clone)
    }

    /// The one place where Z is examined.
    fn affine(&self, [x, y, z, _]: Jacobian<A>) -> Option<Affine<A>> {
        let m = self.modulo;
        let inverse = m.residue(&inverse(&m.value(&z), m.modulus())?);
        let squared = m.product(&inverse, &inverse);
        Some([m.product(&x, &squared), m.product(&y, &m.product(&squared, &inverse))])
    }

    /// The new Z is 2YZ, and Y vanishes at a point of order 2.
    fn double(&self, [x, y, z, w]: Jacobian<A>) -> Jacobian<A> {
        let m = self.modulo;
        let (yy, yz) = (m.product(&y, &y), m.product(&y, &z));
        let (xyy, yyyy) = (m.product(&x, &yy), m.product(&yy, &yy));
        let slope = m.sum(3, &m.product(&x, &x), 1, &w);
        let x = m.sum(1, &m.product(&slope, &slope), -8, &xyy);
        let y = m.sum(1, &m.product(&slope, &m.sum(4, &xyy, -1, &x)), -8, &yyyy);
        [x, y, m.sum(2, &yz, 0, &z), m.sum(16, &m.product(&yyyy, &w), 0, &w)]
    }

    /// The new Z is HZ, and H vanishes when the two points are equal or opposite.
    fn add(&self, [x, y, z, w]: Jacobian<A>, [other_x, other_y]: &Affine<A>) -> Jacobian<A> {
        let m = self.modulo;
        let zz = m.product(&z, &z);
        let h = m.sum(1, &m.product(other_x, &zz), -1, &x);
        let r = m.sum(1, &m.product(other_y, &m.product(&zz, &z)), -1, &y);
        let hh = m.product(&h, &h);
        let (hhh, xhh) = (m.product(&hh, &h), m.product(&x, &hh));
        let x = m.sum(1, &m.product(&r, &r), -1, &m.sum(1, &hhh, 2, &xhh));
        let y = m.sum(1, &m.product(&r, &m.sum(1, &xhh, -1, &x)), -1, &m.product(&y, &hhh));
        [x, y, m.product(&z, &h), m.product(&w, &m.product(&hh, &hh))]
    }
}
