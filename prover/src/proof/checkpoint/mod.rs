//! The checkpoint: when its records are written, and when they reach the disk.

mod file;
mod index;
mod mounts;
pub mod records;
pub mod version_2;

pub use file::cannot;
pub use index::largest_file;

use crate::Error;
use file::Journal;
use malachite::Natural;
use records::{Lifetime, Owner, Record};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A shorter run leaves no file, and loses little.
const UNSAVED_START: Duration = Duration::from_secs(1);
/// A write survives the process at once. This bounds what a power failure costs.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

/// The default keeps nothing.
#[derive(Default)]
pub struct Checkpoint(Option<Kept>);

struct Kept {
    path: PathBuf,
    owner: Owner,
    interval: Duration,
    journal: Option<Journal>,
    unwritten: Vec<(Lifetime, Vec<u8>)>,
    started: Instant,
    unsynced_since: Option<Instant>,
    warnings: Vec<String>,
    time_spent: Duration,
}

impl Checkpoint {
    /// Unfinished work will be saved once in each `interval`.
    pub fn open(
        path: &Path,
        number: &Natural,
        interval: Duration,
    ) -> Result<(Self, Vec<Record>), Error> {
        let (journal, unwritten, unsynced_since, warnings, time_spent) = Default::default();
        let (path, owner, started) = (path.to_owned(), records::owner(number), Instant::now());
        let mut kept = Kept {
            path,
            owner,
            interval,
            journal,
            unwritten,
            started,
            unsynced_since,
            warnings,
            time_spent,
        };
        let records = if kept.path.exists() { kept.claim()? } else { Vec::new() };
        if !records.iter().any(|record| matches!(record, Record::Number(_))) {
            kept.add(&Record::Number(number.clone()));
        }
        Ok((Self(Some(kept)), records))
    }

    pub fn interval(&self) -> Option<Duration> {
        self.0.as_ref().map(|kept| kept.interval)
    }

    pub fn time_spent(&self) -> Duration {
        self.0.as_ref().map_or(Duration::ZERO, |kept| kept.time_spent)
    }

    pub fn has_file(&self) -> bool {
        self.0.as_ref().is_some_and(|kept| kept.journal.is_some())
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.0.as_mut().map(|kept| std::mem::take(&mut kept.warnings)).unwrap_or_default()
    }

    /// The record waits for the next call of [`Self::maintain`] or [`Self::save`].
    pub fn add(&mut self, record: &Record) {
        if let Some(kept) = &mut self.0 {
            let start = Instant::now();
            kept.add(record);
            kept.time_spent += start.elapsed();
        }
    }

    /// Writes and syncs whatever is due.
    pub fn maintain(&mut self) -> Result<(), Error> {
        let Some(kept) = &mut self.0 else { return Ok(()) };
        let start = Instant::now();
        if kept.journal.is_some() || start - kept.started >= UNSAVED_START.min(kept.interval) {
            kept.write()?;
        }
        if kept.unsynced_since.is_some_and(|since| since.elapsed() >= SYNC_INTERVAL) {
            kept.sync()?;
        }
        kept.time_spent += start.elapsed();
        Ok(())
    }

    /// Puts everything on the disk, and says where.
    pub fn save(&mut self) -> Result<Option<&Path>, Error> {
        let Some(kept) = &mut self.0 else { return Ok(None) };
        kept.write()?;
        kept.sync()?;
        Ok(Some(&kept.path))
    }

    pub fn remove(&mut self) -> Result<(), Error> {
        self.0.take().and_then(|kept| kept.journal).map_or(Ok(()), Journal::remove)
    }
}

impl Kept {
    fn add(&mut self, record: &Record) {
        self.unwritten.push((record.lifetime(), records::encode(&self.owner, record)));
    }

    fn claim(&mut self) -> Result<Vec<Record>, Error> {
        let (journal, records) = Journal::claim(&self.path, &self.owner, &mut self.warnings)?;
        self.journal = Some(journal);
        Ok(records)
    }

    fn write(&mut self) -> Result<(), Error> {
        if self.journal.is_none() {
            self.claim()?;
        }
        if let Some(journal) = self.journal.as_mut().filter(|_| !self.unwritten.is_empty()) {
            journal.append(&self.unwritten, &mut self.warnings)?;
            self.unwritten.clear();
            self.unsynced_since.get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    fn sync(&mut self) -> Result<(), Error> {
        self.unsynced_since = None;
        self.journal.as_ref().map_or(Ok(()), Journal::sync)
    }
}
