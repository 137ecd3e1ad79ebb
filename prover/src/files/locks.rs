//! Files that one run keeps to itself, while anybody may read them.
//!
//! Each system needs its own means. Linux has a lock of `fcntl`, other Unix systems have `flock`, and
//! Windows has the sharing mode with which a file is opened.

use std::fs::{File, OpenOptions};
use std::io;
use std::ops::Deref;
use std::path::Path;

/// An open file with its lock, where the file system has locks.
pub struct LockedFile(File);

/// What has come of opening a file with its lock.
pub enum Opened {
    Locked(LockedFile),
    /// Another run has the file.
    Busy,
    /// The file is open, but its lock has failed with this error. Some cluster file systems have no
    /// locks, and each says so in its own way.
    #[cfg_attr(windows, allow(dead_code))]
    Unlocked(LockedFile, io::Error),
}

impl LockedFile {
    /// Whether the path still leads to this file. Asking opens no file, so it works for a process
    /// that may open no more.
    #[cfg(unix)]
    pub fn is_at(&self, path: &Path) -> io::Result<bool> {
        use std::os::unix::fs::MetadataExt;
        let there = path.metadata()?;
        let own = self.0.metadata()?;
        Ok(there.dev() == own.dev() && there.ino() == own.ino())
    }

    /// Whether the path still leads to this file. The volumes are not compared, since Wine forgets the
    /// volume of an open file once that is renamed.
    #[cfg(windows)]
    pub fn is_at(&self, path: &Path) -> io::Result<bool> {
        use winapi_util::file::information;
        let there = information(File::open(path)?)?;
        let own = information(&self.0)?;
        Ok(there.file_index() == own.file_index())
    }
}

impl Deref for LockedFile {
    type Target = File;

    fn deref(&self) -> &File {
        &self.0
    }
}

/// Closing the file would not end the lock while a forked process has it open too.
#[cfg(unix)]
impl Drop for LockedFile {
    fn drop(&mut self) {
        let _ = unlock(&self.0);
    }
}

/// Opens a file and locks it, without waiting. The options must ask for writing.
#[cfg(unix)]
pub fn open_locked(options: &mut OpenOptions, path: &Path) -> io::Result<Opened> {
    let file = LockedFile(options.open(path)?);
    match lock(&file) {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(Opened::Busy),
        Err(error) => return Ok(Opened::Unlocked(file, error)),
        Ok(()) => {}
    }
    // Another run may have replaced or removed the file between its opening and its lock.
    match file.is_at(path) {
        Ok(true) => Ok(Opened::Locked(file)),
        Ok(false) => Ok(Opened::Busy),
        Err(error) if is_gone(&error) => Ok(Opened::Busy),
        Err(error) => Err(error),
    }
}

/// Whether the error says that a file has been removed. NFS has its own error for a file that is
/// open here and was removed from another host.
#[cfg(unix)]
fn is_gone(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::StaleNetworkFileHandle)
}

/// Another program's `flock` is respected, but our own lock is one of `fcntl`. On GPFS only that
/// kind reaches other machines.
#[cfg(target_os = "linux")]
fn lock(file: &File) -> io::Result<()> {
    file.try_lock()?;
    file.unlock()?;
    control_lock(file, libc::F_OFD_SETLK, libc::F_WRLCK)?;
    Ok(())
}

#[cfg(target_os = "linux")]
fn unlock(file: &File) -> io::Result<()> {
    control_lock(file, libc::F_OFD_SETLK, libc::F_UNLCK)?;
    Ok(())
}

/// Whether a run has the file now. Asking needs no right to write, and disturbs no run.
#[cfg(target_os = "linux")]
pub fn is_locked(path: &Path) -> io::Result<bool> {
    let file = File::open(path)?;
    let in_the_way = control_lock(&file, libc::F_OFD_GETLK, libc::F_RDLCK)?;
    Ok(in_the_way != libc::F_UNLCK)
}

/// Sets, clears or asks about a lock of `fcntl`. A question is answered with the kind of lock that is
/// in the way.
///
/// The lock covers one byte far beyond the end of the file, since on SMB nobody else can read bytes
/// that are locked.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn control_lock(file: &File, command: libc::c_int, kind: libc::c_int) -> io::Result<libc::c_int> {
    use std::os::fd::AsRawFd;
    // SAFETY: a flock is plain integers, for which zero is a valid value.
    let mut range: libc::flock = unsafe { std::mem::zeroed() };
    range.l_type = kind as _;
    range.l_start = libc::off_t::MAX / 2;
    range.l_len = 1;
    // SAFETY: the descriptor is open, and the call touches nothing but the flock.
    let result = unsafe { libc::fcntl(file.as_raw_fd(), command, &mut range) };
    if result == 0 { Ok(range.l_type.into()) } else { Err(io::Error::last_os_error()) }
}

/// Whether a run has the file now. Asking takes a shared lock for a moment, so a run that starts just
/// then waits for its own lock.
#[cfg(all(unix, not(target_os = "linux")))]
pub fn is_locked(path: &Path) -> io::Result<bool> {
    match File::open(path)?.try_lock_shared().map_err(io::Error::from) {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(true),
        locked => locked.map(|()| false),
    }
}

/// Whether a run has the file now. An opening that admits no writers fails while anybody may write.
#[cfg(windows)]
pub fn is_locked(path: &Path) -> io::Result<bool> {
    Ok(matches!(open_locked(File::options().read(true), path)?, Opened::Busy))
}

#[cfg(all(unix, not(target_os = "linux")))]
fn lock(file: &File) -> io::Result<()> {
    Ok(file.try_lock()?)
}

#[cfg(all(unix, not(target_os = "linux")))]
fn unlock(file: &File) -> io::Result<()> {
    file.unlock()
}

/// Opens a file that no other writer may open. A lock of Windows would keep readers out too.
#[cfg(windows)]
pub fn open_locked(options: &mut OpenOptions, path: &Path) -> io::Result<Opened> {
    use std::os::windows::fs::OpenOptionsExt;
    use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
    use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_DELETE, FILE_SHARE_READ};
    match options.share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => {
            Ok(Opened::Busy)
        }
        opened => opened.map(LockedFile).map(Opened::Locked),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_keeps_a_second_writer_out_and_ends_although_a_copy_is_open() {
        let folder = tempfile::tempdir().unwrap();
        let path = &folder.path().join("file");
        let open = || open_locked(File::options().append(true).create(true), path).unwrap();
        let Opened::Locked(first) = open() else { panic!("nobody has the file") };
        assert!(matches!(open(), Opened::Busy) && std::fs::read(path).is_ok());
        assert!(is_locked(path).unwrap());
        // A forked process has such a copy.
        #[cfg(unix)]
        let _copy = first.try_clone().unwrap();
        drop(first);
        assert!(!is_locked(path).unwrap());
        assert!(matches!(open(), Opened::Locked(_)));
    }
}
