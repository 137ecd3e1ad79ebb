//! What a proof will cost.

use crate::forecast::steps::{Forecast, Steps};
use crate::forecast::{Machine, checkpoint, memory};
use crate::memory::Budget;
use crate::proof::chain::{Chain, Parts};
use crate::proof::checkpoint::records::{self, Record};
use crate::proof::checkpoint::{Checkpoint, cannot};
use crate::publish::Target;
use crate::store::Monitor;
use crate::{Error, Method, Natural, Options};
use ecpp_cert_format::Limit;
use malachite::base::num::logic::traits::SignificantBits;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

/// Of the model, beside the luck of the steps.
const ERROR: f64 = 0.25;
/// Of that luck, which a range allows for.
const DEVIATIONS: f64 = 1.5;
/// Beside its long numbers, in any format.
const BYTES_FOR_A_STEP: f64 = 20.0;

/// What a proof will cost on this machine, from [`Prover::estimate`](crate::Prover::estimate).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The processor time of all threads together.
    pub cpu: Seconds,
    /// The time that will pass.
    pub wall: Seconds,
    /// The processor time of a later check of the certificate.
    pub check: Seconds,
    /// The threads that will run.
    pub threads: usize,
    /// The steps of the certificate.
    pub steps: usize,
    /// The memory at its peak.
    pub memory_bytes: u64,
    /// With fewer bytes of memory, the proof does not start.
    pub memory_needed: u64,
    /// The size of the checkpoint at its peak.
    pub checkpoint_bytes: u64,
    /// The size of the certificate.
    pub certificate_bytes: u64,
}

/// A time, with a range for the error of the model and the luck of the steps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Seconds {
    /// The mean of many proofs.
    pub expected: f64,
    /// The lower end of the range.
    pub least: f64,
    /// Its upper end.
    pub most: f64,
}

impl Seconds {
    fn new(expected: f64, error: f64) -> Self {
        Self { expected, least: expected / (1.0 + error), most: expected * (1.0 + error) }
    }
}

/// A proof that has not started, or not ended. Nothing is written or locked for it.
pub struct Planned<'a> {
    /// With its earlier work.
    pub chain: Chain,
    pub options: &'a Options,
    pub machine: Machine,
    pub parts: Parts,
    pub target: Target,
}

impl<'a> Planned<'a> {
    /// For both phases, the check and a native certificate. It fails where the proof would not start.
    pub fn new(
        number: Natural,
        options: &'a Options,
        mut records: Vec<Record>,
        checkpoint: Option<&Path>,
    ) -> Result<Self, Error> {
        if options.method == Method::Basic {
            return Err(Error::Usage("there is an estimate only for the fast method".into()));
        }
        if number < 2 {
            return Err(Error::BelowTwo);
        }
        Limit::IntegerSize.check(number.significant_bits())?;
        if let Some(path) = checkpoint.filter(|path| path.is_file()) {
            records.extend(saved_records(path, &number)?);
        }
        let chain = Chain::new(number, Method::Fast, Checkpoint::default(), records);
        // The plan may be for a larger machine than this one.
        let budget = options.memory.map_or_else(Budget::default, Budget::of);
        crate::proof::memory::check(&chain, options, &budget, &budget)?;
        let machine =
            Machine { workers: budget.threads(options.thread_count()), memory: budget.total() };
        Ok(Self { chain, options, machine, parts: Parts::ALL, target: Target::Native })
    }

    /// `forecast` is that of this proof, and of any shorter ones beside it.
    pub fn estimate(&self, steps: &Steps, forecast: Forecast) -> Estimate {
        let &Self { ref chain, options, machine, parts, target } = self;
        let luck = DEVIATIONS * forecast.variance.sqrt() / forecast.cpu.max(f64::MIN_POSITIVE);
        let certificate = certificate_bytes_for_a_bit(target) * forecast.bits
            + BYTES_FOR_A_STEP * (forecast.steps + 5.0);
        let own_bits = steps.of_chain(chain, parts).bits;
        Estimate {
            cpu: Seconds::new(forecast.cpu, ERROR.hypot(luck)),
            wall: Seconds::new(forecast.wall, ERROR.hypot(luck)),
            check: Seconds::new(forecast.check, ERROR),
            threads: machine.workers,
            steps: forecast.steps as usize,
            memory_bytes: memory::peak(chain, options, machine),
            memory_needed: memory::least(chain, options),
            checkpoint_bytes: checkpoint::peak(chain, own_bits, options, machine),
            certificate_bytes: certificate as u64,
        }
    }
}

fn saved_records(path: &Path, number: &Natural) -> Result<Vec<Record>, Error> {
    let contents = File::open(path).and_then(|file| records::read(&records::owner(number), file));
    let contents = contents.map_err(|error| cannot("use", path, error))?;
    Ok(contents.map_err(|why| cannot("use", path, why))?.records)
}

/// For each bit of a step's N. A native step has j, and a trace of half that length.
fn certificate_bytes_for_a_bit(format: Target) -> f64 {
    match format {
        Target::Native => 1.5 / 8.0,
        Target::Primo => 1.5 / 4.0,
        Target::Pari | Target::Coq | Target::Json => 4.5 * std::f64::consts::LOG10_2,
    }
}

/// Stops a computation on the calling thread once the flag is set.
pub struct Cancellable<'a>(pub Option<&'a AtomicBool>);

impl Monitor for Cancellable<'_> {
    fn pause(&self) {
        if cfg!(panic = "unwind") && self.0.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            resume_unwind(Box::new(Error::Cancelled));
        }
    }
}

impl Cancellable<'_> {
    pub fn run<T>(&self, work: impl FnOnce(&dyn Monitor) -> T) -> Result<T, Error> {
        catch_unwind(AssertUnwindSafe(|| work(self)))
            .map_err(|cause| *cause.downcast().unwrap_or_else(|panic| resume_unwind(panic)))
    }
}
