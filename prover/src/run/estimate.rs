//! What jobs will cost. Nothing is written or locked.

use super::list::MOST_BITS_SIDE_BY_SIDE;
use super::{Job, Stopper};
use crate::downrun::tuning::{LARGEST_SMOOTH_BOUND, Tuning};
use crate::forecast::steps::{Forecast, Steps};
use crate::forecast::{Machine, Model, checkpoint, memory};
use crate::memory::Budget;
use crate::options::{Method, Options};
use crate::problems::Failure;
use crate::proof::chain::Chain;
use crate::proof::check_size;
use crate::proof::checkpoint::{Checkpoint, records_for};
use crate::publish::Target;
use crate::store::Monitor;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The relative error of the model, to which the luck of the steps is added.
const ERROR: f64 = 0.25;
/// A range allows for so many standard deviations of the luck of the steps.
const DEVIATIONS: f64 = 1.5;
/// What a step takes beside its long numbers, in any format.
const BYTES_FOR_A_STEP: f64 = 20.0;
/// A change of options is named if it saves this share of the time.
const LEAST_SAVING: f64 = 0.1;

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
    /// With so many bytes of memory the proof finishes, and with fewer it does not start.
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

/// An estimate, with what a user should know beside it.
pub struct Prospect<'a> {
    pub estimate: Estimate,
    /// Only of this job does the work so far count: its steps, its curves and its seconds.
    pub longest: &'a Job,
    pub done: (usize, usize, f64),
    pub memory_allowed: u64,
    /// Each with the share of the time that it would save.
    pub changes: Vec<(Change, f64)>,
    /// Whether many searches will find nothing within the user's bounds.
    pub may_fail: bool,
}

#[derive(Clone, Copy)]
pub enum Change {
    Memory(u64),
    SmoothBound(Option<u64>),
}

/// The longest job with its earlier work, and how many other numbers there are of each size.
struct Workload<'a> {
    longest: &'a Job,
    chain: Chain,
    others: BTreeMap<u64, usize>,
}

/// For at least one job. It fails where the longest would not start.
pub fn estimate<'a>(jobs: &'a [Job], stopper: Stopper<'_>) -> Result<Prospect<'a>, Failure> {
    let workload @ Workload { longest, chain, .. } = &Workload::new(jobs)?;
    let options = &longest.options;
    // The plan may be for a larger machine than this one.
    let budget = options.memory.map_or_else(Budget::default, Budget::of);
    crate::proof::memory::check(chain, options, &budget, &budget)?;
    let machine =
        Machine { workers: budget.threads(options.thread_count()), memory: budget.total() };
    let timed = || Model::new(chain.number.significant_bits(), options, machine, &stopper);
    let model = &catch_unwind(AssertUnwindSafe(timed)).map_err(|cause| {
        *cause.downcast::<Failure>().unwrap_or_else(|panic| resume_unwind(panic))
    })?;
    let (own, all) = workload.forecasts(&model.steps(options, machine), machine);
    let luck = DEVIATIONS * all.variance.sqrt() / all.cpu.max(f64::MIN_POSITIVE);
    let certificate = certificate_bytes_for_a_bit(longest.format) * all.bits
        + BYTES_FOR_A_STEP * (all.steps + 5.0);
    let estimate = Estimate {
        cpu: Seconds::new(all.cpu, ERROR.hypot(luck)),
        wall: Seconds::new(all.wall, ERROR.hypot(luck)),
        check: Seconds::new(all.check, ERROR),
        threads: machine.workers,
        steps: all.steps as usize,
        memory_bytes: memory::peak(chain, options, machine),
        memory_needed: memory::least(chain, options),
        checkpoint_bytes: checkpoint::peak(chain, own.bits, options, machine),
        certificate_bytes: certificate as u64,
    };
    let spent = chain.spent_before().times.total().as_secs_f64();
    Ok(Prospect {
        estimate,
        longest,
        done: (chain.claims.len(), chain.curve_count(), spent),
        memory_allowed: machine.memory,
        changes: workload.changes(model, machine, all.cpu),
        may_fail: all.failures > 0.1 * all.steps,
    })
}

