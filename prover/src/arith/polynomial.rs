//! Polynomials modulo N, as coefficients from the constant upwards with no leading zero.

use super::inverse;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{ModAdd, ModMul, ModSub};
use malachite::base::num::basic::traits::Zero;

pub fn trimmed(mut coefficients: Vec<Natural>) -> Vec<Natural> {
    while coefficients.last().is_some_and(|leading| *leading == 0) {
        coefficients.pop();
    }
    coefficients
}

pub fn evaluate(polynomial: &[Natural], x: &Natural, n: &Natural) -> Natural {
    polynomial.iter().rev().fold(Natural::ZERO, |sum, coefficient| (sum * x + coefficient) % n)
}

pub fn derivative(polynomial: &[Natural], n: &Natural) -> Vec<Natural> {
    (1u64..).zip(&polynomial[1..]).map(|(power, c)| c * Natural::from(power) % n).collect()
}

/// Replaces f(X) by f(X + 1).
pub fn shift_by_one(polynomial: &mut [Natural], n: &Natural) {
    for settled in 0..polynomial.len() {
        for index in (settled..polynomial.len() - 1).rev() {
            polynomial[index] = (&polynomial[index]).mod_add(&polynomial[index + 1], n);
        }
    }
}

/// Quotient and remainder by a monic divisor.
pub fn divide(
    mut rest: Vec<Natural>,
    divisor: &[Natural],
    n: &Natural,
) -> (Vec<Natural>, Vec<Natural>) {
    let mut quotient = Vec::new();
    while rest.len() >= divisor.len() {
        let start = rest.len() - divisor.len();
        let leading = rest.pop().expect("the divisor is not 0");
        for (coefficient, factor) in rest[start..].iter_mut().zip(divisor) {
            *coefficient = (&*coefficient).mod_sub((&leading).mod_mul(factor, n), n);
        }
        quotient.push(leading);
    }
    quotient.reverse();
    (quotient, trimmed(rest))
}

/// The monic gcd, for a monic `a`. `None` shows that N is composite.
pub fn gcd(mut a: Vec<Natural>, mut b: Vec<Natural>, n: &Natural) -> Option<Vec<Natural>> {
    while let Some(leading) = b.last() {
        let scale = inverse(leading, n)?;
        let monic: Vec<_> = b.into_iter().map(|c| c.mod_mul(&scale, n)).collect();
        b = divide(a, &monic, n).1;
        a = monic;
    }
    Some(a)
}
