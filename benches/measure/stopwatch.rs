//! Times work that one thread does, as if a team had shared its loops.

use crate::trace::Seconds;
use ecpp_prover::internal::clock::thread_time;
use ecpp_prover::internal::context::TaskThread;
use std::cell::Cell;
use std::time::Duration;

/// To wake a sleeping thread. The helpers wake each other, two at a time.
const WAKING: f64 = 20e-6;
/// What each helper holds the lock of the schedule for.
const SEATING: f64 = 1e-6;

fn thread_seconds() -> f64 {
    thread_time().as_secs_f64()
}

#[derive(Default)]
pub struct Stopwatch {
    /// What the helpers have taken off the leader's time.
    saved: Cell<f64>,
    /// On the tables, and the reading at which the current one was begun.
    tables: Cell<Seconds>,
    table_start: Cell<Seconds>,
}

impl Stopwatch {
    /// Only the difference of two readings on one thread has a meaning.
    pub fn read(&self) -> Seconds {
        let work = thread_seconds();
        Seconds { work, elapsed: work - self.saved.get() }
    }

    pub fn tables(&self) -> Seconds {
        self.tables.get()
    }
}

impl TaskThread for Stopwatch {
    /// Each round has a thread of its own, so the loop lasts as long as its longest.
    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        let (start, mut longest) = (thread_seconds(), 0f64);
        for round in 0..count {
            let begun = thread_seconds();
            work(round);
            let arrival = WAKING * f64::from((round + 1).ilog2()) + SEATING * round as f64;
            longest = longest.max(arrival + thread_seconds() - begun);
        }
        // The leader sleeps until the last helper is done, unless it has taken every round itself.
        self.saved.update(|saved| saved + (thread_seconds() - start - longest - WAKING).max(0.0));
        Duration::ZERO
    }

    fn note_table(&self, is_building: bool) {
        match is_building {
            true => self.table_start.set(self.read()),
            false => self.tables.update(|sum| sum + (self.read() - self.table_start.get())),
        }
    }
}
