//! Which bytes of a checkpoint are still needed, so that a copy can leave out the outdated records.

use super::records::Lifetime;
use crate::store::Key;
use std::collections::HashMap;
use std::ops::Range;

/// So many bytes of waste are never worth a new file, whose copy and sync cost more than the space.
const SLACK: u64 = 1 << 14;

/// The spans in the file of the records that are not outdated.
#[derive(Default)]
pub struct Index {
    lasting: Vec<Range<u64>>,
    /// Unfinished work is filed by its scope, and then by its key.
    unfinished: HashMap<Key, HashMap<Key, Range<u64>>>,
    /// All the spans together have so many bytes.
    needed: u64,
}

/// Returns the size to which outdated records may bring a file in which so many bytes are needed. About a
/// third of the file may be outdated.
pub fn largest_file(needed: u64) -> u64 {
    needed + needed / 2 + SLACK
}

fn length(span: &Range<u64>) -> u64 {
    span.end - span.start
}

impl Index {
    /// Adds the span of a new record, and forgets the records that it outdates.
    pub fn add(&mut self, lifetime: Lifetime, span: Range<u64>) {
        self.needed += length(&span);
        match lifetime {
            Lifetime::Unfinished { scope, key } => {
                if let Some(replaced) = self.unfinished.entry(scope).or_default().insert(key, span)
                {
                    self.needed -= length(&replaced);
                }
            }
            Lifetime::Lasting { ends } => {
                self.lasting.push(span);
                if let Some(scope) = ends
                    && let Some(ended) = self.unfinished.remove(&scope)
                {
                    self.needed -= ended.values().map(length).sum::<u64>();
                }
            }
        }
    }

    /// Returns the span of the last record of unfinished work with this scope and this key.
    pub fn unfinished(&self, scope: Key, key: Key) -> Option<Range<u64>> {
        self.unfinished.get(&scope)?.get(&key).cloned()
    }

    pub fn is_wasteful(&self, file_size: u64) -> bool {
        file_size > largest_file(self.needed)
    }

    /// Returns the spans that are needed, in the order of the file.
    pub fn spans(&mut self) -> Vec<&mut Range<u64>> {
        let unfinished = self.unfinished.values_mut().flat_map(HashMap::values_mut);
        let mut spans: Vec<_> = self.lasting.iter_mut().chain(unfinished).collect();
        spans.sort_unstable_by_key(|span| span.start);
        spans
    }

    /// Moves the spans to their places in a copy that holds nothing else. Returns the size of that copy.
    pub fn close_gaps(&mut self) -> u64 {
        let mut start = 0;
        for span in self.spans() {
            *span = start..start + length(span);
            start = span.end;
        }
        start
    }
}
