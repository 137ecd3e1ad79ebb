//! What a proof asked of its workers, as one JSON object a line.

use ecpp_prover::internal::dispatch::Home;
use ecpp_prover::internal::stage::Priority;
use serde::{Deserialize, Serialize};
use std::ops::Range;

#[derive(Serialize, Deserialize)]
pub struct Task {
    pub id: u64,
    pub stage: String,
    pub priority: Priority,
    pub home: Option<Home>,
    pub is_one_wave: bool,
    pub bytes: usize,
    /// The id and the bytes of each.
    pub broadcasts: Vec<(u64, usize)>,
    /// The share of its time that is not repeated for the sake of many workers.
    pub needed: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize, clap::Args)]
pub struct Machine {
    /// The workers for which the tasks are cut
    #[arg(long)]
    pub workers: usize,
    /// Share them among so many ranks of an MPI job, beside rank 0
    #[arg(long)]
    pub ranks: Option<usize>,
}

/// The first line is the machine. The others are in the order in which the executor met them.
#[derive(Serialize, Deserialize)]
pub enum Line {
    Machine(Machine),
    /// Seconds of the executor's own work.
    Worked(f64),
    Submitted(Vec<Task>),
    /// Tasks that are submitted whenever this task of phase 2 ends.
    Followed(u64, Vec<Task>),
    /// An urgent task that is never awaited was started in vain.
    Awaited(u64),
    Cancelled(Range<u64>),
    Ran {
        id: u64,
        seconds: f64,
        reply_bytes: usize,
    },
    /// The descent has come down to so many bits.
    Step(u64),
    Proved,
}
