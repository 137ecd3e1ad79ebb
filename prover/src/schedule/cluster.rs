//! Workers on the ranks of an MPI job. Rank 0 coordinates, and each other rank runs [`Threads`].

use super::mailbox::{Mailbox, Rank};
use super::task::Task;
use super::threads::Threads;
use super::workers::{Order, Queue, Report, Workers};
use crate::Error;
use mpi::traits::Communicator;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

/// Up to this size a task takes about as long as a message and its answer.
const MOST_BITS_IN_PLACE: u64 = 700;
/// A stage of one task gains nothing from travelling. Up to this size it ends soon enough for a
/// signal to be answered promptly.
const MOST_BITS_IN_PLACE_FOR_ONE_TASK: u64 = 4000;

#[derive(Serialize, Deserialize)]
enum Command {
    Run(Order),
    AbandonUrgent,
    Stop,
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Done(Box<Report>),
    Stopped,
}

struct Member {
    rank: Rank,
    threads: usize,
    urgent: HashSet<u64>,
    background: HashSet<u64>,
}

struct Cluster {
    mailbox: Mailbox,
    /// In the order of their ranks, from 1.
    members: Vec<Member>,
    queue: Queue<Order>,
}

/// Runs `lead` on rank 0, and returns `None` on the others when it has ended.
pub fn in_job<T>(
    threads: NonZeroUsize,
    lead: impl FnOnce(&mut dyn Workers) -> T,
) -> Result<Option<T>, Error> {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| Error::Internal("MPI is already initialised".into()))?;
    let (rank, size) = (universe.world().rank(), universe.world().size());
    let mailbox = Mailbox::new(universe.world());
    // After a panic here, finalising would wait for ranks that never stop. Exiting ends the job.
    let universe = std::mem::ManuallyDrop::new(universe);
    let result = if size == 1 {
        Some(lead(&mut Threads::new(threads)))
    } else if rank == 0 {
        let mut cluster = Cluster::gather(mailbox, size);
        let result = lead(&mut cluster);
        cluster.dismiss();
        Some(result)
    } else {
        serve(mailbox, threads)?;
        None
    };
    drop(std::mem::ManuallyDrop::into_inner(universe));
    Ok(result)
}

fn serve(mut mailbox: Mailbox, threads: NonZeroUsize) -> Result<(), Error> {
    let mut workers = Threads::new(threads);
    let mut open_orders = 0;
    mailbox.send(0, &threads);
    loop {
        while let Some((_, command)) = mailbox.try_receive() {
            match command {
                Command::Run(order) => {
                    open_orders += 1;
                    workers.submit(vec![order])?;
                }
                Command::AbandonUrgent => workers.abandon_urgent(),
                Command::Stop => {
                    mailbox.send(0, &Reply::Stopped);
                    mailbox.close();
                    return Ok(());
                }
            }
        }
        let pause = if open_orders == 0 {
            // Another rank may share this core.
            std::thread::yield_now();
            mailbox.pause_when_idle()
        } else if open_orders < threads.get() {
            mailbox.pause()
        } else {
            mailbox.pause_when_busy()
        };
        if let Some(report) = workers.wait(pause) {
            open_orders -= 1;
            mailbox.send(0, &Reply::Done(report.into()));
        }
    }
}

impl Cluster {
    fn gather(mut mailbox: Mailbox, size: Rank) -> Self {
        let member = |_| {
            let (rank, threads) = mailbox.receive();
            Member { rank, threads, urgent: HashSet::new(), background: HashSet::new() }
        };
        let mut members: Vec<_> = (1..size).map(member).collect();
        members.sort_by_key(|member| member.rank);
        Self { mailbox, members, queue: Queue::EMPTY }
    }

    fn dismiss(mut self) {
        for member in &self.members {
            self.mailbox.send(member.rank, &Command::Stop);
        }
        for _ in &self.members {
            while !matches!(self.mailbox.receive(), (_, Reply::Stopped)) {}
        }
        self.mailbox.close();
    }

    /// Gives a member one order, if it has room. An `ahead` order waits there for a free thread,
    /// which hides the delay of messages, unless it could get stuck behind a task of phase 2 or
    /// leave another member without one.
    fn supply(&mut self, index: usize, ahead: bool) -> bool {
        let count = self.members.len();
        let member = &self.members[index];
        let load = member.urgent.len() + member.background.len();
        let in_phase_one = self.members.iter().filter(|m| m.background.len() < m.threads);
        let may_queue = ahead
            && load == member.threads
            && member.background.is_empty()
            && self.queue.urgent.len() >= in_phase_one.count();
        if load >= member.threads && !may_queue {
            return false;
        }
        // A rank keeps the product of a range of primes, so the same range should come back to it.
        let ranges = self.queue.urgent.iter().map_while(|order| match &order.task {
            Task::SmoothParts(task) => Some((task.low / task.width) as usize),
            _ => None,
        });
        let own_range = ranges.into_iter().position(|range| range % count == index);
        let Some(order) =
            own_range.and_then(|at| self.queue.urgent.remove(at)).or_else(|| self.queue.pop())
        else {
            return false;
        };
        let member = &mut self.members[index];
        if order.task.is_urgent() { &mut member.urgent } else { &mut member.background }
            .insert(order.id);
        self.mailbox.send(member.rank, &Command::Run(order));
        true
    }
}

impl Workers for Cluster {
    fn count(&self) -> usize {
        self.members.iter().map(|member| member.threads).sum()
    }

    /// Twice the orders raise the best gain by a constant, so rounds grow far slower than the job.
    fn effort(&self) -> f64 {
        (0.5 + libm::log2(self.count() as f64) / 2.0).max(1.0)
    }

    fn most_bits_in_place(&self, tasks: usize) -> u64 {
        if tasks == 1 { MOST_BITS_IN_PLACE_FOR_ONE_TASK } else { MOST_BITS_IN_PLACE }
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        orders.into_iter().for_each(|order| self.queue.push(order.task.is_urgent(), order));
        for ahead in [false, true] {
            while (0..self.members.len()).filter(|&index| self.supply(index, ahead)).count() > 0 {}
        }
        Ok(())
    }

    fn abandon_urgent(&mut self) {
        self.queue.urgent.clear();
        for member in self.members.iter().filter(|member| !member.urgent.is_empty()) {
            self.mailbox.send(member.rank, &Command::AbandonUrgent);
        }
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        let start = Instant::now();
        loop {
            if let Some((rank, Reply::Done(report))) = self.mailbox.try_receive() {
                let index = rank as usize - 1;
                self.members[index].urgent.remove(&report.id);
                self.members[index].background.remove(&report.id);
                while self.supply(index, true) {}
                return Some(*report);
            }
            if start.elapsed() >= timeout {
                return None;
            }
            std::thread::sleep(self.mailbox.pause());
        }
    }
}
