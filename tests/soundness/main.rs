//! The case for the verifier. These tests need nothing of the prover.

mod bounds;
mod chain;
mod conformance;
mod division_polynomials;
mod encoding;
mod exhaustive;
#[allow(dead_code)]
#[path = "../support/fixtures.rs"]
mod fixtures;
#[allow(dead_code)]
#[path = "../support/numbers.rs"]
mod numbers;

use ecpp_cert_format::{Certificate, Curve, CurveStep, Natural, Step};
use ecpp_verifier::{Condition, verify_with};
use std::num::NonZeroUsize;

fn certificate(number: impl Into<Natural>, steps: Vec<Step>) -> Certificate {
    Certificate { label: String::new(), number: number.into(), steps }
}

fn verdict(certificate: &Certificate) -> Result<(), Condition> {
    verify_with(certificate, NonZeroUsize::MIN, &|_| {}).map_err(|rejection| rejection.condition)
}

fn curve_step(trace: i64, cofactor: u64, [a, b, abscissa]: [u64; 3]) -> CurveStep {
    let curve = Curve::Coefficients { a: a.into(), b: b.into() };
    CurveStep { trace: trace.into(), cofactor: cofactor.into(), curve, abscissa: abscissa.into() }
}

fn is_prime(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

/// The 100-digit certificate that the prover wrote.
fn released() -> Certificate {
    Certificate::from_bytes(&fixtures::read_fixture("released/version-1.ecpp")).unwrap()
}
