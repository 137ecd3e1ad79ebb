//! The checkpoint's file. It is appended to, or replaced whole by a copy without the outdated
//! records, so no failure can harm what it holds.

use super::index::Index;
use super::records::{self, Contents, Lifetime, NumberHash, Snapshot};
use crate::files::{LockedFile, Opened, directory_of, open_locked, sync, sync_name, temporary_in};
use crate::problems::{Failure, Refusal, Warning};
use crate::store::Key;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

/// A run waits so long for the lock, since a run that has just been killed keeps its lock until the system
/// has freed its memory. A longer wait would delay the message that the file is really in use.
const LONGEST_WAIT_FOR_LOCK: Duration = Duration::from_secs(5);
/// The lock is tried again after this pause, which is too short for a user to notice.
const PAUSE_BETWEEN_TRIES: Duration = Duration::from_millis(20);

/// The file of a checkpoint, which this run holds open.
pub struct Journal {
    /// This is the path as the user knows it, for messages.
    path: PathBuf,
    /// This form of the path outlasts a change of the working directory.
    absolute: PathBuf,
    file: LockedFile,
    /// This is false on a file system that has no locks.
    has_lock: bool,
    /// This run has left the file at this size. Any other size shows that somebody else has changed it.
    size: u64,
    index: Index,
    /// After a copy has failed, as on a full disk, the next is tried only at this size.
    least_size_to_copy: u64,
}

/// A record with all its bytes, ready for the file.
pub struct FramedRecord {
    pub lifetime: Lifetime,
    pub bytes: Vec<u8>,
}

/// An open file, and whether the file system has granted a lock on it.
struct OpenFile {
    file: LockedFile,
    has_lock: bool,
}

/// Returns a function that turns an error into the failure of this action on the checkpoint.
pub fn cannot(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::CheckpointIo { action, path: path.into(), error }
}

pub fn refused(path: &Path, why: Refusal) -> Failure {
    Failure::CheckpointRefused { path: path.into(), why }
}

