//! Rank 0, which hands the tasks to its own threads and to the other ranks.

use super::cores;
use super::mailbox::{Mailbox, end_job_for};
use super::messages::{Command, Offer, Reply};
use super::pulse::Pulse;
use crate::memory::Budget;
use crate::problems::Failure;
use crate::schedule::context::Caches;
use crate::schedule::dispatch::{Dispatcher, MOST_BITS_ON_RANK_0, Means};
use crate::schedule::layout::Capacity;
use crate::schedule::task::{Decoder, Task};
use crate::schedule::threads::Threads;
use crate::schedule::workers::{Event, Rank, Report, Workers};
use malachite::Natural;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

pub struct Cluster {
    mailbox: Mailbox,
    ranks: usize,
    own: Threads,
    dispatcher: Dispatcher<Task>,
    pulse: Pulse,
    stages: &'static [Decoder],
    /// The name of the stage of each task that has left.
    sent: HashMap<u64, &'static str>,
    /// The ranks that keep each broadcast, for as long as rank 0 does.
    broadcasts: HashMap<u64, (Weak<Vec<Natural>>, Vec<Rank>)>,
    /// Of the ranks that have threads, and the memory of them all.
    largest_budget: Budget,
    memory: u64,
}

impl Cluster {
    pub fn gather(
        mut mailbox: Mailbox,
        own: Offer,
        ranks: usize,
        stages: &'static [Decoder],
        budget: Budget,
    ) -> Self {
        let mut offers: Vec<_> =
            (1..ranks).map(|_| mailbox.receive()).chain([(Rank(0), own)]).collect();
        offers.sort_by_key(|(rank, _)| rank.0);
        let offers: Vec<Offer> = offers.into_iter().map(|(_, offer)| offer).collect();
        let threads = cores::threads(&offers);
        (1..ranks).for_each(|rank| mailbox.send(Rank(rank), &threads[rank]));
        let means = |(offer, &threads): (&Offer, &usize)| Means {
            threads,
            workspace: Budget::of(offer.memory).workspace(),
        };
        let working = || {
            offers
                .iter()
                .zip(&threads)
                .filter(|&(_, &threads)| threads > 0)
                .map(|(offer, _)| offer.memory)
        };
        Self {
            mailbox,
            ranks,
            own: Threads::of_process(
                NonZeroUsize::new(threads[0]).unwrap_or(NonZeroUsize::MIN),
                budget,
            ),
            dispatcher: Dispatcher::new(offers.iter().zip(&threads).map(means)),
            pulse: Pulse::new(ranks),
            stages,
            sent: HashMap::new(),
            broadcasts: HashMap::new(),
            largest_budget: Budget::of(working().max().expect("a core has a thread")),
            memory: working().sum(),
        }
    }

    /// A job of one rank runs as without MPI.
    pub fn workers(&mut self) -> &mut dyn Workers {
        if self.ranks == 1 { &mut self.own } else { self }
    }

    pub fn dismiss(mut self) -> Result<(), Failure> {
        (1..self.ranks).for_each(|rank| self.mailbox.send(Rank(rank), &Command::Stop));
        let mut has_stopped = vec![false; self.ranks];
        while has_stopped[1..].contains(&false) {
            self.check_in_touch()?;
            // A rank that has stopped takes no more calls.
            self.pulse.is_due(Instant::now());
            (1..self.ranks)
                .filter(|&rank| has_stopped[rank])
                .for_each(|rank| self.pulse.hear(Rank(rank)));
            match self.mailbox.try_receive() {
                Some((Rank(rank), reply)) => has_stopped[rank] |= matches!(reply, Reply::Stopped),
                None => std::thread::sleep(self.mailbox.pause()),
            }
        }
        self.own.leave();
        self.mailbox.close();
        Ok(())
    }

    /// Gives tasks to the ranks that have room for them.
    fn supply(&mut self) -> Result<(), Failure> {
        while self.mailbox.has_room()
            && let Some((rank, task)) = self.dispatcher.assign()
        {
            if rank == Rank(0) { self.own.submit(vec![task])? } else { self.send(task, rank) }
        }
        Ok(())
    }

