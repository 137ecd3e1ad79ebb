//! Carries the messages between MPI ranks. MPI's own blocking calls spin, so a rank polls and sleeps.

use super::heartbeat::{Heartbeat, LONGEST_SILENCE, WakingTime};
use super::outbox::Outbox;
use crate::problems::Failure;
use crate::schedule::cluster::{Arrival, MOST_BYTES_ON_THEIR_WAY, Pause, Transport, unreadable};
use crate::schedule::task::{Rank, decode};
use mpi::Tag;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Equivalence, Source};
use serde::de::DeserializeOwned;
use std::collections::VecDeque;
use std::io::Write;
use std::thread::sleep;
use std::time::{Duration, Instant};

/// Any network that still works is faster than this.
const FEWEST_BYTES_A_SECOND: u64 = 1 << 20;

/// Only a message with this tag has any bytes.
const DATA: Tag = 0;
/// Rank 0 sends this to each other rank now and then, which answers with `ALIVE`.
const PING: Tag = 1;
const ALIVE: Tag = 2;
/// Rank 0 sends this at the end of the run. Each other rank answers with `STOPPED`, as its last message.
const STOP: Tag = 3;
const STOPPED: Tag = 4;

struct Received {
    sender: Rank,
    tag: Tag,
    bytes: Vec<u8>,
}

/// One rank's end of the messages. Only the thread that has started MPI may use it.
pub struct MpiTransport {
    world: SimpleCommunicator,
    inbox: VecDeque<Received>,
    outbox: Outbox,
    /// Only rank 0 watches the others, and only from the end of the set-up to the end of the run.
    heartbeat: Option<Heartbeat>,
    pause: Pause,
}

/// Ends every rank. Under some launchers, the others would wait for one that merely exits.
pub fn abort(why: &str) -> ! {
    announce_end(why).abort(2)
}

/// Ends every rank because of this failure.
pub fn abort_for(failure: &Failure) -> ! {
    let world = announce_end(&failure.to_string());
    #[cfg(target_os = "linux")]
    if matches!(failure, Failure::LostRank(_)) {
        super::launcher::stop_waiting();
    }
    world.abort(2)
}

fn announce_end(why: &str) -> SimpleCommunicator {
    let world = SimpleCommunicator::world();
    let _ = writeln!(std::io::stderr(), "ecpp-prove: rank {} ends the job: {why}", world.rank());
    world
}

impl MpiTransport {
    pub fn new(world: SimpleCommunicator) -> Self {
        Self {
            world,
            inbox: VecDeque::new(),
            outbox: Outbox::default(),
            heartbeat: None,
            pause: Pause::default(),
        }
    }

    /// Waits for a message of the set-up, which comes before any task.
    pub fn wait_for_message<T: DeserializeOwned>(&mut self) -> (Rank, T) {
        loop {
            match self.next_received() {
                Some(Received { sender, bytes, .. }) => match decode(&bytes) {
                    Some(message) => return (sender, message),
                    None => abort(&unreadable(sender)),
                },
                None => sleep(self.pause.length()),
            }
        }
    }

    /// From now on this rank pings the others, and reports one that does not answer.
    pub fn watch_the_others(&mut self) {
        self.heartbeat = Some(Heartbeat::new(self.ranks()));
    }

    /// Tells the other ranks to stop, and waits until they have.
    pub fn dismiss_the_others(mut self) -> Result<(), Failure> {
        let mut heartbeat = self.heartbeat.take().expect("rank 0 watches the others");
        self.signal_to_all(STOP);
        let mut stopped = Vec::new();
        while stopped.len() < self.ranks() - 1 {
            if let Some(Rank(rank)) = heartbeat.lost() {
                return Err(Failure::LostRank(rank));
            }
            // A rank that has stopped takes no more pings, so they are counted and not sent.
            heartbeat.is_due(Instant::now());
            for &rank in &stopped {
                heartbeat.hear(rank);
            }
            match self.next_received() {
                Some(Received { sender, tag: STOPPED, .. }) => stopped.push(sender),
                Some(_) => {}
                None => sleep(self.pause.length()),
            }
        }
        self.close();
        Ok(())
    }

