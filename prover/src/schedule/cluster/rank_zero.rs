//! The workers of a cluster, as rank 0 sees them. It hands each task to its own threads or to another
//! rank, as the [`Dispatcher`] decides.
//!
//! If the ranks can change, any rank but 0 may be gone at any moment. So no task is then made larger than
//! rank 0 could run, and the tasks of a lost rank are reported as lost, for the executor to submit again.

use super::broadcasts::Broadcasts;
use super::mailbox::Mailbox;
use super::messages::{Command, EncodedTask, Reply, unreadable};
use super::transport::{Arrival, Member, Transport};
use crate::memory::Budget;
use crate::problems::Failure;
use crate::schedule::stage::Caches;
use crate::schedule::task::{Decoder, Event, Rank, Report, Task, decode};
use crate::schedule::threads::Threads;
use crate::schedule::workers::{
    Capacity, Census, ClusterEvent, Dispatcher, MOST_BITS_ON_RANK_0, News, Workers,
};
use crate::store::Team;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::ops::Range;
use std::time::{Duration, Instant};

/// A rank is left out after so many wrong results. One or two may be a flipped bit, or the fault of a
/// composite N.
const MOST_FAULTS: u32 = 3;

/// A task that is on another rank.
struct Sent {
    rank: Rank,
    /// The name of the stage says how the results are decoded.
    stage: &'static str,
}

pub struct Cluster<'a, T> {
    mailbox: Mailbox<'a, T>,
    own_threads: &'a mut Threads,
    stages: &'static [Decoder],
    /// These are the present ranks, including rank 0 and any ranks without threads.
    members: BTreeMap<Rank, Member>,
    dispatcher: Dispatcher<Task>,
    /// The key is the id of the task.
    sent: HashMap<u64, Sent>,
    broadcasts: Broadcasts,
    largest_budget: Budget,
    /// These reports wait for the executor. They are on the tasks of ranks that have left.
    lost_tasks: VecDeque<Report>,
    news: Vec<News>,
    /// If the ranks cannot change, the loss of this rank has made the cluster useless.
    fatal_loss: Option<Rank>,
}

impl<'a, T: Transport> Cluster<'a, T> {
    /// Takes the ranks that are there from the start, in their order. The first is this process.
    pub fn new(
        transport: &'a mut T,
        own_threads: &'a mut Threads,
        members: Vec<Member>,
        stages: &'static [Decoder],
    ) -> Self {
        let dispatcher = Dispatcher::new(members.iter().map(capacity_of));
        let most_memory = dispatcher.working_ranks().map(|rank| rank.memory).max();
        let mut cluster = Self {
            mailbox: Mailbox::new(transport),
            own_threads,
            stages,
            members: (0..).map(Rank).zip(members).collect(),
            dispatcher,
            sent: HashMap::new(),
            broadcasts: Broadcasts::default(),
            largest_budget: Budget::of(most_memory.expect("a core has a thread")),
            lost_tasks: VecDeque::new(),
            news: Vec::new(),
            fatal_loss: None,
        };
        // The first stage should be cut for the ranks that have joined already. No task has left yet, so
        // there is no report.
        cluster.report_from_afar();
        cluster
    }

    /// Gives tasks to the ranks that have room for them.
    fn supply(&mut self) -> Result<(), Failure> {
        while self.mailbox.transport.has_room()
            && let Some((rank, task)) = self.dispatcher.assign()
        {
            let id = task.id;
            if rank != Rank(0) {
                self.send(task, rank);
            } else if let Err(failure) = self.own_threads.submit(vec![task]) {
                self.dispatcher.end(id);
                return Err(failure);
            }
        }
        Ok(())
    }

    fn send(&mut self, task: Task, rank: Rank) {
        self.broadcasts.supply(&task, rank, |command| self.mailbox.send(rank, &command));
        let interval = task.saving.as_ref().map(|saving| saving.interval);
        if let Some(saving) = task.saving {
            for (key, state) in saving.states {
                self.mailbox.send(rank, &Command::Resume(key, state));
            }
        }
        let stage = task.work.kind().name;
        self.sent.insert(task.id, Sent { rank, stage });
        let encoded = EncodedTask {
            id: task.id,
            stage: stage.into(),
            work: task.work.to_bytes().into(),
            broadcasts: task.work.broadcasts().iter().map(|broadcast| broadcast.id).collect(),
            memory: task.memory,
            team_size: task.team_size,
            is_one_wave: task.is_one_wave,
            interval,
            suspect: task.suspect,
        };
        self.mailbox.send(rank, &Command::Run(encoded));
    }

    /// Takes in what has arrived, up to the first report from another rank. This does not wait.
    fn report_from_afar(&mut self) -> Option<Report> {
        while let Some(arrival) = self.mailbox.receive() {
            match arrival {
                Arrival::Message(rank, bytes) => {
                    if let Some(report) = self.read(rank, &bytes) {
                        return Some(report);
                    }
                }
                Arrival::Joined(rank, member) => self.admit(rank, member),
                Arrival::Lost(rank, why) if T::RANKS_CAN_CHANGE => {
                    if let Some(Member { name, .. }) = self.remove(rank) {
                        self.tell(ClusterEvent::Lost { rank, name, why });
                    }
                }
                Arrival::Lost(rank, _) => {
                    self.fatal_loss.get_or_insert(rank);
                }
                Arrival::Notice(event) => self.tell(event),
            }
        }
        self.lost_tasks.pop_front()
    }

