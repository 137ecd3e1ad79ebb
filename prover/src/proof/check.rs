//! The verifier's check of one step, and of the bytes that are about to be written.

use crate::Error;
use crate::arith::lanes::claims::claims;
use crate::arith::notes::{Notebook, Notes};
use crate::arith::oversight::Overseer;
use crate::arith::setting::{Setting, Vectors};
use crate::schedule::context::Context;
use crate::schedule::coordinator::{Coordinator, Host};
use crate::schedule::stage::{Judgement, Priority, Stage};
use crate::schedule::statistics::Activity;
use crate::schedule::workers::Workers;
use ecpp_cert_format::{Certificate, Natural, Step};
use ecpp_verifier::internal::{Helpers, Multiplier, check_link, fastest, none, verify_steps};
use ecpp_verifier::links;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use std::cell::Cell;
use std::collections::HashSet;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const FEWEST_BITS_FOR_CLAIMS: u64 = 4000;

pub type Digest = [u8; 32];

/// A certificate of this step alone. Past the limits it is empty, and no check passes that.
pub fn step_bytes(number: &Natural, step: &Step) -> Vec<u8> {
    let (number, steps) = (number.clone(), vec![step.clone()]);
    Certificate { label: String::new(), number, steps }.to_bytes().unwrap_or_default()
}

pub fn digest(step_bytes: &[u8]) -> Digest {
    Sha256::digest(step_bytes).into()
}

/// Ours where it is faster than the verifier's own, which stops at AVX2.
fn multiplier(n: &Natural) -> Option<Box<dyn Multiplier>> {
    let Setting { vectors, level, .. } = Setting::current();
    let is_faster = vectors == Vectors::Avx512 && n.significant_bits() >= FEWEST_BITS_FOR_CLAIMS;
    is_faster.then(|| claims(level, n)).flatten().or_else(|| fastest(n))
}

/// From [`step_bytes`].
#[derive(Serialize, Deserialize)]
pub struct CheckStep(#[serde(with = "serde_bytes")] pub Vec<u8>);

impl Stage for CheckStep {
    const NAME: &str = "the check of a step";
    const PRIORITY: Priority = Priority::Soon;
    /// The digest of what passed, or why it did not.
    type Output = Result<Digest, String>;

    fn run(&self, context: &Context<'_>) -> Self::Output {
        context.measure(Activity::Checks, || {
            let alone = Certificate::from_bytes(&self.0).map_err(|error| error.to_string())?;
            let link = links(&alone).next().ok_or("there is no step")?;
            // The verifier cannot be stopped, but it can wait.
            let wait = &|_| _ = context.goes_on();
            let checked = link
                .map_err(|rejection| rejection.condition)
                .and_then(|link| check_link(&link, multiplier(&link.number), wait));
            checked.map_err(|condition| format!("condition {}", condition.name()))?;
            Ok(digest(&self.0))
        })
    }

    fn judge(&self, output: &Self::Output) -> Judgement {
        output
            .as_ref()
            .map_or(Judgement::Doubtful, |passed| Judgement::of(*passed == digest(&self.0)))
    }
}

/// Who waits for [`check_bytes`].
pub trait Waiter {
    /// Gets the steps checked and those to check, and ends the wait by returning an error.
    fn look(&mut self, done: usize, total: usize) -> Result<(), Error>;
    fn warn(&mut self, message: &str);
}

struct Checking<'a> {
    waiter: &'a mut dyn Waiter,
    done: &'a Cell<usize>,
    total: usize,
    bits: u64,
    notebook: Notebook,
}

impl Host for Checking<'_> {
    fn look(&mut self) -> Result<(), Error> {
        self.waiter.look(self.done.get(), self.total)
    }

    fn warn(&mut self, message: &str) {
        self.waiter.warn(message);
    }

    fn bits(&self) -> u64 {
        self.bits
    }

    fn notebook(&mut self) -> &mut Notebook {
        &mut self.notebook
    }
}

/// Succeeds only if the bytes prove `number`. Steps with a digest in `checked` have passed before.
/// Returns the time summed over the workers.
pub fn check_bytes(
    bytes: &[u8],
    number: &Natural,
    checked: &HashSet<Digest>,
    workers: &mut dyn Workers,
    waiter: &mut dyn Waiter,
) -> Result<Duration, Error> {
    let rejects =
        |why: &dyn Display| Error::Internal(format!("the verifier rejects the certificate: {why}"));
    let start = Instant::now();
    let (certificate, _) = ecpp_cert_format::parse(bytes)?;
    if certificate.number != *number {
        return Err(rejects(&"it is for another number"));
    }
    let all_but_the_steps =
        verify_steps(&certificate, 0..0, 1, &Helpers { multiplier: &none, watch: &|_, _| {} });
    all_but_the_steps.map_err(|rejection| rejects(&rejection))?;
    let mut tasks = Vec::new();
    for link in links(&certificate) {
        let link = link.map_err(|rejection| rejects(&rejection))?;
        let bytes = step_bytes(&link.number, link.step);
        tasks.extend((!checked.contains(&digest(&bytes))).then_some(CheckStep(bytes)));
    }
    let tying = start.elapsed();

    let (done, total, bits) = (&Cell::new(0), tasks.len(), number.significant_bits());
    let host = Checking { waiter, done, total, bits, notebook: Notebook::new(Notes::new(), None) };
    let (mut coordinator, mut refusal) = (Coordinator::new(host, workers), None);
    coordinator.run_each(tasks, |output, _| {
        done.set(done.get() + 1);
        refusal = output.err();
        if refusal.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    refusal.map_or(Ok(tying + coordinator.times()[Activity::Checks]), |why| Err(rejects(&why)))
}