impl<'a> Workload<'a> {
    fn new(jobs: &'a [Job]) -> Result<Self, Failure> {
        let longest = jobs.iter().max_by_key(|job| &job.number).expect("there is a job");
        let Job { number, options, .. } = longest;
        if options.method == Method::Basic {
            return Err(Failure::NoEstimate);
        }
        check_size(number)?;
        let mut records = longest.earlier_work.0.clone();
        if let Some(path) = longest.checkpoint.as_ref().filter(|path| path.is_file()) {
            records.extend(records_for(path, number)?);
        }
        let chain = Chain::new(number.clone(), options, Checkpoint::default(), records);
        let (mut others, distinct) = (BTreeMap::new(), jobs.iter().map(|job| &job.number));
        for other in HashSet::<_>::from_iter(distinct.filter(|&other| other != number)) {
            *others.entry(other.significant_bits()).or_default() += 1;
        }
        Ok(Self { longest, chain, others })
    }

    /// Of the longest job, and of all.
    fn forecasts(&self, steps: &Steps, machine: Machine) -> (Forecast, Forecast) {
        let plan = self.longest.plan();
        let own = steps.of_chain(&self.chain, plan.parts(), plan.phases.will_extend(&self.chain));
        let mut sum = own;
        for (&bits, &count) in &self.others {
            let mut one = steps.of_number(bits, plan.parts());
            if bits <= MOST_BITS_SIDE_BY_SIDE {
                one.wall = one.cpu / machine.workers as f64;
            }
            (0..count).for_each(|_| sum += one);
        }
        (own, sum)
    }

    /// Those that would save some of this processor time.
    fn changes(&self, model: &Model, machine: Machine, time: f64) -> Vec<(Change, f64)> {
        let with_saving = |change| {
            let (mut options, mut machine) = (self.longest.options.clone(), machine);
            match change {
                Change::Memory(bytes) => machine.memory = bytes,
                Change::SmoothBound(bound) => options.smooth_bound = bound,
            }
            (change, 1.0 - self.forecasts(&model.steps(&options, machine), machine).1.cpu / time)
        };
        let more_memory =
            (1..=6).map(|shift| Change::Memory(machine.memory.saturating_mul(1 << shift)));
        let default = Tuning::new(self.chain.tip(), &Options::default()).smooth_bound;
        let bounds = (0..=6).map(|shift| Some(((default / 4) << shift).min(LARGEST_SMOOTH_BOUND)));
        let other_bounds = [None].into_iter().chain(bounds).map(Change::SmoothBound);
        // The first that saves nearly as much as any.
        let choose = |changes: Vec<Change>| {
            let changes: Vec<_> = changes.into_iter().map(with_saving).collect();
            let best = changes.iter().map(|(_, saving)| *saving).fold(0.0, f64::max);
            changes.into_iter().find(|&(_, saving)| saving >= LEAST_SAVING.max(0.9 * best))
        };
        [more_memory.collect(), other_bounds.collect()].into_iter().filter_map(choose).collect()
    }
}

/// For each bit of a step's N. A native step has j, and a trace of half that length.
fn certificate_bytes_for_a_bit(format: Target) -> f64 {
    match format {
        Target::Native => 1.5 / 8.0,
        Target::Primo => 1.5 / 4.0,
        Target::Pari | Target::Coq | Target::Json => 4.5 * std::f64::consts::LOG10_2,
    }
}

/// Stops a computation on the calling thread.
impl Monitor for Stopper<'_> {
    fn pause(&self) {
        if let (true, Err(stop)) = (cfg!(panic = "unwind"), self.check()) {
            resume_unwind(Box::new(stop));
        }
    }
}
