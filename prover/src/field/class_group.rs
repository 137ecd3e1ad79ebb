//! The class group, laid out along a chain of subgroups.

use super::form::Form;
use crate::arith::prime_factors;
use malachite::base::num::arithmetic::traits::KroneckerSymbol;
use std::collections::HashSet;

pub struct ClassGroup {
    /// Genus after genus. Bit i of a genus's position says whether its character for the i-th
    /// signed prime is −1. Within a genus, each run of `degrees[0]` classes is a coset of a
    /// subgroup, each run of `degrees[0] · degrees[1]` a coset of a larger one, and so on.
    pub classes: Vec<Form>,
    /// The prime factors of h/g.
    pub degrees: Vec<usize>,
}

/// The primitive reduced forms of discriminant −d, the principal one first.
pub fn reduced_forms(d: u64) -> Vec<Form> {
    // A prime that is inert divides no a, which rules out most of them.
    let may_lead =
        |&a: &u64| prime_factors(a).all(|p| (-(d as i64)).kronecker_symbol(p as i64) != -1);
    let largest = (d / 3).isqrt();
    let (leading, mut forms) = ((1..=largest).filter(may_lead).collect::<Vec<_>>(), Vec::new());
    for b in (d % 2..=largest).step_by(2) {
        let product = (b * b + d) / 4;
        let range = [b, product.isqrt() + 1].map(|end| leading.partition_point(|&a| a < end));
        for &a in leading[range[0]..range[1]].iter().filter(|&&a| product.is_multiple_of(a)) {
            let form = Form::new(a.into(), b.into(), d.into());
            if form.content() == 1 {
                forms.push(form);
                if 0 < form.b && form.b < form.a && form.a < form.c {
                    forms.push(Form { b: -form.b, ..form });
                }
            }
        }
    }
    forms
}

impl ClassGroup {
    /// The group of discriminant −d, whose genera the characters of `signed_primes` tell apart.
    pub fn new(d: u64, signed_primes: &[i64]) -> Self {
        let forms = reduced_forms(d);
        let genus_of = |form: &Form| -> usize {
            let character = |&prime: &i64| {
                let values = [form.a, form.c, form.a + form.b + form.c];
                values.into_iter().any(|value| (prime).kronecker_symbol(value as i64) == -1)
            };
            signed_primes
                .iter()
                .map(character)
                .rev()
                .fold(0, |mask, bit| 2 * mask + usize::from(bit))
        };
        let genera: Vec<_> = forms.iter().map(genus_of).collect();

        let (mut subgroup, mut degrees) = (vec![forms[0]], Vec::new());
        let mut members = HashSet::from([forms[0]]);
        for (&form, _) in forms.iter().zip(&genera).filter(|&(_, &genus)| genus == 0) {
            let powers = std::iter::successors(Some(form), |power| Some(power.compose(form)));
            let powers: Vec<_> = powers.take_while(|power| !members.contains(power)).collect();
            let mut exponent = powers.len() + 1;
            for prime in prime_factors(exponent as u64).map(|prime| prime as usize) {
                exponent /= prime;
                let size = subgroup.len();
                for index in 0..size * (prime - 1) {
                    subgroup.push(subgroup[index].compose(powers[exponent - 1]));
                }
                members.extend(&subgroup[size..]);
                degrees.push(prime);
            }
        }
        let coset = |genus: usize| {
            let first = genera.iter().position(|&other| other == genus).expect("no genus is empty");
            let representative = forms[first];
            subgroup.iter().map(move |form| form.compose(representative))
        };
        Self { classes: (0..1 << signed_primes.len()).flat_map(coset).collect(), degrees }
    }
}
