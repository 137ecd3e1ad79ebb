//! What a list keeps between its jobs, beside the certificates: the witnesses of its composites,
//! and the checks of its earlier certificates. Without it, each job would do all that again.
//!
//! The list loses only time if this file cannot be used, so any failure is a warning.

use super::arguments::Arguments;
use super::paths;
use crate::Error;
use crate::cli::note;
use crate::input::Entry;
use crate::proof::check::Digest;
use crate::proof::checkpoint::Checkpoint;
use crate::proof::checkpoint::records::{Owner, Record, owner};
use crate::proof::final_check::PassedChecks;
use crate::store::Key;
use ecpp_cert_format::Natural;
use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard};

#[derive(Default)]
pub struct ListCheckpoint(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    checkpoint: Checkpoint,
    witnesses: HashMap<Owner, u32>,
    checked: HashSet<Digest>,
}

fn warn(error: Error) {
    note(format_args!("ecpp-prove: warning: {error}"));
}

impl ListCheckpoint {
    /// The file is named after the numbers, so that several lists can share a directory.
    pub fn open(arguments: &Arguments, entries: &[Entry]) -> Self {
        let list = Self::default();
        if arguments.no_checkpoint {
            return list;
        }
        let name =
            Key::of_numbers("list", entries.iter().map(|entry| entry.value.unsigned_abs_ref()));
        let path = paths::directory(arguments)
            .join(format!("list-{:012x}.checkpoint", name.to_number() >> 80u8));
        match Checkpoint::open(&path, &Natural::default(), arguments.save_interval(0)) {
            Ok((checkpoint, records)) => {
                list.lock().checkpoint = checkpoint;
                list.learn(&records);
            }
            Err(error) => warn(error),
        }
        list
    }

    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().expect("a panic ends the program")
    }

    fn learn(&self, records: &[Record]) {
        let contents = &mut *self.lock();
        for record in records {
            match *record {
                Record::Witness(number, base) => drop(contents.witnesses.insert(number, base)),
                Record::Checked(digest) => drop(contents.checked.insert(digest)),
                _ => {}
            }
        }
    }

    fn add(&self, record: Record) {
        self.lock().checkpoint.add(&record);
        self.learn(&[record]);
        self.write(Checkpoint::maintain);
    }

    /// After a failure the list goes on without the file.
    fn write(&self, write: impl FnOnce(&mut Checkpoint) -> Result<(), Error>) {
        let contents = &mut *self.lock();
        if contents.witnesses.is_empty() && contents.checked.is_empty() {
            return;
        }
        if let Err(error) = write(&mut contents.checkpoint) {
            contents.checkpoint = Checkpoint::default();
            warn(error);
        }
        for warning in contents.checkpoint.take_warnings() {
            warn(Error::Checkpoint(warning));
        }
    }

    pub fn witness(&self, number: &Natural) -> Option<u32> {
        let witnesses = &self.lock().witnesses;
        if witnesses.is_empty() { None } else { witnesses.get(&owner(number)).copied() }
    }

    pub fn add_witness(&self, number: &Natural, base: u32) {
        self.add(Record::Witness(owner(number), base));
    }

    /// Saves the file if the list was stopped, and else removes it.
    pub fn close(&self, is_stopped: bool) {
        if is_stopped {
            self.write(|checkpoint| checkpoint.save().map(drop));
        } else if let Err(error) = self.lock().checkpoint.remove() {
            warn(error);
        }
    }
}

impl PassedChecks for &ListCheckpoint {
    fn has_passed(&self, digest: &Digest) -> bool {
        self.lock().checked.contains(digest)
    }

    fn add_passed(&mut self, digest: Digest) {
        self.add(Record::Checked(digest));
    }

    fn maintain(&mut self) -> Result<(), Error> {
        self.write(Checkpoint::maintain);
        Ok(())
    }
}
