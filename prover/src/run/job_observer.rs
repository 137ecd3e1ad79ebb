//! Turns the status of a proof into the events of its job.

use super::progress::ClockInputs;
use super::{Clock, Event, Job, Phase, Progress, Stopper};
use crate::forecast::time_left::fraction_of_check;
use crate::problems::{Failure, Warning};
use crate::proof::chain::Chain;
use crate::proof::fractions::Fractions;
use crate::proof::history::LoggedStep;
use crate::proof::{Observer, Phases, Status};
use crate::schedule::statistics::StageProgress;
use crate::schedule::workers::{News, Workers};
use std::time::{Duration, Instant};

/// Progress is reported so often even if no count has changed. `Prover::on_progress` promises this
/// rate.
const LONGEST_SILENCE: Duration = Duration::from_millis(250);

/// Follows the proof of one job. It turns the proof's status into events, and stops the proof when
/// the run must end.
pub(super) struct JobObserver<'a> {
    pub is_resumed: bool,
    clock: Clock<'a>,
    stopper: Stopper<'a>,
    on_event: &'a mut dyn FnMut(Event<'_>),
    last_report: Option<LastReport>,
}

struct LastReport {
    counts: Counts,
    at: Instant,
}

/// The counts whose change is reported at once.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Counts {
    steps: usize,
    curves: usize,
    checked: usize,
}

impl Counts {
    fn of(status: Status<'_>) -> Self {
        match status {
            Status::Proving(chain, _) => Self {
                steps: chain.claims.len(),
                curves: chain.curve_count(),
                checked: chain.checked_count(),
            },
            Status::Checking { done, total } => Self { steps: total, curves: total, checked: done },
        }
    }
}

impl<'a> JobObserver<'a> {
    pub fn new(
        job: &'a Job,
        workers: &dyn Workers,
        stopper: Stopper<'a>,
        on_event: &'a mut dyn FnMut(Event<'_>),
    ) -> Self {
        let clock = Clock::start(job, workers);
        Self { is_resumed: false, clock, stopper, on_event, last_report: None }
    }

    pub fn tell(&mut self, event: Event<'_>) {
        (self.on_event)(event);
    }

    /// Sends an event of progress, unless the last one is recent and no count has changed since.
    pub fn report(&mut self, status: Status<'_>) {
        let counts = Counts::of(status);
        if let Some(last) = &self.last_report
            && last.counts == counts
            && last.at.elapsed() < LONGEST_SILENCE
        {
            return;
        }
        self.last_report = Some(LastReport { counts, at: Instant::now() });
        let progress = match status {
            Status::Proving(chain, stage) => self.progress_of_proof(counts, chain, stage),
            Status::Checking { done, total } => {
                self.clock.start_check();
                self.progress_of_check(counts, fraction_of_check(done, total))
            }
        };
        (self.on_event)(Event::Progress(&progress, &self.clock));
    }

    fn progress_of_proof(
        &self,
        Counts { steps, curves, checked }: Counts,
        chain: &Chain,
        stage: Option<StageProgress>,
    ) -> Progress {
        let goal = self.clock.job.goal();
        let parts = goal.parts();
        let left = Fractions::left(chain, parts).total();
        let at_start = Fractions::at_start(&chain.number, parts).total();
        let fraction_left = if goal.phases.will_extend(chain) {
            left
        } else {
            Fractions::left_of_claims(chain, parts).total()
        };
        let pace = ClockInputs {
            fraction_left,
            spent: chain.spent(),
            processor_time: chain.times.total(),
        };
        Progress {
            phase: phase(chain, goal.phases),
            steps,
            curves,
            checked,
            bits_left: chain.bits_left(),
            fraction: (1.0 - left / at_start).max(0.0),
            is_resumed: self.is_resumed,
            stage,
            pace: Some(pace),
        }
    }

    fn progress_of_check(
        &self,
        Counts { steps, curves, checked }: Counts,
        fraction: f64,
    ) -> Progress {
        Progress {
            phase: Phase::Checks,
            steps,
            curves,
            checked,
            bits_left: 0,
            fraction,
            is_resumed: self.is_resumed,
            stage: None,
            pace: None,
        }
    }
}

impl Observer for JobObserver<'_> {
    fn poll(&mut self, status: Status<'_>) -> Result<(), Failure> {
        self.report(status);
        self.stopper.check()
    }

    fn warn(&mut self, warning: Warning) {
        (self.on_event)(Event::Warning(warning));
    }

    fn hear(&mut self, news: &News) {
        self.clock.set_workers(news.census);
        (self.on_event)(Event::News(news));
    }

    fn found(&mut self, step: &LoggedStep) {
        (self.on_event)(Event::Step(step, &self.clock));
    }

    fn pace(&self, chain: &Chain) -> Option<u64> {
        self.clock.pace(chain)
    }
}

/// Returns what the proof is waiting for.
fn phase(chain: &Chain, phases: Phases) -> Phase {
    if chain.awaits_given_steps() {
        Phase::Checks
    } else if phases.will_extend(chain) {
        Phase::Descent
    } else if chain.curve_count() < chain.claims.len() {
        Phase::Curves
    } else {
        Phase::Checks
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{Serial, descent, seeded_prime};

    fn reported_progress(chain: &Chain, phases: Phases) -> Progress {
        let job = Job { phases, ..Job::new(chain.number.clone()) };
        let mut last = None;
        let on_event = &mut |event: Event<'_>| {
            let Event::Progress(progress, _) = event else { panic!("nothing is wrong") };
            last = Some(progress.clone());
        };
        JobObserver::new(&job, &Serial::new(|_| None), Stopper::default(), on_event)
            .report(Status::Proving(chain, None));
        last.unwrap()
    }

    #[test]
    fn phase_two_alone_has_only_the_steps_so_far_to_do() {
        let n = seeded_prime(600, 1);
        let mut chain = Chain::unsaved(n.clone());
        chain.add_link(descent(&n).remove(0));
        let both = reported_progress(&chain, Phases::Both);
        let second = reported_progress(&chain, Phases::Second);
        assert_eq!(second.fraction, both.fraction);
        let left_for_both = both.pace.unwrap().fraction_left;
        let left_for_second = second.pace.unwrap().fraction_left;
        assert!(0.0 < left_for_second && left_for_second < left_for_both / 4.0);
    }
}
