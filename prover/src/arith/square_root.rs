//! Square roots modulo a probable prime. Each is checked, so a composite is found out.

use super::oversight::Overseer;
use super::power::{Power, lucas_traces, powers};
use super::{inverse, residue, small_residue};
use malachite::base::num::arithmetic::traits::{JacobiSymbol, ModMul, ModNeg, Parity, Square};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// The largest prime of one word.
const CHECKING_PRIME: u64 = u64::MAX - 58;

/// Takes square roots modulo one number N = 2^s · odd + 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SquareRoots {
    #[serde(with = "super::packed::one")]
    n: Natural,
    /// An element of order 2^s, once it has been computed.
    generator: Option<Natural>,
    #[serde(skip)]
    generator_squares: OnceLock<Vec<Natural>>,
}

/// root² = value · error, for an error whose order divides 2^(s−1). A generator makes it exact.
#[derive(Serialize, Deserialize)]
pub struct NearRoot {
    #[serde(with = "super::packed::one")]
    root: Natural,
    #[serde(with = "super::packed::one")]
    error: Natural,
}

/// With ⌊root²/N⌋, a root can be checked without a long product.
#[derive(Serialize, Deserialize)]
pub struct ShownRoot {
    pub near: NearRoot,
    #[serde(with = "super::packed::one")]
    quotient: Natural,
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

    /// Whether the next call of [`Self::of`] spends one lane on what later calls reuse.
    pub fn needs_generator(&self) -> bool {
        self.generator.is_none() && self.twos() > 1 && !self.prefers_lucas()
    }

    /// `None` if a value is not a square or N is not prime.
    pub fn of(&mut self, values: &[Integer], overseer: &dyn Overseer) -> Option<Vec<Natural>> {
        let roots: Vec<_> = if self.prefers_lucas() {
            self.by_lucas_sequences(values, overseer)?
        } else {
            let (near, generator) = self.by_powers(values, self.needs_generator(), overseer)?;
            self.generator = self.generator.take().or(generator);
            near.into_iter().map(|near| self.correct(near)).collect::<Option<_>>()?
        };
        roots.iter().zip(values).all(|(root, value)| self.is_root(root, value)).then_some(roots)
    }

    /// All of the work that needs no generator. `None` as for [`Self::of`].
    pub fn near(&self, values: &[Integer], overseer: &dyn Overseer) -> Option<Vec<NearRoot>> {
        let (near, _) = self.by_powers(values, false, overseer)?;
        near.iter().all(|near| self.squares(&near.error).any(|x| x == 1)).then_some(near)
    }

    pub fn show(&self, near: NearRoot) -> ShownRoot {
        ShownRoot { quotient: (&near.root).square() / &self.n, near }
    }

    /// Tests root² = quotient · N + value · error modulo a prime, which a fault is unlikely to pass.
    pub fn is_near(&self, ShownRoot { near, quotient }: &ShownRoot, value: &Integer) -> bool {
        let rest = residue(value * Integer::from(&near.error), &self.n);
        let [root, quotient, n, rest] = [&near.root, quotient, &self.n, &rest]
            .map(|long| u128::from(small_residue(long, CHECKING_PRIME)));
        (&near.root).max(&near.error) < &self.n
            && (root * root).abs_diff(quotient * n + rest).is_multiple_of(CHECKING_PRIME.into())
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

    pub fn is_root(&self, root: &Natural, value: &Integer) -> bool {
        *root < self.n && root.square() % &self.n == residue(value.clone(), &self.n)
    }

    /// Whether `later` is for the same N, and right about what else it knows.
    pub fn leads_to(&self, later: &Self) -> bool {
        later.n == self.n
            && (later.generator == self.generator
                || later.generator.as_ref().is_some_and(|x| self.is_generator(x)))
    }

    fn is_generator(&self, x: &Natural) -> bool {
        *x < self.n && self.squares(x).last() == Some(&self.n - Natural::ONE)
    }

    pub fn generator(&self) -> Option<&Natural> {
        self.generator.as_ref()
    }

    /// Takes it if it is one.
    pub fn adopt_generator(&mut self, x: &Natural) {
        if self.needs_generator() && self.is_generator(x) {
            self.generator = Some(x.clone());
        }
    }

    /// The long part of the method of Tonelli and Shanks, and in a further lane the generator.
    fn by_powers(
        &self,
        values: &[Integer],
        with_generator: bool,
        overseer: &dyn Overseer,
    ) -> Option<(Vec<NearRoot>, Option<Natural>)> {
        let n = &self.n;
        let odd = n >> self.twos();
        let half = &odd >> 1u8;
        // The sign is applied afterwards, so that a small negative value is a small base.
        let power = |value: &Integer| Power {
            base: value.unsigned_abs_ref() % n,
            exponent: &half,
            modulus: n,
        };
        let mut batch: Vec<_> = values.iter().map(power).collect();
        if with_generator {
            batch.push(Power { base: non_residue(n)?.into(), exponent: &odd, modulus: n });
        }
        let mut results: Vec<_> = powers(&batch, overseer).collect();
        let generator = results.pop_if(|_| with_generator);
        let finish = |(value, power): (&Integer, Natural)| {
            let power = if *value < 0 && (&half).odd() { power.mod_neg(n) } else { power };
            let root = residue(value * Integer::from(&power), n);
            NearRoot { error: power.mod_mul(&root, n), root }
        };
        Some((values.iter().zip(results).map(finish).collect(), generator))
    }

    /// Keeps root² = value · error while it lowers the order of `error` to 1.
    pub fn correct(&self, NearRoot { mut root, mut error }: NearRoot) -> Option<Natural> {
        let (n, minus_one) = (&self.n, &self.n - Natural::ONE);
        let Some(generator) = &self.generator else { return Some(root) };
        let mut twos = self.twos() as usize;
        while error > 1 {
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

    /// Müller's method for N ≡ 1 mod 4: if at² − 4 is not a square, V_((N−1)/4)(at² − 2, 1) = t√a.
    fn by_lucas_sequences(
        &self,
        values: &[Integer],
        overseer: &dyn Overseer,
    ) -> Option<Vec<Natural>> {
        let n = &self.n;
        let parameters = |value: &Integer| {
            let shifted =
                |t: u32, by: u8| residue(value * Integer::from(t * t) - Integer::from(by), n);
            // A value of 0 has no such t, and any t serves it.
            let t = (1..1000).find(|&t| shifted(t, 4).jacobi_symbol(n) == -1).unwrap_or(1);
            (t, shifted(t, 2))
        };
        let (multipliers, traces): (Vec<_>, Vec<_>) = values.iter().map(parameters).unzip();
        let results = lucas_traces(&traces, &(n >> 2u8), n, overseer)
            .into_iter()
            .zip(multipliers)
            .zip(values);
        let root = |((trace, t), value): ((Natural, u32), &Integer)| match residue(value.clone(), n)
            == 0
        {
            true => Some(Natural::from(0u8)),
            false => Some(trace.mod_mul(inverse(t, n)?, n)),
        };
        results.map(root).collect()
    }
}
