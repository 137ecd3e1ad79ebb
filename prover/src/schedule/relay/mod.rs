//! A cluster whose ranks come and go, and whose messages other code carries. The Python package does that
//! over Dask.
//!
//! Each rank has a [`Relay`], which is a pair of queues. The rank puts its messages in, and the *carrier*
//! takes them out and delivers them to the relay of the receiver. The carrier also tells rank 0 who has
//! joined and who is lost. So nothing here opens a socket.

mod queues;

pub use queues::Relay;

use super::cluster::{Cluster, Member, serve};
use super::task::Decoder;
use super::threads::Threads;
use super::workers::Workers;
use crate::memory::{Budget, release_free_pages};
use std::num::NonZeroUsize;
use std::thread;

/// Describes this process, with these threads, as a rank. Only the carrier knows a better name for it.
fn member(threads: &Threads) -> Member {
    let host = sysinfo::System::host_name().unwrap_or_default();
    let name = host.clone();
    Member { name, host, threads: threads.count(), memory: threads.caches().budget.total() }
}

/// Makes this process rank 0, and calls `prove` with its threads and those of all ranks that join.
pub fn lead<T>(
    mut relay: Relay,
    threads: &mut Threads,
    stages: &'static [Decoder],
    prove: impl FnOnce(&mut dyn Workers) -> T,
) -> T {
    let members = vec![member(threads)];
    prove(&mut Cluster::new(&mut relay, threads, members, stages))
}

/// Starts a rank other than 0 in the background, and returns what rank 0 must know about it.
///
/// The rank ends when its relay is closed. It then frees its threads and its memory, since its process
/// lives on. If it fails, it closes the relay itself.
pub fn start_rank(
    mut relay: Relay,
    thread_count: NonZeroUsize,
    most_memory: u64,
    stages: &'static [Decoder],
) -> std::io::Result<Member> {
    let mut threads = Threads::of_process(thread_count, Budget::at_most(most_memory));
    let member = member(&threads);
    relay.open_route_to_rank_0();
    thread::Builder::new().spawn(move || {
        let closing = CloseOnDrop(relay.clone());
        // Rank 0 learns of a failure by the loss of this rank.
        let _ = serve(&mut relay, &mut threads, stages);
        drop(closing);
        drop(threads);
        release_free_pages();
    })?;
    Ok(member)
}

/// Closes a relay even after a panic, so that rank 0 never waits for a rank that has ended.
struct CloseOnDrop(Relay);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        self.0.close();
    }
}
