//! The rules for which rank gets the next task.
//!
//! A task leaves only when a rank has a thread for it. Until then it stays here, where it can still
//! be cancelled for free, or go to whichever rank is done first.

use super::capacity::Capacity;
use super::queue::Queue;
use crate::schedule::stage::Priority;
use crate::schedule::task::{Rank, Route};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

/// Up to this size of N, a task takes about as long as a message and its answer.
pub const MOST_BITS_ON_RANK_0: u64 = 700;

/// What one rank has, and how many of its threads are taken.
struct Load {
    capacity: Capacity,
    urgent_threads: usize,
    background_threads: usize,
    /// The rank has been blamed for so many wrong results.
    faults: u32,
}

/// A task in the queue, and the rank that should get it.
struct Choice {
    rank: Rank,
    line: usize,
    position: usize,
}

/// Deals the tasks out to the ranks. `T` is whatever the caller wants to keep with a task.
pub struct Dispatcher<T> {
    queue: Queue<T>,
    loads: BTreeMap<Rank, Load>,
    /// These tasks have left and have not ended yet. The key is their id.
    placed: HashMap<u64, (Rank, Route)>,
}

impl<T> Dispatcher<T> {
    /// Takes the capacity of each rank, from rank 0 on. A rank may have no workers.
    pub fn new(ranks: impl IntoIterator<Item = Capacity>) -> Self {
        let mut dispatcher =
            Self { queue: Queue::default(), loads: BTreeMap::new(), placed: HashMap::new() };
        for (rank, capacity) in ranks.into_iter().enumerate() {
            dispatcher.add_rank(Rank(rank), capacity);
        }
        dispatcher
    }

    pub fn add_rank(&mut self, rank: Rank, capacity: Capacity) {
        let load = Load { capacity, urgent_threads: 0, background_threads: 0, faults: 0 };
        self.loads.insert(rank, load);
    }

    /// Forgets a rank, and returns the ids of the tasks that it has had, from the oldest on.
    pub fn remove_rank(&mut self, rank: Rank) -> BTreeSet<u64> {
        self.loads.remove(&rank);
        // A waiting task may have been too large for all the other ranks.
        let largest = self.largest_workspace();
        for (route, _) in self.queue.lines.iter_mut().flatten() {
            route.least_workspace = route.least_workspace.min(largest);
        }
        self.placed.extract_if(|_, (place, _)| *place == rank).map(|(id, _)| id).collect()
    }

    /// Counts a wrong result of this rank, and returns how many it has had. A rank that has left has none.
    pub fn add_fault(&mut self, rank: Rank) -> u32 {
        let Some(load) = self.loads.get_mut(&rank) else { return 0 };
        load.faults += 1;
        load.faults
    }

    /// Returns the capacity of each rank that has workers.
    pub fn working_ranks(&self) -> impl Iterator<Item = Capacity> {
        self.loads.values().map(|load| load.capacity).filter(|rank| rank.workers > 0)
    }

    fn largest_workspace(&self) -> u64 {
        self.working_ranks().map(|rank| rank.workspace).max().unwrap_or(0)
    }

    /// For each size of workspace, from the smallest, adds up the ranks that have at least so much.
    pub fn capacities(&self) -> Vec<Capacity> {
        let workspaces: BTreeSet<_> = self.working_ranks().map(|rank| rank.workspace).collect();
        let mut capacities = Vec::new();
        for workspace in workspaces {
            let mut sum = Capacity { workers: 0, processes: 0, memory: 0, workspace };
            for rank in self.working_ranks().filter(|rank| rank.workspace >= workspace) {
                sum.workers += rank.workers;
                sum.processes += 1;
                sum.memory += rank.memory;
            }
            capacities.push(sum);
        }
        capacities
    }

    /// Queues a task. One that is too large for every rank will go to the largest. One that is submitted
    /// again gets its old place, since the search may be waiting for just that task.
    pub fn push(&mut self, mut route: Route, item: T) {
        route.least_workspace = route.least_workspace.min(self.largest_workspace());
        self.queue.insert_by_age(route, item);
    }

