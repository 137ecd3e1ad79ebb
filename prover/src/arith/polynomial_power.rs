//! Powers of X modulo a monic polynomial and N: the cost of finding a root.

use super::lanes::{Computation, Demand, Lanes, compute};
use super::polynomial::{Coefficients, load, store};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::ModNeg;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::BitIterable;

/// X^exponent modulo `modulus`, whose degree is at least 2.
pub fn power_of_x(exponent: &Natural, modulus: &[Natural], n: &Natural) -> Vec<Natural> {
    compute(&[n], &PowerOfX { exponent, modulus, n })
}

pub struct PowerOfX<'a> {
    pub exponent: &'a Natural,
    pub modulus: &'a [Natural],
    pub n: &'a Natural,
}

impl Computation for PowerOfX<'_> {
    type Output = Vec<Natural>;

    fn demand(&self) -> Demand {
        let terms = 2 * self.modulus.len();
        Demand { terms, weight: terms as u64, scale: 1 }
    }

    fn run<L: Lanes>(&self, lanes: &L) -> Vec<Natural> {
        let degree = self.modulus.len() - 1;
        let tail: Vec<_> = self.modulus[..degree].iter().map(|c| c.mod_neg(self.n)).collect();
        let tail = load(lanes, &tail);
        let mut power =
            load(lanes, &[vec![Natural::ONE], vec![Natural::ZERO; degree - 1]].concat());
        for bit in self.exponent.bits().rev().take_while(|_| !lanes.is_spoiled()) {
            power = shifted_square(lanes, &power, bit.into(), &tail);
        }
        store(lanes, &power)
    }
}

/// power² · X^shift, where X^degree = `tail`. This is long division with each coefficient, of the
/// quotient or the remainder, as one sum of products.
fn shifted_square<L: Lanes>(
    lanes: &L,
    power: &Coefficients<L>,
    shift: usize,
    tail: &Coefficients<L>,
) -> Coefficients<L> {
    let degree = power.len();
    let top = 2 * degree - 2 + shift;
    // From the top: the coefficients of the quotient, then those of the remainder.
    let mut found: Coefficients<L> = Vec::with_capacity(top + 1);
    for place in (0..=top).rev() {
        let (mut doubled, mut single) = (Vec::new(), Vec::new());
        if let Some(sum) = place.checked_sub(shift) {
            let lows = (sum + 1).saturating_sub(degree)..sum.div_ceil(2);
            doubled.extend(lows.map(|low| (&power[low], &power[sum - low])));
            single.extend((sum % 2 == 0).then(|| (&power[sum / 2], &power[sum / 2])));
        }
        let sources = degree.max(place + 1)..=top.min(place + degree);
        single.extend(sources.map(|source| (&found[top - source], &tail[place + degree - source])));
        found.push(lanes.sum_of_products(&doubled, &single));
    }
    found.into_iter().rev().take(degree).collect()
}
