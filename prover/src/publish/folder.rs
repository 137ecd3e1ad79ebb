//! A folder for a static host: certificates in each format, their pages, and what checks them.

use super::collection::{IndexRow, as_csv, name_of, sort_naturally};
use super::page::{
    self, CHECK_PAGE, CHECKING_SCRIPT, COQ_CHECKER, Collection, Credits, Files, Form, INDEX,
    INDEX_TABLE, PYTHON_CHECKER, Page, SCRIPT, SUMS,
};
use super::run_record::RunRecord;
use super::summary::Summary;
use super::target::{Target, write};
use crate::files::safe_stem;
use crate::problems::ExportError;
use ecpp_cert_format::internal::sha256_hex;
use ecpp_cert_format::{Certificate, Format};
use std::collections::HashSet;
use std::path::Path;

const PYTHON_TEXT: &str = include_str!("../../checkers/ecpp_verify.py");

/// A stem is cut at about so many bytes. That keeps the commands on a page short, and stays far
/// below the 255 bytes that file systems allow for a name.
const LONGEST_STEM: usize = 64;

/// The names of one certificate's files.
struct Names {
    /// The publisher calls the prime by this name, which is that of its source.
    prime: Option<String>,
    native: String,
    primo: String,
    pari: String,
    page: String,
}

/// The names of a folder's files, which are known before any certificate has been read.
pub struct Folder {
    certificates: Vec<Names>,
    /// A collection has an index, and its pages share one copy of their script.
    is_collection: bool,
}

/// One proof that is to be published.
pub struct Entry {
    pub certificate: Certificate,
    pub run_record: Option<RunRecord>,
}

/// Returns a stem that needs no quoting in an address, a shell, GP or `SHA256SUMS`.
fn stem_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    let stem = safe_stem(name.strip_suffix(".gz").unwrap_or(&name), is_plain, LONGEST_STEM);
    // Hosts hide the files that start with some of these characters.
    match stem.trim_matches(['.', '_', '-']) {
        "" => "certificate".into(),
        // The trimming may have uncovered the name of a Windows device, such as NUL.
        visible => safe_stem(&format!("{visible}."), is_plain, LONGEST_STEM),
    }
}

/// Returns the wanted stem, with a number after it if its page's name is taken, and takes that name.
/// The names in `taken` are in lower case, since some file systems ignore case.
fn take_stem(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut stem = wanted.to_owned();
    let mut number = 1;
    while !taken.insert(format!("{stem}.html").to_lowercase()) {
        number += 1;
        stem = format!("{wanted}-{number}");
    }
    stem
}

impl Folder {
    /// Names the files after those that the certificates come from.
    pub fn new(sources: &[impl AsRef<Path>], is_collection: bool) -> Self {
        let mut taken = HashSet::from([INDEX.to_owned(), CHECK_PAGE.to_owned()]);
        let mut certificates = Vec::new();
        for source in sources {
            let stem = take_stem(&stem_of(source.as_ref()), &mut taken);
            let name_for = |target: Target| format!("{stem}.{}", target.extension());
            certificates.push(Names {
                prime: name_of(source.as_ref()),
                native: name_for(Target::Native),
                primo: name_for(Target::Primo),
                pari: name_for(Target::Pari),
                page: if is_collection { format!("{stem}.html") } else { INDEX.into() },
            });
        }
        Self { certificates, is_collection }
    }

