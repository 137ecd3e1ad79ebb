//! The files of `fixtures/`.

use std::path::{Path, PathBuf};

/// A row of the manifest.
pub struct Case {
    pub path: PathBuf,
    pub status: i32,
    pub reason: String,
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

pub fn fixture(name: &str) -> PathBuf {
    in_repository("fixtures").join(name)
}

pub fn read_fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixture(name)).unwrap()
}

pub fn cases() -> Vec<Case> {
    let case = |line: &str| {
        let columns: Vec<_> = line.split('\t').collect();
        Case {
            path: fixture(columns[0]),
            status: columns[1].parse().unwrap(),
            reason: columns[2].into(),
        }
    };
    String::from_utf8(read_fixture("manifest.tsv")).unwrap().lines().skip(1).map(case).collect()
}
