//! Powers of X modulo a monic polynomial and N: the cost of finding a root.

use super::lanes::{LANES, Lanes, on_lanes};
use super::polynomial::{divide, trimmed};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::{ModMul, ModSquare, ModSub};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::{BitIterable, SignificantBits};
use malachite::base::polynomial::{ModMulTruncated, Polynomial};
use malachite::natural_polynomial::NaturalPolynomial;

/// Above this degree times bits, three long products beat degree² short ones on lanes.
const LARGEST_FOR_LANES: u64 = 130_000;

/// X^exponent modulo `modulus`, whose degree is at least 2.
pub fn power_of_x(exponent: &Natural, modulus: &[Natural], n: &Natural) -> Vec<Natural> {
    if modulus.len() as u64 * n.significant_bits() <= LARGEST_FOR_LANES {
        on_lanes!(&[n; LANES], |lanes| by_lanes(lanes, exponent, modulus, n))
    } else {
        by_long_products(exponent, modulus, n)
    }
}

fn monomial(degree: usize) -> Vec<Natural> {
    [vec![Natural::ZERO; degree], vec![Natural::ONE]].concat()
}

/// Each lane computes another coefficient of the same square.
pub fn by_lanes<L: Lanes>(
    lanes: &mut L,
    exponent: &Natural,
    modulus: &[Natural],
    n: &Natural,
) -> Vec<Natural> {
    let degree = modulus.len() - 1;
    let groups = degree.div_ceil(LANES);
    let load = |mut polynomial: Vec<Natural>| -> Vec<_> {
        polynomial.resize(groups * LANES, Natural::ZERO);
        polynomial.chunks(LANES).map(|group| lanes.load(group)).collect()
    };
    // X^degree, X^(degree + 1), … reduced.
    let times_x =
        |power: &Vec<Natural>| Some(divide([&[Natural::ZERO], &power[..]].concat(), modulus, n).1);
    let overflows = std::iter::successors(Some(monomial(degree - 1)), times_x).skip(1);
    let overflows: Vec<_> = overflows.take(degree).map(load).collect();
    let mut power = load(monomial(0));
    let zero = lanes.zero();

    for bit in exponent.bits().rev() {
        let doubled: Vec<_> = power.iter().map(|group| lanes.combine(1, group, 1, group)).collect();
        // Accumulates coefficients first..end of power² · X^bit; false if they have no terms.
        let accumulate = |lanes: &mut L, first: usize, end: usize| {
            let term = |lane: usize, round: usize| {
                let sum = (first + lane).checked_sub(bit.into()).filter(|_| first + lane < end)?;
                let low = (sum / 2).checked_sub(round)?;
                Some((low, sum - low)).filter(|&(_, high)| high < degree)
            };
            let rounds =
                (0..).take_while(|&round| (0..LANES).any(|lane| term(lane, round).is_some()));
            rounds.fold(false, |started, round| {
                let left = lanes.gather(|lane| match term(lane, round) {
                    Some((low, high)) if low < high => (&doubled[low / LANES], low % LANES),
                    Some((low, _)) => (&power[low / LANES], low % LANES),
                    None => (&zero, 0),
                });
                let right = lanes.gather(|lane| {
                    term(lane, round)
                        .map_or((&zero, 0), |(_, high)| (&power[high / LANES], high % LANES))
                });
                if started {
                    lanes.multiply_add(&left, &right)
                } else {
                    lanes.multiply(&left, &right)
                }
                true
            })
        };
        let mut high_coefficients = Vec::with_capacity(degree);
        let end = 2 * degree - 1 + usize::from(bit);
        for first in (degree..end).step_by(LANES) {
            let group = if accumulate(lanes, first, end) { lanes.reduce() } else { zero.clone() };
            let broadcast = |from| lanes.gather(|_| (&group, from));
            high_coefficients.extend((0..LANES.min(end - first)).map(broadcast));
        }
        let low_group = |group: usize| {
            accumulate(lanes, group * LANES, degree);
            for (coefficient, overflow) in high_coefficients.iter().zip(&overflows) {
                lanes.multiply_add(coefficient, &overflow[group]);
            }
            lanes.reduce()
        };
        power = (0..groups).map(low_group).collect();
    }
    trimmed(power.iter().flat_map(|group| lanes.store(group)).collect())
}

/// Barrett's reduction, on malachite's polynomial products.
pub fn by_long_products(exponent: &Natural, modulus: &[Natural], n: &Natural) -> Vec<Natural> {
    let degree = modulus.len() - 1;
    let polynomial =
        |coefficients: &[Natural]| NaturalPolynomial::from_coefficients_asc(coefficients.to_vec());
    let high_half =
        |coefficients: &[Natural]| polynomial(coefficients.get(degree..).unwrap_or_default());
    let reciprocal = polynomial(&divide(monomial(2 * degree), modulus, n).0);
    let modulus = polynomial(modulus);
    let mut power = polynomial(&monomial(0));
    for bit in exponent.bits().rev() {
        let mut square = power.mod_square(n).into_coefficients_asc();
        if bit {
            square.insert(0, Natural::ZERO);
        }
        let quotient = high_half(high_half(&square).mod_mul(&reciprocal, n).coefficients_asc());
        square.truncate(degree);
        power =
            polynomial(&square).mod_sub(quotient.mod_mul_truncated(&modulus, degree as u64, n), n);
    }
    power.into_coefficients_asc()
}