    fn send(&mut self, task: Task, rank: Rank) {
        self.send_broadcasts(&task, rank);
        let Task { id, work, memory, team, is_one_wave, saving, suspect, .. } = task;
        let interval = saving.as_ref().map(|saving| saving.interval);
        for (key, state) in saving.map(|saving| saving.states).unwrap_or_default() {
            self.mailbox.send(rank, &Command::Resume(key, state));
        }
        self.sent.insert(id, work.kind().name);
        let broadcasts = work.broadcasts().iter().map(|broadcast| broadcast.id).collect();
        let (stage, work) = (work.kind().name.into(), work.to_bytes().into());
        self.mailbox.send(
            rank,
            &Command::Run {
                id,
                stage,
                work,
                broadcasts,
                memory,
                team,
                is_one_wave,
                interval,
                suspect,
            },
        );
    }

    /// From another rank.
    fn next_report(&mut self) -> Option<Report> {
        if self.pulse.is_due(Instant::now()) {
            (1..self.ranks).for_each(|rank| self.mailbox.send(Rank(rank), &Command::Call));
        }
        loop {
            let (rank, reply) = self.mailbox.try_receive()?;
            self.pulse.hear(rank);
            if let Reply::Report(id, event) = reply {
                let decoder = self.stages.iter().find(|decoder| decoder.name == self.sent[&id]);
                return Some(Report {
                    id,
                    rank,
                    event: event.and_then(|bytes| (decoder?.outputs)(&bytes)),
                });
            }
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
        self.dispatcher.means().map(|means| means.threads).sum()
    }

    fn processes(&self) -> (usize, u64) {
        (self.ranks, self.memory)
    }

    /// Rank 0 has less than it has offered, for it holds the proof too.
    fn capacities(&self) -> Vec<Capacity> {
        let (own, mut capacities) = (&self.caches().budget, self.dispatcher.capacities());
        let offered = Budget::of(own.total()).workspace();
        for capacity in capacities.iter_mut().filter(|capacity| capacity.memory <= offered) {
            capacity.memory = capacity.memory.min(own.workspace());
        }
        capacities
    }

    fn most_bits_in_place(&self) -> u64 {
        MOST_BITS_ON_RANK_0
    }

    fn caches(&self) -> &Caches {
        self.own.caches()
    }

    fn largest_budget(&self) -> &Budget {
        &self.largest_budget
    }

    fn submit(&mut self, tasks: Vec<Task>) -> Result<(), Failure> {
        for task in tasks {
            let activity = task.work.kind().activity;
            match task.suspect {
                Some(Rank(0)) => self.caches().clear(activity),
                Some(rank) => self.mailbox.send(rank, &Command::ClearCaches(activity)),
                None => {}
            }
            self.dispatcher.push(task.route(), task);
        }
        self.forget_unused_broadcasts();
        self.supply()
    }

    fn cancel(&mut self, ids: Range<u64>) {
        for rank in self.dispatcher.cancel(&ids) {
            match rank {
                Rank(0) => self.own.cancel(ids.clone()),
                _ => self.mailbox.send(rank, &Command::Cancel(ids.clone())),
            }
        }
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        let start = Instant::now();
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            let report =
                self.next_report().or_else(|| self.own.wait(self.mailbox.pause().min(left)));
            if let Some(Report { id, event: Event::Ended(..), .. }) = report {
                self.sent.remove(&id);
                self.dispatcher.end(id);
            }
            if let Err(failure) = self.supply() {
                end_job_for(&failure);
            }
            if report.is_some() || left.is_zero() {
                return report;
            }
        }
    }

    fn check_in_touch(&self) -> Result<(), Failure> {
        self.pulse.lost.map_or(Ok(()), |Rank(rank)| Err(Failure::LostRank(rank)))
    }

    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        self.own.share(count, work)
    }

    fn local_threads(&self) -> usize {
        self.own.count()
    }
}
