//! Progress on standard error. It only watches: no verdict depends on it.

use ecpp_cert_format::Certificate;
use ecpp_verifier::{Link, links};
use malachite::base::num::logic::traits::SignificantBits;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

const SILENT_START: Duration = Duration::from_secs(2);
const TERMINAL_INTERVAL: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(30);

pub struct Progress<'a> {
    certificate: &'a Certificate,
    started: Instant,
    total_work: OnceLock<u128>,
    state: Mutex<State>,
}

struct State {
    steps: usize,
    work: u128,
    next_report: Duration,
    line_is_open: bool,
}

/// A step takes time in proportion to bits^2.5, nearly.
fn work(link: &Link<'_>) -> u128 {
    u128::from(link.number.significant_bits()).pow(5).isqrt()
}

impl<'a> Progress<'a> {
    pub fn new(certificate: &'a Certificate, quiet: bool) -> Self {
        let next_report = if quiet { Duration::MAX } else { SILENT_START };
        let state = Mutex::new(State { steps: 0, work: 0, next_report, line_is_open: false });
        Self { certificate, started: Instant::now(), total_work: OnceLock::new(), state }
    }

    pub fn add(&self, checked: &Link<'_>) {
        let Ok(mut state) = self.state.lock() else { return };
        state.steps += 1;
        state.work += work(checked);
        let elapsed = self.started.elapsed();
        if elapsed < state.next_report {
            return;
        }
        let all_steps = || links(self.certificate).flatten().map(|link| work(&link)).sum();
        let total = *self.total_work.get_or_init(all_steps);
        let line = format!(
            "checked {} of {} steps in {} s, {}% of the work, about {} s left",
            state.steps,
            self.certificate.steps.len(),
            elapsed.as_secs(),
            100 * state.work / total,
            elapsed.as_millis() * (total - state.work) / state.work / 1000,
        );
        state.line_is_open = io::stderr().is_terminal();
        let (text, interval) = match state.line_is_open {
            true => (format!("\r{line}\x1b[K"), TERMINAL_INTERVAL),
            false => (line + "\n", LOG_INTERVAL),
        };
        state.next_report = elapsed + interval;
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if self.state.get_mut().is_ok_and(|state| state.line_is_open) {
            let _ = io::stderr().write_all(b"\r\x1b[K");
        }
    }
}
