//! Coqprime has no N + 1 test, and wants a larger N' than we do. Such steps are replaced.

use crate::downrun::least_next;
use crate::proof::chain::Chain;
use crate::proof::{Phases, Plan, Unobserved, complete};
use crate::publish::ExportError;
use crate::schedule::threads::Threads;
use crate::{Error, Options};
use ecpp_cert_format::{Certificate, Curve, CurveStep, Natural, Step};
use ecpp_verifier::{check_step, links};
use malachite::Integer;
use malachite::base::num::arithmetic::traits::JacobiSymbol;

/// D and j for the class number 1, beside D = 3 and 4.
const RATIONAL_J: [(i64, i64); 7] = [
    (7, -3375),
    (8, 8000),
    (11, -32_768),
    (19, -884_736),
    (43, -884_736_000),
    (67, -147_197_952_000),
    (163, -262_537_412_640_768_000),
];
/// Modulo a prime, the first abscissa nearly always serves.
const ABSCISSAS: std::ops::Range<u8> = 3..7;

/// The same claim, in steps that Coqprime can check. From a step that it cannot, the proof is new.
pub fn for_coqprime(certificate: &Certificate) -> Result<Certificate, ExportError> {
    let mut steps = Vec::new();
    for link in links(certificate) {
        let link = link?;
        let step = match link.step {
            _ if link.number <= u64::MAX => break,
            Step::NMinusOne { .. } => Some(link.step.clone()),
            _ if link.next < least_next(&link.number) => None,
            Step::NPlusOne { cofactor, .. } => supersingular(&link.number, cofactor),
            curve => Some(curve.clone()),
        };
        let Some(step) = step else {
            let tail = new_steps(link.number);
            steps.extend(
                tail.map_err(|error| ExportError::NoNewProof { step: link.position, error })?,
            );
            break;
        };
        steps.push(step);
    }
    Ok(Certificate { label: String::new(), number: certificate.number.clone(), steps })
}

fn new_steps(number: Natural) -> Result<Vec<Step>, Error> {
    let options = &Options::default();
    let plan = &Plan { options, phases: Phases::Both, verifies: true };
    let workers = &mut Threads::for_options(options);
    Ok(complete(&mut Chain::unsaved(number), plan, workers, &mut Unobserved)?.0.steps)
}

/// If −D is no square modulo a prime N, a curve with its multiplication has N + 1 points.
fn supersingular(number: &Natural, cofactor: &Natural) -> Option<Step> {
    let coefficients = |a: u8, b: u8| Curve::Coefficients { a: a.into(), b: b.into() };
    let curves = [(3, coefficients(0, 1)), (4, coefficients(1, 0))];
    let mut curves = curves.into_iter().chain(RATIONAL_J.map(|(d, j)| (d, Curve::J(j.into()))));
    let n = Integer::from(number);
    let (_, curve) = curves.find(|(d, _)| Integer::from(-d).jacobi_symbol(&n) == -1)?;
    let step = |abscissa: u8| {
        let (cofactor, curve) = (cofactor.clone(), curve.clone());
        Step::PrimeOrder(CurveStep { trace: 0.into(), cofactor, curve, abscissa: abscissa.into() })
    };
    ABSCISSAS.map(step).find(|step| check_step(number, step).is_ok())
}
