//! The checkpoint file. It is only ever appended to, so no failure can harm what it holds.

use super::records::{self, Contents, Fact, Owner};
use crate::Error;
use ecpp_cert_format::internal::printable;
use malachite::Natural;
use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A shorter run leaves no file, and loses little.
const UNSAVED_START: Duration = Duration::from_secs(1);
/// A write survives the process at once. This bounds what a power failure costs.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

/// The default keeps nothing.
#[derive(Default)]
pub struct Checkpoint(Option<Journal>);

struct Journal {
    path: PathBuf,
    owner: Owner,
    /// Locked while it is open.
    file: Option<File>,
    unwritten: Vec<u8>,
    started: Instant,
    unsynced_since: Option<Instant>,
}

/// What was found at the checkpoint's path.
#[derive(Default)]
pub struct Found {
    pub contents: Contents,
    /// Where a file with no good record in it went.
    pub moved_to: Option<PathBuf>,
}

impl Checkpoint {
    pub fn open(path: &Path, number: &Natural) -> Result<(Self, Found), Error> {
        let owner = records::owner(number);
        let unwritten = records::encode(&owner, &Fact::Opened);
        let mut journal = Journal {
            path: path.into(),
            owner,
            file: None,
            unwritten,
            started: Instant::now(),
            unsynced_since: None,
        };
        let found = if path.exists() { journal.claim()? } else { Found::default() };
        Ok((Self(Some(journal)), found))
    }

    pub fn append(&mut self, fact: impl FnOnce() -> Fact) -> Result<(), Error> {
        if let Some(journal) = &mut self.0 {
            journal.unwritten.extend(records::encode(&journal.owner, &fact()));
        }
        self.maintain()
    }

    /// Writes and syncs whatever is due.
    pub fn maintain(&mut self) -> Result<(), Error> {
        let Some(journal) = &mut self.0 else { return Ok(()) };
        if journal.file.is_some() || journal.started.elapsed() >= UNSAVED_START {
            journal.write()?;
        }
        if journal.unsynced_since.is_some_and(|since| since.elapsed() >= SYNC_INTERVAL) {
            journal.sync()?;
        }
        Ok(())
    }

    /// Puts everything on the disk, and says where.
    pub fn save(&mut self) -> Result<Option<&Path>, Error> {
        let Some(journal) = &mut self.0 else { return Ok(None) };
        journal.write()?;
        journal.sync()?;
        Ok(Some(&journal.path))
    }

    pub fn remove(&mut self) -> Result<(), Error> {
        match self.0.take() {
            Some(journal) if journal.file.is_some() => match fs::remove_file(&journal.path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    Err(journal.cannot("remove", error))
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }
}

impl Journal {
    fn cannot(&self, verb: &str, reason: impl Display) -> Error {
        Error::File(format!(
            "cannot {verb} the checkpoint {}: {reason}",
            printable(&self.path.to_string_lossy())
        ))
    }

    /// Opens or creates the file, locks it and reads it.
    fn claim(&mut self) -> Result<Found, Error> {
        if fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(self.cannot("use", "it is not a regular file"));
        }
        let opened = File::options().read(true).append(true).create(true).open(&self.path);
        let mut file = opened.map_err(|error| self.cannot("open", error))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(self.cannot("use", "another run is using it"));
            }
            // Some cluster file systems have no locks.
            Err(TryLockError::Error(error)) if error.kind() != io::ErrorKind::Unsupported => {
                return Err(self.cannot("lock", error));
            }
            _ => {}
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|error| self.cannot("read", error))?;
        let contents =
            records::decode(&self.owner, &bytes).map_err(|refusal| self.cannot("use", refusal))?;
        if contents.facts.is_empty() && !bytes.is_empty() {
            // It may be somebody's file, which the end of the run would delete.
            let moved_to = self.move_aside().map_err(|error| self.cannot("move aside", error))?;
            return Ok(Found { moved_to: Some(moved_to), ..self.claim()? });
        }
        if !contents.facts.is_empty()
            && self.unwritten == records::encode(&self.owner, &Fact::Opened)
        {
            self.unwritten.clear();
        }
        self.file = Some(file);
        Ok(Found { contents, moved_to: None })
    }

    fn move_aside(&self) -> io::Result<PathBuf> {
        let name = |count: u32| {
            let mut name = self.path.clone().into_os_string();
            name.push(format!(".unreadable-{count}"));
            PathBuf::from(name)
        };
        let free = (1..).map(name).find(|name| !name.exists()).expect("some name is free");
        fs::rename(&self.path, &free).map(|()| free)
    }

    fn write(&mut self) -> Result<(), Error> {
        if self.file.is_none() {
            self.claim()?;
        }
        if let Some(mut file) = self.file.as_ref().filter(|_| !self.unwritten.is_empty()) {
            file.write_all(&self.unwritten).map_err(|error| self.cannot("write", error))?;
            self.unwritten.clear();
            self.unsynced_since.get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    fn sync(&mut self) -> Result<(), Error> {
        self.unsynced_since = None;
        self.file.iter().try_for_each(File::sync_data).map_err(|error| self.cannot("write", error))
    }
}
