//! Square roots modulo a probable prime. Each is checked, so a composite is found out.

use super::power::{Power, lucas_traces, powers};
use super::{inverse, residue};
use crate::store::Monitor;
use malachite::base::num::arithmetic::traits::{JacobiSymbol, ModMul, ModNeg, Parity, Square};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};
use std::iter::zip;
use std::sync::OnceLock;

/// Takes square roots modulo one number N = 2^s · odd + 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SquareRoots {
    #[serde(with = "crate::store::packed::one")]
    n: Natural,
    /// An element of order 2^s, once it has been computed.
    generator: Option<Natural>,
    #[serde(skip)]
    generator_squares: OnceLock<Vec<Natural>>,
}

/// root² = value · error, for an error whose order divides 2^s. For a non-residue that is the
/// order, and so its error is the generator that makes the near roots of squares exact.
#[derive(Clone, Serialize, Deserialize)]
pub struct NearRoot {
    #[serde(with = "crate::store::packed::one")]
    pub root: Natural,
    #[serde(with = "crate::store::packed::one")]
    pub error: Natural,
}

impl NearRoot {
    pub fn exact(root: Natural) -> Self {
        Self { root, error: Natural::ONE }
    }
}

/// The least positive non-residue. A square has none, and then the search gives up.
pub fn non_residue(n: &Natural) -> Option<u64> {
    let bits = n.significant_bits();
    (2..bits * bits + 8).find(|&candidate| Natural::from(candidate).jacobi_symbol(n) == -1)
}

impl SquareRoots {
    pub fn new(n: &Natural) -> Self {
        Self { n: n.clone(), generator: None, generator_squares: OnceLock::new() }
    }

    pub fn number(&self) -> &Natural {
        &self.n
    }

    /// s.
    pub fn twos(&self) -> u64 {
        (&self.n - Natural::ONE).trailing_zeros().expect("N is above 1")
    }

    /// Tonelli and Shanks spend s²/4 of malachite's products a root, which in the end costs more
    /// than a Lucas sequence does on the fast arithmetic.
    fn prefers_lucas(&self) -> bool {
        4 * self.twos().pow(2) > self.n.significant_bits()
    }

    /// Whether a non-residue must go along with the next values.
    pub fn needs_generator(&self) -> bool {
        self.generator.is_none() && self.twos() > 1 && !self.prefers_lucas()
    }

    /// `None` if a value is not a square or N is not prime.
    pub fn of(&mut self, values: &[Integer], monitor: &dyn Monitor) -> Option<Vec<Natural>> {
        let mut all = values.to_vec();
        if self.needs_generator() {
            all.push(non_residue(&self.n)?.into());
        }
        let mut near: Vec<_> = self.near(&all, monitor).into_iter().collect::<Option<_>>()?;
        if self.needs_generator() {
            self.generator = Some(near.pop()?.error);
        }
        let exact =
            |(near, value)| self.correct(near, monitor).filter(|root| self.is_root(root, value));
        near.into_iter().zip(values).map(exact).collect()
    }

    /// [`Self::of`] for one value modulo each of several numbers, which share the lanes.
    pub fn side_by_side(
        values: Vec<(&mut Self, Integer)>,
        monitor: &dyn Monitor,
    ) -> Vec<Option<Natural>> {
        let for_generator = |(modulo, _): &(&mut Self, _)| {
            modulo.needs_generator().then(|| non_residue(&modulo.n)).flatten().map(Integer::from)
        };
        let non_residues: Vec<_> = values.iter().map(for_generator).collect();
        let mut all = Vec::new();
        for ((modulo, value), non_residue) in zip(&values, &non_residues) {
            let own = [value].into_iter().chain(non_residue).filter(|_| !modulo.prefers_lucas());
            all.extend(own.map(|value| (&**modulo, value)));
        }
        let mut near = Self::by_powers(&all, monitor).into_iter();
        let exact = |((modulo, value), non_residue): ((&mut Self, Integer), Option<_>)| {
            if modulo.prefers_lucas() {
                return modulo.of(&[value], monitor)?.pop();
            }
            let own = near.next()?;
            if non_residue.is_some() {
                modulo.generator = Some(near.next()?.error);
            }
            modulo.correct(own, monitor).filter(|root| modulo.is_root(root, &value))
        };
        zip(values, non_residues).map(exact).collect()
    }

    /// The long part of the work, which needs no generator. `None` shows that N is composite, or
    /// that the value is no square.
    pub fn near(&self, values: &[Integer], monitor: &dyn Monitor) -> Vec<Option<NearRoot>> {
        if self.prefers_lucas() {
            let roots = self.by_lucas_sequences(values, monitor);
            return roots.into_iter().map(|root| root.map(NearRoot::exact)).collect();
        }
        let minus_one = &self.n - Natural::ONE;
        let is_possible = |near: &NearRoot| {
            near.root == 0 || self.squares(&near.error).any(|x| x == 1 || x == minus_one)
        };
        let near =
            Self::by_powers(&values.iter().map(|value| (self, value)).collect::<Vec<_>>(), monitor);
        near.into_iter().map(|near| Some(near).filter(is_possible)).collect()
    }

