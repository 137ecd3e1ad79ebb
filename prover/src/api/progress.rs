//! How far a proof has come, and the caller's ways to hear of it and to stop it.

use crate::Error;
use crate::proof::chain::Chain;
use crate::proof::spent::{Shares, Spent};
use crate::proof::{Observer, Phases, Status};
use crate::schedule::statistics::StageProgress;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A check takes time in proportion to bits^3 (`docs/performance.md`).
const CHECK_GROWTH: i32 = 3;
const LONGEST_SILENCE: Duration = Duration::from_millis(250);

/// What a proof is waiting for. The later phases of its first steps run in the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Phase 1 finds the steps, each from a number to a smaller one.
    Descent,
    /// Phase 2 finds a curve for each step.
    Curves,
    /// The verifier checks the steps.
    Checks,
}

/// How far a proof has come, with the work of earlier runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the proof is waiting for.
    pub phase: Phase,
    /// The steps so far.
    pub steps: usize,
    /// How many of them have their curve.
    pub curves: usize,
    /// How many of those the verifier has passed.
    pub checked: usize,
    /// The size of the number that is still to be proved. The descent ends at 64 bits or fewer.
    pub bits_left: u64,
    /// An estimate of the share of the work that is done, from 0 to 1.
    pub fraction: f64,
    /// Whether the run has gone on from a checkpoint with work in it.
    pub is_resumed: bool,
    /// Whether the counts and the share are those of the steps of a file.
    pub(crate) is_final_check: bool,
    pub(crate) stage: Option<StageProgress>,
    /// The share of a whole proof that this run has still to do.
    pub(crate) share_left: f64,
    pub(crate) spent: Spent,
}

pub type Callback<'a, T> = Box<dyn FnMut(&T) + 'a>;

#[derive(Default)]
pub struct Watcher<'a> {
    pub on_progress: Option<Callback<'a, Progress>>,
    pub on_warning: Option<Callback<'a, str>>,
    pub cancelled: Option<&'a AtomicBool>,
    pub deadline: Option<Instant>,
    pub is_resumed: bool,
    pub phases: Phases,
    pub skips_checks: bool,
    /// The counts of the last report, and its time.
    last_report: Option<([usize; 3], Instant)>,
}

impl Watcher<'_> {
    /// Tells of any change, and else now and then.
    pub fn report(&mut self, status: Status<'_>) {
        let Some(on_progress) = &mut self.on_progress else { return };
        let counts @ [steps, curves, checked] = match status {
            Status::Proving(chain, _) => {
                [chain.drafts.len(), chain.curve_count(), chain.checked_count()]
            }
            Status::Checking { done, total } => [total, total, done],
        };
        if self
            .last_report
            .is_some_and(|(last, at)| last == counts && at.elapsed() < LONGEST_SILENCE)
        {
            return;
        }
        self.last_report = Some((counts, Instant::now()));
        let mut progress = Progress {
            phase: Phase::Checks,
            steps,
            curves,
            checked,
            bits_left: 0,
            fraction: 0.0,
            is_resumed: self.is_resumed,
            is_final_check: true,
            stage: None,
            share_left: 0.0,
            spent: Spent::default(),
        };
        match status {
            Status::Proving(chain, stage) => {
                let parts = self.phases.parts(!self.skips_checks);
                let left = Shares::left(chain, parts).total();
                let whole = Shares::at_start(&chain.number, parts).total();
                progress.fraction = (1.0 - left / whole).max(0.0);
                progress.share_left = match self.phases.will_extend(chain) {
                    true => left,
                    false => Shares::left_of_drafts(chain, parts).total(),
                };
                (progress.phase, progress.bits_left) =
                    (phase(chain, self.phases), chain.bits_left());
                (progress.stage, progress.spent) = (stage, chain.spent());
                progress.is_final_check = false;
            }
            Status::Checking { done, total } => {
                progress.fraction = 1.0 - (1.0 - done as f64 / total as f64).powi(CHECK_GROWTH);
            }
        }
        on_progress(&progress);
    }
}

impl Observer for Watcher<'_> {
    fn poll(&mut self, status: Status<'_>) -> Result<(), Error> {
        self.report(status);
        if self.cancelled.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Error::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::DeadlinePassed);
        }
        Ok(())
    }

    fn warn(&mut self, message: &str) {
        if let Some(on_warning) = &mut self.on_warning {
            on_warning(message);
        }
    }
}

fn phase(chain: &Chain, phases: Phases) -> Phase {
    if chain.awaits_given_steps() {
        Phase::Checks
    } else if phases.will_extend(chain) {
        Phase::Descent
    } else if chain.curve_count() < chain.drafts.len() {
        Phase::Curves
    } else {
        Phase::Checks
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{descent, seeded_prime};

    #[test]
    fn phase_two_alone_has_only_the_steps_so_far_to_do() {
        let n = seeded_prime(600, 1);
        let mut chain = Chain::unsaved(n.clone());
        chain.add_link(descent(&n).remove(0));
        let [both, second] = [Phases::Both, Phases::Second].map(|phases| {
            let mut last = None;
            let on_progress = Box::new(|progress: &Progress| last = Some(progress.clone()));
            Watcher { on_progress: Some(on_progress), phases, ..Watcher::default() }
                .report(Status::Proving(&chain, None));
            last.unwrap()
        });
        assert_eq!(second.fraction, both.fraction);
        assert!(0.0 < second.share_left && second.share_left < both.share_left / 4.0);
    }
}
