//! Workers on the ranks of an MPI job. Rank 0 has the executor, and all others run tasks.

use super::context::Caches;
use super::dispatch::{Dispatcher, MOST_BITS_ON_RANK_0};
use super::mailbox::{Mailbox, end_job};
use super::messages::{Command, Reply};
use super::task::{Decoder, Task};
use super::threads::Threads;
use super::worker_rank;
use super::workers::{Event, Rank, Report, Workers};
use crate::Options;
use crate::memory::Budget;
use crate::problems::Failure;
use malachite::Natural;
use mpi::Threading;
use mpi::traits::Communicator;
use std::collections::HashMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

struct Cluster {
    mailbox: Mailbox,
    /// Without rank 0.
    ranks: usize,
    dispatcher: Dispatcher<Task>,
    stages: &'static [Decoder],
    /// The name of the stage of each task that has left.
    sent: HashMap<u64, &'static str>,
    /// The ranks that keep each broadcast, for as long as rank 0 does.
    broadcasts: HashMap<u64, (Weak<Vec<Natural>>, Vec<Rank>)>,
    caches: Caches,
    /// Of the other ranks.
    smallest_budget: Budget,
}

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
    let neighbours = universe.world().split_shared(0).size() as usize;
    let budget = Budget::new(options.memory, neighbours);
    let threads = |budget| Threads::of_process(options.thread_count(), budget);
    let mailbox = Mailbox::new(universe.world());
    let take_part = || {
        if size == 1 {
            let mut threads = threads(budget);
            let result = lead(&mut threads);
            threads.leave();
            Ok(Some(result))
        } else if rank == 0 {
            let mut cluster = Cluster::gather(mailbox, size as usize - 1, stages, budget);
            let result = lead(&mut cluster);
            cluster.dismiss();
            Ok(Some(result))
        } else {
            worker_rank::serve(mailbox, threads(budget), stages).map(|()| None)
        }
    };
    // Finalising would wait for ranks that never stop.
    match catch_unwind(AssertUnwindSafe(take_part)) {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(error)) => end_job(&error.to_string()),
        Err(_) => end_job("an internal error"),
    }
}

/// How many processes the launcher has started, by what Open MPI, MPICH or `srun` tells them.
fn launched_processes() -> Option<u32> {
    let names = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
    names.into_iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}

impl Cluster {
    fn gather(mut mailbox: Mailbox, ranks: usize, stages: &'static [Decoder], own: Budget) -> Self {
        // The threads and the memory of each.
        let mut offers: Vec<(Rank, (usize, u64))> = (0..ranks).map(|_| mailbox.receive()).collect();
        offers.sort_by_key(|(rank, _)| rank.0);
        let dispatcher = Dispatcher::new(offers.iter().map(|&(_, (threads, _))| threads));
        let least = offers.iter().map(|&(_, (_, memory))| memory).min().expect("there is a rank");
        let (caches, smallest_budget) = (Caches::new(own), Budget::of(least));
        let (sent, broadcasts) = Default::default();
        Self { mailbox, ranks, dispatcher, stages, sent, broadcasts, caches, smallest_budget }
    }

    fn dismiss(mut self) {
        for rank in 1..=self.ranks {
            self.mailbox.send(Rank(rank), &Command::Stop);
        }
        for _ in 0..self.ranks {
            while !matches!(self.mailbox.receive(), (_, Reply::Stopped)) {}
        }
        self.mailbox.close();
    }

    /// Sends tasks to the ranks that have room for them.
    fn supply(&mut self) {
        while let Some((rank, task)) = self.dispatcher.assign() {
            self.send_broadcasts(&task, rank);
            let Task { id, work, is_one_wave, saving, suspect, .. } = task;
            let interval = saving.as_ref().map(|saving| saving.interval);
            for (key, state) in saving.map(|saving| saving.states).unwrap_or_default() {
                self.mailbox.send(rank, &Command::Resume(key, state));
            }
            self.sent.insert(id, work.kind().name);
            let broadcasts = work.broadcasts().iter().map(|broadcast| broadcast.id).collect();
            let (stage, work) = (work.kind().name.into(), work.to_bytes().into());
            let run = Command::Run { id, stage, work, broadcasts, is_one_wave, interval, suspect };
            self.mailbox.send(rank, &run);
        }
    }

    fn send_broadcasts(&mut self, task: &Task, rank: Rank) {
        for broadcast in task.work.broadcasts() {
            let new = || (Arc::downgrade(broadcast.numbers()), Vec::new());
            let (_, keepers) = self.broadcasts.entry(broadcast.id).or_insert_with(new);
            let is_new = !keepers.contains(&rank);
            if is_new {
                keepers.push(rank);
            }
            // The fault of a repeated task may be in the rank's copy.
            if is_new || task.suspect.is_some() {
                let numbers = broadcast.numbers().to_vec();
                self.mailbox.send(rank, &Command::Keep { broadcast: broadcast.id, numbers });
            }
        }
    }

    fn forget_unused_broadcasts(&mut self) {
        let unused = self.broadcasts.extract_if(|_, (own, _)| own.strong_count() == 0);
        for (broadcast, (_, keepers)) in unused {
            for rank in keepers {
                self.mailbox.send(rank, &Command::Forget { broadcast });
            }
        }
    }
}

impl Workers for Cluster {
    fn count(&self) -> usize {
        self.dispatcher.threads()
    }

    fn processes(&self) -> usize {
        self.ranks
    }

    fn most_bits_in_place(&self) -> u64 {
        MOST_BITS_ON_RANK_0
    }

    fn caches(&self) -> &Caches {
        &self.caches
    }

    fn smallest_budget(&self) -> &Budget {
        &self.smallest_budget
    }

    fn submit(&mut self, tasks: Vec<Task>) -> Result<(), Failure> {
        for task in tasks {
            let activity = task.work.kind().activity;
            match task.suspect {
                Some(Rank(0)) => self.caches.clear(activity),
                Some(rank) => self.mailbox.send(rank, &Command::ClearCaches(activity)),
                None => {}
            }
            self.dispatcher.push(task.route(), task);
        }
        self.supply();
        self.forget_unused_broadcasts();
        Ok(())
    }

    fn cancel(&mut self, ids: Range<u64>) {
        for rank in self.dispatcher.cancel(&ids) {
            self.mailbox.send(rank, &Command::Cancel(ids.clone()));
        }
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        let start = Instant::now();
        loop {
            if let Some((rank, Reply::Report(id, event))) = self.mailbox.try_receive() {
                let decoder = self.stages.iter().find(|decoder| decoder.name == self.sent[&id]);
                if matches!(*event, Event::Ended(..)) {
                    self.sent.remove(&id);
                    self.dispatcher.end(id);
                    self.supply();
                }
                let event = event.and_then(|bytes| (decoder?.outputs)(&bytes));
                return Some(Report { id, rank, event });
            }
            std::thread::sleep(self.mailbox.pause().min(timeout.checked_sub(start.elapsed())?));
        }
    }
}