    pub fn is_near(&self, NearRoot { root, error }: &NearRoot, value: &Integer) -> bool {
        *error != 0 && *error < self.n && self.is_root(root, &(value * Integer::from(error)))
    }

    pub fn is_root(&self, root: &Natural, value: &Integer) -> bool {
        *root < self.n && root.square() % &self.n == residue(value.clone(), &self.n)
    }

    pub fn is_generator(&self, x: &Natural) -> bool {
        *x < self.n && self.squares(x).last() == Some(&self.n - Natural::ONE)
    }

    pub fn set_generator(&mut self, generator: Natural) {
        self.generator = Some(generator);
    }

    /// x, x², x⁴, … x^(2^(s−1)), each computed when it is asked for.
    fn squares(&self, x: &Natural) -> impl Iterator<Item = Natural> {
        (0..self.twos()).scan(x.clone(), |x, index| {
            if index > 0 {
                *x = (&*x).square() % &self.n;
            }
            Some(x.clone())
        })
    }

    /// The first part of the method of Tonelli and Shanks, each value modulo its own number: the
    /// error is value^odd.
    fn by_powers(values: &[(&Self, &Integer)], monitor: &dyn Monitor) -> Vec<NearRoot> {
        let halves: Vec<_> =
            values.iter().map(|(modulo, _)| &modulo.n >> (modulo.twos() + 1)).collect();
        // The sign is applied afterwards, so that a small negative value is a small base.
        let batch: Vec<_> = zip(values, &halves)
            .map(|((Self { n, .. }, value), exponent)| Power {
                base: value.unsigned_abs_ref() % n,
                exponent,
                modulus: n,
            })
            .collect();
        let finish = |((&(_, value), asked), power): ((&(_, &Integer), &Power<'_>), Natural)| {
            let n = asked.modulus;
            let power = if *value < 0 && asked.exponent.odd() { power.mod_neg(n) } else { power };
            let root = residue(value * Integer::from(&power), n);
            NearRoot { error: power.mod_mul(&root, n), root }
        };
        zip(zip(values, &batch), powers(&batch, monitor)).map(finish).collect()
    }

    /// The second part keeps root² = value · error while it lowers the order of `error` to 1.
    /// `None` if the value is no square or N is composite.
    pub fn correct(&self, near: NearRoot, monitor: &dyn Monitor) -> Option<Natural> {
        let NearRoot { mut root, mut error } = near;
        let (n, minus_one) = (&self.n, &self.n - Natural::ONE);
        let mut twos = self.twos() as usize;
        while error > 1 {
            monitor.pause();
            let generator = self.generator.as_ref()?;
            let powers = self.generator_squares.get_or_init(|| self.squares(generator).collect());
            // The error has order 2^twos, as has the square of the factor.
            twos = 1 + self.squares(&error).take(twos - 1).position(|x| x == minus_one)?;
            root = root.mod_mul(&powers[powers.len() - 1 - twos], n);
            if twos == 1 {
                break;
            }
            error = error.mod_mul(&powers[powers.len() - twos], n);
        }
        Some(root)
    }

    /// About the products that [`Self::correct`] takes.
    pub fn products_for_a_correction(&self) -> u64 {
        if self.generator.is_some() { self.twos().pow(2) / 4 } else { 0 }
    }

    /// Müller's method for N ≡ 1 mod 4: if at² − 4 is not a square, V_((N−1)/4)(at² − 2, 1) = t√a.
    fn by_lucas_sequences(
        &self,
        values: &[Integer],
        monitor: &dyn Monitor,
    ) -> Vec<Option<Natural>> {
        let n = &self.n;
        let parameters = |value: &Integer| {
            let shifted =
                |t: u32, by: u8| residue(value * Integer::from(t * t) - Integer::from(by), n);
            // A value of 0 has no such t, and any t serves it.
            let t = (1..1000).find(|&t| shifted(t, 4).jacobi_symbol(n) == -1).unwrap_or(1);
            (t, shifted(t, 2))
        };
        let (multipliers, traces): (Vec<_>, Vec<_>) = values.iter().map(parameters).unzip();
        let exponent = &(n >> 2u8);
        let sequences: Vec<_> =
            traces.into_iter().map(|base| Power { base, exponent, modulus: n }).collect();
        let results = lucas_traces(&sequences, monitor).into_iter().zip(multipliers).zip(values);
        let root = |((trace, t), value): ((Natural, u32), &Integer)| {
            if residue(value.clone(), n) == 0 {
                return Some(Natural::from(0u8));
            }
            Some(trace.mod_mul(inverse(t, n)?, n)).filter(|root| self.is_root(root, value))
        };
        results.map(root).collect()
    }
}
