//! Steps from other files: where they lead, and the link behind one whose curve is wrong or missing.

use super::check::StepBytes;
use super::claim::{Claim, Draft};
use crate::checkpoint::records::Record;
use crate::downrun::Link;
use crate::field::class_number::class_numbers;
use crate::field::discriminant::Discriminant;
use crate::problems::Failure;
use ecpp_cert_format::{Certificate, Curve, CurveStep, Limit, Step};
use ecpp_verifier::links;
use malachite::base::num::factorization::traits::IsPrime;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// A recovered D is used only up to this multiple of the square of the bits of N. The class polynomial of a
/// larger D is judged to take longer than a new descent.
const LARGEST_D_FOR_BITS_SQUARED: u64 = 10_000;

/// Returns the N' of a step, if the conditions that define N' hold. The rest of the step may be wrong.
fn next_number(number: &Natural, step: &Step) -> Option<Natural> {
    let step = match step {
        Step::EvenOrder { curve, .. } => Step::PrimeOrder(curve.clone()),
        other => other.clone(),
    };
    let alone = Certificate { label: String::new(), number: number.clone(), steps: vec![step] };
    let next = links(&alone).next()?.ok()?.next;
    // No further step follows an N' below 2^64, so it must be prime itself.
    match u64::try_from(&next) {
        Ok(last) if !last.is_prime() => None,
        _ => Some(next),
    }
}

/// Returns a record for each step of a certificate, down to the first step that has no N'.
pub fn given_records(certificate: &Certificate) -> Result<Vec<Record>, Failure> {
    let mut number = certificate.number.clone();
    let mut records = Vec::new();
    let mut size = 0;
    for step in &certificate.steps {
        let Some(next) = next_number(&number, step) else { break };
        // Each record holds its N in full, so a short file can imply a vast chain.
        size += number.significant_bits() / 8;
        Limit::FileSize.check(size).map_err(|_| Failure::Limit(Limit::FileSize))?;
        records.push(Record::Given(StepBytes::new(&number, step).0));
        number = next;
    }
    Ok(records)
}

/// Returns the claim in the bytes of a [`Record::Given`], if they hold a step that leads somewhere.
pub fn given_claim(bytes: &[u8]) -> Option<Claim> {
    let Certificate { number, mut steps, .. } = Certificate::from_bytes(bytes).ok()?;
    let step = steps.pop()?;
    let next = next_number(&number, &step)?;
    Some(Claim::new(number, next, Draft::Read { link: None, step }))
}

/// Returns the record for one step, or `None` if the step leads nowhere.
pub fn given_record(number: &Natural, step: &Step) -> Option<Record> {
    next_number(number, step)?;
    Some(Record::Given(StepBytes::new(number, step).0))
}

/// Returns the link that another prover states, if phase 2 can take the link and would make a step of it.
pub fn stated_link(
    n: &Natural,
    discriminant: Discriminant,
    trace: &Integer,
    cofactor: &Natural,
) -> Option<Link> {
    // N' depends only on the trace and the cofactor, so any curve will do to find it.
    let any_curve = CurveStep {
        trace: trace.clone(),
        cofactor: cofactor.clone(),
        curve: Curve::J(1.into()),
        abscissa: 1.into(),
    };
    next_number(n, &Step::PrimeOrder(any_curve))?;
    // The class number is costly and has no part in the test of consistency, so it is computed last.
    let link = Link {
        number: n.clone(),
        discriminant,
        class_number: 1,
        trace: trace.clone(),
        cofactor: cofactor.clone(),
        roots: Vec::new(),
    };
    if !link.is_consistent() {
        return None;
    }
    Some(Link { class_number: class_numbers(&[discriminant])[0], ..link })
}

/// Returns the link with the trace and the cofactor of this step, from which a new curve can be found.
pub fn link_behind(n: &Natural, step: &Step) -> Option<Link> {
    let (Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve)) = step else { return None };
    stated_link(n, discriminant(n, &curve.trace)?, &curve.trace, &curve.cofactor)
}

/// Returns the fundamental D with 4N = t² + DV², if trial division finds it and phase 2 can afford it.
fn discriminant(n: &Natural, trace: &Integer) -> Option<Discriminant> {
    let is_affordable =
        |d: &Discriminant| d.0 / LARGEST_D_FOR_BITS_SQUARED <= n.significant_bits().pow(2);
    Discriminant::behind(n, trace).filter(is_affordable)
}
