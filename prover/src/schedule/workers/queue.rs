//! The queue of waiting tasks, and the rule for which running tasks must give way to them.

use crate::schedule::stage::Priority;
use crate::schedule::task::Route;
use std::collections::VecDeque;
use std::ops::Range;

/// For each so many threads, one background task keeps its thread. Phase 2 with its checks is about
/// a fifth of the work, so there is always enough of it to fill an eighth of the threads.
const THREADS_FOR_EACH_KEPT: usize = 8;

/// Tasks leave by their priority, and within one priority in the order in which they came.
pub struct Queue<T> {
    /// There is one line for each [`Priority`], with the most urgent first.
    pub(super) lines: [VecDeque<(Route, T)>; 3],
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { lines: Default::default() }
    }
}

impl<T> Queue<T> {
    pub fn push(&mut self, route: Route, item: T) {
        self.lines[route.priority as usize].push_back((route, item));
    }

    /// Queues a task before all later ones of its priority, which are those with a larger id.
    pub fn insert_by_age(&mut self, route: Route, item: T) {
        let line = &mut self.lines[route.priority as usize];
        let place = line.partition_point(|(other, _)| other.id < route.id);
        line.insert(place, (route, item));
    }

    /// Returns the task that [`Self::pop`] would take.
    pub fn first(&self) -> Option<&T> {
        let (_, item) = self.lines.iter().find_map(VecDeque::front)?;
        Some(item)
    }

    pub fn pop(&mut self) -> Option<(Route, T)> {
        self.lines.iter_mut().find_map(VecDeque::pop_front)
    }

    /// Returns the least id of a background task that must give way now. All later ones must too.
    /// `running` has the ids of the running background tasks in ascending order.
    ///
    /// No task gives way while the idle threads can take all urgent tasks. Otherwise the oldest
    /// keep their threads if they can: a long root of a class polynomial that ran only while phase 1
    /// has nothing to do would end long after the descent.
    pub fn first_to_give_way(
        &self,
        threads: usize,
        idle: usize,
        running: impl IntoIterator<Item = u64>,
    ) -> Option<u64> {
        let (waiting, _) = self.lines[Priority::Urgent as usize].get(idle)?;
        let kept = if waiting.is_one_wave { 0 } else { threads / THREADS_FOR_EACH_KEPT };
        running.into_iter().nth(kept)
    }

    /// Takes the tasks with these ids out of the queue, and returns them.
    pub fn remove(&mut self, ids: &Range<u64>) -> Vec<(Route, T)> {
        let mut removed = Vec::new();
        for line in &mut self.lines {
            let (gone, kept): (VecDeque<_>, _) =
                line.drain(..).partition(|(route, _)| ids.contains(&route.id));
            *line = kept;
            removed.extend(gone);
        }
        removed
    }
}
