//! Runs one job: opens its checkpoint, completes its proof, and encodes and checks its certificate.

use super::delivery::Undelivered;
use super::existing_output::check_output;
use super::job_observer::JobObserver;
use super::list_checkpoint::ListCheckpoint;
use super::resume::{DrawnOn, Start, resume};
use super::{Event, GivenWork, Job, Outcome, Proof, Stopper};
use crate::checkpoint::job::SavedJob;
use crate::checkpoint::presence::Ending;
use crate::checkpoint::records::{Contents, Record};
use crate::checkpoint::{Checkpoint, key_path};
use crate::memory::Budget;
use crate::options::Options;
use crate::problems::{ExportError, Failure, Warning};
use crate::proof::chain::Chain;
use crate::proof::final_check::final_check;
use crate::proof::{self, End, Observer, STAGES, Statistics, Status, check_size, complete};
use crate::publish::run_record::RunRecord;
use crate::publish::{self, Target};
use crate::schedule::relay::{self, Relay};
use crate::schedule::threads::Threads;
use crate::schedule::workers::Workers;

/// Runs jobs on a set of workers.
pub struct Runner<'a> {
    pub(super) workers: &'a mut dyn Workers,
    /// The number of MPI ranks, including any without threads. It is 1 without MPI.
    pub(super) ranks: usize,
    pub(super) stopper: Stopper<'a>,
}

/// Where a run finds further workers, beside its own threads.
pub enum OtherRanks {
    None,
    Mpi,
    /// The ranks come and go, and other code carries their messages.
    Relayed(Relay),
}

/// A job that has its checkpoint and its chain.
struct Opened {
    chain: Chain,
    drawn_on: Vec<DrawnOn>,
    /// The last job without `--safe` that the checkpoint has served.
    plain_job: Option<SavedJob>,
}

