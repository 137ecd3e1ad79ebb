//! What a cluster needs from whatever carries its messages.

use crate::schedule::task::Rank;
use crate::schedule::workers::ClusterEvent;
use std::time::{Duration, Instant};

/// This bounds the messages that a rank holds until they have left, since the encoded tasks of one stage
/// can come to many gigabytes.
pub const MOST_BYTES_ON_THEIR_WAY: usize = 1 << 26;
/// A poll takes tens of microseconds from whatever else runs on its core.
const SHORTEST_PAUSE: Duration = Duration::from_micros(200);
/// A longer pause would delay tasks of a few milliseconds, which are common at 1000 digits.
const LONGEST_PAUSE: Duration = Duration::from_millis(2);

/// Carries bytes between rank 0 and each other rank, in the order in which they were sent. It also
/// notices a rank that no longer answers. No method waits for another rank.
pub trait Transport {
    /// Whether ranks may join and leave during a run. If not, the loss of a rank ends the run.
    const RANKS_CAN_CHANGE: bool;

    fn send(&mut self, rank: Rank, bytes: Vec<u8>);

    fn receive(&mut self) -> Option<Arrival>;

    /// Whether the messages that have not left yet are within [`MOST_BYTES_ON_THEIR_WAY`].
    fn has_room(&mut self) -> bool;

    /// Ends all traffic with a rank, for this reason. If the ranks cannot change, that ends the process.
    fn disconnect(&mut self, rank: Rank, why: &str);
}

/// What a transport hands to its rank.
pub enum Arrival {
    Message(Rank, Vec<u8>),
    /// The number of the new rank has not been used before in this run.
    Joined(Rank, Member),
    /// This rank is gone, for the reason given. A rank other than 0 learns of the end of the run in the
    /// same way, as the loss of rank 0.
    Lost(Rank, String),
    /// The user should hear of this change, but it concerns no rank.
    Notice(ClusterEvent),
}

/// What rank 0 knows about a rank.
#[derive(Clone, Debug)]
pub struct Member {
    /// Messages to the user call the rank by this name.
    pub name: String,
    /// The ranks on one machine have the same host.
    pub host: String,
    pub threads: usize,
    /// The rank's budget has so many bytes.
    pub memory: u64,
}

/// Decides how long a rank sleeps between two polls of its transport.
pub struct Pause {
    last_traffic: Instant,
}

impl Default for Pause {
    fn default() -> Self {
        Self { last_traffic: Instant::now() }
    }
}

impl Pause {
    pub fn note_traffic(&mut self) {
        self.last_traffic = Instant::now();
    }

    /// The pause is a small part of the silence so far, so it delays little.
    pub fn length(&self) -> Duration {
        (self.last_traffic.elapsed() / 8).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
    }
}
