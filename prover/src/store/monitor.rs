//! What a long computation asks of whoever runs it.

use super::{States, TaskStates};
use std::cell::RefCell;
use std::sync::Mutex;

/// Whoever runs a long computation.
pub trait Monitor {
    /// Is called often. It may do more urgent work first. If nobody wants the result any more, it
    /// unwinds the stack, so no computation ever goes on with half a value.
    fn pause(&self) {}

    /// `None` if nothing is saved.
    fn states(&self) -> Option<&RefCell<TaskStates>> {
        None
    }

    /// Takes states to where they outlast the process.
    fn send(&self, _states: States) {}

    /// How many threads the computation may use.
    fn team(&self) -> usize {
        1
    }

    /// Calls `work` once for each index below `count`, on up to as many threads.
    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        (0..count).for_each(work);
    }

    /// Tells a recording where work on a table begins and ends that later steps will use too.
    fn note_table(&self, _is_building: bool) {}
}

/// Lets a computation run to its end, and saves nothing.
pub struct Unmonitored;

impl Monitor for Unmonitored {}

/// The result for each part, from a thread of its own where one is free.
pub fn in_parallel<T: Send, U: Send>(
    monitor: &dyn Monitor,
    parts: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let parts: Vec<_> = parts.into_iter().collect();
    if parts.len() <= 1 {
        return parts.into_iter().map(work).collect();
    }
    let slots: Vec<_> = parts.into_iter().map(|part| Mutex::new((Some(part), None))).collect();
    monitor.share(slots.len(), &|index| {
        let (part, result) = &mut *slots[index].lock().expect("each slot has one user");
        *result = part.take().map(&work);
    });
    slots
        .into_iter()
        .map(|slot| slot.into_inner().ok().and_then(|(_, result)| result))
        .collect::<Option<_>>()
        .expect("every part is done")
}

/// The same for the items of a list, which is cut into so many parts.
pub fn map_in_parts<T: Sync, U: Send>(
    monitor: &dyn Monitor,
    items: &[T],
    parts: usize,
    work: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    let chunks = items.chunks(items.len().div_ceil(parts.max(1)).max(1));
    let results = in_parallel(monitor, chunks, |chunk| Vec::from_iter(chunk.iter().map(&work)));
    results.into_iter().flatten().collect()
}
