//! The command `convert`, for one file or for a folder.

use super::arguments::{Destination, Source};
use super::error::CommandError;
use super::output::checked_output;
use crate::cli::{note, status};
use crate::files::{directory_of, is_standard, remove_leftovers, shown};
use crate::problems::ExportError;
use crate::publish::{self, Target};
use ecpp_cert_format::internal::{files_in, is_run_record, require_regular};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Returns the source's certificate in the format `to`.
fn converted(source: &Source, to: Target) -> Result<Vec<u8>, CommandError> {
    let certificate = source.finished_steps()?;
    publish::write(&certificate, to).map_err(|refusal| {
        let needs_new_steps =
            to == Target::Coq && matches!(refusal, ExportError::CannotHold { .. });
        let mut error = source.error_about(refusal);
        if needs_new_steps {
            error.message += "; ecpp-prove --continue FILE -o NAME.v replaces that step";
        }
        error
    })
}

pub fn convert(
    source: &Source,
    to: Option<Target>,
    destination: &Destination,
) -> Result<(), CommandError> {
    let Some(to) = to.or(Target::of_path(&destination.output)) else {
        let advice =
            "name the format with --to, or an output that ends in .ecpp, .out, .gp, .json or .v";
        return Err(advice.to_owned().into());
    };
    if source.file.is_dir() && !is_standard(&source.file) {
        return convert_folder(source, to, destination);
    }
    to.check_name(&destination.output)?;
    let output = destination.prepare(source, to == Target::Native)?;
    Ok(output.write(&converted(source, to)?)?)
}

/// Converts each file in a folder. A file that fails does not stop the rest.
fn convert_folder(
    folder: &Source,
    to: Target,
    destination: &Destination,
) -> Result<(), CommandError> {
    if is_standard(&destination.output) {
        return Err(format!("{} is a folder, so -o must name one too", shown(&folder.file)).into());
    }
    let mut files = files_in(&folder.file).map_err(|error| folder.error_about(error))?;
    files.retain(|file| !is_run_record(file));
    remove_leftovers(&destination.output);
    let protected = files.iter().filter_map(|file| file.canonicalize().ok()).collect();
    let mut conversion = FolderConversion { folder: &folder.file, to, destination, protected };
    let mut failures = 0;
    let mut status = status::SUCCESS;
    for file in &files {
        if let Err(error) = conversion.convert(&Source { file: file.clone() }) {
            note(format_args!("ecpp-cert: {}", error.message));
            failures += 1;
            status = status.max(error.status);
        }
    }
    if failures > 0 {
        let message = format!("{failures} of {} files were not converted", files.len());
        return Err(CommandError { status, message });
    }
    Ok(())
}

struct FolderConversion<'a> {
    folder: &'a Path,
    to: Target,
    destination: &'a Destination,
    /// The canonical paths of the inputs and of the outputs so far. None of them may be replaced.
    protected: HashSet<PathBuf>,
}

impl FolderConversion<'_> {
    fn convert(&mut self, source: &Source) -> Result<(), CommandError> {
        require_regular(&source.file).map_err(|error| source.error_about(error))?;
        let path = self.output_path(&source.file);
        if path.canonicalize().is_ok_and(|path| self.protected.contains(&path)) {
            let message = format!(
                "{}: {} is an input, or was written from another",
                shown(&source.file),
                shown(&path)
            );
            return Err(message.into());
        }
        let bytes = converted(source, self.to)?;
        let directory = directory_of(&path);
        fs::create_dir_all(directory)
            .map_err(|error| format!("cannot create {}: {error}", shown(directory)))?;
        checked_output(&path, self.destination.force, false)?.write(&bytes)?;
        if let Ok(written) = path.canonicalize() {
            self.protected.insert(written);
        }
        Ok(())
    }

    /// Returns a path that lies in the destination as `input` lies in the folder, with the new
    /// format's extension.
    fn output_path(&self, input: &Path) -> PathBuf {
        let relative = input.strip_prefix(self.folder).expect("the input is in the folder");
        let mut path = self.destination.output.join(relative);
        if path.extension() == Some("gz".as_ref()) {
            path.set_extension("");
        }
        path.set_extension(self.to.extension());
        if self.to.check_name(&path).is_err() {
            let stem =
                self.to.fitting_stem(&path.file_stem().unwrap_or_default().to_string_lossy());
            path.set_file_name(format!("{stem}.{}", self.to.extension()));
        }
        path
    }
}
