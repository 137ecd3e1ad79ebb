//! The relations between an eta quotient and j, generated from their q-expansions when first needed.
//!
//! With Q = q^(1/level), the canonical power W of each quotient that we use is 1/Q + O(1) and has
//! neither poles nor zeros away from the cusps. For a simple quotient, j(τ) is a Laurent polynomial
//! in W. For a double one, the sum and the product of j(τ) and j(τ/level) are.

use super::invariant::canonical_exponent;
use malachite::Integer;
use malachite::base::num::arithmetic::traits::AddMulAssign;
use malachite::base::num::basic::traits::{One, Zero};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// Terms computed beyond those that determine a relation. They must vanish.
const CHECK_TERMS: usize = 3;

/// Σ coefficients\[i\] · W^(i − pole_at_zero).
pub struct Laurent {
    pub coefficients: Vec<Integer>,
    pub pole_at_zero: usize,
}

/// A power series in Q, cut off after as many terms as it has.
type Series = Vec<Integer>;

/// For one prime: j. For two: the sum, then the product.
pub fn relation(primes: &[u8]) -> Arc<[Laurent]> {
    static KNOWN: Mutex<BTreeMap<Vec<u8>, Arc<[Laurent]>>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().expect("nothing panics under this lock");
    known.entry(primes.to_vec()).or_insert_with(|| generate(primes).into()).clone()
}

fn generate(primes: &[u8]) -> Vec<Laurent> {
    let exponent = canonical_exponent(primes) as i32;
    let primes: Vec<usize> = primes.iter().map(|&p| p.into()).collect();
    let level = primes.iter().product();
    let length = level + primes.iter().sum::<usize>() + 2 + CHECK_TERMS;
    let near = j_times_q(length);
    let mut far = vec![Integer::ZERO; length];
    for (term, coefficient) in far.iter_mut().step_by(level).zip(&near) {
        term.clone_from(coefficient);
    }
    let &[p, q] = &primes[..] else {
        return vec![in_terms_of_w(far, level, 1, &[(1, exponent), (level, -exponent)])];
    };
    let quotient = [(p, exponent), (q, exponent), (1, -exponent), (level, -exponent)];
    let product = multiply(&near, &far);
    let mut sum = far;
    for (term, coefficient) in sum[level - 1..].iter_mut().zip(near) {
        *term += coefficient;
    }
    vec![
        in_terms_of_w(sum, level, q, &quotient),
        in_terms_of_w(product, level + 1, p + q, &quotient),
    ]
}

/// Writes series/Q^degree as a Laurent polynomial in W = (the eta product)/Q, term by term.
fn in_terms_of_w(
    series: Series,
    degree: usize,
    pole_at_zero: usize,
    quotient: &[(usize, i32)],
) -> Laurent {
    let count = degree + pole_at_zero + 1;
    let times_power_of_unit = |series: Series, power: i32| {
        quotient
            .iter()
            .fold(series, |series, &(step, e)| times_euler_product(series, step, e * power))
    };
    let mut rest = times_power_of_unit(series[..count + CHECK_TERMS].to_vec(), -(degree as i32));
    let mut coefficients = Vec::new();
    for _ in 0..count {
        coefficients.push(rest.remove(0));
        rest = times_power_of_unit(rest, 1);
    }
    assert!(rest.iter().all(|term| *term == 0), "not a Laurent polynomial of these degrees");
    coefficients.reverse();
    Laurent { coefficients, pole_at_zero }
}

/// Q·j(Q) = E₄³/Π(1 − Q^n)^24.
fn j_times_q(length: usize) -> Series {
    let sigma_3 =
        |n: usize| (1..=n).filter(|&d| n.is_multiple_of(d)).map(|d| d.pow(3)).sum::<usize>();
    let mut e4: Series = (0..length).map(|n| Integer::from(240 * sigma_3(n))).collect();
    e4[0] = Integer::ONE;
    times_euler_product(multiply(&multiply(&e4, &e4), &e4), 1, -24)
}

/// series · Π (1 − Q^(step·n))^exponent, by the pentagonal number theorem.
fn times_euler_product(mut series: Series, step: usize, exponent: i32) -> Series {
    let pentagonal =
        (1..).flat_map(|k: usize| [3 * k - 1, 3 * k + 1].map(|m| (step * k * m / 2, k % 2 == 1)));
    let terms: Vec<_> = pentagonal.take_while(|&(shift, _)| shift < series.len()).collect();
    for _ in 0..exponent.abs() {
        for position in 0..series.len() {
            // A product reads the old terms, so it works downwards; a quotient reads the new ones.
            let index = if exponent > 0 { series.len() - 1 - position } else { position };
            let (lower, term) = series.split_at_mut(index);
            for &(shift, negative) in terms.iter().take_while(|&&(shift, _)| shift <= index) {
                if negative == (exponent > 0) {
                    term[0] -= &lower[index - shift];
                } else {
                    term[0] += &lower[index - shift];
                }
            }
        }
    }
    series
}

fn multiply(a: &Series, b: &Series) -> Series {
    let mut product = vec![Integer::ZERO; a.len()];
    for (shift, a) in a.iter().enumerate() {
        for (term, b) in product[shift..].iter_mut().zip(b) {
            term.add_mul_assign(a, b);
        }
    }
    product
}
