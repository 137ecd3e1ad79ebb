//! The numbers of a step, in groups that each have a sentence.

use crate::arith::residue;
use crate::publish::affine::CurveWithPoint;
use ecpp_cert_format::{Curve, CurveStep, Integer, Natural, Step};
use ecpp_verifier::Link;
use malachite::base::num::arithmetic::traits::Parity;

pub struct NamedValue {
    /// The text writes the value with this symbol, and JSON with this key.
    pub symbol: &'static str,
    pub key: &'static str,
    pub value: Integer,
}

pub struct Group {
    pub heading: &'static str,
    pub words: String,
    pub values: Vec<NamedValue>,
}

fn named(symbol: &'static str, key: &'static str, value: impl Into<Integer>) -> NamedValue {
    NamedValue { symbol, key, value: value.into() }
}

fn group(heading: &'static str, words: impl Into<String>, values: Vec<NamedValue>) -> Group {
    Group { heading, words: words.into(), values }
}

pub fn groups(link: &Link<'_>) -> Vec<Group> {
    let numbers = vec![named("N", "number", &link.number), named("N'", "next", &link.next)];
    let mut groups = vec![group("claim", "N is prime if N' is prime.", numbers)];
    let order = |words, cofactor: &Natural| {
        let values =
            vec![named("m", "order", cofactor * &link.next), named("c", "cofactor", cofactor)];
        group("order", words, values)
    };
    match link.step {
        Step::EvenOrder { curve, doublings } => {
            let odd_part = &curve.cofactor >> curve.cofactor.trailing_zeros().unwrap_or(0);
            let words = format!("Q = [k]P, where k is 2^{doublings} times the odd part of c");
            groups.extend(of_a_curve(link, curve));
            groups.push(group(
                "multiple",
                words,
                vec![named("k", "multiplier", odd_part << *doublings)],
            ));
        }
        Step::PrimeOrder(curve) => {
            groups.extend(of_a_curve(link, curve));
            let values = vec![named("k", "multiplier", &curve.cofactor)];
            groups.push(group("multiple", "Q = [k]P, where k = c", values));
        }
        Step::NMinusOne { cofactor, base } => {
            groups.push(order("m = N - 1 = c*N'", cofactor));
            groups.push(group("base", "B, modulo N", vec![named("B", "base", base.clone())]));
        }
        Step::NPlusOne { cofactor, q } => {
            let p = if q.even() { 1 } else { 2 };
            let words = "V(0) = 2, V(1) = P, V(k+1) = P*V(k) - Q*V(k-1)";
            groups.push(order("m = N + 1 = c*N'", cofactor));
            groups.push(group(
                "Lucas sequence",
                words,
                vec![named("P", "p", p), named("Q", "q", q.clone())],
            ));
        }
    }
    groups
}

/// The file holds the curve only up to a twist, and no y. These are the curve and the point that the
/// verifier makes of that.
fn of_a_curve(link: &Link<'_>, step: &CurveStep) -> [Group; 3] {
    let CurveWithPoint { a, b, x, y } = CurveWithPoint::of(step, &link.number);
    let mut curve = group(
        "curve",
        "y^2 = x^3 + a*x + b modulo N",
        vec![named("a", "a", a), named("b", "b", b)],
    );
    if let Curve::J(j) = &step.curve {
        curve.words += ", with the invariant j";
        curve.values.push(named("j", "j", residue(j.clone(), &link.number)));
    }
    let order = vec![
        named("m", "order", &step.cofactor * &link.next),
        named("t", "trace", step.trace.clone()),
        named("c", "cofactor", &step.cofactor),
    ];
    [
        curve,
        group("point", "P = (x, y)", vec![named("x", "x", x), named("y", "y", y)]),
        group("order", "The curve is said to have m = N + 1 - t = c*N' points.", order),
    ]
}