    /// Returns the report in a message. There is none if its rank has left since, or must leave now.
    fn read(&mut self, rank: Rank, bytes: &[u8]) -> Option<Report> {
        let Some(Reply { id, event }) = decode(bytes) else {
            self.leave_out(rank, unreadable(rank));
            return None;
        };
        let sent = self.sent.get(&id).filter(|sent| sent.rank == rank)?;
        let decoder = self.stages.iter().find(|decoder| decoder.name == sent.stage);
        let event = event.convert(|bytes| (decoder?.outputs)(&bytes));
        Some(Report { id, rank, event })
    }

    fn admit(&mut self, rank: Rank, member: Member) {
        self.dispatcher.add_rank(rank, capacity_of(&member));
        let Member { name, threads, memory, .. } = member.clone();
        self.members.insert(rank, member);
        self.tell(ClusterEvent::Joined { rank, name, threads, memory });
    }

    /// Forgets a rank, and reports its tasks as lost. Returns `None` if the rank has left before.
    fn remove(&mut self, rank: Rank) -> Option<Member> {
        let member = self.members.remove(&rank)?;
        for id in self.dispatcher.remove_rank(rank) {
            self.sent.remove(&id);
            self.lost_tasks.push_back(Report { id, rank, event: Event::Lost });
        }
        Some(member)
    }

    fn leave_out(&mut self, rank: Rank, why: String) {
        self.mailbox.transport.disconnect(rank, &why);
        if let Some(Member { name, .. }) = self.remove(rank) {
            self.tell(ClusterEvent::LeftOut { name, why });
        }
    }

    fn tell(&mut self, event: ClusterEvent) {
        self.news.push(News { event, census: self.census() });
    }
}

fn capacity_of(member: &Member) -> Capacity {
    Capacity::new(member.threads, member.memory)
}

impl<T: Transport> Workers for Cluster<'_, T> {
    fn submit(&mut self, tasks: Vec<Task>) -> Result<(), Failure> {
        for task in tasks {
            // A repeated task may go to another rank, so its suspect is told to clear its caches.
            let activity = task.work.kind().activity;
            match task.suspect {
                Some(Rank(0)) => self.caches().clear(activity),
                Some(rank) => self.mailbox.send(rank, &Command::ClearCaches(activity)),
                None => {}
            }
            self.dispatcher.push(task.route(), task);
        }
        self.broadcasts.forget_unused(|rank, command| self.mailbox.send(rank, &command));
        self.supply()
    }

    fn cancel(&mut self, ids: Range<u64>) {
        for rank in self.dispatcher.cancel(&ids) {
            match rank {
                Rank(0) => self.own_threads.cancel(ids.clone()),
                _ => self.mailbox.send(rank, &Command::Cancel(ids.clone())),
            }
        }
    }

    fn wait(&mut self, timeout: Duration) -> Result<Option<Report>, Failure> {
        if let Some(Rank(rank)) = self.fatal_loss {
            return Err(Failure::LostRank(rank));
        }
        let start = Instant::now();
        loop {
            let time_left = timeout.saturating_sub(start.elapsed());
            let report = match self.report_from_afar() {
                Some(report) => Some(report),
                None => self.own_threads.wait(self.mailbox.pause().min(time_left))?,
            };
            if let Some(Report { id, event: Event::Ended(..), .. }) = report {
                self.sent.remove(&id);
                self.dispatcher.end(id);
            }
            self.supply()?;
            if report.is_some() || time_left.is_zero() {
                return Ok(report);
            }
        }
    }

    fn count(&self) -> usize {
        self.dispatcher.working_ranks().map(|rank| rank.workers).sum()
    }

    fn capacities(&self) -> Vec<Capacity> {
        // Rank 0 has less than it has offered, since it holds the proof too.
        let own_budget = &self.caches().budget;
        let offered = Budget::of(own_budget.total()).workspace();
        let mut capacities = self.dispatcher.capacities();
        let includes_rank_0 = |capacity: &Capacity| capacity.workspace <= offered;
        if T::RANKS_CAN_CHANGE {
            capacities.retain(includes_rank_0);
        }
        for capacity in &mut capacities {
            if includes_rank_0(capacity) {
                capacity.workspace = capacity.workspace.min(own_budget.workspace());
            }
        }
        capacities
    }

    fn largest_budget(&self) -> &Budget {
        if T::RANKS_CAN_CHANGE { &self.caches().budget } else { &self.largest_budget }
    }

    fn most_bits_in_place(&self) -> u64 {
        MOST_BITS_ON_RANK_0
    }

    fn caches(&self) -> &Caches {
        self.own_threads.caches()
    }

    fn team(&self) -> Team<'_> {
        self.own_threads.team()
    }

    fn census(&self) -> Census {
        let hosts: HashSet<_> = self.members.values().map(|member| &member.host).collect();
        let threads = self.count();
        let memory = self.dispatcher.working_ranks().map(|rank| rank.memory).sum();
        Census { machines: hosts.len(), threads, cores: threads, memory }
    }

    fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.news)
    }

    fn blame(&mut self, rank: Rank) {
        if !T::RANKS_CAN_CHANGE {
            return;
        }
        let faults = self.dispatcher.add_fault(rank);
        if faults >= MOST_FAULTS && rank != Rank(0) {
            self.leave_out(rank, format!("it has given {faults} wrong results"));
        }
    }
}
