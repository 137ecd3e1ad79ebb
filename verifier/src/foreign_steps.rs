//! The three kinds of step that only other provers emit. A verdict says how many of each a
//! certificate has: with none, nothing here was run.

use crate::Condition::{self, *};
use crate::curve::EllipticCurve;
use crate::step::odd_quotient;
use ecpp_cert_format::CurveStep;
use malachite::base::num::arithmetic::traits::{
    CoprimeWith, JacobiSymbol, Mod, ModPow, ModSub, Parity, Square, UnsignedAbs,
};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::BitIterable;
use malachite::{Integer, Natural};

/// N' for a group of order N − 1 or N + 1.
pub fn next_from(order: Natural, cofactor: &Natural) -> Result<Natural, Condition> {
    let next = odd_quotient(order, cofactor)?;
    NextSize.require(next > *cofactor)?;
    Ok(next)
}

/// Modulo every prime factor of N, the point Q has order N'.
pub fn check_prime_order(n: &Natural, next: &Natural, step: &CurveStep) -> Result<(), Condition> {
    let (curve, p) = EllipticCurve::with_base_point(n, step).ok_or(Discriminant)?;
    let q = curve.multiple(&p, &step.cofactor).ok_or(Point)?;
    Point.require(curve.is_invertible(&q.y))?;
    let last = curve.multiple(&q, &(next - Natural::ONE)).ok_or(MultipleFinite)?;
    PrimeOrder.require(last.x == q.x && last.y + q.y == *n)
}

/// Modulo every prime factor of N, base^c has order N'.
pub fn check_n_minus_1(
    n: &Natural,
    next: &Natural,
    cofactor: &Natural,
    base: &Integer,
) -> Result<(), Condition> {
    let power = base.mod_op(Integer::from(n)).unsigned_abs().mod_pow(cofactor, n);
    Fermat.require((&power).mod_pow(next, n) == 1)?;
    Pocklington.require(power.mod_sub(Natural::ONE, n).coprime_with(n))
}

/// Modulo every prime factor of N, the ratio of the roots of x² − Px + Q has an order that 2N'
/// divides.
pub fn check_n_plus_1(n: &Natural, cofactor: &Natural, q: &Integer) -> Result<(), Condition> {
    let modulus = Integer::from(n);
    let p = Integer::from(if q.odd() { 2 } else { 1 });
    let q = q % &modulus;
    let v = |index: Natural| lucas_v(&p, &q, &index, &modulus);
    Jacobi.require(((&p).square() - (&q << 2u8)).jacobi_symbol(&modulus) == -1)?;
    LucasVanishes.require(v((n + Natural::ONE) >> 1u8) == 0)?;
    LucasInvertible.require(v(cofactor >> 1u8).unsigned_abs().coprime_with(n))
}

/// V_index, from V_2k = V_k² − 2Q^k and V_(2k+1) = V_k·V_(k+1) − P·Q^k.
fn lucas_v(p: &Integer, q: &Integer, index: &Natural, n: &Integer) -> Integer {
    let (mut v, mut v_next, mut q_power) = (Integer::from(2), p.clone(), Integer::ONE);
    for bit in index.bits().rev() {
        let middle = (&v * &v_next - p * &q_power) % n;
        if bit {
            let q_next = &q_power * q % n;
            (v, v_next) = (middle, (v_next.square() - (&q_next << 1u8)) % n);
            q_power = q_power * q_next % n;
        } else {
            (v, v_next) = ((v.square() - (&q_power << 1u8)) % n, middle);
            q_power = q_power.square() % n;
        }
    }
    v
}
