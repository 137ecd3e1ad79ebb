//! Messages between MPI ranks. MPI's own blocking calls spin, so a rank waits for its doorbell,
//! or polls if the job has several machines.

use super::doorbell::Doorbell;
use super::outbox::Outbox;
use super::stage::{decode, encode};
use super::workers::Rank;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::{sleep, yield_now};
use std::time::{Duration, Instant};

/// The orders of one stage can come to many gigabytes once they are encoded.
const MOST_BYTES_ON_THEIR_WAY: usize = 1 << 26;

/// A poll takes tens of microseconds from whatever else runs on its core.
const SHORTEST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(2);
/// Also the most that a lost ring of the doorbell delays a message.
const LONGEST_PAUSE_WHEN_BUSY: Duration = Duration::from_millis(10);
/// Covers the gap between two stages of a short N. A core that sleeps through it wakes late, most
/// of all in a virtual machine, whose host gives it away.
const LONGEST_SPIN: Duration = Duration::from_millis(100);
/// A longer yield shows that another thread wants this core, and spinning on would slow it down.
const LONGEST_YIELD_ALONE: Duration = Duration::from_micros(100);
const REST_ON_A_SHARED_CORE: Duration = Duration::from_millis(20);

pub struct Mailbox {
    pub doorbell: Option<Arc<Doorbell>>,
    world: SimpleCommunicator,
    inbox: VecDeque<(Rank, Vec<u8>)>,
    outbox: Outbox,
    last_traffic: Instant,
    next_spin: Instant,
}

impl Mailbox {
    pub fn new(world: SimpleCommunicator) -> Self {
        Self {
            doorbell: Doorbell::install(&world).map(Arc::new),
            world,
            inbox: VecDeque::new(),
            outbox: Outbox::default(),
            last_traffic: Instant::now(),
            next_spin: Instant::now(),
        }
    }

    /// Sleeps until there may be a message.
    pub fn rest(&mut self, timeout: Duration) {
        match &self.doorbell {
            // A long message leaves only while its sender polls.
            Some(doorbell) if self.outbox.release() > 0 => doorbell.wait(self.pause().min(timeout)),
            Some(doorbell) => doorbell.wait(LONGEST_PAUSE_WHEN_BUSY.min(timeout)),
            None => sleep(self.pause().min(timeout)),
        }
    }

    /// The time to the next poll: a small part of the silence so far, so it delays little.
    pub fn pause(&self) -> Duration {
        self.pause_between(SHORTEST_PAUSE, LONGEST_PAUSE)
    }

    /// The same for a rank that could not start an order anyway.
    pub fn pause_when_busy(&mut self) -> Duration {
        if self.outbox.release() > 0 {
            return self.pause();
        }
        self.pause_between(LONGEST_PAUSE, LONGEST_PAUSE_WHEN_BUSY)
    }

    /// The same for a rank whose cores have nothing else to do.
    pub fn pause_when_idle(&mut self) -> Duration {
        let now = Instant::now();
        if now - self.last_traffic >= LONGEST_SPIN || now < self.next_spin {
            return self.pause();
        }
        yield_now();
        if now.elapsed() > LONGEST_YIELD_ALONE {
            self.next_spin = Instant::now() + REST_ON_A_SHARED_CORE;
        }
        Duration::ZERO
    }

    fn pause_between(&self, shortest: Duration, longest: Duration) -> Duration {
        (self.last_traffic.elapsed() / 8).clamp(shortest, longest)
    }

    fn collect(&mut self) {
        // A probe that finds nothing may have moved a message to where the next one finds it.
        let probe = || self.world.any_process().immediate_matched_probe();
        while let Some((message, status)) = probe().or_else(probe) {
            let (bytes, _) =
                mpi::point_to_point::MatchedReceiveVec::matched_receive_vec((message, status));
            self.inbox.push_back((Rank(status.source_rank() as usize), bytes));
            self.last_traffic = Instant::now();
        }
    }

    /// Does not wait for the receiver, unless too much is on its way already.
    pub fn send(&mut self, rank: Rank, message: &impl Serialize) {
        self.wait_for_outbox(MOST_BYTES_ON_THEIR_WAY);
        self.outbox.post(self.world.process_at_rank(rank.0 as mpi::Rank), encode(message).into());
        if let Some(doorbell) = &self.doorbell {
            doorbell.ring(rank);
        }
        self.last_traffic = Instant::now();
    }

    /// MPI may be finalised only when all messages have left.
    pub fn close(mut self) {
        self.wait_for_outbox(0);
    }

    /// Goes on receiving meanwhile, since the other rank may be waiting too.
    fn wait_for_outbox(&mut self, most_bytes: usize) {
        while self.outbox.release() > most_bytes {
            self.collect();
            sleep(self.pause());
        }
    }

    pub fn try_receive<T: DeserializeOwned>(&mut self) -> Option<(Rank, T)> {
        self.collect();
        let (rank, bytes) = self.inbox.pop_front()?;
        Some((rank, decode(&bytes).expect("all ranks run the same program")))
    }

    pub fn receive<T: DeserializeOwned>(&mut self) -> (Rank, T) {
        loop {
            match self.try_receive() {
                Some(message) => return message,
                None => self.rest(Duration::MAX),
            }
        }
    }
}
