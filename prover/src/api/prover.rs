//! One run on one number: its checkpoint is opened, its proof completed, and its bytes checked.

use super::estimate::{Cancellable, Estimate, Planned};
use super::progress::{Progress, Watcher};
use crate::forecast::Model;
use crate::proof::chain::Chain;
use crate::proof::checkpoint::Checkpoint;
use crate::proof::checkpoint::records::{Lifetime, Record};
use crate::proof::final_check::{PassedChecks, final_check};
use crate::proof::given::given_records;
use crate::proof::{Observer, Phases, Plan, Statistics, Status, complete};
use crate::publish::{self, ExportError, Target};
use crate::schedule::threads::Threads;
use crate::schedule::workers::Workers;
use crate::{Error, Options};
use ecpp_cert_format::{Certificate, Natural};
use malachite::base::num::logic::traits::SignificantBits;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// A proof with all that a long one needs. Set it up, and then [`run`](Self::run) it.
///
/// The callbacks run on the calling thread. Any number of provers can run at once, on threads of
/// yours. Each has its own workers, and those have ended when `run` returns.
#[must_use = "nothing is proved before `run`"]
pub struct Prover<'a> {
    number: &'a Natural,
    given: Option<&'a Certificate>,
    options: Options,
    checkpoint: Option<PathBuf>,
    watcher: Watcher<'a>,
    /// The rest is for the program's flags.
    pub(crate) label: &'a str,
    /// Work from another file.
    pub(crate) imported: &'a [Record],
    pub(crate) target: Target,
    pub(crate) phases: Phases,
    pub(crate) verifies: bool,
    pub(crate) interval: Option<Duration>,
}

pub struct Finished {
    pub certificate: Certificate,
    /// In the format that was asked for.
    pub bytes: Vec<u8>,
    pub statistics: Statistics,
    /// It must stay until those bytes are on the disk.
    pub checkpoint: Checkpoint,
}

pub struct Failed {
    pub error: Error,
    /// The checkpoint that holds the work so far.
    pub checkpoint: Option<PathBuf>,
}

impl From<Error> for Failed {
    fn from(error: Error) -> Self {
        Self { error, checkpoint: None }
    }
}

/// How often unfinished work is saved: each second for every 1000 bits, within limits. A short run
/// saves more often, so that it leaves something.
pub fn usual_interval(bits: u64, time_limit: Option<Duration>) -> Duration {
    let for_size = Duration::from_millis(bits.clamp(2000, 120_000));
    time_limit.map_or(for_size, |limit| for_size.min(limit / 4))
}

impl<'a> Prover<'a> {
    /// For this number, with the default options.
    pub fn new(number: &'a Natural) -> Self {
        Self {
            number,
            given: None,
            options: Options::default(),
            checkpoint: None,
            watcher: Watcher::default(),
            label: "",
            imported: &[],
            target: Target::Native,
            phases: Phases::Both,
            verifies: true,
            interval: None,
        }
    }

    /// For the number of this certificate. Its steps stay as far as they hold, and what is missing
    /// or wrong is proved anew.
    ///
    /// ```
    /// use ecpp_prover::{Natural, Prover};
    ///
    /// let whole = Prover::new(&Natural::from(u128::MAX >> 1)).run()?;
    /// let mut partial = whole.clone();
    /// partial.steps.truncate(1);
    /// assert_eq!(Prover::continuing(&partial).run()?, whole);
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn continuing(certificate: &'a Certificate) -> Self {
        Self { given: Some(certificate), ..Self::new(&certificate.number) }
    }

    /// The threads, the method and the bounds of the search.
    pub fn options(mut self, options: &Options) -> Self {
        self.options = options.clone();
        self
    }

