//! Phase 2: from a link of the descent to a curve and a point.

mod j_invariant;
mod ladder;
mod memory;
mod point;
mod sextic;
#[cfg(test)]
mod tests;

pub use memory::{
    for_link as memory_for_link, longest_number, most_memory, table_of_a_tower, usual_memory,
};

use crate::arith::balanced;
use crate::arith::square_root::non_residue;
use crate::downrun::Link;
use crate::field::cost::CostModel;
use crate::field::invariant::Invariant;
use crate::schedule::context::Context;
use crate::schedule::stage::{Cost, Priority, Stage, Verdict};
use crate::schedule::statistics::Activity;
use crate::store::LongLoop;
use ecpp_cert_format::{Curve, CurveStep, Step};
use j_invariant::j_invariant;
use malachite::Integer;
use malachite::base::num::arithmetic::traits::{DivisibleByPowerOf2, Parity};
use serde::{Deserialize, Serialize};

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
        match (&link.cofactor).even() {
            true => Step::EvenOrder { curve, doublings: self.doublings },
            false => Step::PrimeOrder(curve),
        }
    }
}

/// Phase 2 for a few links at once, which share the lanes. `None` where N or N' is composite.
pub fn find_curves(links: &[Link], context: &Context<'_>) -> Vec<Option<CurvePoint>> {
    // Steps 2 and 3: a curve with complex multiplication by √−D, reduced modulo N.
    let models = links.iter().map(|link| model(link, context)).collect();
    // Step 4: the twist that has the order, and on it a point for Proposition 3.1.
    context.during(Activity::Points, || point::find_points(links, models, context))
}

fn model(link: &Link, context: &Context<'_>) -> Option<Model> {
    let Link { number: n, discriminant, class_number, .. } = link;
    match discriminant.0 {
        // Of the six twists, only this one and its quadratic twist have even order.
        3 if link.order().even() => Some(Model::Coefficients { a: 0, b: 1 }),
        3 => Some(Model::Coefficients { a: 0, b: sextic::twist_of_odd_order(link, context)? }),
        // The order of y² = x³ + ax is a multiple of 4 exactly when a is a square.
        4 if link.order().divisible_by_power_of_2(2) => Some(Model::Coefficients { a: 1, b: 0 }),
        4 => Some(Model::Coefficients { a: non_residue(n)?, b: 0 }),
        d => {
            let j = LongLoop::new(context, "j", &[n, &d.into()]).once(|| {
                let best = CostModel::new(n).best_invariant(*discriminant, *class_number);
                // A small invariant may fail to generate a field of the tower; j never does.
                j_invariant(link, best, context)
                    .or_else(|| j_invariant(link, Invariant::J, context))
            })?;
            Some(Model::J(balanced(j, n)))
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct FindCurve;

impl Stage for FindCurve {
    const NAME: &str = "the search for a curve";
    const ACTIVITY: Activity = Activity::Roots;
    const PRIORITY: Priority = Priority::Last;
    type Item = Link;
    type Output = Option<CurvePoint>;

    fn compute(&self, links: &[Link], context: &Context<'_>) -> Vec<Option<CurvePoint>> {
        find_curves(links, context)
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn memory(&self, links: &[Link]) -> u64 {
        links.iter().map(memory::for_link).max().unwrap_or(0)
    }

    fn check(&self, _: &Link, curve: &Option<CurvePoint>) -> Verdict {
        Verdict::doubtful_unless(curve.is_some())
    }
}
