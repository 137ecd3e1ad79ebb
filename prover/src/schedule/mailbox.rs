//! Messages between MPI ranks. MPI's own blocking calls spin, so a rank waits for its doorbell,
//! or polls if the job has several machines.

use super::doorbell::Doorbell;
use super::outbox::Outbox;
use super::stage::{decode, encode};
use super::threads::{Announcement, Threads};
use super::workers::{Rank, Report, Workers};
use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Root, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::thread::{sleep, yield_now};
use std::time::{Duration, Instant};

/// With this in the environment of any rank, all poll as they do on several machines.
const POLL: &str = "ECPP_MPI_POLL";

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

/// Of a rank: whether its threads could start an urgent order.
pub enum Load {
    Idle,
    HasRoom,
    Full,
}

pub struct Mailbox {
    doorbell: Option<Arc<Doorbell>>,
    world: SimpleCommunicator,
    inbox: VecDeque<(Rank, Vec<u8>)>,
    outbox: Outbox,
    last_traffic: Instant,
    next_spin: Instant,
}

/// All ranks call this together. Each gets one if all can reach rank 0, and else none does.
fn install_doorbell(world: &SimpleCommunicator) -> Option<Doorbell> {
    let mut job = RandomState::new().hash_one(());
    world.process_at_rank(0).broadcast_into(&mut job);
    let is_wanted = std::env::var_os(POLL).is_none();
    let doorbell =
        is_wanted.then(|| Doorbell::new(job, Rank(world.rank() as usize)).ok()).flatten();
    world.barrier();
    let (works, mut all_work) = (doorbell.as_ref().is_some_and(|bell| bell.ring(Rank(0))), 0);
    world.all_reduce_into(&u8::from(works), &mut all_work, SystemOperation::min());
    doorbell.filter(|_| all_work == 1u8)
}

impl Mailbox {
    pub fn new(world: SimpleCommunicator) -> Self {
        Self {
            doorbell: install_doorbell(&world).map(Arc::new),
            world,
            inbox: VecDeque::new(),
            outbox: Outbox::default(),
            last_traffic: Instant::now(),
            next_spin: Instant::now(),
        }
    }

    /// How this rank's threads end a [`Self::wait_for_report`].
    pub fn announcement(&self) -> Option<Announcement> {
        let doorbell = self.doorbell.clone()?;
        Some(Box::new(move || doorbell.ring_own()))
    }

    /// `None` when there may be a message.
    pub fn wait_for_report(&mut self, threads: &mut Threads, load: Load) -> Option<Report> {
        if self.doorbell.is_some() {
            let report = threads.wait(Duration::ZERO);
            if report.is_none() {
                self.rest(Duration::MAX);
            }
            return report;
        }
        let pause = match load {
            Load::Idle => self.pause_when_idle(),
            Load::HasRoom => self.pause(),
            Load::Full => self.pause_when_busy(),
        };
        threads.wait(pause)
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
    fn pause(&self) -> Duration {
        self.pause_between(SHORTEST_PAUSE, LONGEST_PAUSE)
    }

    /// The same for a rank that could not start an order anyway.
    fn pause_when_busy(&mut self) -> Duration {
        if self.outbox.release() > 0 {
            return self.pause();
        }
        self.pause_between(LONGEST_PAUSE, LONGEST_PAUSE_WHEN_BUSY)
    }

    /// The same for a rank whose cores have nothing else to do.
    fn pause_when_idle(&mut self) -> Duration {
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
