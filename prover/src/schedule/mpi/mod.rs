//! A cluster on the ranks of an MPI job. Its ranks are fixed, so the loss of one ends the run.

mod cores;
mod heartbeat;
#[cfg(target_os = "linux")]
mod launcher;
mod outbox;
mod transport;

use super::cluster::{Cluster, Member, Transport, serve};
use super::task::{Decoder, Rank, encode};
use super::threads::Threads;
use super::workers::Workers;
use crate::memory::Budget;
use crate::options::Options;
use crate::problems::Failure;
use cores::Offer;
use mpi::Threading;
use mpi::traits::{Communicator, Group};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use transport::{MpiTransport, abort, abort_for};

/// Takes this process through its part in an MPI job.
///
/// Rank 0 calls `prove` with the workers and the number of ranks, and returns its result. The other
/// ranks run tasks until that call has ended, and return `None`.
pub fn in_mpi_job<T>(
    options: &Options,
    stages: &'static [Decoder],
    prove: impl FnOnce(&mut dyn Workers, usize) -> T,
) -> Result<Option<T>, Failure> {
    let (universe, granted) =
        mpi::initialize_with_threading(Threading::Funneled).expect("a process starts MPI once");
    if granted < Threading::Funneled {
        return Err(Failure::MpiWithoutThreads);
    }
    let rank = universe.world().rank();
    let ranks = universe.world().size() as usize;
    // Under the launcher of another MPI library, each process believes that it is alone.
    if ranks == 1
        && let Some(processes @ 2..) = launched_processes()
    {
        return Err(Failure::WrongLauncher { processes });
    }
    let neighbours = universe.world().split_shared(0);
    let host = neighbours.group().translate_rank(0, &universe.world().group());
    let budget = Budget::new(options.memory, neighbours.size() as usize);
    drop(neighbours);
    #[cfg(target_os = "linux")]
    let bound = launcher::unbind(&universe.world());
    #[cfg(not(target_os = "linux"))]
    let bound = None;
    let offer = Offer {
        host: host.expect("a neighbour is in the world") as usize,
        cores: cores::claim(bound),
        threads: options.threads.map(usize::from),
        memory: budget.total(),
    };
    let mut transport = MpiTransport::new(universe.world());
    let take_part = || {
        if rank > 0 {
            follow(transport, &offer, budget, stages)?;
            return Ok(None);
        }
        let members = gather(&mut transport, offer, ranks);
        let mut threads = start_threads(members[0].threads, budget);
        transport.watch_the_others();
        // An MPI job of one rank runs as it would without MPI.
        let result = if ranks == 1 {
            prove(&mut threads, ranks)
        } else {
            prove(&mut Cluster::new(&mut transport, &mut threads, members, stages), ranks)
        };
        transport.dismiss_the_others()?;
        threads.leave();
        Ok(Some(result))
    };
    // After an error, finalising MPI would wait for ranks that never stop.
    match catch_unwind(AssertUnwindSafe(take_part)) {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(error)) => abort_for(&error),
        Err(_) => abort("an internal error"),
    }
}

/// Waits for the offer of each other rank, and tells it how many threads to use. Returns all ranks.
fn gather(transport: &mut MpiTransport, own_offer: Offer, ranks: usize) -> Vec<Member> {
    let mut offers = vec![(Rank(0), own_offer)];
    offers.extend((1..ranks).map(|_| transport.wait_for_message()));
    offers.sort_by_key(|&(rank, _)| rank);
    let offers: Vec<Offer> = offers.into_iter().map(|(_, offer)| offer).collect();

    let mut members = Vec::new();
    for (rank, threads) in cores::threads(&offers).into_iter().enumerate() {
        if rank > 0 {
            transport.send(Rank(rank), encode(&threads));
        }
        let Offer { host, memory, .. } = offers[rank];
        let name = format!("rank {rank}");
        members.push(Member { name, host: host.to_string(), threads, memory });
    }
    members
}

/// This is the whole part of a rank other than 0.
fn follow(
    mut transport: MpiTransport,
    offer: &Offer,
    budget: Budget,
    stages: &[Decoder],
) -> Result<(), Failure> {
    transport.send(Rank(0), encode(offer));
    let (_, thread_count) = transport.wait_for_message();
    let mut threads = start_threads(thread_count, budget);
    serve(&mut transport, &mut threads, stages)?;
    threads.leave();
    transport.take_leave();
    Ok(())
}

/// A rank without a core still has a pool, which gets no task.
fn start_threads(count: usize, budget: Budget) -> Threads {
    Threads::of_process(NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN), budget)
}

/// Returns how many processes the launcher has started, by what Open MPI, MPICH or `srun` tells them.
fn launched_processes() -> Option<u32> {
    let names = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
    names.into_iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}
