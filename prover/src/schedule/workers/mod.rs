//! What threads and the ranks of a cluster have in common: the trait [`Workers`], and the rules for which task
//! runs next and where. The rules start no thread, so a benchmark can replay a proof through them.

mod capacity;
mod dispatcher;
mod news;
mod queue;

pub use capacity::Capacity;
pub use dispatcher::{Dispatcher, MOST_BITS_ON_RANK_0};
pub use news::{Census, ClusterEvent, News};
pub use queue::Queue;

use super::stage::Caches;
use super::task::{Rank, Report, Task};
use crate::memory::Budget;
use crate::problems::Failure;
use crate::store::Team;
use std::ops::Range;
use std::time::Duration;

/// The threads that run the tasks of one proof. The default methods suit a single process.
pub trait Workers {
    /// Queues the tasks, and returns at once.
    fn submit(&mut self, tasks: Vec<Task>) -> Result<(), Failure>;

    /// Says that nobody waits for these tasks any more. They may still be reported.
    fn cancel(&mut self, ids: Range<u64>);

    /// Returns the next report, or `None` if none comes in time. It fails if a rank has been lost
    /// that the run cannot do without.
    fn wait(&mut self, timeout: Duration) -> Result<Option<Report>, Failure>;

    /// Returns how many tasks can run at once.
    fn count(&self) -> usize;

    /// Returns the groups of workers among which a stage that needs much memory can choose. The
    /// first has all the processes. Each further one leaves out those with the least memory.
    fn capacities(&self) -> Vec<Capacity> {
        vec![Capacity::of_process(self.count(), &self.caches().budget)]
    }

    /// Returns the budget of the process with the most memory. A task that exceeds it cannot run.
    fn largest_budget(&self) -> &Budget {
        &self.caches().budget
    }

    /// Returns the size of N up to which handing a task over costs more than it gains.
    fn most_bits_in_place(&self) -> u64;

    /// Returns the caches of the executor's process.
    fn caches(&self) -> &Caches;

    /// Returns the threads that can help the executor with its own loops.
    fn team(&self) -> Team<'_> {
        Team::ALONE
    }

    /// Returns a handle through which a further proof can use these workers at the same time, or
    /// `None` if they serve one proof only.
    fn for_another_proof(&self) -> Option<Box<dyn Workers + Send>> {
        None
    }

    fn census(&self) -> Census {
        let threads = self.count();
        let cores = std::thread::available_parallelism().map_or(threads, usize::from);
        let memory = self.caches().budget.total();
        Census { machines: 1, threads, cores: threads.min(cores), memory }
    }

    /// Returns how the workers have changed since the last call.
    fn take_news(&mut self) -> Vec<News> {
        Vec::new()
    }

    /// Says that this rank has given a wrong result.
    fn blame(&mut self, _rank: Rank) {}
}
