//! What threads and MPI ranks have in common.

use super::context::{Context, Seat, Tables};
use super::dispatch::Route;
use super::stage::{Kind, Output, Task};
use super::statistics::Times;
use crate::Error;
use crate::arith::notes::{Notebook, Notes};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// The MPI rank of a process. The coordinator's is 0, also without MPI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rank(pub usize);

impl std::fmt::Display for Rank {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0 == 0 { write!(f, "rank 0 (this process)") } else { write!(f, "rank {}", self.0) }
    }
}

/// What a task noted in an earlier run, and how often it should hand in more.
pub struct Saving {
    pub notes: Notes,
    pub interval: Duration,
}

pub struct Order {
    pub id: u64,
    pub task: Arc<dyn Task>,
    pub saving: Option<Saving>,
    /// Where the task ran before. It now runs elsewhere if it can, and trusts no kept table.
    pub suspect: Option<Rank>,
}

pub struct Report<T = Output> {
    pub id: u64,
    pub rank: Rank,
    pub news: News<T>,
}

#[derive(Serialize, Deserialize)]
pub enum News<T = Output> {
    Notes(Notes),
    /// The last news of each order. It has no output if the task was abandoned, or panicked.
    Ended(Option<T>, Times),
}

impl<T> News<T> {
    pub fn and_then<U>(self, convert: impl FnOnce(T) -> Option<U>) -> News<U> {
        match self {
            Self::Notes(notes) => News::Notes(notes),
            Self::Ended(output, times) => News::Ended(output.and_then(convert), times),
        }
    }
}

/// Ids are never used twice, since several proofs may share the workers.
pub fn new_ids(count: usize) -> Range<u64> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let first = NEXT.fetch_add(count as u64, Ordering::Relaxed);
    first..first + count as u64
}

impl Order {
    pub fn new(id: u64, task: impl Task) -> Self {
        Self { id, task: Arc::new(task), saving: None, suspect: None }
    }

    pub fn route(&self) -> Route {
        let (Kind { priority, is_one_wave, .. }, home) =
            (self.task.kind(), self.task.preferred_home());
        Route { id: self.id, priority, is_one_wave, home, suspect: self.suspect }
    }

    pub fn carry_out(self, seat: &dyn Seat, tables: &Tables) -> Report {
        let fresh = Tables::default();
        let tables = if self.suspect.is_some() { &fresh } else { tables };
        let notebook = self.saving.map(|saving| Notebook::new(saving.notes, Some(saving.interval)));
        let context = Context::new(seat, tables, notebook);
        // A panic must reach the coordinator, which would else wait for ever.
        let run = AssertUnwindSafe(|| self.task.perform(&context));
        let output = if seat.is_abandoned() { None } else { catch_unwind(run).ok() };
        let output = output.filter(|_| !seat.is_abandoned());
        Report { id: self.id, rank: Rank(0), news: News::Ended(output, context.into_times()) }
    }
}

/// Work that needs workers, and can run on several threads at once.
pub type Job<'a> = &'a (dyn Fn(&mut dyn Workers) + Sync);

pub trait Workers {
    /// How many tasks can run at once.
    fn count(&self) -> usize;

    /// How many processes they run in, each with its own tables.
    fn processes(&self) -> usize {
        1
    }

    /// The size of N up to which handing over a stage of so many tasks costs more than it gains.
    fn most_bits_in_place(&self, tasks: usize) -> u64;

    /// For the tasks that the coordinator runs itself.
    fn tables(&self) -> &Tables;

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error>;

    /// Nobody waits any more for these orders. They may still be reported.
    fn abandon(&mut self, ids: Range<u64>);

    /// The coordinator cannot go on without the output of this order. A recording needs to know.
    fn depend_on(&mut self, _id: u64) {}

    fn wait(&mut self, timeout: Duration) -> Option<Report>;

    /// Runs the job at least once and up to `copies` times at once, all on these workers.
    fn side_by_side(&mut self, copies: usize, job: Job<'_>);
}
