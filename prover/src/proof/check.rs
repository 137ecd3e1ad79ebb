//! The verifier's check of one step, as a task.

use super::resumable_check::check_from_notes;
use crate::arith::lanes::claims::claims;
use crate::arith::notes::Key;
use crate::arith::oversight::Overseer;
use crate::arith::setting::{Setting, Vectors};
use crate::schedule::context::Context;
use crate::schedule::stage::{Judgement, Priority, Stage};
use crate::schedule::statistics::Activity;
use ecpp_cert_format::{Certificate, Natural, Step};
use ecpp_verifier::internal::{Multiplier, check_link, fastest};
use ecpp_verifier::{Condition, links};
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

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

/// The scope of the notes of a check, from which their keys derive too.
pub fn check_scope(digest: &Digest) -> Key {
    Key::of("check", digest.map(u64::from))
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
            let named = |condition: Condition| format!("condition {}", condition.name());
            let link = links(&alone).next().ok_or("there is no step")?;
            let link = link.map_err(|rejection| named(rejection.condition))?;
            let (digest, fast) = (digest(&self.0), multiplier(&link.number));
            let checked = match context.notebook() {
                Some(_) => check_from_notes(&link, fast, check_scope(&digest), context)
                    .ok_or("a check that could not be resumed")?,
                // The verifier cannot be stopped, but it can wait.
                None => check_link(&link, fast, &|_| _ = context.goes_on()),
            };
            checked.map(|()| digest).map_err(named)
        })
    }

    fn judge(&self, output: &Self::Output) -> Judgement {
        output
            .as_ref()
            .map_or(Judgement::Doubtful, |passed| Judgement::of(*passed == digest(&self.0)))
    }
}
