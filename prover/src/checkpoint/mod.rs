//! The checkpoint: when its records are written, and when they reach the disk.
//!
//! A record waits in memory until the run calls [`Checkpoint::maintain`] or [`Checkpoint::save`]. It is then
//! sealed if need be (`seal.rs`), framed (`records/`) and appended to the file (`file.rs`). This layer stores
//! records and reads them back. Putting them together into a proof is left to the layer above.

mod file;
pub mod history;
mod index;
pub mod job;
pub mod presence;
pub mod records;
mod seal;
mod stored;
pub mod version_2;

pub use index::largest_file;
pub use seal::key_path;
pub use stored::{Stored, read_stored, records_for};

use crate::files::directory_of;
use crate::problems::{Failure, Refusal, Warning};
use crate::schedule::workers::Census;
use crate::store::{Key, State};
use file::{FramedRecord, Journal, cannot, refused};
use malachite::Natural;
use presence::{Ending, Machines, Presence};
use records::{Contents, Lifetime, NumberHash, Record, Snapshot};
use seal::Seal;
use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A new file is made only after so long. A shorter run then leaves no file, and loses little if it is
/// killed.
const UNSAVED_START: Duration = Duration::from_secs(1);
/// A write survives the process at once, but a power failure only after a sync. This interval bounds what a
/// power failure costs, without making the run wait for the disk after every record.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

/// Where a run saves its work. The default checkpoint has no file and keeps nothing.
#[derive(Default)]
pub struct Checkpoint(Option<OpenCheckpoint>);

/// A checkpoint that does keep its records.
struct OpenCheckpoint {
    path: PathBuf,
    number_hash: NumberHash,
    /// Unfinished work is saved once in each such interval.
    interval: Duration,
    /// This is `None` until the file exists and this run has taken it.
    journal: Option<Journal>,
    unwritten: Vec<Unwritten>,
    /// The number, the labels and the jobs are kept, in case the file must be written again from memory.
    description: Vec<Record>,
    /// The key is read when the first record needs a seal. The cell holds `None` if the user can have no key.
    seal: OnceCell<Option<Seal>>,
    /// This is `None` until a run calls [`Checkpoint::start_signs_of_life`].
    presence: Option<Presence>,
    last_sign_of_life: Option<Instant>,
    started: Instant,
    unsynced_since: Option<Instant>,
    warnings: Vec<Warning>,
    time_spent: Duration,
}

/// An encoded record that waits for the next write.
struct Unwritten {
    lifetime: Lifetime,
    /// Whether the record needs a seal.
    vouches: bool,
    payload: Vec<u8>,
}

impl Checkpoint {
    /// Takes the file for this run, and returns its records. Unfinished work will be saved once in
    /// each `interval`.
    pub fn open(
        path: &Path,
        number: &Natural,
        interval: Duration,
    ) -> Result<(Self, Vec<Record>), Failure> {
        let (checkpoint, contents) = Self::open_with(path, number, interval, None)?;
        Ok((checkpoint, contents.records))
    }

    /// Does as [`Self::open`], but returns all that the file holds. A snapshot saves reading the file again,
    /// unless the file has changed since.
    pub fn open_with(
        path: &Path,
        number: &Natural,
        interval: Duration,
        snapshot: Option<Snapshot>,
    ) -> Result<(Self, Contents), Failure> {
        let mut open = OpenCheckpoint {
            path: path.to_owned(),
            number_hash: records::number_hash(number),
            interval,
            journal: None,
            unwritten: Vec::new(),
            description: Vec::new(),
            seal: OnceCell::new(),
            presence: None,
            last_sign_of_life: None,
            started: Instant::now(),
            unsynced_since: None,
            warnings: Vec::new(),
            time_spent: Duration::ZERO,
        };
        let contents =
            if open.path.exists() { open.open_file(snapshot)? } else { Contents::default() };
        let description = contents.records.iter().filter(|record| record.is_description());
        open.description = description.cloned().collect();
        if !contents.records.iter().any(|record| matches!(record, Record::Number(_))) {
            open.add(&Record::Number(number.clone()));
        }
        Ok((Self(Some(open)), contents))
    }

    /// From now on the file shows that a run with these workers is alive. The run calls this again
    /// whenever they change.
    pub fn start_signs_of_life(&mut self, census: Census) {
        if let Some(open) = &mut self.0 {
            open.add(&Record::Machines(Machines::of(census)));
            open.presence = Some(Presence::new(open.interval, census.cores as u32, census.memory));
            open.last_sign_of_life = None;
        }
    }

    /// The next write records how the run has ended.
    pub fn end(&mut self, ending: Ending) {
        if let Some(OpenCheckpoint { presence: Some(presence), last_sign_of_life, .. }) =
            &mut self.0
        {
            presence.ending = Some(ending);
            *last_sign_of_life = None;
        }
    }

    /// Returns how often unfinished work is to be saved, or `None` if this checkpoint keeps nothing.
    pub fn interval(&self) -> Option<Duration> {
        self.0.as_ref().map(|open| open.interval)
    }

    /// Returns the time that [`Self::add`] and [`Self::maintain`] have taken in this run.
    pub fn time_spent(&self) -> Duration {
        self.0.as_ref().map_or(Duration::ZERO, |open| open.time_spent)
    }

    pub fn has_file(&self) -> bool {
        self.0.as_ref().is_some_and(|open| open.journal.is_some())
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        match &mut self.0 {
            Some(open) => std::mem::take(&mut open.warnings),
            None => Vec::new(),
        }
    }

    /// Adds a record, which waits for the next call of [`Self::maintain`] or [`Self::save`].
    pub fn add(&mut self, record: &Record) {
        if let Some(open) = &mut self.0 {
            let start = Instant::now();
            open.add(record);
            open.time_spent += start.elapsed();
        }
    }

