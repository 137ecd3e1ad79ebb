//! The builder with which a user of the library sets up a job.

use crate::files::{directory_of, remove_leftovers};
use crate::options::Options;
use crate::problems::Error;
use crate::run::{
    self, EarlierWork, Estimate, Event, GivenWork, Job, Progress, Relay, Runner, Stopper,
};
use ecpp_cert_format::{Certificate, Natural};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

type Callback<'a, T> = Option<Box<dyn FnMut(&T) + 'a>>;

/// A proof with all that a long one needs. Set it up, and then [`run`](Self::run) it.
///
/// The callbacks run on the calling thread. Any number of provers can run at once, on threads of
/// yours. Each prover has its own workers, which have ended when `run` returns.
#[must_use = "nothing is proved before `run`"]
pub struct Prover<'a> {
    number: Natural,
    /// The options that the caller has chosen, if any.
    options: Option<Options>,
    checkpoint: Option<PathBuf>,
    /// The work that has given the number. An error in it is returned by `run`.
    first_work: Option<Result<EarlierWork, Error>>,
    further_work: Vec<EarlierWork>,
    stopper: Stopper<'a>,
    relay: Option<Relay>,
    on_progress: Callback<'a, Progress>,
    on_warning: Callback<'a, str>,
}

impl<'a> Prover<'a> {
    /// Sets up a proof of this number, with the default options.
    pub fn new(number: &Natural) -> Self {
        Self {
            number: number.clone(),
            options: None,
            checkpoint: None,
            first_work: None,
            further_work: Vec::new(),
            stopper: Stopper::default(),
            relay: None,
            on_progress: None,
            on_warning: None,
        }
    }

    /// Sets up a proof of the number of this certificate. The certificate's steps stay as far as
    /// they hold, and what is missing or wrong is proved anew.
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
    pub fn continuing(certificate: &Certificate) -> Self {
        let first_work = Some(EarlierWork::from_certificate(certificate));
        Self { first_work, ..Self::new(&certificate.number) }
    }

    /// Sets up a proof of the number of this work, as `ecpp-prove --continue` does for its first
    /// file. A checkpoint also gives the options that it remembers, as far as
    /// [`options`](Self::options) leaves them open. The work's file is only read, unless
    /// [`checkpoint`](Self::checkpoint) names it too.
    pub fn going_on_from(work: EarlierWork) -> Self {
        let prover = Self::new(work.number());
        Self { first_work: Some(Ok(work)), ..prover }
    }

    /// Adds more earlier work, which may be about any number of the chain. Each claim that the
    /// proof can use is taken from whichever work has it. Work that adds nothing gets a
    /// [warning](Self::on_warning).
    ///
    /// ```
    /// use ecpp_prover::{Certificate, EarlierWork, Natural, Prover};
    ///
    /// let whole = Prover::new(&Natural::from(u128::MAX >> 1)).run()?;
    /// let r = ecpp_verifier::links(&whole).next().unwrap().unwrap().next;
    /// let down_to_r = Certificate { steps: whole.steps[..1].to_vec(), ..whole.clone() };
    /// let for_r = Certificate { number: r, steps: whole.steps[1..].to_vec(), ..whole.clone() };
    ///
    /// // `EarlierWork::read` takes a file instead.
    /// let joined = Prover::going_on_from(EarlierWork::from_certificate(&down_to_r)?)
    ///     .drawing_on(EarlierWork::from_certificate(&for_r)?)
    ///     .run()?;
    /// assert_eq!(joined, whole);
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn drawing_on(mut self, work: EarlierWork) -> Self {
        self.further_work.push(work);
        self
    }

    /// Sets the threads, the method and the bounds of the search.
    pub fn options(mut self, options: &Options) -> Self {
        self.options = Some(options.clone());
        self
    }

