//! What the output and the checkpoint both need from the file system.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use tempfile::NamedTempFile;

const TEMPORARY_PREFIX: &str = ".ecpp-";
const TEMPORARY_SUFFIX: &str = ".partial";

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// With the permissions of an ordinary new file: a certificate is for publishing. It is locked, so
/// that [`remove_leftovers`] can tell it from that of a run that was killed.
pub fn temporary_in(directory: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| {
        let file = File::create_new(path)?;
        match file.try_lock() {
            // Another run was quicker, and took it for a leftover. This error asks for a new name.
            Err(TryLockError::WouldBlock) => Err(io::ErrorKind::AlreadyExists.into()),
            Ok(()) if !is_at(&file, path) => Err(io::ErrorKind::AlreadyExists.into()),
            _ => Ok(file),
        }
    };
    tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .suffix(TEMPORARY_SUFFIX)
        .make_in(directory, create)
}

/// Removes the temporary files of runs that were killed. Without locks it removes none.
pub fn remove_leftovers(directory: &Path) {
    let Ok(entries) = fs::read_dir(directory) else { return };
    for entry in entries.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with(TEMPORARY_PREFIX)
            && name.ends_with(TEMPORARY_SUFFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::options().append(true).open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Another run may have replaced or removed a file between its opening and its lock.
#[cfg(unix)]
pub fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: io::Result<fs::Metadata>| metadata.map(|m| (m.dev(), m.ino())).ok();
    identity(file.metadata()) == identity(fs::metadata(path))
}

#[cfg(not(unix))]
pub fn is_at(_: &File, _: &Path) -> bool {
    true
}

/// Puts the name of a new file on the disk. Not every system can do this.
pub fn sync_name(path: &Path) {
    let _ = File::open(directory_of(path)).and_then(|directory| directory.sync_all());
}

/// Whether two paths lead to one file, or would once it is made.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let place = |path: &Path| {
        let unmade = || Some(directory_of(path).canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(unmade)
    };
    place(a).is_some_and(|place_of_a| place(b) == Some(place_of_a))
}

pub fn shown(path: &Path) -> String {
    ecpp_cert_format::internal::printable(&path.to_string_lossy())
}
