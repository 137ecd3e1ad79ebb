//! The checkpoint: when its records are written, and when they reach the disk.

mod file;
mod index;
pub mod job;
pub mod records;
mod seal;
pub mod version_2;

pub use index::largest_file;

use crate::problems::{Failure, Warning};
use file::{Journal, cannot, open_and_lock, refused};
use malachite::Natural;
use records::{Lifetime, Owner, Record, Snapshot};
use seal::Seal;
use std::cell::OnceCell;
use std::fs::File;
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
    unwritten: Vec<Unwritten>,
    /// `None` inside if the user can have no key.
    seal: OnceCell<Option<Seal>>,
    started: Instant,
    unsynced_since: Option<Instant>,
    warnings: Vec<Warning>,
    time_spent: Duration,
}

struct Unwritten {
    lifetime: Lifetime,
    vouches: bool,
    payload: Vec<u8>,
}

/// What a checkpoint holds just now. This takes no lock and writes nothing.
pub fn look_at(path: &Path) -> Result<Snapshot, Failure> {
    let snapshot = File::open(path).and_then(records::read_any).map_err(cannot("read", path))?;
    snapshot.map_err(|why| refused(path, why))
}

/// The records with which a run for this number would start. This too writes nothing.
pub fn records_for(path: &Path, number: &Natural) -> Result<Vec<Record>, Failure> {
    let read = File::open(path).and_then(|file| records::read_own(&records::owner(number), &file));
    Ok(read.map_err(cannot("read", path))?.map_err(|why| refused(path, why))?.records)
}

/// Fails if a run could not have this checkpoint, which exists, to itself.
pub fn check_is_free(path: &Path) -> Result<(), Failure> {
    open_and_lock(path, &mut Vec::new()).map(drop)
}

impl Checkpoint {
    /// Unfinished work will be saved once in each `interval`.
    pub fn open(
        path: &Path,
        number: &Natural,
        interval: Duration,
    ) -> Result<(Self, Vec<Record>), Failure> {
        let (journal, unwritten, seal, unsynced_since, warnings, time_spent) = Default::default();
        let (path, owner, started) = (path.to_owned(), records::owner(number), Instant::now());
        let mut kept = Kept {
            path,
            owner,
            interval,
            journal,
            unwritten,
            seal,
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

    pub fn take_warnings(&mut self) -> Vec<Warning> {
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
    pub fn maintain(&mut self) -> Result<(), Failure> {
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
    pub fn save(&mut self) -> Result<Option<&Path>, Failure> {
        let Some(kept) = &mut self.0 else { return Ok(None) };
        kept.write()?;
        kept.sync()?;
        if let Some(journal) = &mut kept.journal {
            journal.confirm(&mut kept.warnings)?;
        }
        Ok(Some(&kept.path))
    }

    pub fn remove(&mut self) -> Result<(), Failure> {
        self.0.take().and_then(|kept| kept.journal).map_or(Ok(()), Journal::remove)
    }
}

impl Kept {
    fn add(&mut self, record: &Record) {
        let (lifetime, vouches) = (record.lifetime(), record.vouches());
        self.unwritten.push(Unwritten { lifetime, vouches, payload: records::payload(record) });
    }

    fn claim(&mut self) -> Result<Vec<Record>, Failure> {
        let (journal, records) = Journal::claim(&self.path, &self.owner, &mut self.warnings)?;
        self.journal = Some(journal);
        Ok(records)
    }

    fn write(&mut self) -> Result<(), Failure> {
        if self.journal.is_none() {
            self.claim()?;
        }
        if let Some(journal) = self.journal.as_mut().filter(|_| !self.unwritten.is_empty()) {
            let mut frame = |Unwritten { lifetime, vouches, payload }: &Unwritten| {
                let own = || Seal::of_user().map_err(|warning| self.warnings.push(warning)).ok();
                let seal = vouches.then(|| self.seal.get_or_init(own)).and_then(Option::as_ref);
                let sealed = seal.map(|seal| seal.put_on(payload));
                (*lifetime, records::framed(&self.owner, sealed.as_ref().unwrap_or(payload)))
            };
            let records: Vec<_> = self.unwritten.iter().map(&mut frame).collect();
            journal.append(&records, &mut self.warnings)?;
            self.unwritten.clear();
            self.unsynced_since.get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    fn sync(&mut self) -> Result<(), Failure> {
        self.unsynced_since = None;
        self.journal.as_ref().map_or(Ok(()), Journal::sync)
    }
}