    /// Writes and syncs whatever is due.
    pub fn maintain(&mut self) -> Result<(), Failure> {
        let Some(open) = &mut self.0 else { return Ok(()) };
        let start = Instant::now();
        if open.journal.is_some() || start - open.started >= UNSAVED_START.min(open.interval) {
            open.write()?;
        }
        if open.unsynced_since.is_some_and(|since| since.elapsed() >= SYNC_INTERVAL) {
            open.sync()?;
        }
        open.time_spent += start.elapsed();
        Ok(())
    }

    /// Puts everything on the disk, and returns the path of the file if there is one.
    pub fn save(&mut self) -> Result<Option<&Path>, Failure> {
        let Some(open) = &mut self.0 else { return Ok(None) };
        open.write()?;
        open.sync()?;
        if let Some(journal) = &mut open.journal {
            journal.confirm(&mut open.warnings)?;
        }
        Ok(Some(&open.path))
    }

    /// Reads the last state with this scope and this key back from the file. A state only saves work, so
    /// one that cannot be read counts as missing.
    pub fn read_state(&self, scope: Key, key: Key) -> Option<State> {
        let open = self.0.as_ref()?;
        let bytes = open.journal.as_ref()?.read_unfinished(scope, key)?;
        match records::decode(&open.number_hash, &bytes).ok()?.records.pop()? {
            Record::State { state, .. } => Some(state),
            _ => None,
        }
    }

    /// Makes a new file in place of one that is gone and cannot be read any more. The new file gets the
    /// description of the job, this work, and whatever was still to be written.
    pub fn start_again(&mut self, work: &[Record]) -> Result<(), Failure> {
        let Some(open) = &mut self.0 else { return Ok(()) };
        open.journal = None;
        let path = open.path.clone();
        fs::create_dir_all(directory_of(&path)).map_err(cannot("write", &path))?;
        if !open.open_file(None)?.records.is_empty() {
            open.journal = None;
            return Err(refused(&path, Refusal::Changed));
        }
        let pending = std::mem::take(&mut open.unwritten);
        for record in std::mem::take(&mut open.description).iter().chain(work) {
            open.add(record);
        }
        open.unwritten.extend(pending);
        open.last_sign_of_life = None;
        open.warnings.push(Warning::Restored(path));
        Ok(())
    }

    /// Removes the file. From then on this checkpoint keeps nothing.
    pub fn remove(&mut self) -> Result<(), Failure> {
        match self.0.take().and_then(|open| open.journal) {
            Some(journal) => journal.remove(),
            None => Ok(()),
        }
    }
}

impl OpenCheckpoint {
    fn add(&mut self, record: &Record) {
        if record.is_description() {
            self.description.push(record.clone());
        }
        self.unwritten.push(Unwritten {
            lifetime: record.lifetime(),
            vouches: record.vouches(),
            payload: records::payload(record),
        });
    }

    /// Takes the file for this run, and creates it if there is none. Returns what the file holds.
    fn open_file(&mut self, snapshot: Option<Snapshot>) -> Result<Contents, Failure> {
        let (journal, contents) =
            Journal::open(&self.path, &self.number_hash, snapshot, &mut self.warnings)?;
        self.journal = Some(journal);
        Ok(contents)
    }

    /// Adds the record of the run's presence, if one is due.
    fn give_sign_of_life(&mut self) {
        let Some(presence) = &self.presence else { return };
        let interval = Duration::from_secs(presence.interval);
        if self.last_sign_of_life.is_some_and(|last| last.elapsed() < interval) {
            return;
        }
        let has_lock = self.journal.as_ref().is_some_and(Journal::has_lock);
        let place = if has_lock { presence::place_of(&self.path) } else { None };
        self.add(&Record::Presence(Presence { at: presence::now(), place, ..presence.clone() }));
        self.last_sign_of_life = Some(Instant::now());
    }

    /// Appends the waiting records to the file. If that fails, they keep waiting.
    fn write(&mut self) -> Result<(), Failure> {
        if self.journal.is_none() {
            self.open_file(None)?;
        }
        self.give_sign_of_life();
        if self.unwritten.is_empty() {
            return Ok(());
        }
        let records = self.frame_unwritten();
        let journal = self.journal.as_mut().expect("the file has been opened");
        journal.append(&records, &mut self.warnings)?;
        self.unwritten.clear();
        self.unsynced_since.get_or_insert_with(Instant::now);
        Ok(())
    }

    /// Returns the bytes of the waiting records, with a seal on those that vouch for something.
    fn frame_unwritten(&mut self) -> Vec<FramedRecord> {
        let mut framed = Vec::with_capacity(self.unwritten.len());
        for Unwritten { lifetime, vouches, payload } in &self.unwritten {
            let bytes = if *vouches
                && let Some(seal) = self.seal.get_or_init(|| seal_of_user(&mut self.warnings))
            {
                records::framed(&self.number_hash, &seal.put_on(payload))
            } else {
                records::framed(&self.number_hash, payload)
            };
            framed.push(FramedRecord { lifetime: *lifetime, bytes });
        }
        framed
    }

    fn sync(&mut self) -> Result<(), Failure> {
        self.unsynced_since = None;
        match &self.journal {
            Some(journal) => journal.sync(),
            None => Ok(()),
        }
    }
}

/// Returns the user's seal, or adds a warning that says why there is none.
fn seal_of_user(warnings: &mut Vec<Warning>) -> Option<Seal> {
    match Seal::of_user() {
        Ok(seal) => Some(seal),
        Err(warning) => {
            warnings.push(warning);
            None
        }
    }
}
