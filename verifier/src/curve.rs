//! Multiples of a point modulo N, by formulas that have no special cases.
//!
//! Each doubling or addition multiplies Z by everything that vanishes in a special case. So an
//! invertible Z at the end shows that the result is the true, finite multiple modulo every prime
//! factor of N. Nothing is ever concluded from a Z that is not invertible.

use ecpp_cert_format::{Curve, CurveStep};
use malachite::base::num::arithmetic::traits::{CoprimeWith, Mod, ModInverse, Square};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::{BitAccess, SignificantBits};
use malachite::{Integer, Natural};

/// y² = x³ + ax + b modulo n. The formulas do not need b. Residues lie between −n and n.
pub struct EllipticCurve {
    n: Integer,
    a: Integer,
}

/// A finite point, with both coordinates in 0..n.
#[derive(Clone)]
pub struct Affine {
    pub x: Integer,
    pub y: Integer,
}

/// The point (x/z², y/z³), with w = az⁴ carried along.
struct Jacobian {
    x: Integer,
    y: Integer,
    z: Integer,
    w: Integer,
}

impl EllipticCurve {
    /// The curve and the point P of a step, if the curve's discriminant is invertible.
    pub fn with_base_point(n: &Natural, step: &CurveStep) -> Option<(Self, Affine)> {
        let n = Integer::from(n);
        let (a, b) = match &step.curve {
            Curve::Coefficients { a, b } => (a % &n, b % &n),
            Curve::J(j) => {
                let (j, k) = (j % &n, (Integer::from(1728) - j) % &n);
                (Integer::from(3) * &j * &k % &n, Integer::from(2) * j * k.square() % &n)
            }
        };
        let t = &step.abscissa % &n;
        let l = (((&t).square() + &a) * &t + &b) % &n;
        let p = Affine { x: (t * &l).mod_op(&n), y: (&l).square() % &n };
        let (a, b) = (a * &p.y % &n, b * &p.y * l % &n);
        let discriminant = Integer::from(4) * (&a).square() * &a + Integer::from(27) * b.square();
        let curve = Self { n, a };
        curve.is_invertible(&discriminant).then_some((curve, p))
    }

    pub fn is_invertible(&self, value: &Integer) -> bool {
        value.unsigned_abs_ref().coprime_with(self.n.unsigned_abs_ref())
    }

    /// \[k\]p for k ≥ 1, if its Z is invertible. No multiple on the way is above k.
    pub fn multiple(&self, p: &Affine, k: &Natural) -> Option<Affine> {
        let width = u64::from(k.significant_bits().ilog2()).saturating_sub(4).clamp(1, 8);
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
    fn odd_multiples(&self, p: &Affine, count: usize) -> Option<Vec<Affine>> {
        let mut multiples = vec![p.clone()];
        if count > 1 {
            let twice = self.affine(self.double(self.jacobian(p)))?;
            for index in 1..count {
                multiples
                    .push(self.affine(self.add(self.jacobian(&multiples[index - 1]), &twice))?);
            }
        }
        Some(multiples)
    }

    fn jacobian(&self, p: &Affine) -> Jacobian {
        Jacobian { x: p.x.clone(), y: p.y.clone(), z: Integer::ONE, w: self.a.clone() }
    }

    /// The one place where Z is examined.
    fn affine(&self, p: Jacobian) -> Option<Affine> {
        let n = &self.n;
        let z = Natural::try_from(p.z.mod_op(n)).ok().filter(|z| *z != 0)?;
        let inverse = Integer::from(z.mod_inverse(n.unsigned_abs_ref())?);
        let squared = (&inverse).square() % n;
        Some(Affine { x: (p.x * &squared).mod_op(n), y: (p.y * squared * inverse).mod_op(n) })
    }

    /// The new Z is 2YZ, and Y vanishes at a point of order 2.
    fn double(&self, p: Jacobian) -> Jacobian {
        let n = &self.n;
        let yy = ((&p.y).square() << 1u8) % n;
        let s = ((&p.x * &yy) << 1u8) % n;
        let u = (yy.square() << 1u8) % n;
        let m = (p.x.square() * Integer::from(3) + &p.w) % n;
        let x = ((&m).square() - &s - &s) % n;
        let y = (m * (s - &x) - &u) % n;
        Jacobian { x, y, z: ((p.y * p.z) << 1u8) % n, w: ((u * p.w) << 1u8) % n }
    }

    /// The new Z is HZ, and H vanishes when p = ±q.
    fn add(&self, p: Jacobian, q: &Affine) -> Jacobian {
        let n = &self.n;
        let zz = (&p.z).square() % n;
        let h = (&q.x * &zz - &p.x) % n;
        let r = (zz * &p.z % n * &q.y - &p.y) % n;
        let hh = (&h).square() % n;
        let hhh = &hh * &h % n;
        let v = p.x * &hh % n;
        let x = ((&r).square() - &hhh - &v - &v) % n;
        let y = (r * (v - &x) - p.y * hhh) % n;
        Jacobian { x, y, z: p.z * h % n, w: hh.square() % n * p.w % n }
    }
}
