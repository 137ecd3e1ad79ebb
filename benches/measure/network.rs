//! Simulates the way of the messages between rank 0 and the other ranks, for a replay.
//!
//! Under MPI each message takes the same time. Under Dask one thread of rank 0, the carrier, also makes a
//! call for it. The messages that wait for the same rank, or come from it, share one call.

use std::collections::HashMap;

/// The defaults stand for MPI. `benches/run cluster` measures the values for Dask.
#[derive(Clone, Copy, clap::Args)]
pub struct Delays {
    /// The milliseconds that a message takes, with the polling at both ends, which pauses for 0.2 to 2 ms
    #[arg(long, default_value = "1")]
    latency: f64,
    /// The milliseconds of the carrier's time for each call
    #[arg(long, default_value = "0")]
    call: f64,
    /// The milliseconds of the carrier's time for each megabyte
    #[arg(long, default_value = "0")]
    megabyte: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Way {
    ToRank(usize),
    FromRank(usize),
}

/// All times are seconds from the start of the proof.
pub struct Network {
    /// There are none for the threads of one process.
    delays: Option<Delays>,
    /// The carrier is busy until this time.
    busy_until: f64,
    /// This has the start of the last call on each way, and the arrival of its messages.
    last_calls: HashMap<Way, (f64, f64)>,
    /// All messages so far have had so many bytes.
    pub bytes: usize,
}

impl Network {
    pub fn new(delays: Option<Delays>) -> Self {
        Self { delays, busy_until: 0.0, last_calls: HashMap::new(), bytes: 0 }
    }

    /// Returns when a message of so many bytes arrives, if it is sent now.
    pub fn arrival(&mut self, now: f64, way: Way, bytes: usize) -> f64 {
        let Some(Delays { latency, call, megabyte }) = self.delays else { return now };
        self.bytes += bytes;
        let transfer = megabyte / 1e3 * bytes as f64 / 1e6;
        let (start, arrival) = self.last_calls.entry(way).or_default();
        let joins_a_waiting_call = *start > now;
        if joins_a_waiting_call {
            self.busy_until += transfer;
            *arrival += transfer;
        } else {
            *start = self.busy_until.max(now);
            self.busy_until = *start + call / 1e3 + transfer;
            *arrival = arrival.max(self.busy_until + latency / 1e3);
        }
        *arrival
    }
}
