//! Polynomials modulo N, as coefficients from the constant upwards with no leading zero.

use super::inverse;
use super::lanes::{Computation, Demand, Lanes, compute};
use super::notes::{Key, Note};
use super::oversight::Overseer;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::ModAdd;
use malachite::base::num::basic::traits::Zero;

/// A polynomial on a back end with one lane.
pub type Coefficients<L> = Vec<<L as Lanes>::Residues>;

fn trimmed(mut coefficients: Vec<Natural>) -> Vec<Natural> {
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

pub fn load<L: Lanes>(lanes: &L, polynomial: &[Natural]) -> Coefficients<L> {
    polynomial.chunks(1).map(|coefficient| lanes.load(coefficient)).collect()
}

pub fn store<L: Lanes>(lanes: &L, polynomial: &[L::Residues]) -> Vec<Natural> {
    trimmed(polynomial.iter().flat_map(|coefficient| lanes.store(coefficient)).collect())
}

/// The monic gcd of a monic `a` and `b`, and `a` divided by it. `None` shows that N is composite.
pub fn gcd_and_cofactor(
    a: &[Natural],
    b: &[Natural],
    n: &Natural,
    overseer: &dyn Overseer,
) -> Option<[Vec<Natural>; 2]> {
    compute(&[n], &Gcd { a, b, n, overseer })
}

struct Gcd<'a> {
    a: &'a [Natural],
    b: &'a [Natural],
    n: &'a Natural,
    overseer: &'a dyn Overseer,
}

impl Computation for Gcd<'_> {
    type Output = Option<[Vec<Natural>; 2]>;

    fn demand(&self) -> Demand {
        let terms = self.a.len() + 1;
        Demand { terms, weight: 2 * terms as u64, scale: 1 }
    }

    fn run<L: Lanes>(&self, lanes: &L) -> Self::Output {
        let (whole, overseer) = (load(lanes, self.a), self.overseer);
        let inputs = self.a.iter().chain([self.n]).chain(self.b);
        let key = overseer.notebook().map(|_| Key::of_numbers("gcd", inputs));
        // The note has a and then b, and the length of a.
        let noted = key.and_then(|key| overseer.recall(&key)?.unsealed(key));
        let (mut a, mut b) = match &noted {
            Some(Note { done, values }) => {
                let (a, b) = values.split_at(*done as usize);
                (load(lanes, a), load(lanes, b))
            }
            None => (whole.clone(), load(lanes, self.b)),
        };
        let note = |a: &[L::Residues], b: &[L::Residues]| {
            let (done, values) = (a.len() as u64, [store(lanes, a), store(lanes, b)].concat());
            if let Some(key) = key.filter(|_| !lanes.is_spoiled()) {
                overseer.note(key, Note { done, values }.sealed(key));
            }
        };
        let mut has_note = noted.is_some();
        while let Some(leading) = b.last() {
            overseer.goes_on().then_some(())?;
            let leading = lanes.store(leading).remove(0);
            if leading == 0 {
                b.pop();
                continue;
            }
            let scale = lanes.load(&[inverse(leading, self.n)?]);
            let monic: Vec<_> = b.iter().map(|c| lanes.product(c, &scale)).collect();
            [_, b] = divide(lanes, &a, &monic);
            a = monic;
            if overseer.wants_a_note() {
                note(&a, &b);
                has_note = true;
            }
        }
        if has_note {
            note(&a, &b);
        }
        Some([store(lanes, &a), store(lanes, &divide(lanes, &whole, &a)[0])])
    }
}

/// Quotient and remainder by a monic divisor. The remainder may have leading zeros.
fn divide<L: Lanes>(
    lanes: &L,
    dividend: &[L::Residues],
    divisor: &[L::Residues],
) -> [Coefficients<L>; 2] {
    let (one, tail) = divisor.split_last().expect("the divisor is not 0");
    let tail: Vec<_> = tail.iter().map(|c| lanes.combine(-1, c, 0, c)).collect();
    let (degree, mut found) = (tail.len(), dividend.to_vec());
    for place in (0..found.len()).rev() {
        let sources = degree.max(place + 1)..found.len().min(place + degree + 1);
        let terms = sources.map(|source| (&found[source], &tail[place + degree - source]));
        let terms: Vec<_> = terms.chain([(&found[place], one)]).collect();
        found[place] = lanes.sum_of_products(&[], &terms);
    }
    [found.split_off(degree.min(found.len())), found]
}
