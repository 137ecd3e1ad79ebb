//! The commands `report` and `publish`, which write nothing for a proof that does not hold.

use super::arguments::{Destination, Publication, Source};
use super::error::CommandError;
use super::output::checked_output;
use crate::cli::note;
use crate::files::{Existing, Output, directory_of, is_same, is_standard, remove_leftovers, shown};
use crate::options::Options;
use crate::publish::folder::Folder;
use crate::publish::page::{Credits, Files, INDEX, Page, of_run};
use crate::publish::summary::Summary;
use crate::run::inspect::Content;
use ecpp_cert_format::Certificate;
use ecpp_cert_format::internal::{counted, files_in, is_run_record, require_regular};
use ecpp_verifier::internal::progress::{Progress, clear_line};
use ecpp_verifier::internal::{Check, fastest, is_own_and_no_certificate};
use std::collections::HashSet;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

impl Publication {
    fn credits(&self) -> Credits {
        let Self { title, prover, date, note, source, .. } = self.clone();
        Credits { title, prover, date, note, source }
    }

    fn verify(
        &self,
        source: &Source,
        certificate: &Certificate,
        quiet: bool,
    ) -> Result<(), CommandError> {
        let threads = Options { threads: self.threads, ..Options::default() }.thread_count().get();
        let progress = Progress::new(&source.file, certificate, 1..=certificate.steps.len(), quiet);
        let watch = &|link: &ecpp_verifier::Link<'_>, event| progress.note(link, event);
        let result =
            Check { is_wanted: &|_| true, threads, fast: &fastest, watch }.run(certificate);
        clear_line();
        result.map_err(|rejection| source.error_about(rejection))?.expect("every step was wanted");
        Ok(())
    }

    pub fn report(
        &self,
        source: &Source,
        destination: &Destination,
        quiet: bool,
    ) -> Result<(), CommandError> {
        let finished = source.after_its_run();
        let source = finished.as_ref().unwrap_or(source);
        let output = destination.prepare(source, false)?;
        let credits = &self.credits();
        let (bytes, certificate, format) = match source.content()? {
            Content::Certificate { bytes, certificate, format } => (bytes, certificate, format),
            Content::Checkpoint(run) => {
                let page = of_run(&run.summary(), credits).ok_or_else(|| {
                    format!("{}: this is not the checkpoint of one number", shown(&source.file))
                })?;
                return Ok(output.write(page.as_bytes())?);
            }
        };
        let page = || {
            let mut summary = Summary::new(&bytes, &certificate, format, u64::MAX);
            summary.run_record = source.run_record(&bytes);
            let name = source.file.file_name().filter(|_| !is_standard(&source.file));
            let files = Files::Alone { name: name.unwrap_or("certificate".as_ref()) };
            Page { summary: &summary, files, credits, ends_a_run: finished.is_some() }.html()
        };
        // Cron goes on calling this command after the run has finished, and the check of a record
        // would take hours each time.
        let is_written = || fs::read(&output.path).is_ok_and(|old| old == page().as_bytes());
        if finished.is_some() && output.is_regular() && is_written() {
            return Ok(());
        }
        self.verify(source, &certificate, quiet)?;
        Ok(output.write(page().as_bytes())?)
    }

    pub fn publish(
        &self,
        paths: &[PathBuf],
        directory: &Path,
        force: bool,
        quiet: bool,
    ) -> Result<(), CommandError> {
        if is_standard(directory) {
            return Err("publish writes a folder; name one with -o".to_owned().into());
        }
        let is_collection = paths.len() > 1 || paths.iter().any(|path| is_folder(path));
        let files = &certificates_in(paths, directory, quiet)?;
        let is_new = !directory.exists();
        fs::create_dir_all(directory)
            .map_err(|error| format!("cannot make the folder {}: {error}", shown(directory)))?;
        let result = self.fill(files, &Folder::new(files, is_collection), directory, force, quiet);
        if result.is_err() && is_new {
            // Only an empty folder is removed.
            let _ = fs::remove_dir(directory);
        }
        result
    }

