//! What rank 0 and the other ranks tell each other. Batches and their results travel encoded.

use super::statistics::Activity;
use super::workers::{Event, Rank};
use crate::store::{Key, State};
use malachite::Natural;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub enum Command {
    Keep {
        broadcast: u64,
        #[serde(with = "crate::store::packed")]
        numbers: Vec<Natural>,
    },
    Forget {
        broadcast: u64,
    },
    /// One of the saved states of the next task. Together they may not fit a message.
    Resume(Key, State),
    Run {
        id: u64,
        stage: String,
        work: Bytes,
        broadcasts: Vec<u64>,
        is_one_wave: bool,
        interval: Option<Duration>,
        suspect: Option<Rank>,
    },
    Cancel(Range<u64>),
    /// A task has gone wrong on this rank.
    ClearCaches(Activity),
    Stop,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Report(u64, Box<Event<Bytes>>),
    Stopped,
}

pub type Bytes = serde_bytes::ByteBuf;
