//! What rank 0 and the other ranks tell each other. Batches and their results travel encoded.

use crate::schedule::statistics::Activity;
use crate::schedule::workers::{Event, Rank};
use crate::store::{Key, State};
use malachite::Natural;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Duration;

/// The first message of a rank. It is answered with the number of its threads.
#[derive(Serialize, Deserialize)]
pub struct Offer {
    /// The first rank on its machine.
    pub host: usize,
    pub cores: Vec<usize>,
    /// If the user has chosen them.
    pub threads: Option<usize>,
    pub memory: u64,
}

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
        memory: u64,
        team: usize,
        is_one_wave: bool,
        interval: Option<Duration>,
        suspect: Option<Rank>,
    },
    Cancel(Range<u64>),
    /// A task has gone wrong on this rank.
    ClearCaches(Activity),
    /// Asks for a sign of life.
    Call,
    Stop,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Report(u64, Box<Event<Bytes>>),
    Alive,
    Stopped,
}

pub type Bytes = serde_bytes::ByteBuf;
