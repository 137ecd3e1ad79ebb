//! Ends a job: its certificate is written, and its checkpoint removed.
//!
//! This part is separate from the proof, so that a list can start its next proof while it waits for
//! the disk.

use super::{Job, Outcome, Proof};
use crate::checkpoint::Checkpoint;
use crate::checkpoint::presence::Ending;
use crate::files::{Existing, Output, OutputError, shown};
use crate::problems::{Failure, Warning};
use crate::publish::run_record::{self, RunRecord};
use std::path::PathBuf;

/// An outcome whose certificate, if it is new, is not yet on the disk.
pub struct Undelivered {
    pub outcome: Outcome,
    pub checkpoint: Checkpoint,
}

impl Undelivered {
    pub fn without_checkpoint(outcome: Outcome) -> Self {
        Self { outcome, checkpoint: Checkpoint::default() }
    }

    pub fn has_certificate(&self) -> bool {
        matches!(self.outcome, Outcome::Proved(..))
    }

    /// Writes a new certificate. The checkpoint is removed only once the certificate and any record
    /// of the run are on the disk.
    pub fn deliver(self, job: &Job, warn: &mut dyn FnMut(Warning)) -> Outcome {
        let Self { mut outcome, mut checkpoint } = self;
        let Outcome::Proved(proof, _) = &mut outcome else { return outcome };
        let settled = match &job.output {
            // The caller has yet to store the certificate, so the checkpoint stays.
            None => {
                checkpoint.end(Ending::Finished);
                checkpoint.save().map(|_path| ())
            }
            Some(output) => match output.write(&proof.bytes) {
                Ok(()) => match write_record(proof, output) {
                    Ok(()) => checkpoint.remove(),
                    Err(why) => {
                        proof.run_record = None;
                        checkpoint.end(Ending::Finished);
                        warn(Warning::NoRunRecord(why));
                        checkpoint.save().map(|_path| ())
                    }
                },
                // A proof without steps has no work that is worth saving.
                Err(error) if proof.certificate.steps.is_empty() => {
                    return Failure::from(error).into();
                }
                Err(error) => return save_unwritten(error, &mut checkpoint, warn),
            },
        };
        for warning in checkpoint.take_warnings() {
            warn(warning);
        }
        if let Err(failure) = settled {
            warn(Warning::NonFatal(failure));
        }
        outcome
    }
}

/// Writes the record of the run beside the certificate, or says why it cannot. It replaces only another
/// record, and that only if it is for the same certificate or the user has given `--force`.
fn write_record(proof: &Proof, certificate: &Output) -> Result<(), String> {
    let Some(text) = &proof.run_record else { return Ok(()) };
    let path = run_record::path_beside(&certificate.path);
    let is_forced = certificate.existing == Existing::Replaceable;
    let may_replace = path.is_file()
        && RunRecord::read(&path).is_ok_and(|old| is_forced || old.is_for(&proof.bytes));
    if !may_replace && path.exists() {
        return Err(format!("{} exists", shown(&path)));
    }
    let output = Output::new(&path, Existing::unless_forced(may_replace));
    output.write(text.as_bytes()).map_err(|error| error.to_string())
}

/// Saves the checkpoint of a finished proof whose certificate could not be written.
fn save_unwritten(
    error: OutputError,
    checkpoint: &mut Checkpoint,
    warn: &mut dyn FnMut(Warning),
) -> Outcome {
    checkpoint.end(Ending::Stopped(error.to_string()));
    let saved_in = match checkpoint.save() {
        Ok(path) => path.map(PathBuf::from),
        Err(unsaved) => {
            warn(Warning::NonFatal(unsaved));
            None
        }
    };
    Outcome::unfinished(error.into(), saved_in)
}
