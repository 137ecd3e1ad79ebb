//! Progress on standard error: a bar on a terminal, and timestamped lines anywhere else.

use super::note;
use crate::proof::Phases;
use crate::proof::chain::Chain;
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

pub struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    next_report: Duration,
    /// When the current task began, and how much of it was done by then.
    origin: Option<(Instant, f64)>,
    checked_steps: usize,
    checked_work: f64,
}

/// The share of the work that is done, by the cost curve.
fn share_done(chain: &Chain, phases: Phases) -> f64 {
    let cost = |n: &Natural| {
        (n.significant_bits() as f64 / chain.number.significant_bits() as f64).powf(GROWTH)
    };
    let with_curves = chain.rungs.iter().filter(|rung| rung.curve.is_some());
    let second: f64 = with_curves.map(|rung| cost(&rung.link.number) - cost(&rung.next)).sum();
    let weight = if phases == Phases::First { 0.0 } else { SHARE_OF_PHASE_TWO };
    (1.0 - weight) * (1.0 - cost(chain.tip())) + weight * second
}

/// The two largest units.
fn roughly(time: Duration) -> String {
    let exact = humantime::format_duration(Duration::from_secs(time.as_secs())).to_string();
    exact.split(' ').take(2).collect::<Vec<_>>().join(" ")
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let has_bar = !quiet && io::stderr().is_terminal() && !ProgressBar::new(0).is_hidden();
        let bar = has_bar.then(|| {
            let style =
                ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("a valid template");
            ProgressBar::new(BAR_LENGTH).with_style(style.progress_chars("=> "))
        });
        let first_report = if has_bar { BAR_INTERVAL } else { FIRST_LINE };
        let next_report = if quiet { Duration::MAX } else { first_report };
        Self {
            bar,
            started: Instant::now(),
            next_report,
            origin: None,
            checked_steps: 0,
            checked_work: 0.0,
        }
    }

    fn is_due(&self) -> bool {
        self.started.elapsed() >= self.next_report
    }

    pub fn proving(&mut self, chain: &Chain, phases: Phases) {
        self.origin.get_or_insert_with(|| (Instant::now(), share_done(chain, phases)));
        if self.is_due() {
            let steps = chain.rungs.len();
            let state = match chain.is_grounded() {
                false => format!("phase 1, step {}, {} bits left", steps + 1, chain.bits_left()),
                true => format!("phase 2, {} of {steps} steps done", chain.curve_count()),
            };
            self.report(&state, share_done(chain, phases));
        }
    }

    pub fn start_check(&mut self) {
        self.origin = Some((Instant::now(), 0.0));
    }

    /// `checked` is the size of an N whose step has just passed.
    pub fn checking(&mut self, chain: &Chain, checked: Option<u64>) {
        let work = |bits: u64| (bits as f64).powf(CHECK_GROWTH - 1.0);
        self.checked_steps += usize::from(checked.is_some());
        self.checked_work += checked.map_or(0.0, work);
        if self.is_due() {
            let total: f64 =
                chain.rungs.iter().map(|rung| work(rung.link.number.significant_bits())).sum();
            let state =
                format!("check, {} of {} steps done", self.checked_steps, chain.rungs.len());
            self.report(&state, self.checked_work / total);
        }
    }

    fn report(&mut self, state: &str, done: f64) {
        let (since, done_before) = self.origin.unwrap_or((self.started, 0.0));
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

impl Drop for Progress {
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
            chain.add_link(link).unwrap();
        }
        assert!((0.9..0.99).contains(&share_done(&chain, Phases::First)));
        assert!((0.6..0.7).contains(&share_done(&chain, Phases::Both)));
    }
}
