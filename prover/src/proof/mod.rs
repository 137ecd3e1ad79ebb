//! The whole proof: the chain, its checkpoint, and which task waits for which.

pub mod chain;
pub mod check;
pub mod checkpoint;
mod descent;
mod earlier_runs;
pub mod final_check;
mod finisher;
pub mod given;
pub mod memory;
pub mod spent;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_resuming;

use crate::curve::FindCurve;
use crate::downrun::cornacchia::Cornacchia;
use crate::downrun::probable_prime::{FermatTest, StrongTest, obvious_factor};
use crate::downrun::rating::Rate;
use crate::downrun::roots::{CorrectRoot, NearRoots};
use crate::downrun::smooth::SmoothPart;
use crate::schedule::executor::Executor;
use crate::schedule::grid::Prepare;
use crate::schedule::statistics::{Activity, StageProgress, Times};
use crate::schedule::task::Decoder;
use crate::schedule::workers::Workers;
use crate::{Error, Options};
use chain::{Chain, Parts};
use check::CheckStep;
use descent::Descent;
use ecpp_cert_format::{Certificate, Limit};
use final_check::PassedChecks;
use finisher::Finisher;
use malachite::base::num::logic::traits::SignificantBits;
use spent::Spent;
use std::time::Duration;

/// Every stage that a rank may be asked to run.
pub const STAGES: &[Decoder] = &[
    Decoder::of::<StrongTest>(),
    Decoder::of::<Rate>(),
    Decoder::of::<NearRoots>(),
    Decoder::of::<CorrectRoot>(),
    Decoder::of::<Cornacchia>(),
    Decoder::of::<Prepare<SmoothPart>>(),
    Decoder::of::<SmoothPart>(),
    Decoder::of::<FermatTest>(),
    Decoder::of::<FindCurve>(),
    Decoder::of::<CheckStep>(),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Phases {
    #[default]
    Both,
    First,
    Second,
}

impl Phases {
    /// Whether the run will search for further steps. Even one of phase 2 replaces those that it
    /// has had to give up.
    pub fn will_extend(self, chain: &Chain) -> bool {
        !chain.has_ended_phase_one() && (self != Self::Second || chain.backtracks > 0)
    }

    pub fn parts(self, verifies: bool) -> Parts {
        let curves = self != Self::First;
        Parts { curves, checks: curves && verifies }
    }
}

pub struct Plan<'a> {
    pub options: &'a Options,
    pub phases: Phases,
    /// Whether the verifier checks the steps that this run finds.
    pub verifies: bool,
}

#[derive(Clone, Copy)]
pub enum Status<'a> {
    /// With the stage that the descent is waiting for.
    Proving(&'a Chain, Option<StageProgress>),
    /// Of the steps that the final check has to take.
    Checking { done: usize, total: usize },
}

pub trait Observer {
    /// Is called often, and ends the run by returning an error.
    fn poll(&mut self, _status: Status<'_>) -> Result<(), Error> {
        Ok(())
    }

    fn warn(&mut self, _message: &str) {}

    /// Is called once, however the run ends.
    fn end(&mut self, _times: &Times) {}
}

/// Shows nothing and never stops a run.
pub struct Unobserved;

impl Observer for Unobserved {}

/// The figures of a proof, over all the jobs that its checkpoint knows.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub times: Times,
    pub jobs: u32,
    /// Summed over all threads.
    pub check: Option<Duration>,
    /// What this job has spent on the checkpoint, within the time of phase 1.
    pub saving: Duration,
    pub backtracks: usize,
    /// D and h of each step that has a link.
    pub discriminants: Vec<u64>,
    pub class_numbers: Vec<u64>,
}

/// Extends the chain to a certificate.
pub fn complete(
    chain: &mut Chain,
    plan: &Plan<'_>,
    workers: &mut dyn Workers,
    observer: &mut dyn Observer,
) -> Result<(Certificate, Statistics), Error> {
    Limit::IntegerSize.check(chain.number.significant_bits())?;
    // A small factor needs no memory.
    memory::check(chain, plan.options, &workers.caches().budget, workers.smallest_budget())
        .map_err(|error| obvious_factor(&chain.number).map_or(error, Error::Composite))?;
    let executor = Executor::new(Finisher::new(chain, plan, observer), workers);
    let mut descent = Descent { executor, plan };
    let ended = descent.run();
    let times = descent.executor.times();
    drop(descent);
    observer.end(&times);
    chain.times = times;
    ended?;
    chain.maintain()?;
    // It is written only if the checkpoint must be saved after all.
    chain.record_time();
    let Spent { times, jobs, .. } = chain.spent();

    let links = || chain.drafts.iter().filter_map(|draft| draft.link.as_ref());
    let statistics = Statistics {
        check: plan.verifies.then(|| times[Activity::Checks]),
        times,
        jobs,
        saving: chain.checkpoint.time_spent(),
        backtracks: chain.backtracks,
        discriminants: links().map(|link| link.discriminant.0).collect(),
        class_numbers: links().map(|link| link.class_number.into()).collect(),
    };
    let steps = chain.drafts.iter().filter_map(|draft| draft.step.clone()).collect();
    Ok((Certificate { label: String::new(), number: chain.number.clone(), steps }, statistics))
}
