//! A stage is a plain function from data to data, so it runs the same on any thread or rank.

use super::context::Context;
use super::parcel::Parcel;
use crate::arith::notes::Key;
use bincode::config::{Config, standard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::any::Any;
use std::sync::Arc;

const LARGEST_MESSAGE: usize = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Priority {
    /// The descent waits for it, so it takes the core from other tasks.
    Urgent,
    Soon,
    Last,
}

/// What a quick look says about an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    Sound,
    /// It would discard work or end the proof, so a second computation must agree.
    Doubtful,
    Wrong,
}

impl Judgement {
    pub fn of(is_possible: bool) -> Self {
        if is_possible { Self::Sound } else { Self::Wrong }
    }

    pub fn doubted_if(self, is_doubtful: bool) -> Self {
        if is_doubtful && self == Self::Sound { Self::Doubtful } else { self }
    }
}

/// Tasks with the same home use the same large table, so they should go to the same ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Home {
    pub index: usize,
    pub count: usize,
}

pub trait Stage: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// For warnings, and to tell the stages apart in a message.
    const NAME: &str;
    const PRIORITY: Priority = Priority::Urgent;
    /// With many workers all its tasks run at once, so one that waits doubles the stage's time.
    const IS_ONE_WAVE: bool = false;
    type Output: Serialize + DeserializeOwned + Send + 'static;

    fn run(&self, context: &Context<'_>) -> Self::Output;

    /// Runs on the coordinator, which must survive whatever output passes.
    fn judge(&self, output: &Self::Output) -> Judgement;

    fn parcels(&self) -> &[Parcel] {
        &[]
    }

    fn home(&self) -> Option<Home> {
        None
    }

    /// For a task of the search that can be long: what its notes are kept under, in every run.
    fn folder(&self) -> Option<Key> {
        None
    }
}

/// The output of a stage of any kind.
pub type Output = Box<dyn Any + Send>;

pub fn output_of<S: Stage>(output: Output) -> S::Output {
    *output.downcast().expect("an output has the id of its task")
}

/// A stage of any kind.
pub trait Task: Any + Send + Sync {
    fn kind(&self) -> Kind;
    fn perform(&self, context: &Context<'_>) -> Output;
    fn judgement(&self, output: &Output) -> Judgement;
    fn needed_parcels(&self) -> &[Parcel];
    fn preferred_home(&self) -> Option<Home>;
    fn to_bytes(&self) -> Vec<u8>;
}

/// What is the same for all tasks of a stage.
#[derive(Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    pub priority: Priority,
    pub is_one_wave: bool,
    pub decode_task: fn(&[u8]) -> Option<Arc<dyn Task>>,
    pub encode_output: fn(&Output) -> Vec<u8>,
    pub decode_output: fn(&[u8]) -> Option<Output>,
}

impl Kind {
    pub const fn of<S: Stage>() -> Self {
        Self {
            name: S::NAME,
            priority: S::PRIORITY,
            is_one_wave: S::IS_ONE_WAVE,
            decode_task: |bytes| Some(Arc::new(decode::<S>(bytes)?)),
            encode_output: |output| encode(borrowed::<S>(output)),
            decode_output: |bytes| Some(Box::new(decode::<S::Output>(bytes)?)),
        }
    }
}

fn borrowed<S: Stage>(output: &Output) -> &S::Output {
    output.downcast_ref().expect("an output has the id of its task")
}

impl<S: Stage> Task for S {
    fn kind(&self) -> Kind {
        Kind::of::<S>()
    }

    fn perform(&self, context: &Context<'_>) -> Output {
        Box::new(self.run(context))
    }

    fn judgement(&self, output: &Output) -> Judgement {
        self.judge(borrowed::<S>(output))
    }

    fn needed_parcels(&self) -> &[Parcel] {
        self.parcels()
    }

    fn preferred_home(&self) -> Option<Home> {
        self.home()
    }

    fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }
}

fn configuration() -> impl Config {
    standard().with_limit::<LARGEST_MESSAGE>()
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, configuration()).expect("plain data")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    Some(bincode::serde::decode_from_slice(bytes, configuration()).ok()?.0)
}
