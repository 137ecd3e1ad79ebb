//! Phase 2: from a link of the descent to a curve and a point.

pub mod class_group;
pub mod cost;
mod eta;
mod form;
pub mod invariant;
mod ladder;
mod modular_polynomial;
mod point;
pub mod roots;
#[cfg(test)]
mod tests;
pub mod tower;

use crate::arith::balanced;
use crate::arith::square_root::{SquareRoots, non_residue};
use crate::downrun::Link;
use crate::schedule::statistics::{Activity, Times};
use crate::schedule::task::{Context, Stage};
use cost::CostModel;
use ecpp_cert_format::{Curve, CurveStep, Step};
use invariant::Invariant;
use malachite::base::num::arithmetic::traits::DivisibleByPowerOf2;
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};
use tower::Tower;

/// A curve up to its quadratic twist.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Model {
    J(Integer),
    Coefficients { a: u64, b: u64 },
}

impl Model {
    fn curve(&self) -> Curve {
        match self {
            Self::J(j) => Curve::J(j.clone()),
            &Self::Coefficients { a, b } => Curve::Coefficients { a: a.into(), b: b.into() },
        }
    }
}

/// A and B, not reduced.
pub fn coefficients(curve: &Curve) -> (Integer, Integer) {
    match curve {
        Curve::Coefficients { a, b } => (a.clone(), b.clone()),
        Curve::J(j) => {
            let complement = Integer::from(1728) - j;
            let product = j * &complement;
            (&product * Integer::from(3), (product * complement) << 1u8)
        }
    }
}

/// What phase 2 adds to a link to make a step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CurvePoint {
    pub model: Model,
    pub abscissa: u64,
    pub doublings: u64,
}

impl CurvePoint {
    pub fn step(&self, link: &Link) -> Step {
        let curve = self.model.curve();
        let (trace, cofactor) = (link.trace.clone(), link.cofactor.clone());
        let curve = CurveStep { trace, cofactor, curve, abscissa: self.abscissa.into() };
        Step::EvenOrder { curve, doublings: self.doublings }
    }
}

/// Phase 2 for a few links at once, which share the lanes. The result for a link does not depend
/// on its companions. It is `None` if N or N' is composite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FindCurves {
    pub links: Vec<Link>,
}

impl Stage for FindCurves {
    type Output = Vec<Option<CurvePoint>>;

    fn run(&self, context: &mut Context<'_>) -> Self::Output {
        let models: Vec<_> =
            self.links.iter().map(|link| model(link, &mut context.times)).collect();
        context.times.measure(Activity::Points, || point::find_points(&self.links, models))
    }
}

fn model(link: &Link, times: &mut Times) -> Option<Model> {
    match link.discriminant.0 {
        // Of the six twists, only this one and its quadratic twist have even order.
        3 => Some(Model::Coefficients { a: 0, b: 1 }),
        // The order of y² = x³ + ax is a multiple of 4 exactly when a is a square.
        4 => {
            let a = if link.order().divisible_by_power_of_2(2) {
                1
            } else {
                non_residue(&link.number)?
            };
            Some(Model::Coefficients { a, b: 0 })
        }
        _ => {
            let best =
                CostModel::new(&link.number).best_invariant(link.discriminant, link.class_number);
            // A small invariant may fail to generate a field of the tower; j never does.
            let j = j_invariant(link, best, times)
                .or_else(|| j_invariant(link, Invariant::J, times))?;
            Some(Model::J(balanced(j, &link.number)))
        }
    }
}

/// The j-invariant modulo N of a curve whose endomorphisms lie in Q(√−D).
pub fn j_invariant(link: &Link, invariant: Invariant, times: &mut Times) -> Option<Natural> {
    let tower =
        times.measure(Activity::ClassPolynomials, || Tower::new(link.discriminant, invariant))?;
    times.measure(Activity::Roots, || {
        let mut square_roots = SquareRoots::new(&link.number);
        let value = tower.root(&link.number, &link.roots, &mut square_roots)?;
        invariant.j_from(link.discriminant, &value, &link.number, &mut square_roots)
    })
}