    /// Returns the next task that should leave, and its rank. That rank's threads count as taken
    /// until [`Self::end`] is called.
    pub fn assign(&mut self) -> Option<(Rank, T)> {
        let choice = self.choose_at_home().or_else(|| self.choose_anywhere())?;
        let Choice { rank, line, position } = choice;
        let (route, item) = self.queue.lines[line].remove(position)?;
        *self.loads.get_mut(&rank)?.threads_taken(route.priority) += route.team_size;
        self.placed.insert(route.id, (rank, route));
        Some((rank, item))
    }

    /// Frees the threads of a task that has ended.
    pub fn end(&mut self, id: u64) {
        if let Some((rank, route)) = self.placed.remove(&id)
            && let Some(load) = self.loads.get_mut(&rank)
        {
            *load.threads_taken(route.priority) -= route.team_size;
        }
    }

    /// Drops those of these tasks that have not left, and returns the ranks that have the others.
    pub fn cancel(&mut self, ids: &Range<u64>) -> Vec<Rank> {
        self.queue.remove(ids);
        let placed = self.placed.iter().filter(|(id, _)| ids.contains(*id));
        let mut ranks: Vec<_> = placed.map(|(_, &(rank, _))| rank).collect();
        ranks.sort();
        ranks.dedup();
        ranks
    }

    /// Looks near the front of the queue for an urgent task whose home has room.
    fn choose_at_home(&self) -> Option<Choice> {
        let line = Priority::Urgent as usize;
        // Two tasks for each rank are enough to meet every home, and keep this search short.
        let front = self.queue.lines[line].iter().take(2 * self.loads.len());
        for (position, (route, _)) in front.enumerate() {
            let home = route.home?;
            let able = self.able_ranks(route);
            // The homes are dealt to the able ranks in turn.
            let period = home.count.min(able.len());
            let at_home = able.into_iter().skip(home.index % period).step_by(period);
            if let Some(rank) = self.idlest(route, at_home) {
                return Some(Choice { rank, line, position });
            }
        }
        None
    }

    /// Looks for any rank that has room for the first task of some priority.
    fn choose_anywhere(&self) -> Option<Choice> {
        for (line, tasks) in self.queue.lines.iter().enumerate() {
            if let Some((route, _)) = tasks.front()
                && let Some(rank) = self.idlest(route, self.able_ranks(route))
            {
                return Some(Choice { rank, line, position: 0 });
            }
        }
        None
    }

    /// Returns the ranks with workers and enough memory for a task. A repeated task goes to those with
    /// the fewest faults, so that several bad ranks cannot use up its attempts. Its suspect is among
    /// them only if there is no other.
    fn able_ranks(&self, route: &Route) -> Vec<Rank> {
        let mut ranks = Vec::new();
        for (&rank, Load { capacity, .. }) in &self.loads {
            if capacity.workers > 0 && capacity.workspace >= route.least_workspace {
                ranks.push(rank);
            }
        }
        if let Some(suspect) = route.suspect {
            let distrust = |rank: &Rank| (*rank == suspect, self.loads[rank].faults);
            let least = ranks.iter().map(distrust).min();
            ranks.retain(|rank| Some(distrust(rank)) == least);
        }
        ranks
    }

    /// Among those of these ranks that have room for a task, returns the one with most idle threads.
    fn idlest(&self, route: &Route, ranks: impl IntoIterator<Item = Rank>) -> Option<Rank> {
        let with_room = ranks.into_iter().filter(|rank| self.loads[rank].has_room(route.priority));
        with_room.min_by_key(|rank| -self.loads[rank].idle_threads())
    }
}

impl Load {
    /// The count is negative while background tasks have given way to urgent ones.
    fn idle_threads(&self) -> isize {
        self.capacity.workers as isize - (self.urgent_threads + self.background_threads) as isize
    }

    /// An urgent task can also take the thread of a background task.
    fn has_room(&self, priority: Priority) -> bool {
        match priority {
            Priority::Urgent => self.urgent_threads < self.capacity.workers,
            Priority::Soon | Priority::Last => self.idle_threads() > 0,
        }
    }

    fn threads_taken(&mut self, priority: Priority) -> &mut usize {
        match priority {
            Priority::Urgent => &mut self.urgent_threads,
            Priority::Soon | Priority::Last => &mut self.background_threads,
        }
    }
}