    /// Tells rank 0 that this rank has stopped.
    pub fn take_leave(mut self) {
        self.post(Rank(0), STOPPED, Vec::new());
        self.close();
    }

    /// Waits until all messages have left, since MPI may be finalised only then. It goes on receiving
    /// meanwhile, since the other rank may be waiting too.
    fn close(mut self) {
        while !self.outbox.is_empty() {
            self.collect();
            sleep(self.pause.length());
            self.outbox.release();
        }
    }

    fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    fn post(&mut self, Rank(rank): Rank, tag: Tag, bytes: Vec<u8>) {
        self.outbox.release();
        self.outbox.post(self.world.process_at_rank(rank as mpi::Rank), tag, bytes.into());
        self.pause.note_traffic();
    }

    fn signal_to_all(&mut self, tag: Tag) {
        for rank in 1..self.ranks() {
            self.post(Rank(rank), tag, Vec::new());
        }
    }

    fn next_received(&mut self) -> Option<Received> {
        self.collect();
        self.inbox.pop_front()
    }

    /// Moves every message that has come into the inbox.
    fn collect(&mut self) {
        // A probe that finds nothing may have moved a message to where the next one finds it.
        let probe = || self.world.any_process().immediate_matched_probe();
        while let Some((message, status)) = probe().or_else(probe) {
            let sender = Rank(status.source_rank() as usize);
            let mut bytes = vec![0; status.count(u8::equivalent_datatype()) as usize];
            // Only rank 0 may have reason to send slowly, for it has other work.
            let patience =
                LONGEST_SILENCE + Duration::from_secs(bytes.len() as u64 / FEWEST_BYTES_A_SECOND);
            let mut stopwatch = WakingTime::new(Instant::now());
            mpi::request::scope(|scope| {
                let mut request = message.immediate_matched_receive_into(scope, &mut bytes[..]);
                while let Err(unfinished) = request.test() {
                    if sender != Rank(0) && stopwatch.up_to(Instant::now()) > patience {
                        abort_for(&Failure::LostRank(sender.0));
                    }
                    request = unfinished;
                    std::thread::yield_now();
                }
            });
            self.inbox.push_back(Received { sender, tag: status.tag(), bytes });
            self.pause.note_traffic();
        }
    }
}

impl Transport for MpiTransport {
    const RANKS_CAN_CHANGE: bool = false;

    fn send(&mut self, rank: Rank, bytes: Vec<u8>) {
        self.post(rank, DATA, bytes);
    }

    fn receive(&mut self) -> Option<Arrival> {
        if let Some(heartbeat) = &mut self.heartbeat
            && heartbeat.is_due(Instant::now())
        {
            let lost = heartbeat.lost();
            self.signal_to_all(PING);
            if let Some(rank) = lost {
                return Some(Arrival::Lost(rank, "it no longer answers".into()));
            }
        }
        while let Some(Received { sender, tag, bytes }) = self.next_received() {
            if let Some(heartbeat) = &mut self.heartbeat {
                heartbeat.hear(sender);
            }
            match tag {
                DATA => return Some(Arrival::Message(sender, bytes)),
                PING => self.post(sender, ALIVE, Vec::new()),
                STOP => return Some(Arrival::Lost(sender, "the run has ended".into())),
                _ => {}
            }
        }
        None
    }

    fn has_room(&mut self) -> bool {
        let has_room = self.outbox.release() <= MOST_BYTES_ON_THEIR_WAY;
        if !has_room {
            // The other rank may be waiting for room too.
            self.collect();
        }
        has_room
    }

    fn disconnect(&mut self, _rank: Rank, why: &str) {
        abort(why)
    }
}