    /// Keeps the work in this file, and goes on from what it has. `ecpp-prove --checkpoint` reads
    /// and writes the same files.
    ///
    /// The file stays after a proof, so that nothing is lost before you have stored the
    /// certificate. It is removed if the number is composite. Its records of passed checks are
    /// believed, so verify a proof from somebody else's checkpoint again.
    ///
    /// ```
    /// use ecpp_prover::{Error, Natural, Prover};
    /// use std::time::Instant;
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("m127.checkpoint");
    /// let n = Natural::from(u128::MAX >> 1);
    /// let first_job = Prover::new(&n).checkpoint(&path).deadline(Instant::now()).run();
    /// assert!(matches!(first_job, Err(Error::DeadlinePassed)));
    ///
    /// let certificate = Prover::new(&n).checkpoint(&path).run()?;
    /// std::fs::write(path.with_extension("ecpp"), certificate.to_bytes()?)?;
    /// std::fs::remove_file(&path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.checkpoint = Some(path.into());
        self
    }

    /// Ends the run with [`Error::DeadlinePassed`] at this time. A checkpoint then has the work.
    ///
    /// ```
    /// use ecpp_prover::{Error, Natural, Prover};
    /// use std::time::{Duration, Instant};
    ///
    /// let mersenne = (Natural::from(1u8) << 9689u16) - Natural::from(1u8);
    /// let soon = Instant::now() + Duration::from_millis(50);
    /// assert!(matches!(Prover::new(&mersenne).deadline(soon).run(), Err(Error::DeadlinePassed)));
    /// ```
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.watcher.deadline = Some(deadline);
        self
    }

    /// Ends the run with [`Error::Cancelled`] once the flag is set, by any thread or a callback. A
    /// checkpoint then has the work.
    ///
    /// The workers stop between two long products, by unwinding. In a program that is built with
    /// `panic = "abort"` each finishes its task first, which for a record can take hours.
    ///
    /// ```
    /// use ecpp_prover::{Error, Natural, Prover};
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// let mersenne = (Natural::from(1u8) << 9689u16) - Natural::from(1u8);
    /// let cancel = AtomicBool::new(false);
    /// let result = std::thread::scope(|scope| {
    ///     scope.spawn(|| cancel.store(true, Ordering::Relaxed));
    ///     Prover::new(&mersenne).cancel_on(&cancel).run()
    /// });
    /// assert!(matches!(result, Err(Error::Cancelled)));
    /// ```
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.watcher.cancelled = Some(flag);
        self
    }

    /// Is called at the start and the end, after each change, and else four times a second.
    ///
    /// ```
    /// use ecpp_prover::{Natural, Prover};
    ///
    /// let mut last = 0.0;
    /// Prover::new(&Natural::from(u128::MAX >> 1))
    ///     .on_progress(|progress| {
    ///         println!("{:?}: {} bits left", progress.phase, progress.bits_left);
    ///         last = progress.fraction;
    ///     })
    ///     .on_warning(|warning| eprintln!("warning: {warning}"))
    ///     .run()?;
    /// assert_eq!(last, 1.0);
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn on_progress(mut self, callback: impl FnMut(&Progress) + 'a) -> Self {
        self.watcher.on_progress = Some(Box::new(callback));
        self
    }

    /// Hears of what the proof has got over, such as a damaged checkpoint or a faulty computation.
    pub fn on_warning(mut self, callback: impl FnMut(&str) + 'a) -> Self {
        self.watcher.on_warning = Some(Box::new(callback));
        self
    }

    /// Proves the number prime, and checks the certificate with the verifier. Its label is empty.
    pub fn run(self) -> Result<Certificate, Error> {
        let workers = &mut Threads::for_options(&self.options);
        let mut finished = self.run_on(workers).map_err(|failed| failed.error)?;
        finished.checkpoint.save()?;
        Ok(finished.certificate)
    }

    /// What [`run`](Self::run) would cost if the number is prime, with the work in the checkpoint
    /// left out. This times the machine for up to 30 seconds, unless it is
    /// [cancelled](Self::cancel_on), and writes nothing. It knows only the fast method.
    ///
    /// ```
    /// use ecpp_prover::{Natural, Prover};
    ///
    /// let estimate = Prover::new(&Natural::from(u128::MAX >> 1)).estimate()?;
    /// assert!(estimate.cpu.least < estimate.cpu.most && estimate.steps > 0);
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn estimate(self) -> Result<Estimate, Error> {
        let given = self.given.map(given_records).transpose()?.unwrap_or_default();
        let (options, bits) = (&self.options, self.number.significant_bits());
        let planned =
            Planned::new(self.number.clone(), options, given, self.checkpoint.as_deref())?;
        let model = Cancellable(self.watcher.cancelled)
            .run(|monitor| Model::new(bits, options, planned.machine, monitor))?;
        let steps = &model.steps(options, planned.machine);
        Ok(planned.estimate(steps, steps.of_chain(&planned.chain, planned.parts)))
    }

    pub(crate) fn run_on(mut self, workers: &mut dyn Workers) -> Result<Finished, Failed> {
        let mut chain = self.resume()?;
        self.watcher.phases = self.phases;
        self.watcher.skips_checks = !self.verifies;
        self.watcher.report(Status::Proving(&chain, None));
        let finished =
            self.finish(&mut chain, workers).map_err(|error| self.fail(&mut chain, error));
        self.pass_on_warnings(&mut chain.checkpoint);
        finished
    }

    /// Succeeds only if this certificate from a file proves the number.
    pub(crate) fn check_on(
        mut self,
        certificate: &Certificate,
        passed: &mut dyn PassedChecks,
        workers: &mut dyn Workers,
    ) -> Result<(), Error> {
        final_check(certificate, self.number, passed, workers, &mut self.watcher).map(drop)
    }

    /// The chain from the checkpoint and the given steps.
    fn resume(&mut self) -> Result<Chain, Error> {
        if *self.number < 2 {
            return Err(Error::BelowTwo);
        }
        let mut given = self.given.map(given_records).transpose()?.unwrap_or_default();
        given.extend_from_slice(self.imported);
        if !self.label.bytes().all(|byte| byte.is_ascii_digit()) {
            given.push(Record::Label(self.label.into()));
        }
        let time_left =
            self.watcher.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let interval =
            self.interval.unwrap_or(usual_interval(self.number.significant_bits(), time_left));
        let (mut checkpoint, mut records) = match &self.checkpoint {
            Some(path) => Checkpoint::open(path, self.number, interval)?,
            None => Default::default(),
        };
        self.pass_on_warnings(&mut checkpoint);
        self.watcher.is_resumed = records.iter().any(Record::is_work);
        // What can be replaced must not replace the work of later jobs.
        let is_lasting = |record: &Record| matches!(record.lifetime(), Lifetime::Lasting { .. });
        given.retain(|record| {
            !records.contains(record) && (is_lasting(record) || !self.watcher.is_resumed)
        });
        for record in given {
            checkpoint.add(&record);
            records.push(record);
        }
        Ok(Chain::new(self.number.clone(), self.options.method, checkpoint, records))
    }

    fn finish(&mut self, chain: &mut Chain, workers: &mut dyn Workers) -> Result<Finished, Error> {
        let plan = Plan { options: &self.options, phases: self.phases, verifies: self.verifies };
        let (mut certificate, mut statistics) = complete(chain, &plan, workers, &mut self.watcher)?;
        self.watcher.report(Status::Proving(chain, None));
        certificate.label = self.label.into();
        let bytes = publish::write(&certificate, self.target).map_err(|error| match error {
            ExportError::Format(error) => error.into(),
            other => Error::Usage(other.to_string()),
        })?;
        if let Some(time) = &mut statistics.check {
            let written = publish::read_back(&bytes, self.target)
                .ok_or_else(|| Error::Internal("the certificate cannot be read back".into()))?;
            *time += final_check(&written, self.number, chain, workers, &mut self.watcher)?;
        }
        Ok(Finished {
            certificate,
            bytes,
            statistics,
            checkpoint: std::mem::take(&mut chain.checkpoint),
        })
    }

    /// Saves the work of a run that ends early, if there is any.
    fn fail(&mut self, chain: &mut Chain, error: Error) -> Failed {
        if matches!(error, Error::Composite(_))
            || matches!(error, Error::NotSafe(_))
                && chain.drafts.len() < 2
                && chain.spent_before().jobs == 0
        {
            if let Err(kept) = chain.checkpoint.remove() {
                self.watcher.warn(&kept.to_string());
            }
            return error.into();
        }
        if !error.is_stop() && chain.drafts.is_empty() && !chain.checkpoint.has_file() {
            return error.into();
        }
        match chain.save() {
            Ok(path) => Failed { error, checkpoint: path.map(PathBuf::from) },
            Err(_) if matches!(error, Error::Checkpoint(_)) => error.into(),
            Err(unsaved) => unsaved.into(),
        }
    }

    fn pass_on_warnings(&mut self, checkpoint: &mut Checkpoint) {
        for warning in checkpoint.take_warnings() {
            self.watcher.warn(&warning);
        }
    }
}