impl Journal {
    /// Opens or creates the file, locks it and reads it. A snapshot that is still current saves the reading.
    pub fn open(
        path: &Path,
        number_hash: &NumberHash,
        snapshot: Option<Snapshot>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, Contents), Failure> {
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(refused(path, Refusal::NotAFile));
        }
        let absolute = std::path::absolute(path).map_err(cannot("open", path))?;
        let OpenFile { file, has_lock } = open_and_lock(path, warnings)?;
        let metadata = file.metadata().map_err(cannot("read", path))?;
        let size = metadata.len();
        let is_current = |snapshot: &Snapshot| {
            let has_same_time = metadata.modified().is_ok_and(|at| Some(at) == snapshot.modified);
            snapshot.size == size && has_same_time
        };
        let contents = match snapshot.filter(is_current) {
            Some(snapshot) => snapshot.contents,
            None => records::read_own(number_hash, &file)
                .map_err(cannot("read", path))?
                .map_err(|why| refused(path, why))?,
        };
        if contents.damaged_bytes > 0 {
            warnings.push(Warning::Damage { path: path.into(), bytes: contents.damaged_bytes });
        }
        if size == 0 {
            sync_name(path);
        }
        let mut index = Index::default();
        for (record, span) in contents.records.iter().zip(&contents.spans) {
            index.add(record.lifetime(), span.clone());
        }
        let path = path.into();
        Ok((Self { path, absolute, file, has_lock, size, index, least_size_to_copy: 0 }, contents))
    }

    pub fn has_lock(&self) -> bool {
        self.has_lock
    }

    /// Makes sure that the path leads to the file as this run has left it. A scratch folder may
    /// have been purged, and a lock may not reach the machine of a second run.
    pub fn confirm(&mut self, warnings: &mut Vec<Warning>) -> Result<(), Failure> {
        match self.is_untouched() {
            Ok(true) => Ok(()),
            Ok(false) => Err(refused(&self.path, Refusal::Changed)),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.restore().map_err(|error| cannot("write", &self.path)(error))?;
                warnings.push(Warning::Restored(self.path.clone()));
                Ok(())
            }
            Err(error) => Err(cannot("write", &self.path)(error)),
        }
    }

    /// Whether the path still leads to the open file, and the file has the size that this run has left.
    fn is_untouched(&self) -> io::Result<bool> {
        Ok(self.file.is_at(&self.absolute)? && self.file.metadata()?.len() == self.size)
    }

    /// Puts a removed file back. Such a file can be read for as long as it is open.
    fn restore(&mut self) -> io::Result<()> {
        let target = self.absolute.clone();
        fs::create_dir_all(directory_of(&target))?;
        let copy = self.copy_beside(&target)?;
        self.file = copy.persist_noclobber(&target).map_err(|refusal| refusal.error)?;
        self.size = self.index.close_gaps();
        sync_name(&target);
        Ok(())
    }

    /// Appends the records, and then compacts the file if too much of it is outdated.
    pub fn append(
        &mut self,
        records: &[FramedRecord],
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Failure> {
        self.confirm(warnings)?;
        let bytes = records.iter().map(|record| &record.bytes[..]).collect::<Vec<_>>().concat();
        let mut file = &*self.file;
        if let Err(error) = file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(&bytes)) {
            // A part may have been written.
            if let Ok(metadata) = file.metadata() {
                self.size = metadata.len();
            }
            return Err(cannot("write", &self.path)(error));
        }
        for record in records {
            let end = self.size + record.bytes.len() as u64;
            self.index.add(record.lifetime, self.size..end);
            self.size = end;
        }
        if self.size >= self.least_size_to_copy && self.index.is_wasteful(self.size) {
            self.least_size_to_copy = 0;
            if let Err(error) = self.compact(warnings)? {
                warnings.push(Warning::NoShrinking { path: self.path.clone(), error });
                self.least_size_to_copy = 2 * self.size;
            }
        }
        Ok(())
    }

    /// Replaces the file by a copy without the outdated records. The outer error ends the run. After the
    /// inner error, the old file goes on serving.
    fn compact(&mut self, warnings: &mut Vec<Warning>) -> Result<io::Result<()>, Failure> {
        // A symbolic link is followed, so that it stays a symbolic link.
        let target = match self.absolute.canonicalize() {
            Ok(target) => target,
            Err(error) => return Ok(Err(error)),
        };
        let copy = match self.copy_beside(&target) {
            Ok(copy) => copy,
            Err(error) => return Ok(Err(error)),
        };
        // A long copy gives another run time to add to the file.
        if matches!(self.is_untouched(), Ok(false)) {
            return Err(refused(&self.path, Refusal::Changed));
        }
        let (file, name) = copy.into_parts();
        // Windows replaces no file that is open. Elsewhere the old one keeps its lock to the last.
        let mut old = Some(std::mem::replace(&mut self.file, file));
        if cfg!(windows) {
            old = None;
        }
        if let Err(refusal) = name.persist(&target) {
            self.file = match old {
                Some(old) => old,
                None => open_and_lock(&self.absolute, warnings)?.file,
            };
            return Ok(Err(refusal.error));
        }
        self.size = self.index.close_gaps();
        sync_name(&target);
        Ok(Ok(()))
    }

    /// Copies the records that are needed into a temporary file beside `target`, and syncs that file.
    fn copy_beside(&mut self, target: &Path) -> io::Result<NamedTempFile<LockedFile>> {
        let mut old = &*self.file;
        let copy = temporary_in(directory_of(target))?;
        let mut writer = BufWriter::new(&**copy.as_file());
        for span in self.index.spans() {
            old.seek(SeekFrom::Start(span.start))?;
            let length = span.end - span.start;
            if io::copy(&mut old.take(length), &mut writer)? < length {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        let new = writer.into_inner()?;
        new.set_permissions(old.metadata()?.permissions())?;
        sync(new)?;
        Ok(copy)
    }

    /// Returns the bytes of the last record of unfinished work with this scope and this key, if there is
    /// one and it can be read.
    pub fn read_unfinished(&self, scope: Key, key: Key) -> Option<Vec<u8>> {
        let span = self.index.unfinished(scope, key)?;
        let mut bytes = vec![0; (span.end - span.start) as usize];
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(span.start)).ok()?;
        file.read_exact(&mut bytes).ok()?;
        Some(bytes)
    }

    pub fn sync(&self) -> Result<(), Failure> {
        sync(&self.file).map_err(cannot("write", &self.path))
    }

    /// Removes the file, unless somebody else has put it there or added to it.
    pub fn remove(self) -> Result<(), Failure> {
        match self.is_untouched() {
            Ok(true) => fs::remove_file(&self.absolute).map_err(cannot("remove", &self.path)),
            _ => Ok(()),
        }
    }
}

/// Opens or creates the file, and waits a while if another run has its lock.
fn open_and_lock(path: &Path, warnings: &mut Vec<Warning>) -> Result<OpenFile, Failure> {
    let start = Instant::now();
    while start.elapsed() < LONGEST_WAIT_FOR_LOCK {
        let opened = open_locked(File::options().read(true).append(true).create(true), path);
        match opened.map_err(cannot("open", path))? {
            Opened::Locked(file) => return Ok(OpenFile { file, has_lock: true }),
            Opened::Busy => std::thread::sleep(PAUSE_BETWEEN_TRIES),
            Opened::Unlocked(file, error) => {
                warnings.push(Warning::NoLock { path: path.into(), error });
                return Ok(OpenFile { file, has_lock: false });
            }
        }
    }
    Err(refused(path, Refusal::InUse))
}
