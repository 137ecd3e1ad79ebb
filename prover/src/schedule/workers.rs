//! What threads and MPI ranks have in common.

use super::context::Caches;
use super::layout::Capacity;
use super::statistics::Times;
use super::task::{Checked, Outputs, Task};
use super::threads::Threads;
use crate::memory::Budget;
use crate::problems::Failure;
use crate::store::States;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Duration;

/// The MPI rank of a process. The executor's is 0, also without MPI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rank(pub usize);

/// What a worker says about a task.
pub struct Report {
    pub id: u64,
    pub rank: Rank,
    pub event: Event,
}

#[derive(Serialize, Deserialize)]
pub enum Event<T = Outputs> {
    /// With the time since the last event.
    Saved(States, Times),
    /// For the display: the task has done as much work as so many items take.
    Reached(f64),
    /// The last event of each task. It has no outputs if the task was cancelled, or panicked.
    Ended(Option<(T, Checked)>, Times),
}

#[cfg(feature = "mpi")]
impl<T> Event<T> {
    pub fn and_then<U>(self, convert: impl FnOnce(T) -> Option<U>) -> Event<U> {
        match self {
            Self::Saved(states, times) => Event::Saved(states, times),
            Self::Reached(items) => Event::Reached(items),
            Self::Ended(outputs, times) => Event::Ended(
                outputs.and_then(|(outputs, checked)| Some((convert(outputs)?, checked))),
                times,
            ),
        }
    }
}

pub trait Workers {
    /// How many tasks can run at once.
    fn count(&self) -> usize;

    /// How many processes they run in, each with its own caches, and the memory of them all.
    fn processes(&self) -> (usize, u64) {
        (1, self.caches().budget.total())
    }

    /// The choices for a stage that needs much memory: all the processes, or the larger ones.
    fn capacities(&self) -> Vec<Capacity> {
        vec![Capacity {
            workers: self.count(),
            processes: 1,
            memory: self.caches().budget.workspace(),
        }]
    }

    /// The size of N up to which handing a task over costs more than it gains.
    fn most_bits_in_place(&self) -> u64;

    /// For the tasks that the executor runs itself.
    fn caches(&self) -> &Caches;

    /// Of the processes that run tasks.
    fn largest_budget(&self) -> &Budget {
        &self.caches().budget
    }

    fn submit(&mut self, tasks: Vec<Task>) -> Result<(), Failure>;

    /// Nobody waits any more for these tasks. They may still be reported.
    fn cancel(&mut self, ids: Range<u64>);

    /// The executor cannot go on without the results of this task. A recording needs to know.
    fn depend_on(&mut self, _id: u64) {}

    fn wait(&mut self, timeout: Duration) -> Option<Report>;

    /// Fails if a process no longer answers.
    fn check_in_touch(&self) -> Result<(), Failure> {
        Ok(())
    }

    /// [`TaskThread::share`](super::context::TaskThread::share) for the executor's own thread.
    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        (0..count).for_each(work);
        Duration::ZERO
    }

    /// How many threads can take part in that.
    fn local_threads(&self) -> usize {
        1
    }

    /// The same workers, if several proofs can share them.
    fn as_threads(&self) -> Option<&Threads> {
        None
    }
}
