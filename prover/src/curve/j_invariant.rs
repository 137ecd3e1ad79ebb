//! From the tower of a class invariant to a j-invariant modulo N.

use crate::arith::oversight::Overseer;
use crate::arith::polynomial::{derivative, evaluate};
use crate::arith::roots::root;
use crate::arith::shelf::{Array, Shelf};
use crate::arith::square_root::SquareRoots;
use crate::arith::{inverse, residue};
use crate::downrun::Link;
use crate::field::discriminant::Discriminant;
use crate::field::invariant::{Invariant, WeberPower};
use crate::field::modular_polynomial::relation;
use crate::field::tower::{Tower, subset_products};
use crate::schedule::context::Context;
use crate::schedule::statistics::Activity;
use malachite::base::num::arithmetic::traits::{ModMul, ModNeg, ModPow, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};
use std::cell::LazyCell;

/// The j-invariant modulo N of a curve whose endomorphisms lie in Q(√−D).
pub fn j_invariant(link: &Link, invariant: Invariant, context: &Context<'_>) -> Option<Natural> {
    let Link { number: n, discriminant, .. } = link;
    let tower =
        &context.measure(Activity::ClassPolynomials, || Tower::new(*discriminant, invariant));
    let (shelf, square_roots) = (Shelf::new(context), SquareRoots::new(n));
    let mut ascent = Ascent { link, tower, context, shelf, square_roots };
    let top = ascent.elements(0)?;
    ascent.shelf.settle(&top, None);
    context.measure(Activity::Roots, || {
        j_from(invariant, *discriminant, &top.values[0], n, &mut ascent.square_roots, context)
    })
}

/// The way up a tower modulo N. At the top is one element, a value of the invariant.
struct Ascent<'a> {
    link: &'a Link,
    tower: &'a Tower,
    context: &'a Context<'a>,
    shelf: Shelf<'a>,
    square_roots: SquareRoots,
}

impl Ascent<'_> {
    fn elements(&mut self, depth: usize) -> Option<Array<Natural>> {
        let Self { link: Link { number: n, .. }, tower, context, .. } = *self;
        let key = tower.key("elements", n.limbs().chain([depth as u64]));
        let elements = self.shelf.recall(key, tower.elements(depth), 1);
        if elements.is_complete() {
            return Some(elements);
        }
        let Some(&degree) = tower.degrees.get(depth) else {
            let shelf = &mut self.shelf;
            let traces = context.measure(Activity::ClassPolynomials, || tower.traces(shelf))?;
            return context.measure(Activity::Roots, || self.reduce(elements, &traces));
        };
        let below = self.elements(depth + 1)?;
        context.measure(Activity::Roots, || self.climb(elements, &below, degree))
    }

    /// The elements of the genus field, from the roots of the radicands of D's signed primes.
    fn reduce(
        &mut self,
        elements: Array<Natural>,
        traces: &Array<Integer>,
    ) -> Option<Array<Natural>> {
        let Link { number: n, roots, .. } = self.link;
        let root_of_minus_m =
            roots.iter().fold(Natural::ONE, |product, root| product.mod_mul(root, n));
        let inverses = roots[..roots.len() - 1].iter().map(|root| inverse(root, n));
        let inverses: Vec<_> = inverses.collect::<Option<_>>()?;
        let scale = inverse(2u64 << inverses.len(), n)?;
        let weights =
            subset_products(&inverses, scale, |weight, inverse| weight.mod_mul(inverse, n));
        let weights: Vec<_> = weights.into_iter().map(Integer::from).collect();
        self.shelf.fill(elements, Some(traces), |row| {
            let (mut u_sum, mut v_sum) = (Integer::ZERO, Integer::ZERO);
            for ([u, v], weight) in traces.row(row).as_chunks().0.iter().zip(&weights) {
                u_sum += u * weight;
                v_sum += v * weight;
            }
            Some([residue(u_sum + v_sum * Integer::from(&root_of_minus_m), n)])
        })
    }

    /// One level up, with a root of its polynomial P.
    fn climb(
        &mut self,
        elements: Array<Natural>,
        below: &Array<Natural>,
        degree: usize,
    ) -> Option<Array<Natural>> {
        let n = &self.link.number;
        self.shelf.settle(below, Some(&elements));
        let polynomial = |index: usize| &below.values[index * degree..][..degree];
        let minimal: Vec<_> = polynomial(0).iter().rev().cloned().chain([Natural::ONE]).collect();
        let known = elements.values.first().cloned();
        let theta =
            known.or_else(|| root(minimal.clone(), n, &mut self.square_roots, self.context))?;
        let scale = LazyCell::new(|| inverse(evaluate(&derivative(&minimal, n), &theta, n), n));
        self.shelf.fill(elements, Some(below), |row| {
            Some([match row {
                0 => theta.clone(),
                _ => evaluate(polynomial(row), &theta, n).mod_mul(scale.as_ref()?, n),
            }])
        })
    }
}

/// The way back from a value modulo N to j.
fn j_from(
    invariant: Invariant,
    discriminant: Discriminant,
    value: &Natural,
    n: &Natural,
    square_roots: &mut SquareRoots,
    overseer: &dyn Overseer,
) -> Option<Natural> {
    let power = |exponent: u32| value.mod_pow(Natural::from(exponent), n);
    let symmetric_functions = |primes: &[u8], w: Natural| {
        let w_inverse = inverse(&w, n)?;
        let relation = relation(primes);
        let values = relation.iter().map(|laurent| {
            let coefficients: Vec<_> =
                laurent.coefficients.iter().map(|c| residue(c.clone(), n)).collect();
            let shift = (&w_inverse).mod_pow(Natural::from(laurent.pole_at_zero), n);
            evaluate(&coefficients, &w, n).mod_mul(shift, n)
        });
        Some(values.collect::<Vec<_>>())
    };
    match invariant {
        Invariant::J => Some(value.clone()),
        Invariant::Gamma2 => Some(power(3)),
        Invariant::Weber => {
            let WeberPower { uses_f1, exponent, halvings, cube } = WeberPower::new(discriminant);
            let g_24 = Integer::from(power(24 / (exponent * cube)) << (12 * halvings / exponent));
            let numerator = (&g_24 + Integer::from(if uses_f1 { 16 } else { -16 })).pow(3);
            Some(residue(numerator, n).mod_mul(inverse(g_24, n)?, n))
        }
        Invariant::SimpleEta(p) => symmetric_functions(
            &[p],
            power(if invariant.takes_cube_root(discriminant) { 3 } else { 1 }),
        )?
        .pop(),
        // The two roots are isogenous curves with the same endomorphisms, so either serves.
        Invariant::DoubleEta(p, q) => {
            let [sum, product] = symmetric_functions(&[p, q], value.clone())?.try_into().ok()?;
            root(vec![product, sum.mod_neg(n), Natural::ONE], n, square_roots, overseer)
        }
    }
}
