//! Progress on standard error: a bar on a terminal, and timestamped lines anywhere else.

use super::stop::Stopper;
use crate::Error;
use crate::cli::note;
use crate::proof::chain::Chain;
use crate::proof::tying::Waiter;
use crate::proof::{Observer, Phases};
use ecpp_cert_format::internal::printable;
use ecpp_verifier::arguments::roughly;
use indicatif::{ProgressBar, ProgressStyle};
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant, SystemTime};

/// A proof takes time in proportion to bits^4, and its check to bits^3 (`docs/performance.md`).
const GROWTH: f64 = 4.0;
const CHECK_GROWTH: f64 = 3.0;
const SHARE_OF_PHASE_TWO: f64 = 0.3;
const BAR_INTERVAL: Duration = Duration::from_millis(250);
const FIRST_LINE: Duration = Duration::from_secs(5);
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(600));
const BAR_LENGTH: u64 = 1000;

/// Also passes on warnings, and ends the run when the stopper says so.
pub struct Progress<'a> {
    bar: Option<ProgressBar>,
    phases: Phases,
    stopper: &'a Stopper,
    started: Instant,
    next_report: Duration,
    /// When the proof and the last check began, and how much of each was done by then.
    origins: [Option<(Instant, f64)>; 2],
}

/// The share of the work that is done, by the cost curve.
fn share_done(chain: &Chain, phases: Phases) -> f64 {
    let cost = |n: &Natural| {
        (n.significant_bits() as f64 / chain.number.significant_bits() as f64).powf(GROWTH)
    };
    let with_curves = chain.rungs.iter().filter(|rung| rung.step.is_some());
    let second: f64 = with_curves.map(|rung| cost(&rung.number) - cost(&rung.next)).sum();
    let weight = if phases == Phases::First { 0.0 } else { SHARE_OF_PHASE_TWO };
    (1.0 - weight) * (1.0 - cost(chain.tip())) + weight * second
}

impl<'a> Progress<'a> {
    pub fn new(is_shown: bool, phases: Phases, stopper: &'a Stopper) -> Self {
        let has_bar = is_shown && io::stderr().is_terminal() && !ProgressBar::new(0).is_hidden();
        let bar = has_bar.then(|| {
            let style =
                ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("a valid template");
            ProgressBar::new(BAR_LENGTH).with_style(style.progress_chars("=> "))
        });
        let first_report = if has_bar { BAR_INTERVAL } else { FIRST_LINE };
        let next_report = if is_shown { first_report } else { Duration::MAX };
        Self { bar, phases, stopper, started: Instant::now(), next_report, origins: [None; 2] }
    }

    fn is_due(&self) -> bool {
        self.started.elapsed() >= self.next_report
    }

    fn print_warning(&self, message: &str) {
        let print = || note(format_args!("ecpp-prove: warning: {}", printable(message)));
        self.bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
    }

    fn report(&mut self, state: &str, done: f64, (since, done_before): (Instant, f64)) {
        let seconds_left =
            since.elapsed().as_secs_f64() * (1.0 - done).max(0.0) / (done - done_before);
        let estimate = Duration::try_from_secs_f64(seconds_left)
            .map(|left| format!(", about {} to go", roughly(left)));
        let text = format!(
            "{state}, {:.0}%{}",
            (100.0 * done).floor().abs(),
            estimate.unwrap_or_default()
        );
        let elapsed = self.started.elapsed();
        if let Some(bar) = &self.bar {
            bar.set_position((done * BAR_LENGTH as f64) as u64);
            bar.set_message(text);
            self.next_report = elapsed + BAR_INTERVAL;
        } else {
            note(format_args!("{} {text}", humantime::format_rfc3339_seconds(SystemTime::now())));
            self.next_report = elapsed + (elapsed / 10).clamp(LINE_INTERVALS.0, LINE_INTERVALS.1);
        }
    }
}

impl Observer for Progress<'_> {
    fn look(&mut self, chain: &Chain) -> Result<(), Error> {
        let done = || share_done(chain, self.phases);
        let origin = *self.origins[0].get_or_insert_with(|| (Instant::now(), done()));
        if self.is_due() {
            let (steps, curves) = (chain.rungs.len(), chain.curve_count());
            let unchecked = chain.rungs.iter().filter(|rung| rung.passed.is_none());
            let is_given = unchecked.clone().any(|rung| rung.link.is_none());
            let state = match chain.is_grounded() {
                is_grounded if is_given || is_grounded && curves == steps => {
                    format!("check, {} of {steps} steps done", steps - unchecked.count())
                }
                false => format!("phase 1, step {}, {} bits left", steps + 1, chain.bits_left()),
                true => format!("phase 2, {curves} of {steps} steps done"),
            };
            self.report(&state, done(), origin);
        }
        self.stopper.look()
    }

    fn warn(&mut self, message: &str) {
        self.print_warning(message);
    }
}

impl Waiter for Progress<'_> {
    fn look(&mut self, done: usize, total: usize) -> Result<(), Error> {
        let origin = *self.origins[1].get_or_insert_with(|| (Instant::now(), 0.0));
        if self.is_due() {
            let share = 1.0 - (1.0 - done as f64 / total as f64).powf(CHECK_GROWTH);
            self.report(&format!("check, {done} of {total} steps done"), share, origin);
        }
        self.stopper.look()
    }

    fn warn(&mut self, message: &str) {
        self.print_warning(message);
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{descent, empty_chain, seeded_prime};

    #[test]
    fn half_the_bits_are_most_of_the_work() {
        let n = seeded_prime(600, 1);
        let mut chain = empty_chain(&n);
        assert_eq!(share_done(&chain, Phases::First), 0.0);
        for link in descent(&n).into_iter().filter(|link| link.number.significant_bits() > 300) {
            chain.add_link(link);
        }
        assert!((0.9..0.99).contains(&share_done(&chain, Phases::First)));
        assert!((0.6..0.7).contains(&share_done(&chain, Phases::Both)));
    }
}
