//! Messages between MPI ranks. MPI's own blocking calls spin, so waiting is done by polling.

use bincode::config::{Config, standard};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::VecDeque;
use std::thread::sleep;
use std::time::{Duration, Instant};

const LARGEST_MESSAGE: usize = 1 << 30;

pub type Rank = mpi::Rank;

pub struct Mailbox {
    world: SimpleCommunicator,
    inbox: VecDeque<(Rank, Vec<u8>)>,
    last_traffic: Instant,
}

fn configuration() -> impl Config {
    standard().with_limit::<LARGEST_MESSAGE>()
}

impl Mailbox {
    pub fn new(world: SimpleCommunicator) -> Self {
        Self { world, inbox: VecDeque::new(), last_traffic: Instant::now() }
    }

    /// The time to the next poll: a small part of the silence so far, so it delays little.
    pub fn pause(&self) -> Duration {
        (self.last_traffic.elapsed() / 8).clamp(Duration::from_micros(50), Duration::from_millis(2))
    }

    fn collect(&mut self) {
        // A probe that finds nothing may have moved a message to where the next one finds it.
        let probe = || self.world.any_process().immediate_matched_probe();
        while let Some((message, status)) = probe().or_else(probe) {
            let (bytes, _) =
                mpi::point_to_point::MatchedReceiveVec::matched_receive_vec((message, status));
            self.inbox.push_back((status.source_rank(), bytes));
            self.last_traffic = Instant::now();
        }
    }

    /// Goes on receiving meanwhile, since the other rank may be sending too.
    pub fn send(&mut self, rank: Rank, message: &impl Serialize) {
        let bytes = bincode::serde::encode_to_vec(message, configuration()).expect("plain data");
        self.last_traffic = Instant::now();
        mpi::request::scope(|scope| {
            let mut request = self.world.process_at_rank(rank).immediate_send(scope, &bytes[..]);
            while let Err(pending) = request.test() {
                request = pending;
                self.collect();
                sleep(self.pause());
            }
        });
    }

    pub fn try_receive<T: DeserializeOwned>(&mut self) -> Option<(Rank, T)> {
        self.collect();
        let (rank, bytes) = self.inbox.pop_front()?;
        let decoded = bincode::serde::decode_from_slice(&bytes, configuration());
        Some((rank, decoded.expect("all ranks run the same program").0))
    }

    pub fn receive<T: DeserializeOwned>(&mut self) -> (Rank, T) {
        loop {
            match self.try_receive() {
                Some(message) => return message,
                None => sleep(self.pause()),
            }
        }
    }
}