impl Runner<'_> {
    /// Calls `work` with a runner that has the threads and the memory of these options, and the ranks
    /// that join through the relay. No thread outlives the call.
    pub fn in_library<T>(
        options: &Options,
        relay: Option<Relay>,
        stopper: Stopper<'_>,
        work: impl FnOnce(&mut Runner<'_>) -> T,
    ) -> T {
        let prove = |workers: &mut dyn Workers| work(&mut Runner { workers, ranks: 1, stopper });
        let threads = &mut Threads::for_options(options);
        match relay {
            Some(relay) => relay::lead(relay, threads, STAGES, prove),
            None => prove(threads),
        }
    }

    /// Calls `work` with a runner for a program that ends afterwards, and so need not wait for its
    /// threads. Under MPI only rank 0 calls `work` and has a result.
    pub fn in_program<T>(
        options: &Options,
        other_ranks: OtherRanks,
        stopper: Stopper<'_>,
        work: impl FnOnce(&mut Runner<'_>) -> T,
    ) -> Result<Option<T>, Failure> {
        let prove =
            |workers: &mut dyn Workers, ranks| work(&mut Runner { workers, ranks, stopper });
        if matches!(other_ranks, OtherRanks::Mpi) {
            #[cfg(feature = "mpi")]
            return crate::schedule::mpi::in_mpi_job(options, STAGES, prove);
            #[cfg(not(feature = "mpi"))]
            return Err(Failure::NoMpi);
        }
        let mut threads =
            Threads::of_process(options.thread_count(), Budget::new(options.memory, 1));
        let result = match other_ranks {
            OtherRanks::Relayed(relay) => {
                relay::lead(relay, &mut threads, STAGES, |workers| prove(workers, 1))
            }
            _ => prove(&mut threads, 1),
        };
        threads.leave();
        Ok(Some(result))
    }

    pub fn ranks(&self) -> usize {
        self.ranks
    }

    pub fn threads(&self) -> usize {
        self.workers.count()
    }

    /// Runs a single job to its end.
    pub fn prove(
        &mut self,
        job: &Job,
        given: GivenWork,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Outcome {
        let list = &ListCheckpoint::unsaved();
        let undelivered = self.certify(job, given, list, on_event);
        undelivered.deliver(job, &mut |warning| on_event(Event::Warning(warning)))
    }

    /// Runs a job up to the point where its certificate can be written.
    pub(super) fn certify(
        &mut self,
        job: &Job,
        given: GivenWork,
        list: &ListCheckpoint<'_>,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Undelivered {
        let on_event = &mut |event: Event<'_>| {
            list.write_what_is_due();
            on_event(event);
        };
        let observer = &mut JobObserver::new(job, self.workers, self.stopper, on_event);
        match self.outcome_without_proof(job, list, observer) {
            Ok(None) => {}
            Ok(Some(outcome)) => return Undelivered::without_checkpoint(outcome),
            Err(failure) => return Undelivered::without_checkpoint(failure.into()),
        }
        let Opened { mut chain, drawn_on, plain_job } = match self.open(job, given, observer) {
            Ok(opened) => opened,
            Err(failure) => return Undelivered::without_checkpoint(failure.into()),
        };
        observer.report(Status::Proving(&chain, None));
        for file in &drawn_on {
            observer.tell(Event::DrawingOn(&file.name, file.contribution));
        }
        let outcome = match self.finish(job, &mut chain, plain_job, observer) {
            Ok(outcome) => outcome,
            Err(failure) => end_early(failure, &mut chain, observer),
        };
        for warning in chain.checkpoint.take_warnings() {
            observer.warn(warning);
        }
        for file in drawn_on.iter().filter(|file| file.is_checkpoint) {
            observer.tell(Event::Leaving(&file.name));
        }
        list.note(job, &outcome);
        Undelivered { outcome, checkpoint: chain.checkpoint }
    }

    /// Returns the outcome if no proof is needed. The certificate may be there already, or the list
    /// may know a witness.
    fn outcome_without_proof(
        &mut self,
        job: &Job,
        list: &ListCheckpoint<'_>,
        observer: &mut JobObserver<'_>,
    ) -> Result<Option<Outcome>, Failure> {
        check_size(&job.number)?;
        if let Some(proof) = check_output(job, list, self.workers, observer)? {
            return Ok(Some(Outcome::Kept(proof)));
        }
        Ok(list.verdict(job))
    }

    /// Takes the job's checkpoint, and builds the chain from it and from the earlier work.
    fn open(
        &mut self,
        job: &Job,
        mut given: GivenWork,
        observer: &mut JobObserver<'_>,
    ) -> Result<Opened, Failure> {
        let interval = job.save_interval(self.stopper.time_left());
        let (checkpoint, contents) = match &job.checkpoint {
            Some(path) => Checkpoint::open_with(path, &job.number, interval, given.own.take())?,
            None => (Checkpoint::default(), Contents::default()),
        };
        let plain_job = last_plain_job(&contents.records);
        let Start { mut chain, is_resumed, drawn_on, warnings } =
            resume(job, checkpoint, contents.records, given);
        for warning in warnings {
            proof::warn(&mut chain, observer, warning);
        }
        check_format(&chain, job.format)?;
        chain.has_unsealed_checks = contents.unsealed > 0;
        chain.set_workers(self.workers.census());
        observer.is_resumed = is_resumed;
        Ok(Opened { chain, drawn_on, plain_job })
    }

    /// Completes the proof. If the number is composite or no safe prime, this also settles what
    /// becomes of the checkpoint.
    fn finish(
        &mut self,
        job: &Job,
        chain: &mut Chain,
        plain_job: Option<SavedJob>,
        observer: &mut JobObserver<'_>,
    ) -> Result<Outcome, Failure> {
        let verdict = match complete(chain, &job.goal(), self.workers, observer)? {
            End::Proved => return self.export_and_check(job, chain, observer),
            End::Stopped(why) => return Err(Failure::Stopped(why)),
            End::Composite(witness) => Outcome::Composite(witness),
            End::NotSafe(witness) => Outcome::NotSafe(witness),
        };
        // A number that is no safe prime may still be prime. If the checkpoint has also served a
        // job without `--safe`, it stays for that job.
        let settled = if matches!(verdict, Outcome::NotSafe(_))
            && let Some(plain_job) = plain_job
        {
            chain.record(Record::Job(plain_job));
            chain.checkpoint.end(Ending::Stopped("it is no safe prime, but may be prime".into()));
            chain.save().map(|_path| ())
        } else {
            chain.checkpoint.remove()
        };
        if let Err(failure) = settled {
            observer.warn(Warning::NonFatal(failure));
        }
        Ok(verdict)
    }

    /// Encodes the certificate. If the job verifies, the final check is made on what those very
    /// bytes say.
    fn export_and_check(
        &mut self,
        job: &Job,
        chain: &mut Chain,
        observer: &mut JobObserver<'_>,
    ) -> Result<Outcome, Failure> {
        observer.report(Status::Proving(chain, None));
        let certificate = chain.certificate(&job.label);
        let mut statistics = Statistics::of(chain, job.verifies);
        let bytes = publish::write(&certificate, job.format)?;
        if let Some(time) = &mut statistics.check {
            let written = publish::read_back(&bytes, job.format)?;
            *time += final_check(&written, &job.number, chain, self.workers, observer)?;
        }
        statistics.health = chain.history.health();
        let run_record = job.leaves_a_record(statistics.health.elapsed).then(|| {
            let log: Vec<_> = chain.log().collect();
            RunRecord::new(&bytes, &job.options, &statistics, &log).to_json()
        });
        let proof = Proof { certificate, bytes, is_verified: job.verifies, run_record };
        Ok(Outcome::Proved(proof, Box::new(statistics)))
    }
}

/// Returns the last job without `--safe` in these records. Work that comes before any record of a
/// job is from an early version, and counts as the work of such a job.
fn last_plain_job(records: &[Record]) -> Option<SavedJob> {
    let mut plain_job = None;
    let mut has_seen_a_job = false;
    for record in records {
        if let Record::Job(job) = record {
            has_seen_a_job = true;
            if !job.options().safe {
                plain_job = Some(job.clone());
            }
        } else if record.is_work() && !has_seen_a_job {
            plain_job = Some(SavedJob::default());
        }
    }
    plain_job
}

/// Refuses earlier steps that the format cannot hold, before any work is spent below them.
fn check_format(chain: &Chain, target: Target) -> Result<(), ExportError> {
    for (step, claim) in (1..).zip(&chain.claims) {
        if let Some(misfit) = target.misfit(&claim.number, &claim.next, claim.step()) {
            return Err(ExportError::CannotHold {
                format: misfit.format,
                step,
                reason: misfit.reason,
            });
        }
    }
    Ok(())
}

/// Ends a job that has failed or was stopped, and saves its work if there is any.
fn end_early(failure: Failure, chain: &mut Chain, observer: &mut JobObserver<'_>) -> Outcome {
    chain.history.set_pace(observer.pace(chain));
    // A run that finishes has no reason to trouble the user with this warning.
    if chain.has_unsealed_checks
        && failure.is_cut_short()
        && let Some(path) = key_path()
    {
        observer.warn(Warning::OtherKey(path));
    }
    if !failure.is_cut_short() && chain.claims.is_empty() && !chain.checkpoint.has_file() {
        return failure.into();
    }
    chain.checkpoint.end(Ending::Stopped(failure.to_string()));
    match chain.save() {
        Ok(path) => Outcome::unfinished(failure, path),
        Err(unsaved) => unsaved.into(),
    }
}
