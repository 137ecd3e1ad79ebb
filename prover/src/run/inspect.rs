//! Reads a file for `ecpp-cert`: a certificate, or the checkpoint of a run that may be under way.
//! Nothing here takes a lock or writes.

use crate::checkpoint::job::SavedJob;
use crate::checkpoint::presence::{Lock, Presence, RunState, now};
use crate::checkpoint::records::{
    Record, Snapshot, last_job, last_label, last_machines, last_presence,
};
use crate::checkpoint::{Checkpoint, Stored, read_stored};
use crate::forecast::time_left::TimeLeft;
use crate::memory::Budget;
use crate::options::{Method, Options};
use crate::problems::Failure;
use crate::proof::chain::Chain;
use crate::proof::fractions::Fractions;
use crate::proof::history::History;
use crate::publish::Target;
use crate::publish::unfinished::{ProofSoFar, Unfinished, Work};
use crate::schedule::workers::Capacity;
use ecpp_cert_format::{Certificate, Format, Natural, parse};
use malachite::base::num::logic::traits::SignificantBits;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// What a file has turned out to hold.
pub enum Content {
    Certificate { bytes: Vec<u8>, certificate: Certificate, format: Format },
    Checkpoint(SavedRun),
}

/// A checkpoint as it was a moment ago.
pub struct SavedRun {
    path: PathBuf,
    snapshot: Snapshot,
    lock: Lock,
}

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    /// The message of this error does not name the file.
    #[error(transparent)]
    Certificate(#[from] ecpp_cert_format::Error),
    #[error(transparent)]
    Checkpoint(#[from] Failure),
}

/// Reads a file, or standard input for `-`.
pub fn inspect(path: &Path) -> Result<Content, Unreadable> {
    let (lock, stored) = Lock::around(path, || read_stored::<Unreadable>(path));
    content(stored?, path, lock)
}

/// Reads bytes as if they had come from standard input.
pub fn inspect_bytes(bytes: Vec<u8>) -> Result<Content, Unreadable> {
    let path = Path::new("-");
    content(Stored::of_bytes(bytes, path)?, path, Lock::default())
}

fn content(stored: Stored, path: &Path, lock: Lock) -> Result<Content, Unreadable> {
    match stored {
        Stored::Checkpoint(snapshot) => {
            Ok(Content::Checkpoint(SavedRun { path: path.into(), snapshot, lock }))
        }
        Stored::Other(bytes) => {
            let (certificate, format) = parse(&bytes)?;
            Ok(Content::Certificate { bytes, certificate, format })
        }
    }
}

/// Returns the certificate that has taken the place of a checkpoint, which a run removes when it is
/// done. Only the name can tell: both `big.ecpp.checkpoint` and `big.checkpoint` lead to
/// `big.ecpp`.
pub fn certificate_after(checkpoint: &Path) -> Option<PathBuf> {
    if checkpoint.extension() != Some("checkpoint".as_ref()) || checkpoint.exists() {
        return None;
    }
    let output = checkpoint.with_extension("");
    let mut candidates = vec![output.clone()];
    if Target::of_path(&output).is_none() {
        let formats = [Target::Native, Target::Primo, Target::Pari];
        candidates.extend(formats.map(|format| checkpoint.with_extension(format.extension())));
    }
    candidates.into_iter().find(|path| path.is_file())
}

impl SavedRun {
    /// Returns the steps down to the first that lacks its curve.
    pub fn certificate(self) -> Result<Certificate, &'static str> {
        let Snapshot { number, contents, .. } = self.snapshot;
        let number = number.filter(|number| *number > 0).ok_or("this checkpoint holds no steps")?;
        let label = last_label(&contents.records).unwrap_or_default().to_owned();
        let options = remembered_options(&contents.records);
        let chain = Chain::new(number, &options, Checkpoint::default(), contents.records);
        Ok(chain.certificate(&label))
    }

    /// Returns how far the run has come. To tell the time to go, this may time the machine for a
    /// moment.
    pub fn summary(self) -> Unfinished {
        let Snapshot { number, contents, size, modified } = self.snapshot;
        let records = contents.records;
        let presence = last_presence(&records).cloned();
        let machines = last_machines(&records);
        let saved_at = last_save(&records, modified);
        let count = |is_wanted: fn(&&Record) -> bool| records.iter().filter(is_wanted).count();
        let work = match number {
            None => Work::Nameless,
            Some(number) if number == 0 => Work::List {
                composites: count(|record| matches!(record, Record::Witness(..))),
                checks: count(|record| matches!(record, Record::Checked(_))),
            },
            Some(number) => Work::Proof(proof_so_far(number, records, presence.as_ref()).into()),
        };
        let seen_at = now();
        Unfinished {
            path: self.path,
            size,
            damaged_bytes: contents.damaged_bytes,
            state: RunState::of(presence.as_ref(), saved_at.unwrap_or(0), self.lock, seen_at),
            host: presence.map(|presence| presence.host),
            machines,
            saved_at,
            seen_at,
            work,
        }
    }
}

fn remembered_options(records: &[Record]) -> Options {
    last_job(records).map(SavedJob::options).unwrap_or_default()
}

/// Returns the time of the last save, in seconds since 1970. A copy of the file has another date,
/// so the file's date counts only if the records have no time, as those of an older release do.
fn last_save(records: &[Record], modified: Option<SystemTime>) -> Option<u64> {
    let last_sign_of_life = last_presence(records).map_or(0, |presence| presence.at);
    let noted = last_sign_of_life.max(History::new(records).earlier.saved_at);
    if noted > 0 {
        return Some(noted);
    }
    let since_epoch = modified?.duration_since(SystemTime::UNIX_EPOCH).ok()?;
    Some(since_epoch.as_secs())
}

fn proof_so_far(number: Natural, records: Vec<Record>, presence: Option<&Presence>) -> ProofSoFar {
    let label = last_label(&records).unwrap_or_default().to_owned();
    let options = remembered_options(&records);
    let chain = Chain::new(number, &options, Checkpoint::default(), records);
    ProofSoFar {
        label,
        steps: chain.log().collect(),
        curves: chain.curve_count(),
        checked: chain.checked_count(),
        bits_left: chain.bits_left(),
        fraction: Fractions::done(&chain),
        seconds_left: seconds_left(&chain, &options, presence),
        spent: chain.spent_before().clone(),
        elapsed: chain.history.earlier.elapsed,
        warnings: chain.history.warnings,
        number: chain.number,
    }
}

/// Returns the time for the rest of the proof, whichever phase the last run was asked for. The time
/// follows the pace that a run has noted, or else a forecast for the cores of the run.
fn seconds_left(chain: &Chain, options: &Options, presence: Option<&Presence>) -> Option<u64> {
    if options.method != Method::Fast || chain.number <= u64::MAX {
        return None;
    }
    let fraction_left = 1.0 - Fractions::done(chain);
    if let Some(pace) = chain.history.pace {
        return Some((pace.whole as f64 * fraction_left).ceil() as u64);
    }
    let cores = match presence {
        Some(presence) => presence.cores,
        None => chain.history.earlier.most_cores,
    };
    let workers = if cores > 0 { cores as usize } else { options.thread_count().get() };
    let memory = match presence {
        Some(presence) => presence.memory,
        None => Budget::default().total(),
    };
    let capacity = Capacity::new(workers, memory);
    let forecast = TimeLeft::new(chain.number.significant_bits(), options, capacity);
    let seconds =
        forecast.seconds(fraction_left, chain.spent_before(), Duration::ZERO, Duration::ZERO);
    if seconds.is_finite() { Some(seconds.ceil() as u64) } else { None }
}