    /// Keeps the work in this file, and goes on from what it has. `ecpp-prove --checkpoint` reads
    /// and writes the same files.
    ///
    /// The file stays after a proof, so that nothing is lost before you have stored the
    /// certificate. It is removed if the number is composite. A check that it records counts
    /// only with the seal of this user's key, which is made in the user's state folder.
    ///
    /// ```
    /// use ecpp_prover::{Error, Natural, Prover};
    /// use std::time::Instant;
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # // SAFETY: this example has one thread so far. It must not touch the user's key.
    /// # unsafe { std::env::set_var("XDG_STATE_HOME", directory.path()) };
    /// # let path = directory.path().join("m127.checkpoint");
    /// let n = Natural::from(u128::MAX >> 1);
    /// let first_run = Prover::new(&n).checkpoint(&path).deadline(Instant::now()).run();
    /// assert!(matches!(first_run, Err(Error::DeadlinePassed)));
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
        self.stopper.deadline = Some(deadline);
        self
    }

    /// Ends the run with [`Error::Cancelled`] once the flag is set, by any thread or a callback. A
    /// checkpoint then has the work.
    ///
    /// The workers stop between two long products, by unwinding. In a program that is built with
    /// `panic = "abort"` each finishes its task first, which for a number of record size can take hours.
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
        self.stopper.interrupted = Some(flag);
        self
    }

    /// Sets a callback that is called at the start and the end, after each change, and else four
    /// times a second.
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
        self.on_progress = Some(Box::new(callback));
        self
    }

    /// Sets a callback for the problems that the proof has got over, such as a damaged checkpoint
    /// or a faulty computation.
    pub fn on_warning(mut self, callback: impl FnMut(&str) + 'a) -> Self {
        self.on_warning = Some(Box::new(callback));
        self
    }

    /// Lets the proof use the ranks that join through this relay. This is for the Python package, and not
    /// public API.
    #[doc(hidden)]
    pub fn relay(mut self, relay: Relay) -> Self {
        self.relay = Some(relay);
        self
    }

    /// Proves the number prime, and checks the certificate with the verifier. The certificate's
    /// label is empty.
    pub fn run(mut self) -> Result<Certificate, Error> {
        let given = self.take_earlier_work()?;
        let job = self.job(&given);
        if let Some(path) = &job.checkpoint {
            remove_leftovers(directory_of(path));
        }
        let outcome = Runner::in_library(&job.options, self.relay.take(), self.stopper, |runner| {
            runner.prove(&job, given, &mut |event| self.call_back(event))
        });
        outcome.into_result()
    }

    /// Estimates what [`run`](Self::run) would cost if the number is prime, with the work in the
    /// checkpoint left out. This times the machine for up to 30 seconds, unless it is
    /// [cancelled](Self::cancel_on), and writes nothing. Only the fast method has an estimate.
    ///
    /// ```
    /// use ecpp_prover::{Natural, Prover};
    ///
    /// let estimate = Prover::new(&Natural::from(u128::MAX >> 1)).estimate()?;
    /// assert!(estimate.cpu.least < estimate.cpu.most && estimate.steps > 0);
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn estimate(mut self) -> Result<Estimate, Error> {
        let given = self.take_earlier_work()?;
        let jobs = [self.job(&given)];
        // The deadline is that of the proof, and not of its estimate.
        let stopper = Stopper { deadline: None, ..self.stopper };
        Ok(run::estimate(&jobs, given, stopper)?.estimate)
    }

    fn take_earlier_work(&mut self) -> Result<GivenWork, Error> {
        let first = self.first_work.take().transpose()?;
        let further = std::mem::take(&mut self.further_work);
        Ok(GivenWork { own: None, first, further })
    }

    /// Returns the job as it has been set up. A checkpoint that has given the number fills in the
    /// options that the caller has left open.
    fn job(&self, given: &GivenWork) -> Job {
        let remembered = given.first.as_ref().map(EarlierWork::options).unwrap_or_default();
        let options = match &self.options {
            Some(chosen) => chosen.with_remembered(&remembered),
            None => remembered,
        };
        let checkpoint = self.checkpoint.clone();
        Job { options, checkpoint, ..Job::new(self.number.clone()) }
    }

    fn call_back(&mut self, event: Event<'_>) {
        match event {
            Event::Progress(progress, _) => {
                if let Some(callback) = &mut self.on_progress {
                    callback(progress);
                }
            }
            Event::Warning(warning) => self.warn(&warning.to_string()),
            Event::News(news) if news.is_warning() => self.warn(&news.to_string()),
            Event::News(_) | Event::Step(..) | Event::DrawingOn(..) | Event::Leaving(_) => {}
        }
    }

    fn warn(&mut self, text: &str) {
        if let Some(callback) = &mut self.on_warning {
            callback(text);
        }
    }
}
