//! Progress on standard error: a bar on a terminal, and timestamped lines anywhere else.

use super::advice;
use super::number::Job;
use super::tally::Tally;
use super::time_left::TimeLeft;
use crate::cli::note;
use crate::files::shown;
use crate::forecast::Machine;
use crate::schedule::statistics::StageProgress;
use crate::schedule::workers::Workers;
use crate::{Method, Natural, Options, Phase, Progress};
use ecpp_cert_format::internal::{counted, printable, roughly};
use indicatif::{ProgressBar, ProgressStyle};
use malachite::base::num::logic::traits::SignificantBits;
use std::cell::{Cell, OnceCell};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

const BAR_INTERVAL: Duration = Duration::from_millis(250);
pub const FIRST_LINE: Duration = Duration::from_secs(3);
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(600));
const BAR_LENGTH: u64 = 1000;

pub struct Display<'a> {
    number: &'a Natural,
    tally: &'a Tally,
    options: Options,
    machine: Machine,
    is_quiet: bool,
    checkpoint: Option<String>,
    bar: Option<ProgressBar>,
    started: Instant,
    next_report: Cell<Duration>,
    /// The processor time of earlier jobs, from the first report.
    spent_before: OnceCell<Duration>,
    time_left: OnceCell<TimeLeft>,
    final_check_started: OnceCell<Instant>,
}

pub fn log(text: &str) {
    note(format_args!("{} {text}", humantime::format_rfc3339_seconds(SystemTime::now())));
}

pub fn line_interval(elapsed: Duration) -> Duration {
    (elapsed / 10).clamp(LINE_INTERVALS.0, LINE_INTERVALS.1)
}

/// Nothing if the time is not known.
pub fn to_go(seconds: f64) -> String {
    let is_known = seconds.is_finite() && seconds >= 0.0;
    if is_known { format!(", about {} to go", roughly(seconds)) } else { String::new() }
}

/// An expression such as nextprime(10^9000) can take minutes.
pub fn while_reading<T>(is_quiet: bool, read: impl FnOnce() -> T) -> T {
    let (reading, ended) = channel::<()>();
    let report = move || {
        let (start, mut wait) = (Instant::now(), FIRST_LINE);
        while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let so_far = roughly(start.elapsed().as_secs_f64());
            log(&format!("reading and evaluating the input, {so_far} so far"));
            wait = line_interval(start.elapsed());
        }
    };
    thread::scope(|scope| {
        if !is_quiet {
            // If the system refuses a thread, there are no such lines.
            let _ = thread::Builder::new().spawn_scoped(scope, report);
        }
        let _until_the_end = reading;
        read()
    })
}

fn state(&Progress { phase, steps, curves, checked, bits_left, stage, .. }: &Progress) -> String {
    match phase {
        Phase::Descent => {
            let within = match stage {
                Some(StageProgress { round: 0, name, done, total }) => {
                    format!(", {name} {done} of {total}")
                }
                Some(StageProgress { round, name, done, total }) => {
                    format!(", round {round}, {name} {done} of {total}")
                }
                None if checked < steps => format!(", curves {curves} of {steps}"),
                None => String::new(),
            };
            format!("phase 1, step {}, {bits_left} bits left{within}", steps + 1)
        }
        Phase::Curves => format!("phase 2, {curves} of {steps} steps done"),
        Phase::Checks => format!("check, {checked} of {steps} steps done"),
    }
}

impl<'a> Display<'a> {
    pub fn new(
        Job { arguments, tally, .. }: &'a Job<'_>,
        number: &'a Natural,
        workers: &dyn Workers,
        shows_progress: bool,
        checkpoint: Option<&Path>,
    ) -> Self {
        let is_shown = shows_progress && !arguments.quiet;
        let has_bar = is_shown && io::stderr().is_terminal() && !ProgressBar::new(0).is_hidden();
        let bar = has_bar.then(|| {
            let style = ProgressStyle::with_template("[{bar:16}] {prefix}\n{wide_msg}");
            ProgressBar::new(BAR_LENGTH)
                .with_style(style.expect("a valid template").progress_chars("=> "))
        });
        let first_report = if has_bar { BAR_INTERVAL } else { FIRST_LINE };
        let memory = workers.smallest_budget().total().saturating_mul(workers.processes() as u64);
        Self {
            number,
            tally,
            options: arguments.options(),
            machine: Machine { workers: workers.count(), memory },
            is_quiet: arguments.quiet,
            checkpoint: checkpoint.map(shown),
            bar,
            started: Instant::now(),
            next_report: Cell::new(if is_shown { first_report } else { Duration::MAX }),
            spent_before: OnceCell::new(),
            time_left: OnceCell::new(),
            final_check_started: OnceCell::new(),
        }
    }

    pub fn warn(&self, message: &str) {
        let print = || note(format_args!("ecpp-prove: warning: {}", printable(message)));
        self.bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
    }

    fn time_left(&self) -> &TimeLeft {
        self.time_left.get_or_init(|| {
            TimeLeft::new(self.number.significant_bits(), &self.options, self.machine)
        })
    }

    fn introduce(&self, progress: &Progress) {
        if let Some(path) = self.checkpoint.as_ref().filter(|_| progress.is_resumed) {
            let (steps, curves) = (counted(progress.steps, "step"), progress.curves);
            note(format_args!("resuming from {path}: {steps} of phase 1, {curves} of phase 2"));
        } else if progress.steps == 0
            && let Some(advice) = advice::classical_proof(self.number)
            && self.time_left().forecast_wall() > advice::LEAST_SECONDS
        {
            note(format_args!("ecpp-prove: note: {advice}; going on all the same"));
        }
    }

    pub fn show(&self, progress: &Progress) {
        let spent = progress.spent.times.total();
        let spent_before = *self.spent_before.get_or_init(|| {
            if !self.is_quiet {
                self.introduce(progress);
            }
            spent
        });
        let check_started =
            progress.is_final_check.then(|| self.final_check_started.get_or_init(Instant::now));
        let (elapsed, fraction) = (self.started.elapsed(), progress.fraction);
        if elapsed < self.next_report.get() {
            return;
        }
        let seconds_left = match check_started {
            Some(start) => start.elapsed().as_secs_f64() * (1.0 - fraction) / fraction,
            None if self.options.method == Method::Basic => f64::INFINITY,
            None => self.time_left().seconds(progress, spent.saturating_sub(spent_before), elapsed),
        };
        let of_the_list = self.tally.beside(self.number, 1.0 - fraction, seconds_left);
        let share = format!(
            "{:.1}%{}{of_the_list}",
            (1000.0 * fraction).floor() / 10.0,
            to_go(seconds_left)
        );
        if let Some(bar) = &self.bar {
            bar.set_position((fraction * BAR_LENGTH as f64) as u64);
            bar.set_prefix(share);
            bar.set_message(state(progress));
            self.next_report.set(elapsed + BAR_INTERVAL);
        } else {
            log(&format!("{}, {share}", state(progress)));
            self.next_report.set(elapsed + line_interval(elapsed));
        }
    }
}

impl Drop for Display<'_> {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
