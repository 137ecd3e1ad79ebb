//! The whole proof: the chain, its checkpoint, and which task waits for which.
//!
//! Start with [`complete`]. It runs the descent (`descent.rs`), which adds claims (`claim.rs`) to the chain
//! (`chain.rs`). Meanwhile `finisher.rs` orders a curve and a check for each claim. `final_check.rs` then
//! checks the bytes of the certificate.
//!
//! Earlier work comes in as records of a checkpoint. `given.rs` makes those from other provers' steps,
//! `heap.rs` puts several files together, and `earlier_runs.rs` offers their claims to the chain.

pub mod chain;
pub mod check;
pub mod claim;
mod descent;
mod earlier_runs;
pub mod final_check;
mod finisher;
pub mod fractions;
pub mod given;
mod goal;
pub mod heap;
pub mod history;
pub mod memory;
mod observer;
mod statistics;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_clusters;
#[cfg(test)]
mod tests_of_resuming;

pub use descent::End;
pub use goal::{Goal, Phases};
pub use observer::{Observer, Status, Unobserved, warn};
pub use statistics::Statistics;

use crate::curve::FindCurve;
use crate::downrun::cornacchia::Cornacchia;
use crate::downrun::probable_prime::{FermatTest, StrongTest, obvious_factor};
use crate::downrun::rating::Rate;
use crate::downrun::roots::{CorrectRoot, NearRoots};
use crate::downrun::smooth::SmoothPart;
use crate::problems::Failure;
use crate::schedule::task::Decoder;
use crate::schedule::workers::Workers;
use chain::Chain;
use check::CheckStep;
use ecpp_cert_format::Limit;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;

/// This lists every stage that a rank may be asked to run, so that the rank can decode its tasks.
pub const STAGES: &[Decoder] = &[
    Decoder::of::<StrongTest>(),
    Decoder::of::<Rate>(),
    Decoder::of::<NearRoots>(),
    Decoder::of::<CorrectRoot>(),
    Decoder::of::<Cornacchia>(),
    Decoder::of::<SmoothPart>(),
    Decoder::of::<FermatTest>(),
    Decoder::of::<FindCurve>(),
    Decoder::of::<CheckStep>(),
];

/// Fails for a number that cannot have a certificate.
pub fn check_size(number: &Natural) -> Result<(), Failure> {
    if *number < 2 {
        return Err(Failure::BelowTwo);
    }
    let bits = number.significant_bits();
    Limit::IntegerSize.check(bits).map_err(|_| Failure::Limit(Limit::IntegerSize))
}

/// Extends the chain until it is a proof, or as far as the goal asks.
pub fn complete(
    chain: &mut Chain,
    goal: &Goal<'_>,
    workers: &mut dyn Workers,
    observer: &mut dyn Observer,
) -> Result<End, Failure> {
    check_size(&chain.number)?;
    let own_budget = &workers.caches().budget;
    let budget_for_tasks = workers.largest_budget();
    if let Err(failure) = memory::check(chain, goal.options, own_budget, budget_for_tasks) {
        // A number with a small factor gets its verdict all the same, since that needs no memory.
        return obvious_factor(&chain.number).map(End::Composite).ok_or(failure);
    }
    let end = descent::descend(chain, goal, workers, observer)?;
    // The time reaches the file only if the checkpoint must be saved after all.
    chain.record_time();
    Ok(end)
}
