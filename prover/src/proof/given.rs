//! Steps from a certificate: where they lead, and the link behind one whose curve is wrong.

use super::chain::Draft;
use super::check::StepBytes;
use super::checkpoint::records::Record;
use crate::Error;
use crate::arith::small_residue;
use crate::downrun::roots::Roots;
use crate::downrun::{Link, NoLink};
use crate::field::class_number::class_numbers;
use crate::field::discriminant::Discriminant;
use crate::schedule::executor::Executor;
use ecpp_cert_format::{Certificate, Limit, Step};
use ecpp_verifier::links;
use malachite::base::num::arithmetic::traits::Square;
use malachite::base::num::factorization::traits::{IsPrime, IsSquare, Primes};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// Provers make discriminants from far smaller primes.
const LARGEST_PRIME_OF_D: u64 = 1 << 22;
/// The class polynomial of a larger D would take longer than a new descent.
const LARGEST_D_FOR_BITS_SQUARED: u64 = 10_000;

/// N', if what makes it holds. The rest of the step may be wrong.
fn next_number(number: &Natural, step: &Step) -> Option<Natural> {
    let step = match step {
        Step::EvenOrder { curve, .. } => Step::PrimeOrder(curve.clone()),
        other => other.clone(),
    };
    let alone = Certificate { label: String::new(), number: number.clone(), steps: vec![step] };
    let next = links(&alone).next()?.ok()?.next;
    u64::try_from(&next).ok().is_none_or(|last| last.is_prime()).then_some(next)
}

/// The steps of a certificate as far as they lead somewhere.
pub fn given_records(certificate: &Certificate) -> Result<Vec<Record>, Error> {
    let (mut number, mut records, mut size) = (certificate.number.clone(), Vec::new(), 0);
    for step in &certificate.steps {
        let Some(next) = next_number(&number, step) else { break };
        // A short file can imply a vast chain.
        size += number.significant_bits() / 8;
        Limit::FileSize.check(size)?;
        records.push(Record::Given(StepBytes::new(&number, step).0));
        number = next;
    }
    Ok(records)
}

pub fn given_draft(bytes: &[u8]) -> Option<Draft> {
    let Certificate { number, mut steps, .. } = Certificate::from_bytes(bytes).ok()?;
    let step = steps.pop()?;
    let next = next_number(&number, &step)?;
    Some(Draft::new(number, next, None, Some(step)))
}

/// The link with the trace and the cofactor of this step, if phase 2 can take it.
pub fn link_behind(
    n: &Natural,
    step: &Step,
    run: &mut Executor<'_>,
) -> Result<Option<Link>, Error> {
    let (Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve)) = step else { return Ok(None) };
    let Some(discriminant) = discriminant(n, &curve.trace) else { return Ok(None) };
    let link = |roots| Link {
        number: n.clone(),
        discriminant,
        class_number: class_numbers(&[discriminant])[0],
        trace: curve.trace.clone(),
        cofactor: curve.cofactor.clone(),
        roots,
    };
    match Roots::new(n).of(&discriminant.signed_primes(), run) {
        Ok(roots) => Ok(Some(link(roots)).filter(Link::is_consistent)),
        Err(NoLink::Composite | NoLink::Exhausted) => Ok(None),
        Err(NoLink::Error(error)) => Err(error),
    }
}

/// The fundamental D with 4N = t² + DV².
fn discriminant(n: &Natural, trace: &Integer) -> Option<Discriminant> {
    let mut rest = Natural::try_from(Integer::from(n << 2u8) - trace.square()).ok()?;
    let mut radicand = 1u64;
    for prime in u64::primes_less_than(&LARGEST_PRIME_OF_D) {
        let mut is_odd_power = false;
        while rest != 0 && small_residue(&rest, prime) == 0 {
            (rest, is_odd_power) = (rest / Natural::from(prime), !is_odd_power);
        }
        radicand = radicand.checked_mul(if is_odd_power { prime } else { 1 })?;
        if (is_odd_power || prime == 2) && rest.is_square() {
            let d = Discriminant(radicand.checked_mul(if radicand % 4 == 3 { 1 } else { 4 })?);
            let is_affordable = d.0 / LARGEST_D_FOR_BITS_SQUARED <= n.significant_bits().pow(2);
            return (is_affordable && d.is_fundamental()).then_some(d);
        }
    }
    None
}