    /// Verifies the certificates, and writes the folder's files. The checks can take days, so any
    /// problem that is quick to find is looked for first.
    fn fill(
        &self,
        files: &[PathBuf],
        folder: &Folder,
        directory: &Path,
        force: bool,
        quiet: bool,
    ) -> Result<(), CommandError> {
        let sources: Vec<_> = files.iter().map(|file| Source { file: file.clone() }).collect();
        let inputs: HashSet<_> = files.iter().filter_map(|file| file.canonicalize().ok()).collect();
        let mut has_probed = false;
        for path in folder.names().map(|name| directory.join(name)) {
            // An input must not be replaced, since a conversion may drop a signature or a label.
            if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
                return Err(format!("{} is an input too; name another folder", shown(&path)).into());
            }
            // A collection has thousands of files, and one probe shows whether new ones can be made.
            // After the first path, only those that exist are checked.
            if !has_probed || path.symlink_metadata().is_ok() {
                checked_output(&path, force, false)?;
                has_probed = true;
            }
        }
        let entries: Vec<_> = sources.iter().map(Source::entry).collect::<Result<_, _>>()?;
        for (source, entry) in sources.iter().zip(&entries) {
            self.verify(source, &entry.certificate, quiet)?;
        }
        remove_leftovers(directory);
        folder.write(
            entries,
            &self.credits(),
            |name: &str, bytes: &[u8]| write_file(&directory.join(name), bytes, force),
            |name: &str, refusal| leave_out(directory, name, refusal, force),
        )?;
        if !quiet {
            note(format_args!("wrote {}", shown(&directory.join(INDEX))));
        }
        Ok(())
    }
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() && !is_standard(path)
}

/// Returns the files that are named, and those in the folders that are named. As `ecpp-verify` does, it
/// passes over our own files that are no certificates. It also passes over a site within such a folder.
fn certificates_in(
    paths: &[PathBuf],
    site: &Path,
    quiet: bool,
) -> Result<Vec<PathBuf>, CommandError> {
    let mut certificates = Vec::new();
    for path in paths {
        if !is_folder(path) {
            certificates.push(path.clone());
            continue;
        }
        let mut files = files_in(path).map_err(|error| format!("{}: {error}", shown(path)))?;
        let is_in_site = |file: &Path| {
            let mut below_the_folder = file.ancestors().take_while(|ancestor| ancestor != path);
            below_the_folder.any(|ancestor| is_same(ancestor, site))
        };
        files.retain(|file| !is_in_site(file) && !is_run_record(file));
        let count = files.len();
        files.retain(|file| !is_own_and_no_certificate(file));
        if files.is_empty() {
            return Err(format!("{} has no certificate", shown(path)).into());
        }
        if files.len() < count && !quiet {
            let own = counted(count - files.len(), "file");
            note(format_args!(
                "{}: passed over {own} of our own, such as checkpoints",
                shown(path)
            ));
        }
        for file in &files {
            require_regular(file).map_err(|error| format!("{}: {error}", shown(file)))?;
        }
        certificates.extend(files);
    }
    Ok(certificates)
}

fn write_file(path: &Path, bytes: &[u8], force: bool) -> Result<(), String> {
    fs::create_dir_all(directory_of(path))
        .map_err(|error| format!("cannot write {}: {error}", shown(path)))?;
    let output = Output::new(path, Existing::unless_forced(force));
    output.write_derived(bytes).map_err(|error| error.to_string())
}

/// Says that a file cannot be made for this proof. With `--force` an older file of that name is
/// removed, since it would pass for a file of this proof.
fn leave_out(
    directory: &Path,
    name: &str,
    refusal: impl Display,
    force: bool,
) -> Result<(), String> {
    note(format_args!("ecpp-cert: {name} is left out: {refusal}"));
    let older = directory.join(name);
    if force && older.exists() {
        fs::remove_file(older).map_err(|error| format!("cannot remove {name}: {error}"))?;
    }
    Ok(())
}
