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
mod long_checks;
#[allow(dead_code)]
#[path = "../support/numbers.rs"]
mod numbers;
mod saboteurs;
#[allow(dead_code)]
#[path = "../support/tools.rs"]
mod tools;

use ecpp_cert_format::{Certificate, Curve, CurveStep, Natural, Step};
use ecpp_verifier::Condition;
use ecpp_verifier::internal::{Event, Helpers, at_any_size, none, verify_steps};

fn certificate(number: impl Into<Natural>, steps: Vec<Step>) -> Certificate {
    Certificate { label: String::new(), number: number.into(), steps }
}

/// The verdict of the plain arithmetic, with which the fast one must agree at the first attempt.
fn verdict(certificate: &Certificate) -> Result<(), Condition> {
    let watch = &|_: &ecpp_verifier::Link<'_>, event| assert_ne!(event, Event::Distrusted);
    let [plain, fast] = [none, at_any_size].map(|multiplier| {
        verify_steps(certificate, .., 1, &Helpers { multiplier: &multiplier, watch })
    });
    assert_eq!(plain, fast);
    plain.map_err(|rejection| rejection.condition)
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
