//! The whole proof: the chain, its checkpoint, and which task waits for which.

pub mod chain;
pub mod check;
pub mod checkpoint;
mod descent;
mod finishing;
pub mod mending;
mod resumable_check;
mod saved;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_resuming;
pub mod tying;

use crate::curve::FindCurves;
use crate::downrun::cornacchia::Cornacchia;
use crate::downrun::probable_prime::{FermatTests, StrongTests};
use crate::downrun::ranges::BuildProduct;
use crate::downrun::rating::RateDiscriminants;
use crate::downrun::roots::TakeRoots;
use crate::downrun::smooth::SmoothParts;
use crate::schedule::coordinator::Coordinator;
use crate::schedule::stage::Kind;
use crate::schedule::statistics::{Activity, Times};
use crate::schedule::threads::Threads;
use crate::schedule::workers::Workers;
use crate::{Error, Options};
use chain::Chain;
use check::CheckStep;
use descent::Descent;
use ecpp_cert_format::Certificate;
use finishing::Finishing;
use malachite::Natural;
use std::time::Duration;
use tying::{Waiter, tie};

/// Every stage that a rank may be asked to run.
pub const STAGES: [Kind; 9] = [
    Kind::of::<RateDiscriminants>(),
    Kind::of::<TakeRoots>(),
    Kind::of::<Cornacchia>(),
    Kind::of::<BuildProduct>(),
    Kind::of::<SmoothParts>(),
    Kind::of::<FermatTests>(),
    Kind::of::<StrongTests>(),
    Kind::of::<FindCurves>(),
    Kind::of::<CheckStep>(),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Phases {
    #[default]
    Both,
    First,
    Second,
}

pub struct Plan<'a> {
    pub options: &'a Options,
    pub phases: Phases,
    /// Whether the verifier checks the steps that this run finds.
    pub verifies: bool,
}

pub trait Observer {
    /// Is called often, and ends the run by returning an error.
    fn look(&mut self, _chain: &Chain) -> Result<(), Error> {
        Ok(())
    }

    fn warn(&mut self, _message: &str) {}

    /// Is called once, however the run ends.
    fn end(&mut self, _times: &Times) {}
}

/// Shows nothing and never stops a run.
pub struct Nobody;

impl Observer for Nobody {}

impl Waiter for Nobody {
    fn look(&mut self, _done: usize, _total: usize) -> Result<(), Error> {
        Ok(())
    }

    fn warn(&mut self, _message: &str) {}
}

/// The figures of one run. A resumed run counts its own time, but all the steps.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub times: Times,
    /// Summed over all threads.
    pub check: Option<Duration>,
    /// Spent on the checkpoint, within the time of phase 1.
    pub saving: Duration,
    pub backtracks: usize,
    /// D and h of each step that has a link.
    pub discriminants: Vec<u64>,
    pub class_numbers: Vec<u64>,
}

/// Proves `number` prime, and checks the certificate with the verifier. Its label is empty.
pub fn prove(number: &Natural, options: &Options) -> Result<Certificate, Error> {
    let chain = &mut Chain::unsaved(number.clone());
    let workers = &mut Threads::new(options.thread_count());
    let plan = &Plan { options, phases: Phases::Both, verifies: true };
    let (certificate, _) = complete(chain, plan, workers, &mut Nobody)?;
    tie(&certificate.to_bytes()?, chain, workers, &mut Nobody)?;
    Ok(certificate)
}

/// Extends the chain to a certificate.
pub fn complete(
    chain: &mut Chain,
    plan: &Plan<'_>,
    workers: &mut dyn Workers,
    observer: &mut dyn Observer,
) -> Result<(Certificate, Statistics), Error> {
    let coordinator = Coordinator::new(Finishing::new(chain, plan, observer), workers);
    let mut descent = Descent { coordinator, backtracks: 0, plan, ranges: None };
    let ended = descent.run();
    let (times, backtracks) = (descent.coordinator.times(), descent.backtracks);
    drop(descent);
    observer.end(&times);
    ended?;
    chain.maintain()?;

    let links = || chain.rungs.iter().filter_map(|rung| rung.link.as_ref());
    let statistics = Statistics {
        check: plan.verifies.then(|| times[Activity::Checks]),
        times,
        saving: chain.checkpoint.time_spent(),
        backtracks,
        discriminants: links().map(|link| link.discriminant.0).collect(),
        class_numbers: links().map(|link| link.class_number.into()).collect(),
    };
    let steps = chain.rungs.iter().filter_map(|rung| rung.step.clone()).collect();
    Ok((Certificate { label: String::new(), number: chain.number.clone(), steps }, statistics))
}
