//! A task is a batch of the items of one stage, in a form that any worker can run.

use super::broadcast::Broadcast;
use super::context::{Caches, Context, TaskThread};
use super::dispatch::{Home, Route};
use super::stage::{Priority, Stage, Verdict};
use super::statistics::Activity;
use super::workers::{Event, Rank, Report};
use crate::store::{States, TaskStates};
use bincode::config::{Config, standard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

const LARGEST_MESSAGE: usize = 1 << 30;
/// What any task may take beside its stage's estimate.
pub const LEAST_MEMORY: u64 = 1 << 20;

pub struct Task {
    /// Never used twice, since several proofs may share the workers.
    pub id: u64,
    pub work: Arc<dyn Work>,
    /// In bytes, and the least that a process must have for all its tasks to be given this one.
    pub memory: u64,
    pub least_workspace: u64,
    /// How many threads may share it.
    pub team: usize,
    pub home: Option<Home>,
    /// All tasks of its stage can run at once, so one that waits doubles the stage's time.
    pub is_one_wave: bool,
    pub saving: Option<Saving>,
    /// Where the task ran before. It now runs elsewhere if it can, and with empty caches.
    pub suspect: Option<Rank>,
}

/// The states that the loops of a task have left in earlier runs, and how often it sends new ones.
pub struct Saving {
    pub states: States,
    pub interval: Duration,
}

pub fn new_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Task {
    pub fn new<S: Stage>(stage: Arc<S>, items: Vec<S::Item>) -> Self {
        Self::of(new_id(), Arc::new(Batch { stage, items }))
    }

    pub fn of(id: u64, work: Arc<dyn Work>) -> Self {
        let memory = LEAST_MEMORY + work.memory();
        let (home, is_one_wave, saving, suspect) = Default::default();
        Self {
            id,
            work,
            memory,
            least_workspace: memory,
            team: 1,
            home,
            is_one_wave,
            saving,
            suspect,
        }
    }

    pub fn route(&self) -> Route {
        let &Self { id, least_workspace, team, home, is_one_wave, suspect, .. } = self;
        Route {
            id,
            priority: self.work.kind().priority,
            least_workspace,
            team,
            is_one_wave,
            home,
            suspect,
        }
    }

    pub fn run(self, thread: &dyn TaskThread, caches: &Caches) -> Report {
        let activity = self.work.kind().activity;
        if self.suspect.is_some() {
            caches.clear(activity);
        }
        let states =
            self.saving.map(|Saving { states, interval }| TaskStates::new(states, interval));
        let mut context = Context::new(thread, caches, activity, states);
        context.team = self.team;
        // A cancelled task unwinds. So does a panic, which must reach the executor too.
        let compute = AssertUnwindSafe(|| self.work.checked(self.work.compute(&context)));
        let outputs = if thread.is_cancelled() { None } else { catch_unwind(compute).ok() };
        Report { id: self.id, rank: Rank(0), event: Event::Ended(outputs, context.take_times()) }
    }
}

/// The results of a batch of any stage: a vector of its outputs.
pub type Outputs = Box<dyn Any + Send>;

/// What a worker has found, and on which results.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Checked {
    verdict: Verdict,
    checksum: u32,
}

pub fn outputs_of<S: Stage>(outputs: Outputs) -> Vec<S::Output> {
    *outputs.downcast().expect("outputs have the id of their task")
}

fn borrowed<S: Stage>(outputs: &Outputs) -> &[S::Output] {
    outputs.downcast_ref::<Vec<_>>().expect("outputs have the id of their task")
}

pub struct Batch<S: Stage> {
    pub stage: Arc<S>,
    pub items: Vec<S::Item>,
}

