//! What threads and MPI ranks have in common.

use super::statistics::Times;
use super::task::{Context, Outcome, Task};
use crate::Error;
use crate::downrun::primorial::Primorials;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub id: u64,
    pub task: Task,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub id: u64,
    /// `None` if the task was abandoned, or panicked.
    pub outcome: Option<Outcome>,
    pub times: Times,
}

impl Order {
    pub fn carry_out(self, primorials: &Primorials, abandoned: &AtomicBool) -> Report {
        let mut context = Context { times: Times::default(), primorials, abandoned };
        // A panic must reach the coordinator, which would else wait for ever.
        let run = AssertUnwindSafe(|| self.task.run(&mut context));
        let outcome = if abandoned.load(Ordering::Relaxed) { None } else { catch_unwind(run).ok() };
        Report { id: self.id, outcome, times: context.times }
    }
}

pub trait Workers {
    /// How many tasks can run at once.
    fn count(&self) -> usize;

    /// How much larger than on one machine a round of the search should be.
    fn effort(&self) -> f64 {
        1.0
    }

    /// The size of N up to which handing over a stage of so many tasks costs more than it gains.
    fn most_bits_in_place(&self, tasks: usize) -> u64;

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error>;

    /// Nobody waits any more for the urgent orders so far. They may still be reported.
    fn abandon_urgent(&mut self);

    fn wait(&mut self, timeout: Duration) -> Option<Report>;
}

/// First in, first out, but the urgent before the others.
pub struct Queue<T> {
    pub urgent: VecDeque<T>,
    pub background: VecDeque<T>,
}

impl<T> Queue<T> {
    pub const EMPTY: Self = Self { urgent: VecDeque::new(), background: VecDeque::new() };

    pub fn push(&mut self, is_urgent: bool, item: T) {
        if is_urgent { &mut self.urgent } else { &mut self.background }.push_back(item);
    }

    pub fn pop(&mut self) -> Option<T> {
        self.urgent.pop_front().or_else(|| self.background.pop_front())
    }
}
