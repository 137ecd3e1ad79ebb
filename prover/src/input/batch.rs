//! The numbers of several files, folders and zip archives.

use super::{Item, Layout, parse};
use crate::files::{file_name, safe_stem, shown};
use ecpp_cert_format::Limit;
use ecpp_cert_format::internal::{Dialect, files_in, printable, read_file};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashSet;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use zip::ZipArchive;

/// In bytes. It leaves room for a number, an extension and `.checkpoint`.
const LONGEST_NAME: usize = 200;

pub struct Batch {
    layout: Layout,
    is_pfgw: bool,
    pub items: Vec<Item>,
    pub warnings: Vec<String>,
    /// All that were read.
    pub files: Vec<PathBuf>,
    /// Whether there is more than one plain file, so that each names its certificate.
    pub has_names: bool,
    /// In lower case, which some file systems cannot tell from upper.
    taken_names: HashSet<String>,
    bits: u64,
}

fn suits_a_name(c: char) -> bool {
    c.is_alphanumeric() || " .,_-+^=()!#@".contains(c)
}

impl Batch {
    /// In a folder, `is_output` tells the files that the run itself writes. An error is a limit on
    /// all the files together.
    pub fn read(
        paths: &[PathBuf],
        layout: Layout,
        is_pfgw: bool,
        is_output: &dyn Fn(&Path) -> bool,
    ) -> Result<Self, String> {
        let (items, warnings, files, taken_names, bits) = Default::default();
        let has_names = paths.len() > 1;
        let mut batch =
            Self { layout, is_pfgw, items, warnings, files, has_names, taken_names, bits };
        for path in paths {
            if path == Path::new("-") || !path.is_dir() {
                batch.add_file(path)?;
                continue;
            }
            batch.has_names = true;
            match files_in(path) {
                Ok(files) => files
                    .iter()
                    .filter(|file| !is_output(file))
                    .try_for_each(|file| batch.add_file(file))?,
                Err(error) => batch.items.push(Err(format!("{}: {error}", shown(path)))),
            }
        }
        Ok(batch)
    }

    fn add_file(&mut self, path: &Path) -> Result<(), String> {
        self.files.push(path.into());
        match read_file(path) {
            Ok(bytes) if bytes.starts_with(b"PK\x03\x04") => self.add_archive(&shown(path), &bytes),
            bytes => self.add(
                &shown(path),
                &path.to_string_lossy(),
                bytes.map_err(|error| error.to_string()),
            ),
        }
    }

    /// The limit on a file's size holds for all the entries together.
    fn add_archive(&mut self, place: &str, bytes: &[u8]) -> Result<(), String> {
        let exceeded = |error| format!("{place}: {error}");
        let damaged =
            |error: &dyn ToString| format!("cannot unpack it: {}", printable(&error.to_string()));
        let mut archive = match ZipArchive::new(Cursor::new(bytes)) {
            Ok(archive) => archive,
            Err(error) => return self.add(place, "", Err(damaged(&error))),
        };
        Limit::ListLength.check(archive.len() as u64).map_err(exceeded)?;
        self.has_names = true;
        let mut unpacked = 0u64;
        for index in 0..archive.len() {
            let name =
                archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().to_string();
            if name.ends_with('/') || file_name(&name).starts_with('.') {
                continue;
            }
            let content = match archive.by_index(index) {
                Ok(entry) => {
                    // An entry that is longer than it says is cut there, and then fails.
                    let size = entry.size();
                    unpacked = unpacked.saturating_add(size);
                    Limit::FileSize.check(unpacked).map_err(exceeded)?;
                    let mut content = Vec::new();
                    match entry.take(size + 1).read_to_end(&mut content) {
                        Ok(length) if length as u64 == size => Ok(content),
                        Ok(_) => Err(damaged(&"it is not of the size that the archive states")),
                        Err(error) => Err(damaged(&error)),
                    }
                }
                Err(error) => Err(damaged(&error)),
            };
            self.add(&format!("{place}: {}", printable(&name)), &name, content)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        place: &str,
        path: &str,
        content: Result<Vec<u8>, String>,
    ) -> Result<(), String> {
        // PFGW's logs are bare lists, which only their names tell from others.
        let is_pfgw = self.is_pfgw || ["pfgw.log", "pfgw-prime.log"].contains(&file_name(path));
        let dialect = if is_pfgw { Dialect::Pfgw } else { Dialect::Standard };
        let mut warnings = Vec::new();
        let items = content.and_then(|bytes| parse(&bytes, self.layout, dialect, &mut warnings));
        let mut items = items.unwrap_or_else(|problem| vec![Err(problem)]);
        if let [Ok(entry)] = &mut items[..]
            && self.has_names
        {
            entry.name = self.free_name(safe_stem(path, suits_a_name, LONGEST_NAME));
        }
        self.warnings.extend(warnings.iter().map(|warning| format!("{place}: warning: {warning}")));
        self.bits +=
            items.iter().flatten().map(|entry| entry.value.significant_bits()).sum::<u64>();
        self.items.extend(
            items.into_iter().map(|item| item.map_err(|problem| format!("{place}: {problem}"))),
        );
        let within = Limit::FileSize
            .check(self.bits / 3)
            .and(Limit::ListLength.check(self.items.len() as u64));
        within.map_err(|error| format!("all the numbers together: {error}"))
    }

    /// Without one, the certificate is named after its number.
    fn free_name(&mut self, wanted: String) -> Option<String> {
        (!wanted.is_empty() && self.taken_names.insert(wanted.to_lowercase())).then_some(wanted)
    }
}
