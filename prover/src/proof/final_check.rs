//! The end of a proof: each step of the certificate, as it was read from its bytes, must have
//! passed the verifier.

pub use super::check::PassedChecks;

use super::check::{CheckStep, StepBytes};
use super::observer::{Observer, Status};
use crate::problems::{Failure, Flaw, Warning};
use crate::schedule::executor::Scheduler;
use crate::schedule::executor::{BackgroundTask, TaskOwner};
use crate::schedule::statistics::{Activity, StageProgress, Times};
use crate::schedule::task::Rank;
use crate::schedule::task::{Outputs, Task, outputs_of};
use crate::schedule::workers::{News, Workers};
use crate::store::SavedWork;
use ecpp_cert_format::{Certificate, Natural};
use ecpp_verifier::internal::{Check, none};
use ecpp_verifier::links;
use malachite::base::num::logic::traits::SignificantBits;
use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Succeeds only if the certificate proves `number`. The steps that have not passed before, such as those
/// of an export, are checked now. Returns the time summed over the workers.
pub fn final_check(
    certificate: &Certificate,
    number: &Natural,
    passed: &mut dyn PassedChecks,
    workers: &mut dyn Workers,
    observer: &mut dyn Observer,
) -> Result<Duration, Failure> {
    let start = Instant::now();
    if certificate.number != *number {
        return Err(Flaw::OtherNumber.into());
    }
    let all_but_the_steps =
        Check { is_wanted: &|_| false, threads: 1, fast: &none, watch: &|_, _| {} };
    all_but_the_steps.run(certificate).map_err(|rejection| rejects(&rejection))?;
    let mut tasks = Vec::new();
    for link in links(certificate) {
        let link = link.map_err(|rejection| rejects(&rejection))?;
        let step = StepBytes::new(&link.number, link.step);
        if !passed.has_passed(&step.digest()) {
            let task = Task::new(Arc::new(CheckStep), vec![step]);
            let bits = link.number.significant_bits();
            tasks.push(BackgroundTask { task, bits, scopes: Vec::new() });
        }
    }
    let time_so_far = start.elapsed();

    let total = tasks.len();
    let work = SavedWork::new(None);
    let checks = &mut FinalChecks { passed, observer, tasks, total, done: 0, refusal: None, work };
    let mut scheduler = Scheduler::new(workers);
    scheduler.working_for(checks).start_background()?;
    while checks.done < total {
        scheduler.working_for(checks).wait()?;
    }
    Ok(time_so_far + scheduler.times()[Activity::Checks])
}

fn rejects(why: &dyn Display) -> Failure {
    Flaw::Rejected(why.to_string()).into()
}

/// The owner of the tasks of the final check.
struct FinalChecks<'a> {
    passed: &'a mut dyn PassedChecks,
    observer: &'a mut dyn Observer,
    /// These tasks have not started yet.
    tasks: Vec<BackgroundTask>,
    total: usize,
    /// So many checks have passed. A check that fails is never counted.
    done: usize,
    /// If a step has failed, the next poll ends the run with this reason.
    refusal: Option<String>,
    /// The executor asks for saved work, but the final check saves nothing within a step.
    work: SavedWork,
}

impl TaskOwner for FinalChecks<'_> {
    fn poll(&mut self, _: &Times, _: Option<StageProgress>) -> Result<(), Failure> {
        self.passed.maintain()?;
        self.observer.poll(Status::Checking { done: self.done, total: self.total })?;
        match &self.refusal {
            Some(why) => Err(rejects(why)),
            None => Ok(()),
        }
    }

    fn warn(&mut self, warning: Warning) {
        self.observer.warn(warning);
    }

    fn hear(&mut self, news: &News) -> Result<(), Failure> {
        self.observer.hear(news);
        Ok(())
    }

    fn saved_work(&mut self) -> &mut SavedWork {
        &mut self.work
    }

    fn background_tasks(&mut self, _workers: usize) -> Vec<BackgroundTask> {
        std::mem::take(&mut self.tasks)
    }

    fn receive(&mut self, _id: u64, outputs: Outputs, _rank: Rank) {
        match outputs_of::<CheckStep>(outputs).remove(0) {
            Ok(digest) => {
                self.passed.add_passed(digest);
                self.done += 1;
            }
            Err(why) => self.refusal = Some(why),
        }
    }
}
