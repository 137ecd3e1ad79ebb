//! Workers on the ranks of an MPI job. All ranks run tasks, and rank 0 has the executor too.

mod cluster;
mod cores;
#[cfg(target_os = "linux")]
mod launcher;
mod mailbox;
mod messages;
mod outbox;
mod pulse;
mod worker_rank;

use super::task::Decoder;
use super::workers::{Rank, Workers};
use crate::memory::Budget;
use crate::options::Options;
use crate::problems::Failure;
use cluster::Cluster;
use mailbox::{Mailbox, end_job, end_job_for};
use messages::Offer;
use mpi::Threading;
use mpi::traits::{Communicator, Group};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `lead` on rank 0, and returns `None` on the others when it has ended.
pub fn in_job<T>(
    options: &Options,
    stages: &'static [Decoder],
    lead: impl FnOnce(&mut dyn Workers) -> T,
) -> Result<Option<T>, Failure> {
    let (universe, granted) =
        mpi::initialize_with_threading(Threading::Funneled).expect("a process starts MPI once");
    if granted < Threading::Funneled {
        return Err(Failure::MpiWithoutThreads);
    }
    let (rank, size) = (universe.world().rank(), universe.world().size());
    if let (1, Some(processes @ 2..)) = (size, launched_processes()) {
        return Err(Failure::WrongLauncher { processes });
    }
    let neighbours = universe.world().split_shared(0);
    let host = neighbours.group().translate_rank(0, &universe.world().group());
    let budget = Budget::new(options.memory, neighbours.size() as usize);
    drop(neighbours);
    let offer = Offer {
        host: host.expect("a neighbour is in the job") as usize,
        cores: cores::claim(),
        threads: options.threads.map(usize::from),
        memory: budget.total(),
    };
    let mut mailbox = Mailbox::new(universe.world());
    let take_part = || {
        if rank > 0 {
            mailbox.send(Rank(0), &offer);
            return worker_rank::serve(mailbox, budget, stages).map(|()| None);
        }
        let mut cluster = Cluster::gather(mailbox, offer, size as usize, stages, budget);
        let result = lead(cluster.workers());
        cluster.dismiss().map(|()| Some(result))
    };
    // Finalising would wait for ranks that never stop.
    match catch_unwind(AssertUnwindSafe(take_part)) {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(error)) => end_job_for(&error),
        Err(_) => end_job("an internal error"),
    }
}

/// How many processes the launcher has started, by what Open MPI, MPICH or `srun` tells them.
fn launched_processes() -> Option<u32> {
    let names = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
    names.into_iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}
