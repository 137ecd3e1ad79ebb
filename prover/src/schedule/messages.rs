//! What rank 0 and the other ranks tell each other. Tasks and outputs travel encoded.

use super::workers::{News, Rank};
use crate::arith::notes::{Key, Note};
use malachite::Natural;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub enum Command {
    Keep {
        parcel: u64,
        numbers: Packed,
    },
    Forget {
        parcel: u64,
    },
    /// One of the notes of the next order. Together they may not fit a message.
    Recall {
        key: Key,
        note: Note,
    },
    Run {
        id: u64,
        stage: String,
        task: Bytes,
        interval: Option<Duration>,
        suspect: Option<Rank>,
    },
    Abandon(Range<u64>),
    Stop,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    News(u64, Box<News<Bytes>>),
    Stopped,
}

pub type Bytes = serde_bytes::ByteBuf;

#[derive(Serialize, Deserialize)]
pub struct Packed(#[serde(with = "crate::arith::packed")] pub Vec<Natural>);
