//! The files that our own programs leave among certificates: checkpoints, records of runs, and
//! the pages and checkers of a published folder. A check of a folder passes over them.
//!
//! A name alone proves nothing, and neither does the content alone: a page that was saved as
//! `p.ecpp` is a download that has failed. So both must fit, and any other file stays an error.

use ecpp_cert_format::internal::{
    CHECKPOINT_MAGIC, is_run_record, read_file, read_start, sha256_hex,
};
use std::path::Path;

/// Every page of `ecpp-cert` begins with this text.
const START_OF_A_PAGE: &str = "<!DOCTYPE html><html lang=\"en\"><head><meta charset=\"utf-8\">\
    <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
    <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
    style-src 'unsafe-inline'; script-src '";
// `ecpp-cert publish` gives these names to the files and the folder that it adds.
const SUMS: &str = "SHA256SUMS";
const PYTHON_CHECKER: &str = "ecpp_verify.py";
const SCRIPT: &str = "check.js";
const INDEX_TABLE: &str = "index.csv";
const COQ_FOLDER: &str = "coq";

/// Returns whether the file is certainly one of ours, and certainly no certificate.
pub fn is_own_and_no_certificate(path: &Path) -> bool {
    // Reading a named pipe would wait for ever.
    if !path.is_file() {
        return false;
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let folder = path.with_file_name("");
    match (&*name, extension.to_str()) {
        (_, Some("ecpp" | "out" | "gp" | "gz")) => false,
        (_, Some("html")) => starts_with(path, START_OF_A_PAGE.as_bytes()),
        (SUMS, _) => published_sums(&folder).is_some(),
        (PYTHON_CHECKER | SCRIPT | INDEX_TABLE, _) => is_as_published(&folder, &name),
        ("Makefile", _) | (_, Some("v" | "ml")) if folder.ends_with(COQ_FOLDER) => {
            is_as_published(&folder.with_file_name(""), &format!("{COQ_FOLDER}/{name}"))
        }
        _ => starts_with(path, CHECKPOINT_MAGIC) || is_run_record(path),
    }
}

fn starts_with(path: &Path, start: &[u8]) -> bool {
    read_start(path, start.len() as u64).is_ok_and(|bytes| bytes == start)
}

/// Returns the folder's list of digests, if `ecpp-cert publish` has written it. The first line of
/// such a list is that of the Python checker.
fn published_sums(folder: &Path) -> Option<String> {
    let path = folder.join(SUMS);
    if !path.is_file() {
        return None;
    }
    let sums = String::from_utf8(read_file(&path).ok()?).ok()?;
    let (_, first_name) = sums.lines().next()?.split_once("  ")?;
    if first_name == PYTHON_CHECKER {
        Some(sums)
    } else {
        None
    }
}

/// Returns whether this file of a published folder has the digest that the folder lists for it.
fn is_as_published(folder: &Path, name: &str) -> bool {
    let Some(sums) = published_sums(folder) else {
        return false;
    };
    let Ok(bytes) = read_file(&folder.join(name)) else {
        return false;
    };
    let wanted = format!("{}  {name}", sha256_hex(&bytes));
    sums.lines().any(|line| line == wanted)
}
