//! What one task of a grid gets: a slice of the table, its memory, and a place for its progress.

use super::context::Context;
use super::task::merged;
use crate::store::{Key, LongLoop, Stored};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Instant;

/// Each save repeats the work on the items, so the time between two grows to so many intervals.
const MOST_INTERVALS: u32 = 8;

#[derive(Clone, Serialize, Deserialize)]
pub struct Share {
    pub slice: Range<u64>,
    /// In bytes.
    pub memory: u64,
    /// Whether the slice should be cached.
    pub is_kept: bool,
    /// Of the results for the first part of the slice, if they are saved.
    pub(super) key: Option<Key>,
}

/// Runs the items against the start of a range, until its end or until it is told to stop. Gives
/// the place that it has reached, and the results so far.
pub type Pass<'a, T> = &'a mut dyn FnMut(Range<u64>, &dyn Fn() -> bool) -> (u64, Vec<T>);

impl Share {
    pub fn new(slice: Range<u64>, memory: u64) -> Self {
        Self { slice, memory, is_kept: true, key: None }
    }

    /// The results of so many items for the whole slice, from as many passes as the saves need.
    pub fn results<T: Stored>(
        &self,
        items: usize,
        context: &Context<'_>,
        merge: fn(T, T) -> T,
        pass: Pass<'_, T>,
    ) -> Vec<T> {
        let Range { start, end } = self.slice;
        let progress = self.key.map(|key| LongLoop::<T>::with_key(context, || key));
        let Some((progress, interval)) = progress.and_then(LongLoop::with_interval) else {
            return pass(start..end, &|| false).1;
        };
        let fits = |(place, results): &(u64, Vec<T>)| {
            (start..=end).contains(place) && results.len() == items
        };
        let (mut place, mut results) =
            progress.resume().filter(fits).unwrap_or((start, Vec::new()));
        let mut intervals = 1;
        while place < end {
            let began = Instant::now();
            let (reached, more) = pass(place..end, &|| began.elapsed() / intervals >= interval);
            results = match results.is_empty() {
                true => more,
                false => merged(results, more, merge),
            };
            (place, intervals) = (reached, MOST_INTERVALS.min(2 * intervals));
            progress.save_now(place, &results);
        }
        results
    }
}