/// A [`Batch`] of any stage.
pub trait Work: Any + Send + Sync {
    fn kind(&self) -> Kind;
    fn compute(&self, context: &Context<'_>) -> Outputs;
    fn memory(&self) -> u64;
    fn check(&self, outputs: &Outputs) -> Verdict;
    fn broadcasts(&self) -> &[Broadcast];
    fn to_bytes(&self) -> Vec<u8>;
}

impl dyn Work {
    /// The worker checks its own results, so that the executor's one thread need not.
    pub fn checked(&self, outputs: Outputs) -> (Outputs, Checked) {
        let checksum = self.checksum(&outputs);
        let verdict = self.check(&outputs);
        (outputs, Checked { verdict, checksum })
    }

    /// The worker's verdict, unless the results have changed since.
    pub fn verdict(&self, outputs: &Outputs, Checked { verdict, checksum }: Checked) -> Verdict {
        verdict.max(Verdict::wrong_unless(self.checksum(outputs) == checksum))
    }

    fn checksum(&self, outputs: &Outputs) -> u32 {
        crc32fast::hash(&(self.kind().encode_outputs)(outputs))
    }

    /// `None` if the work is of another stage.
    pub fn batch<S: Stage>(&self) -> Option<&Batch<S>> {
        (self as &dyn Any).downcast_ref()
    }
}

/// Joins two lists of results for the same items.
pub fn merged<T>(first: Vec<T>, second: Vec<T>, merge: fn(T, T) -> T) -> Vec<T> {
    first.into_iter().zip(second).map(|(a, b)| merge(a, b)).collect()
}

/// The worst verdict on one of the results.
pub fn check_all<S: Stage>(stage: &S, items: &[S::Item], outputs: &[S::Output]) -> Verdict {
    let verdicts = items.iter().zip(outputs).map(|(item, output)| stage.check(item, output));
    verdicts.fold(Verdict::wrong_unless(outputs.len() == items.len()), Verdict::max)
}

impl<S: Stage> Work for Batch<S> {
    fn kind(&self) -> Kind {
        Kind::of::<S>()
    }

    fn compute(&self, context: &Context<'_>) -> Outputs {
        Box::new(self.stage.compute(&self.items, context))
    }

    fn memory(&self) -> u64 {
        self.stage.memory(&self.items)
    }

    fn check(&self, outputs: &Outputs) -> Verdict {
        check_all(&*self.stage, &self.items, borrowed::<S>(outputs))
    }

    fn broadcasts(&self) -> &[Broadcast] {
        self.stage.broadcasts()
    }

    fn to_bytes(&self) -> Vec<u8> {
        encode(&(&*self.stage, &self.items[..]))
    }
}

/// What is the same for all tasks of a stage.
#[derive(Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    pub activity: Activity,
    pub priority: Priority,
    pub encode_outputs: fn(&Outputs) -> Vec<u8>,
}

impl Kind {
    const fn of<S: Stage>() -> Self {
        Self {
            name: S::NAME,
            activity: S::ACTIVITY,
            priority: S::PRIORITY,
            encode_outputs: |outputs| encode(borrowed::<S>(outputs)),
        }
    }
}

/// Reads the messages about one stage.
#[derive(Clone, Copy)]
pub struct Decoder {
    pub name: &'static str,
    pub work: fn(&[u8]) -> Option<Arc<dyn Work>>,
    pub outputs: fn(&[u8]) -> Option<Outputs>,
}

impl Decoder {
    pub const fn of<S: Stage>() -> Self {
        Self {
            name: S::NAME,
            work: |bytes| {
                let (stage, items) = decode(bytes)?;
                Some(Arc::new(Batch::<S> { stage: Arc::new(stage), items }))
            },
            outputs: |bytes| Some(Box::new(decode::<Vec<S::Output>>(bytes)?)),
        }
    }
}

fn configuration() -> impl Config {
    standard().with_limit::<LARGEST_MESSAGE>()
}

pub fn encode(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, configuration()).expect("plain data")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    Some(bincode::serde::decode_from_slice(bytes, configuration()).ok()?.0)
}