    /// Lists every file that [`Self::write`] may make.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let mut names: Vec<&str> = Vec::new();
        for Names { native, primo, pari, page, .. } in &self.certificates {
            names.extend([native, primo, pari, page].map(String::as_str));
        }
        if self.is_collection {
            names.extend([INDEX, INDEX_TABLE, SCRIPT]);
        }
        names.extend(COQ_CHECKER.iter().map(|source| source.path));
        names.extend([CHECK_PAGE, PYTHON_CHECKER, SUMS]);
        names.into_iter()
    }

    /// Hands each file to `put`, and the name of each form that cannot be written to `leave_out`.
    /// The certificates must have been verified.
    pub fn write(
        &self,
        entries: Vec<Entry>,
        credits: &Credits,
        put: impl FnMut(&str, &[u8]) -> Result<(), String>,
        leave_out: impl Fn(&str, ExportError) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut writer = FolderWriter { put, leave_out, sums: String::new() };
        writer.add(PYTHON_CHECKER, PYTHON_TEXT.as_bytes())?;
        for source in COQ_CHECKER {
            writer.add(source.path, source.text.as_bytes())?;
        }
        writer.add(CHECK_PAGE, page::check_page().as_bytes())?;

        // The title of a collection is not that of each of its primes.
        let title = credits.title.clone().filter(|_| !self.is_collection);
        let credits_of_a_page = &Credits { title, ..credits.clone() };
        let mut rows = Vec::new();
        for (Entry { certificate, run_record }, names) in
            entries.into_iter().zip(&self.certificates)
        {
            let certificate = &certificate;
            let native = &names.native;
            let bytes = certificate.to_bytes().map_err(|error| format!("{native}: {error}"))?;
            writer.add(native, &bytes)?;
            let primo = writer.add_form(&names.primo, certificate, Target::Primo)?;
            let pari = writer.add_form(&names.pari, certificate, Target::Pari)?;

            let mut summary = Summary::new(&bytes, certificate, Format::Native, u64::MAX);
            summary.run_record = run_record;
            let summary = &summary;
            let collection =
                Collection { title: credits.title.as_deref(), name: names.prime.as_deref() };
            let files = Files::Folder {
                native,
                primo: primo.as_ref(),
                pari: pari.as_ref(),
                collection: self.is_collection.then_some(collection),
            };
            let page = Page { summary, files, credits: credits_of_a_page, ends_a_run: false };
            writer.add(&names.page, page.html().as_bytes())?;
            rows.push(IndexRow {
                name: names.prime.clone(),
                number: certificate.number.clone(),
                expression: summary.expression.clone(),
                page: names.page.clone(),
                native: native.clone(),
                other_forms: [primo, pari].into_iter().flatten().map(|form| form.name).collect(),
            });
        }
        if self.is_collection {
            sort_naturally(&mut rows);
            writer.add(SCRIPT, CHECKING_SCRIPT.as_bytes())?;
            writer.add(INDEX_TABLE, &as_csv(&rows))?;
            writer.add(INDEX, page::index(&rows, credits).as_bytes())?;
        }
        writer.finish()
    }
}

/// Hands files to the callbacks of [`Folder::write`], and keeps the lines of `SHA256SUMS`.
struct FolderWriter<Put, LeaveOut> {
    put: Put,
    leave_out: LeaveOut,
    sums: String,
}

impl<Put, LeaveOut> FolderWriter<Put, LeaveOut>
where
    Put: FnMut(&str, &[u8]) -> Result<(), String>,
    LeaveOut: Fn(&str, ExportError) -> Result<(), String>,
{
    fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), String> {
        self.sums += &format!("{}  {name}\n", sha256_hex(bytes));
        (self.put)(name, bytes)
    }

    /// Adds the certificate in another format. Returns `None` if that format cannot hold it.
    fn add_form(
        &mut self,
        name: &str,
        certificate: &Certificate,
        target: Target,
    ) -> Result<Option<Form>, String> {
        match write(certificate, target) {
            Ok(bytes) => {
                self.add(name, &bytes)?;
                Ok(Some(Form { name: name.into(), sha256: sha256_hex(&bytes) }))
            }
            Err(refusal) => {
                (self.leave_out)(name, refusal)?;
                Ok(None)
            }
        }
    }

    fn finish(mut self) -> Result<(), String> {
        (self.put)(SUMS, self.sums.as_bytes())
    }
}
