//! What rank 0 and the other ranks tell each other. Batches and their results travel encoded.

use crate::schedule::statistics::Activity;
use crate::schedule::task::{Event, Rank};
use crate::store::{Key, State};
use malachite::Natural;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Duration;

pub type Bytes = serde_bytes::ByteBuf;

/// A message from rank 0 to another rank.
#[derive(Serialize, Deserialize)]
pub enum Command {
    /// The rank keeps the numbers of this broadcast for the tasks to come.
    Keep {
        broadcast: u64,
        #[serde(with = "crate::store::packed")]
        numbers: Vec<Natural>,
    },
    Forget {
        broadcast: u64,
    },
    /// This is one of the saved states of the next task. Together they may not fit a message.
    Resume(Key, State),
    Run(EncodedTask),
    Cancel(Range<u64>),
    /// A task of this activity has gone wrong on the rank.
    ClearCaches(Activity),
}

/// A [`Task`](crate::schedule::task::Task) on its way to a rank, without its states and broadcasts.
#[derive(Serialize, Deserialize)]
pub struct EncodedTask {
    pub id: u64,
    /// The name of the stage says how `work` is decoded.
    pub stage: String,
    pub work: Bytes,
    /// These are the ids of the stage's broadcasts, in their order.
    pub broadcasts: Vec<u64>,
    pub memory: u64,
    pub team_size: usize,
    pub is_one_wave: bool,
    /// The task sends its states at this interval, or never.
    pub interval: Option<Duration>,
    pub suspect: Option<Rank>,
}

/// A message from another rank to rank 0. It is an event of the task with this id.
#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub id: u64,
    pub event: Event<Bytes>,
}

/// Returns the reason for which a rank is given up if its message cannot be decoded.
pub fn unreadable(Rank(sender): Rank) -> String {
    format!("a message from rank {sender} cannot be read; do all ranks run the same build?")
}
