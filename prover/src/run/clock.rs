//! Tells the time that a job has to go, from a forecast and from the job's own pace.

use super::progress::ClockInputs;
use super::{Job, Progress};
use crate::forecast::time_left::TimeLeft;
use crate::options::Method;
use crate::proof::chain::Chain;
use crate::schedule::workers::{Capacity, Census, Workers};
use malachite::base::num::logic::traits::SignificantBits;
use std::cell::OnceCell;
use std::time::{Duration, Instant};

/// A job that has run for less time notes no pace in its checkpoint. The pace needs a forecast,
/// which would be a noticeable part of so short a run.
const LEAST_TIME_FOR_PACE: Duration = Duration::from_secs(3);

/// Tells the time to go. The first question takes a moment, because the forecast times the machine.
pub struct Clock<'a> {
    pub(super) job: &'a Job,
    capacity: Capacity,
    started: Instant,
    /// When the check of the steps of a file began, if it has.
    check_started: Option<Instant>,
    forecast: OnceCell<TimeLeft>,
}

impl<'a> Clock<'a> {
    pub(super) fn start(job: &'a Job, workers: &dyn Workers) -> Self {
        let capacity = Capacity::new(workers.count(), workers.capacities()[0].memory);
        let started = Instant::now();
        Self { job, capacity, started, check_started: None, forecast: OnceCell::new() }
    }

    /// Notes that the workers have changed. A new forecast takes a moment, so it is made only once the
    /// threads have doubled or halved.
    pub(super) fn set_workers(&mut self, Census { threads, memory, .. }: Census) {
        let before = self.capacity.workers;
        if threads >= 2 * before || 2 * threads <= before {
            self.capacity = Capacity::new(threads, memory);
            self.forecast = OnceCell::new();
        }
    }

    /// Notes that the steps of a file are being checked. Only the first call counts.
    pub(super) fn start_check(&mut self) {
        self.check_started.get_or_insert_with(Instant::now);
    }

    fn forecast(&self) -> &TimeLeft {
        let Job { number, options, .. } = self.job;
        self.forecast
            .get_or_init(|| TimeLeft::new(number.significant_bits(), options, self.capacity))
    }

    pub fn seconds_for_a_whole_proof(&self) -> f64 {
        self.forecast().forecast_wall()
    }

    /// Returns the elapsed time to go. The result is not finite if the time is not known.
    pub fn seconds_left(&self, progress: &Progress) -> f64 {
        let Some(ClockInputs { fraction_left, spent, processor_time }) = &progress.pace else {
            // The steps of a file are being checked, so only the time of that check counts.
            let so_far = self.check_started.unwrap_or(self.started).elapsed();
            return so_far.as_secs_f64() * (1.0 - progress.fraction) / progress.fraction;
        };
        if self.job.options.method == Method::Basic {
            return f64::INFINITY;
        }
        self.forecast().seconds(*fraction_left, spent, *processor_time, self.started.elapsed())
    }

    /// Returns the elapsed seconds that a whole proof would take at this run's pace, for the
    /// checkpoint to keep.
    pub(super) fn pace(&self, chain: &Chain) -> Option<u64> {
        let elapsed = self.started.elapsed();
        let has_forecast = self.job.options.method == Method::Fast;
        if !has_forecast || !chain.checkpoint.has_file() || elapsed < LEAST_TIME_FOR_PACE {
            return None;
        }
        let forecast = self.forecast();
        let seconds = forecast.seconds(1.0, &chain.spent(), chain.times.total(), elapsed);
        if seconds.is_finite() { Some(seconds.ceil() as u64) } else { None }
    }
}
