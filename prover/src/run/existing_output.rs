//! Decides what becomes of an output that exists already. It is kept if it is the certificate that
//! the job asks for.

use super::job_observer::JobObserver;
use super::list_checkpoint::ListCheckpoint;
use super::{Job, Proof};
use crate::checkpoint::Checkpoint;
use crate::checkpoint::records::Record;
use crate::files::{Existing, OutputError};
use crate::problems::{Failure, Fault, Flaw, Warning};
use crate::proof::Observer;
use crate::proof::chain::Chain;
use crate::proof::final_check::{PassedChecks, final_check};
use crate::publish::{self, Target};
use crate::schedule::workers::Workers;
use ecpp_cert_format::Certificate;
use ecpp_cert_format::internal::read_file;
use ecpp_verifier::{could_be_safe, links};
use std::path::Path;
use std::time::Duration;

/// Returns the proof in the job's output, if that file exists and is to be kept. Returns `None` if
/// the output is still to be written, and fails if it could not be written.
pub fn check_output(
    job: &Job,
    list: &ListCheckpoint<'_>,
    workers: &mut dyn Workers,
    observer: &mut JobObserver<'_>,
) -> Result<Option<Proof>, Failure> {
    let Some(output) = &job.output else { return Ok(None) };
    let path = &output.path;
    let existing = output.existing;
    let has_file = || output.is_regular() && path.is_file();
    match output.check(job.format == Target::Native) {
        Err(OutputError::Exists(..)) if has_file() => {}
        Err(error) => return Err(error.into()),
        // The list has itself replaced this file in an earlier run, and need not do so again.
        Ok(()) if has_file() && list.has_replaced(path) => {}
        Ok(()) => return Ok(None),
    }
    match verify_file(path, job, list, workers, observer) {
        Err(Failure::Fault(Fault::Certificate(_))) if existing == Existing::Replaceable => Ok(None),
        Err(Failure::Fault(Fault::Certificate(flaw))) => {
            Err(Failure::Occupied { path: path.clone(), flaw, existing })
        }
        Err(failure) => Err(failure),
        Ok(proof) => Ok(Some(proof)),
    }
}

/// Reads a file, and fails unless it proves what the job asks for.
fn verify_file(
    path: &Path,
    job: &Job,
    mut list: &ListCheckpoint<'_>,
    workers: &mut dyn Workers,
    observer: &mut JobObserver<'_>,
) -> Result<Proof, Failure> {
    let bytes = read_file(path).map_err(Flaw::Unreadable)?;
    let certificate = publish::read_back(&bytes, job.format)?;
    if job.options.safe && certificate.number == job.number && !could_be_safe(&certificate) {
        return Err(Flaw::NotSafe.into());
    }
    let mut outdated = outdated_checkpoint(job, &certificate, &mut list);
    final_check(&certificate, &job.number, &mut list, workers, observer)?;
    if let Err(failure) = outdated.remove() {
        observer.warn(Warning::NonFatal(failure));
    }
    Ok(Proof { certificate, bytes, is_verified: true, run_record: None })
}

/// Returns the checkpoint of this very certificate, which a killed run may have left beside it. The
/// checks that the checkpoint records go to the list, so they are not repeated.
///
/// A checkpoint with an unfinished or another proof is not outdated, since the user may want to
/// finish that proof. The result is then a checkpoint without a file.
fn outdated_checkpoint(
    job: &Job,
    certificate: &Certificate,
    list: &mut dyn PassedChecks,
) -> Checkpoint {
    let Some(path) = job.checkpoint.as_ref().filter(|path| path.is_file()) else {
        return Checkpoint::default();
    };
    let (checkpoint, records) =
        Checkpoint::open(path, &job.number, Duration::MAX).unwrap_or_default();
    for record in &records {
        if let &Record::Checked(digest) = record {
            list.add_passed(digest);
        }
    }
    let chain = Chain::new(job.number.clone(), &job.options, checkpoint, records);
    let mut numbers = links(certificate).map_while(Result::ok).map(|link| link.next);
    let is_same_proof = !chain.has_unsafe_steps
        && chain.curve_count() == chain.claims.len()
        && chain.claims.iter().all(|claim| numbers.next().as_ref() == Some(&claim.next));
    if is_same_proof { chain.checkpoint } else { Checkpoint::default() }
}
