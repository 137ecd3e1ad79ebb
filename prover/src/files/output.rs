//! Output files. An output appears whole or not at all, and replaces another file only with `--force`.
//!
//! The bytes go to a temporary file in the same directory, which then gets the output's name.

use super::paths::{directory_of, is_standard, shown};
use super::sync::{sync, sync_name};
use super::temporary::temporary_in;
use ecpp_cert_format::internal::printable;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether the program was started with its standard output closed.
static IS_OUTPUT_CLOSED: AtomicBool = AtomicBool::new(false);

/// Notes whether the standard output is closed. This must run before Rust's runtime, which opens
/// /dev/null in place of a closed standard output.
pub extern "C" fn note_closed_output() {
    #[cfg(unix)]
    {
        let copy = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        IS_OUTPUT_CLOSED.store(copy.is_err(), Ordering::Relaxed);
    }
}

/// The place that a result will be written to.
pub struct Output {
    pub path: PathBuf,
    pub existing: Existing,
    kind: Kind,
}

/// What may be done to a file that already has the output's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// The user has given `--force`, so the file may be replaced.
    Replaceable,
    /// The file stays, since the user has not given `--force`.
    Protected,
    /// The file stays even with `--force`. Its name comes from a checkpoint and not from the user, and
    /// a checkpoint has no say over other files.
    NamedByCheckpoint,
    /// The file stays even with `--force`, since it is an input of this run.
    Input,
}

/// Why an output cannot be written.
#[derive(Debug, thiserror::Error)]
pub enum OutputError {
    #[error("{} exists; {}", shown(.0), .1.way_on())]
    Exists(PathBuf, Existing),
    #[error("{} is an input, and stays as it is; {}", shown(.0), Existing::Input.way_on())]
    Input(PathBuf),
    #[error("a native certificate is binary; name a file with -o, or redirect the output")]
    Terminal,
    #[error("cannot write standard output: it is closed")]
    Closed,
    #[error("cannot write {}: there is no such directory", shown(.0))]
    NoDirectory(PathBuf),
    #[error("cannot write {}: {}", shown_output(.0), printable(&.1.to_string()))]
    Io(PathBuf, io::Error),
}

fn shown_output(path: &Path) -> String {
    if is_standard(path) { "standard output".into() } else { shown(path) }
}

impl Existing {
    pub fn unless_forced(force: bool) -> Self {
        if force { Self::Replaceable } else { Self::Protected }
    }

    /// Returns the advice for a user whose output is blocked by such a file.
    pub fn way_on(self) -> &'static str {
        match self {
            Self::Replaceable | Self::Protected => "--force replaces it",
            Self::NamedByCheckpoint => {
                "name it with -o and --force to replace it, or name another output"
            }
            Self::Input => "name another output with -o",
        }
    }
}

/// The kinds of output, which are written in different ways.
#[derive(PartialEq, Eq)]
enum Kind {
    /// The path is `-`, which stands for the standard output.
    Standard,
    /// The path leads to a device or a pipe, which must not be replaced.
    Special,
    /// The path is for an ordinary file, which need not exist yet.
    Regular,
}

impl Output {
    pub fn new(path: &Path, existing: Existing) -> Self {
        let kind = if is_standard(path) {
            Kind::Standard
        } else if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            Kind::Special
        } else {
            Kind::Regular
        };
        Self { path: path.into(), existing, kind }
    }

    /// Finds out now whatever would keep a file from being written later. Devices and pipes are not tried,
    /// and `--force` also allows binary output on a terminal.
    pub fn check(&self, is_binary: bool) -> Result<(), OutputError> {
        if self.existing == Existing::Input {
            return Err(OutputError::Input(self.path.clone()));
        }
        match self.kind {
            Kind::Standard if IS_OUTPUT_CLOSED.load(Ordering::Relaxed) => Err(OutputError::Closed),
            Kind::Standard if is_binary && !self.replaces() && io::stdout().is_terminal() => {
                Err(OutputError::Terminal)
            }
            Kind::Special if self.existing == Existing::NamedByCheckpoint => {
                Err(OutputError::Exists(self.path.clone(), self.existing))
            }
            Kind::Standard | Kind::Special => Ok(()),
            Kind::Regular => self.probe().map_err(|error| self.explain(error)),
        }
    }

    fn replaces(&self) -> bool {
        self.existing == Existing::Replaceable
    }

    pub fn is_regular(&self) -> bool {
        self.kind == Kind::Regular
    }

    /// Fails if a regular file could not be written now. It leaves nothing behind.
    fn probe(&self) -> io::Result<()> {
        if self.path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        match fs::symlink_metadata(&self.path) {
            Ok(_) if self.replaces() => {}
            Ok(_) => return Err(io::ErrorKind::AlreadyExists.into()),
            Err(error) => {
                let is_free_name =
                    error.kind() == io::ErrorKind::NotFound && self.path.file_name().is_some();
                if !is_free_name {
                    return Err(error);
                }
            }
        }
        // Writing one byte shows whether the disk is full.
        tempfile::tempfile_in(directory_of(&self.target()))?.write_all(b"\n")
    }

    /// Returns the file to write. A symbolic link is followed, so that it stays a link.
    fn target(&self) -> PathBuf {
        self.path.canonicalize().unwrap_or_else(|_| self.path.clone())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), OutputError> {
        self.write_with(bytes, true)
    }

    /// Writes a file that can be made again from others, and so does not wait for the disk.
    pub fn write_derived(&self, bytes: &[u8]) -> Result<(), OutputError> {
        self.write_with(bytes, false)
    }

    fn write_with(&self, bytes: &[u8], syncs: bool) -> Result<(), OutputError> {
        let written = match self.kind {
            Kind::Standard => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Kind::Special => fs::write(&self.path, bytes),
            Kind::Regular => self.write_whole(bytes, syncs),
        };
        written.map_err(|error| self.explain(error))
    }

    fn write_whole(&self, bytes: &[u8], syncs: bool) -> io::Result<()> {
        let target = self.target();
        let file = temporary_in(directory_of(&target))?;
        let mut writer: &fs::File = file.as_file();
        writer.write_all(bytes)?;
        if syncs {
            sync(file.as_file())?;
        }
        if self.replaces() {
            file.persist(&target).map_err(|refusal| refusal.error)?;
        } else {
            file.persist_noclobber(&target).map_err(|refusal| refusal.error)?;
        }
        // The new name should reach the disk before the checkpoint is removed.
        if syncs {
            sync_name(&target);
        }
        Ok(())
    }

    fn explain(&self, error: io::Error) -> OutputError {
        let path = self.path.clone();
        match error.kind() {
            io::ErrorKind::AlreadyExists => OutputError::Exists(path, self.existing),
            io::ErrorKind::NotFound => OutputError::NoDirectory(path),
            _ => OutputError::Io(path, error),
        }
    }
}
