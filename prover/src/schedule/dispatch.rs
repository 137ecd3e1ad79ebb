//! The rules for which task runs next, and on which rank.

use super::stage::Priority;
use super::workers::Rank;
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, VecDeque};
use std::ops::Range;

/// For so many threads, one task of phase 2 need not give way. Phase 2 with its checks is a fifth
/// of the work, so they are never short of it.
const THREADS_FOR_EACH_KEPT: usize = 8;

/// Up to this size of N, a task takes about as long as a message and its answer.
pub const MOST_BITS_ON_RANK_0: u64 = 700;

/// Tasks with the same home use the same large cache, so they should go to the same ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Home {
    pub index: usize,
    pub count: usize,
}

/// What the rules know about a task.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub id: u64,
    pub priority: Priority,
    pub is_one_wave: bool,
    pub home: Option<Home>,
    pub suspect: Option<Rank>,
}

/// First in, first out, within each priority.
pub struct Queue<T>([VecDeque<(Route, T)>; 3]);

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T> Queue<T> {
    pub fn push(&mut self, route: Route, item: T) {
        self.0[route.priority as usize].push_back((route, item));
    }

    pub fn first(&self) -> Option<&T> {
        self.0.iter().find_map(VecDeque::front).map(|(_, item)| item)
    }

    pub fn pop(&mut self) -> Option<(Route, T)> {
        self.0.iter_mut().find_map(VecDeque::pop_front)
    }

    /// The least id among the `running` tasks of phase 2, which ascend, that must give way now.
    ///
    /// The oldest keep their threads if they can. A long root that ran only while phase 1 has
    /// nothing to do would end long after the descent.
    pub fn first_to_give_way(
        &self,
        threads: usize,
        idle: usize,
        running: impl IntoIterator<Item = u64>,
    ) -> Option<u64> {
        let (waiting, _) = self.0[Priority::Urgent as usize].get(idle)?;
        let kept = if waiting.is_one_wave { 0 } else { threads / THREADS_FOR_EACH_KEPT };
        running.into_iter().nth(kept)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(VecDeque::is_empty)
    }

    pub fn remove(&mut self, ids: &Range<u64>) -> Vec<(Route, T)> {
        let mut removed = Vec::new();
        for line in &mut self.0 {
            let (gone, kept): (VecDeque<_>, _) =
                line.drain(..).partition(|(route, _)| ids.contains(&route.id));
            *line = kept;
            removed.extend(gone);
        }
        removed
    }
}

/// The tasks that a rank has and has not yet ended.
struct Load {
    threads: usize,
    urgent: usize,
    others: usize,
}

/// Shares the tasks among the ranks from 1.
pub struct Dispatcher<T> {
    queue: Queue<T>,
    loads: Vec<Load>,
    placed: HashMap<u64, (Rank, Priority)>,
}

impl<T> Dispatcher<T> {
    pub fn new(threads: impl IntoIterator<Item = usize>) -> Self {
        let loads = threads.into_iter().map(|threads| Load { threads, urgent: 0, others: 0 });
        Self { queue: Queue::default(), loads: loads.collect(), placed: HashMap::new() }
    }

    pub fn threads(&self) -> usize {
        self.loads.iter().map(|load| load.threads).sum()
    }

    pub fn push(&mut self, route: Route, item: T) {
        self.queue.push(route, item);
    }

    /// The next task that should leave, and its rank.
    pub fn assign(&mut self) -> Option<(Rank, T)> {
        let (index, line, position) = self.choose()?;
        let (route, item) = self.queue.0[line].remove(position)?;
        let (load, rank) = (&mut self.loads[index], Rank(index + 1));
        *load.count(route.priority) += 1;
        self.placed.insert(route.id, (rank, route.priority));
        Some((rank, item))
    }

    /// The index of a load, a line of the queue, and a position in it.
    fn choose(&self) -> Option<(usize, usize, usize)> {
        let ranks = self.loads.len();
        // Of the ranks that may take the task, the one with the most idle threads.
        let best = |route: &Route, may_take: &dyn Fn(usize, &Load) -> bool| {
            let is_trusted = |index| ranks == 1 || route.suspect != Some(Rank(index + 1));
            let able = self.loads.iter().enumerate();
            let able = able.filter(|&(index, load)| may_take(index, load) && is_trusted(index));
            able.min_by_key(|(_, load)| -load.idle()).map(|(i, _)| i)
        };
        let urgent = &self.queue.0[Priority::Urgent as usize];
        let with_homes = urgent.iter().take(2 * ranks);
        let with_homes = with_homes.map_while(|(route, _)| Some((route, route.home?)));
        for (position, (route, Home { index: home, count })) in with_homes.enumerate() {
            let period = count.min(ranks);
            let is_home = |index: usize, load: &Load| {
                index % period == home % period && load.urgent < load.threads
            };
            if let Some(index) = best(route, &is_home) {
                return Some((index, Priority::Urgent as usize, position));
            }
        }
        self.queue.0.iter().enumerate().find_map(|(line, tasks)| {
            let (route, _) = tasks.front()?;
            let has_room = |_, load: &Load| match route.priority {
                Priority::Urgent => load.urgent < load.threads,
                _ => load.idle() > 0,
            };
            Some((best(route, &has_room)?, line, 0))
        })
    }

    pub fn end(&mut self, id: u64) {
        if let Some((Rank(rank), priority)) = self.placed.remove(&id) {
            *self.loads[rank - 1].count(priority) -= 1;
        }
    }

    /// Drops the tasks that have not left, and returns the ranks that have others.
    pub fn cancel(&mut self, ids: &Range<u64>) -> Vec<Rank> {
        self.queue.remove(ids);
        let placed = self.placed.iter().filter(|(id, _)| ids.contains(*id));
        let mut ranks: Vec<_> = placed.map(|(_, &(rank, _))| rank).collect();
        ranks.sort_by_key(|rank| rank.0);
        ranks.dedup();
        ranks
    }
}

impl Load {
    fn idle(&self) -> isize {
        self.threads as isize - (self.urgent + self.others) as isize
    }

    fn count(&mut self, priority: Priority) -> &mut usize {
        if priority == Priority::Urgent { &mut self.urgent } else { &mut self.others }
    }
}
