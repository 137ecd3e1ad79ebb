//! Keeps what a list has learnt from one run to the next, in a file beside the certificates: the
//! witnesses of its composites, the checks of earlier certificates, and which certificates it has
//! replaced. Without the file, each run would do all that work again.
//!
//! Only time is lost if the file cannot be used, so any failure is a warning.

use super::{Job, Outcome, Stopper};
use crate::checkpoint::Checkpoint;
use crate::checkpoint::presence::Ending;
use crate::checkpoint::records::{NumberHash, Record, number_hash};
use crate::files::{Existing, directory_of};
use crate::problems::{Failure, Warning, Witness};
use crate::proof::check::Digest;
use crate::proof::final_check::PassedChecks;
use crate::schedule::workers::Census;
use crate::store::Key;
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::read_file;
use sha2::{Digest as _, Sha256};
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Mutex, MutexGuard};

/// The checkpoint of a whole list, which all its threads share. The file is that of the number 0.
pub struct ListCheckpoint<'a> {
    contents: Mutex<Contents>,
    /// The outcome of a single job ends the command, so it need not be noted.
    notes_outcomes: bool,
    warn: &'a (dyn Fn(Warning) + Sync),
}

#[derive(Default)]
struct Contents {
    checkpoint: Checkpoint,
    /// The base that has shown each number to be composite, by the hash of the number.
    witnesses: HashMap<NumberHash, u32>,
    /// The steps that have passed the verifier.
    checked: HashSet<Digest>,
    /// The SHA-256 of each certificate that the list has written with `--force`.
    replacements: HashSet<Digest>,
}

/// The file is named after the numbers, so that several lists can share a directory.
fn file_name(jobs: &[Job]) -> String {
    let key = Key::of_numbers("list", jobs.iter().map(|job| &job.number));
    // The top 48 of the key's 128 bits give 12 hexadecimal digits.
    let hash = key.to_number() >> 80u8;
    format!("list-{hash:012x}.checkpoint")
}

impl Contents {
    fn witness(&self, number: &Natural) -> Option<Witness> {
        let base = self.witnesses.get(&number_hash(number))?;
        Some(Witness::Base(*base))
    }
}

impl<'a> ListCheckpoint<'a> {
    /// Returns a checkpoint without a file, for a job that is not in a list.
    pub fn unsaved() -> Self {
        Self { contents: Mutex::default(), notes_outcomes: false, warn: &|_| {} }
    }

    /// Opens the file beside the checkpoint of the first job. If that job has no checkpoint, the
    /// list has no file either. The file tells readers of the run's workers.
    pub fn open(
        jobs: &[Job],
        stopper: Stopper<'_>,
        census: Census,
        warn: &'a (dyn Fn(Warning) + Sync),
    ) -> Self {
        let list = Self { contents: Mutex::default(), notes_outcomes: jobs.len() > 1, warn };
        let Some(first) = jobs.first() else { return list };
        let Some(beside) = &first.checkpoint else { return list };
        let path = directory_of(beside).join(file_name(jobs));
        let interval = first.save_interval(stopper.time_left());
        match Checkpoint::open(&path, &Natural::default(), interval) {
            Ok((mut checkpoint, records)) => {
                checkpoint.start_signs_of_life(census);
                list.lock().checkpoint = checkpoint;
                for record in &records {
                    list.learn(record);
                }
            }
            Err(failure) => warn(Warning::NonFatal(failure)),
        }
        list
    }

    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().expect("a panic ends the program")
    }

    /// Remembers what a record says, and returns whether it was new.
    fn learn(&self, record: &Record) -> bool {
        let contents = &mut *self.lock();
        match *record {
            Record::Witness(number, base) => contents.witnesses.insert(number, base).is_none(),
            Record::Checked(digest) => contents.checked.insert(digest),
            Record::Replacement(digest) => contents.replacements.insert(digest),
            _ => false,
        }
    }

    fn add(&self, record: Record) {
        if self.learn(&record) {
            self.lock().checkpoint.add(&record);
            self.write_what_is_due();
        }
    }

    /// Writes the records that wait, and a sign of life. For the sake of the latter it must be
    /// called during a long proof too.
    pub fn write_what_is_due(&self) {
        self.write(Checkpoint::maintain);
    }

    /// Writes only if there is something to keep. After a failure the list goes on without the
    /// file.
    fn write(&self, write: impl FnOnce(&mut Checkpoint) -> Result<(), Failure>) {
        let Contents { checkpoint, witnesses, checked, replacements } = &mut *self.lock();
        if witnesses.is_empty() && checked.is_empty() && replacements.is_empty() {
            return;
        }
        if let Err(failure) = write(checkpoint) {
            *checkpoint = Checkpoint::default();
            (self.warn)(Warning::NonFatal(failure));
        }
        for warning in checkpoint.take_warnings() {
            (self.warn)(warning);
        }
    }

    /// Returns the outcome of a job whose witness the list knows already.
    pub fn verdict(&self, job: &Job) -> Option<Outcome> {
        let contents = self.lock();
        // Looking up a number means hashing it, which is not free in a long list.
        if contents.witnesses.is_empty() {
            return None;
        }
        if let Some(witness) = contents.witness(&job.number) {
            return Some(Outcome::Composite(witness));
        }
        if job.options.safe
            && let Some(witness) = contents.witness(&(&job.number >> 1u8))
        {
            return Some(Outcome::NotSafe(Some(witness)));
        }
        None
    }

    /// Whether this file is a certificate that the list has written with `--force`.
    pub fn has_replaced(&self, file: &Path) -> bool {
        if self.lock().replacements.is_empty() {
            return false;
        }
        let Ok(bytes) = read_file(file) else { return false };
        self.lock().replacements.contains(&<Digest>::from(Sha256::digest(bytes)))
    }

    /// Records what a later run of the list needs to know of this outcome.
    pub fn note(&self, Job { number, output, .. }: &Job, outcome: &Outcome) {
        if !self.notes_outcomes {
            return;
        }
        let is_forced = output.as_ref().is_some_and(|file| file.existing == Existing::Replaceable);
        let record = match outcome {
            Outcome::Composite(Witness::Base(base)) => Record::Witness(number_hash(number), *base),
            Outcome::NotSafe(Some(Witness::Base(base))) => {
                Record::Witness(number_hash(&(number >> 1u8)), *base)
            }
            Outcome::Proved(proof, _) if is_forced => {
                Record::Replacement(Sha256::digest(&proof.bytes).into())
            }
            _ => return,
        };
        self.add(record);
    }

    /// Saves the file if the list was stopped, and else removes it.
    pub fn close(&self, is_stopped: bool) {
        if is_stopped {
            self.lock().checkpoint.end(Ending::Stopped("the list is not done".into()));
            self.write(|checkpoint| checkpoint.save().map(|_path| ()));
        } else if let Err(failure) = self.lock().checkpoint.remove() {
            (self.warn)(Warning::NonFatal(failure));
        }
    }
}

impl PassedChecks for &ListCheckpoint<'_> {
    fn has_passed(&self, digest: &Digest) -> bool {
        self.lock().checked.contains(digest)
    }

    fn add_passed(&mut self, digest: Digest) {
        self.add(Record::Checked(digest));
    }

    fn maintain(&mut self) -> Result<(), Failure> {
        self.write_what_is_due();
        Ok(())
    }
}
