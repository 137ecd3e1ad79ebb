//! Step 3 and section 5.3.4: up the tower of a class invariant modulo N, and from its top to j.

use crate::arith::polynomial::{derivative, evaluate};
use crate::arith::roots::root;
use crate::arith::square_root::SquareRoots;
use crate::arith::{inverse, residue};
use crate::downrun::Link;
use crate::field::discriminant::{Discriminant, radicand};
use crate::field::invariant::{Invariant, WeberPower};
use crate::field::modular_polynomial::relation;
use crate::field::tower::{Tower, subset_products};
use crate::schedule::context::Context;
use crate::schedule::statistics::Activity;
use crate::store::{Monitor, Table, Tables};
use malachite::base::num::arithmetic::traits::{ModMul, ModNeg, ModPow, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

/// The j-invariant modulo N of a curve whose endomorphisms lie in Q(√−D).
pub fn j_invariant(link: &Link, invariant: Invariant, context: &Context<'_>) -> Option<Natural> {
    let Link { number: n, discriminant, .. } = link;
    // Step 2: the class polynomial, as a tower of prime degrees over the genus field.
    let tower =
        &context.during(Activity::ClassPolynomials, || Tower::new(*discriminant, invariant));
    // Step 3: one of its roots modulo N, by a root at each level.
    let (tables, square_roots) = (tower.tables(context), SquareRoots::new(n));
    let mut ascent = Ascent { link, tower, context, tables, square_roots };
    let (start, mut elements) = ascent.highest_known().or_else(|| ascent.genus_field())?;
    for depth in (0..start).rev() {
        elements = ascent.climb(elements, depth)?;
    }
    // Section 5.3.3: from that value of the invariant to j.
    j_from(invariant, *discriminant, &elements.values[0], n, &mut ascent.square_roots, context)
}

/// The way up a tower modulo N. The field at depth 0 has one element, a value of the invariant.
struct Ascent<'a> {
    link: &'a Link,
    tower: &'a Tower,
    context: &'a Context<'a>,
    tables: Tables<'a>,
    square_roots: SquareRoots,
}

const ELEMENTS: &str = "elements";

impl Ascent<'_> {
    /// What tells the elements at this depth from all others.
    fn label(&self, depth: usize) -> Vec<u64> {
        self.link.number.limbs().chain([depth as u64]).collect()
    }

    fn shape(&self, depth: usize) -> (usize, usize) {
        (self.tower.elements(depth), 1)
    }

    /// The depth that an earlier run has reached, and the elements there.
    fn highest_known(&self) -> Option<(usize, Table<Natural>)> {
        (0..=self.tower.degrees.len()).find_map(|depth| {
            Some((depth, self.tables.whole((ELEMENTS, &self.label(depth)), self.shape(depth))?))
        })
    }

    fn roots_of_radicands(&mut self) -> Option<Vec<Natural>> {
        if !self.link.is_foreign() {
            return Some(self.link.roots.clone());
        }
        let primes = self.link.discriminant.signed_primes();
        let radicands: Vec<_> = primes.into_iter().map(|prime| radicand(prime).into()).collect();
        self.square_roots.of(&radicands, self.context)
    }

    /// The depth of the bottom, and its elements, from the roots of the radicands of D's signed primes.
    fn genus_field(&mut self) -> Option<(usize, Table<Natural>)> {
        let (n, roots) = (&self.link.number, &self.roots_of_radicands()?);
        let root_of_minus_m =
            roots.iter().fold(Natural::ONE, |product, root| product.mod_mul(root, n));
        let inverses = roots[..roots.len() - 1].iter().map(|root| inverse(root, n));
        let inverses: Vec<_> = inverses.collect::<Option<_>>()?;
        let scale = inverse(2u64 << inverses.len(), n)?;
        let weights =
            subset_products(&inverses, scale, |weight, inverse| weight.mod_mul(inverse, n));
        let weights: Vec<_> = weights.into_iter().map(Integer::from).collect();
        let traces =
            || self.context.during(Activity::ClassPolynomials, || self.tower.traces(&self.tables));
        let element = |traces: &Table<Integer>, row| {
            let (mut u_sum, mut v_sum) = (Integer::ZERO, Integer::ZERO);
            for ([u, v], weight) in traces.row(row).as_chunks().0.iter().zip(&weights) {
                u_sum += u * weight;
                v_sum += v * weight;
            }
            Some(vec![residue(u_sum + v_sum * Integer::from(&root_of_minus_m), n)])
        };
        let depth = self.tower.degrees.len();
        let label = (ELEMENTS, &self.label(depth)[..]);
        Some((depth, self.tables.derive(label, self.shape(depth), traces, element)?))
    }

    /// One level up, to this depth. The elements below are the coefficients of a polynomial P, and
    /// of others G. The first element here is a root θ of P, and each other is G(θ)/P'(θ).
    fn climb(&mut self, below: Table<Natural>, depth: usize) -> Option<Table<Natural>> {
        let (n, degree) = (&self.link.number, self.tower.degrees[depth]);
        self.tables.keep(&below);
        let p: Vec<_> =
            below.values[..degree].iter().rev().cloned().chain([Natural::ONE]).collect();
        let theta = root(p.clone(), n, &mut self.square_roots, self.context)?;
        // At the top there is no G, and P may have a double root.
        let scale = match depth {
            0 => Natural::ONE,
            _ => inverse(evaluate(&derivative(&p, n), &theta, n), n)?,
        };
        let element = |below: &Table<Natural>, row: usize| {
            let g = &below.values[row * degree..][..degree];
            Some(vec![match row {
                0 => theta.clone(),
                _ => evaluate(g, &theta, n).mod_mul(&scale, n),
            }])
        };
        let label = (ELEMENTS, &self.label(depth)[..]);
        self.tables.derive(label, self.shape(depth), || Some(below), element)
    }
}

/// The way back from a value modulo N to j.
fn j_from(
    invariant: Invariant,
    discriminant: Discriminant,
    value: &Natural,
    n: &Natural,
    square_roots: &mut SquareRoots,
    monitor: &dyn Monitor,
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
            root(vec![product, sum.mod_neg(n), Natural::ONE], n, square_roots, monitor)
        }
    }
}
