//! How a long proof has gone: its runs, its searches and its warnings.
//!
//! The history is only shown to the user. No work and no verdict depends on it.

use super::claim::Claim;
use crate::arith::log2;
use crate::checkpoint::history::{Health, Pace, Search, Warned};
use crate::checkpoint::presence::now;
use crate::checkpoint::records::Record;
use crate::store::Key;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;
use std::time::{Duration, Instant};

/// Only so many warnings are kept, since a faulty machine could otherwise fill the checkpoint with them.
const MOST_WARNINGS: usize = 200;

/// A step as the log shows it. Another prover's step, or an older release's, lacks some of this.
pub struct LoggedStep {
    /// The position in the chain is counted from 1.
    pub position: usize,
    /// The gain is log₂ N − log₂ N'.
    pub gain: f64,
    /// N' has so many bits.
    pub bits_left: u64,
    /// Only a step with a link has a discriminant and a class number.
    pub discriminant: Option<u64>,
    pub class_number: Option<u32>,
    pub search: Option<Search>,
}

/// The history of a proof over all its runs, including this one.
pub struct History {
    /// The last run has left the health in this state.
    pub earlier: Health,
    pub warnings: Vec<Warned>,
    /// This run has had at most so many cores.
    pub cores: u32,
    pub pace: Option<Pace>,
    searches: HashMap<Key, Search>,
    /// This is the elapsed time of all runs up to the end of the last search.
    last_search_ended: Duration,
    started: Instant,
}

fn key_of(claim: &Claim) -> Key {
    Key::of_numbers("search for a link", [&claim.number, &claim.next])
}

impl History {
    pub fn new(records: &[Record]) -> Self {
        let mut earlier = Health::default();
        let mut warnings = Vec::new();
        let mut searches = HashMap::new();
        for record in records {
            match record {
                Record::Health(health) => earlier = health.clone(),
                Record::Search(search) => {
                    searches.insert(search.key, search.clone());
                }
                Record::Warned(warned) => warnings.push(warned.clone()),
                _ => {}
            }
        }
        // A run that was killed may have found links since it last saved its health.
        let mut last_search_ended = Duration::ZERO;
        for search in searches.values() {
            last_search_ended = last_search_ended.max(search.elapsed);
            earlier.saved_at = earlier.saved_at.max(search.ended_at);
        }
        earlier.elapsed = earlier.elapsed.max(last_search_ended);
        warnings.sort_by_key(|warned| warned.index);
        Self {
            pace: earlier.pace,
            earlier,
            warnings,
            cores: 0,
            searches,
            last_search_ended,
            started: Instant::now(),
        }
    }

    /// Takes the seconds for a whole proof. Without them, the pace of an earlier run stands.
    pub fn set_pace(&mut self, seconds: Option<u64>) {
        if let Some(whole) = seconds {
            self.pace = Some(Pace::new(whole));
        }
    }

    /// Returns the health of all runs, including this one.
    pub fn health(&self) -> Health {
        Health {
            saved_at: now(),
            runs: self.earlier.runs.saturating_add(1),
            elapsed: self.earlier.elapsed.saturating_add(self.started.elapsed()),
            most_cores: self.earlier.most_cores.max(self.cores),
            pace: self.pace,
        }
    }

    /// Notes that a search of so many rounds has just found this claim. Returns the record to save.
    pub fn add_search(&mut self, claim: &Claim, rounds: u32) -> Record {
        let elapsed = self.health().elapsed;
        let took = elapsed.saturating_sub(self.last_search_ended);
        self.last_search_ended = elapsed;
        let search = Search { key: key_of(claim), ended_at: now(), elapsed, took, rounds };
        self.searches.insert(search.key, search.clone());
        Record::Search(search)
    }

    /// Keeps a warning and returns the record to save, unless there are too many warnings already.
    pub fn add_warning(&mut self, text: String) -> Option<Record> {
        if self.warnings.len() >= MOST_WARNINGS {
            return None;
        }
        let warned = Warned { index: self.warnings.len() as u64, at: now(), text };
        self.warnings.push(warned.clone());
        Some(Record::Warned(warned))
    }

    /// Returns the searches and the warnings of all runs.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        let searches = self.searches.values().cloned().map(Record::Search);
        searches.chain(self.warnings.iter().cloned().map(Record::Warned))
    }

    /// Returns the entry of the log for a claim, whose position is counted from 1.
    pub fn step(&self, position: usize, claim: &Claim) -> LoggedStep {
        LoggedStep {
            position,
            gain: log2(&claim.number) - log2(&claim.next),
            bits_left: claim.next.significant_bits(),
            discriminant: claim.link().map(|link| link.discriminant.0),
            class_number: claim.link().map(|link| link.class_number),
            search: self.searches.get(&key_of(claim)).cloned(),
        }
    }
}
