//! The queues between a rank and the carrier of its messages.

use crate::schedule::cluster::{Arrival, MOST_BYTES_ON_THEIR_WAY, Member, Transport};
use crate::schedule::task::Rank;
use crate::schedule::workers::ClusterEvent;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};

/// The rank uses this as its [`Transport`], and the carrier uses the other methods. All clones have the
/// same queues.
#[derive(Clone, Default)]
pub struct Relay(Arc<Shared>);

#[derive(Default)]
struct Shared {
    queues: Mutex<Queues>,
    /// The carrier sleeps on this until there is mail.
    mail: Condvar,
}

#[derive(Default)]
struct Queues {
    arrivals: VecDeque<Arrival>,
    /// There is one for each rank that messages can go to.
    outboxes: BTreeMap<Rank, Outbox>,
    /// The outboxes of these ranks have changed since the carrier was last told.
    changed: BTreeSet<Rank>,
    /// So many ranks have joined so far.
    joined: usize,
    is_closed: bool,
}

#[derive(Default)]
struct Outbox {
    messages: Vec<Vec<u8>>,
    waiting_bytes: usize,
    /// The carrier has taken so many bytes. They count as held until it comes for more.
    taken_bytes: usize,
}

impl Relay {
    fn queues(&self) -> MutexGuard<'_, Queues> {
        self.0.queues.lock().expect("nothing panics under this lock")
    }

    pub(super) fn open_route_to_rank_0(&self) {
        self.queues().outboxes.insert(Rank(0), Outbox::default());
    }

    /// Tells rank 0 of a new rank, and returns its number.
    pub fn join(&self, member: Member) -> Rank {
        let mut queues = self.queues();
        queues.joined += 1;
        let rank = Rank(queues.joined);
        queues.outboxes.insert(rank, Outbox::default());
        queues.arrivals.push_back(Arrival::Joined(rank, member));
        rank
    }

    /// Tells rank 0 that a rank is lost, for this reason.
    pub fn lose(&self, rank: Rank, why: String) {
        let mut queues = self.queues();
        queues.outboxes.remove(&rank);
        queues.arrivals.push_back(Arrival::Lost(rank, why));
    }

    /// Has rank 0 tell the user of a change.
    pub fn notify(&self, event: ClusterEvent) {
        self.queues().arrivals.push_back(Arrival::Notice(event));
    }

    /// Hands the messages from another rank to this one.
    pub fn deliver(&self, sender: Rank, messages: Vec<Vec<u8>>) {
        let mut queues = self.queues();
        if queues.outboxes.contains_key(&sender) {
            let arrivals = messages.into_iter().map(|bytes| Arrival::Message(sender, bytes));
            queues.arrivals.extend(arrivals);
        }
    }

    /// Waits until [`Self::take`] has something new for some ranks, and returns those. Returns `None` once
    /// the relay is closed.
    pub fn wait_for_mail(&self) -> Option<BTreeSet<Rank>> {
        let is_idle = |queues: &mut Queues| queues.changed.is_empty() && !queues.is_closed;
        let mut queues =
            self.0.mail.wait_while(self.queues(), is_idle).expect("nothing panics under this lock");
        if queues.is_closed { None } else { Some(std::mem::take(&mut queues.changed)) }
    }

    /// Returns the messages that wait for a rank, which may be none. Returns `None` if there will never be
    /// any again.
    pub fn take(&self, receiver: Rank) -> Option<Vec<Vec<u8>>> {
        let mut queues = self.queues();
        let outbox = queues.outboxes.get_mut(&receiver)?;
        outbox.taken_bytes = std::mem::take(&mut outbox.waiting_bytes);
        Some(std::mem::take(&mut outbox.messages))
    }

    /// Drops all messages. A rank other than 0 then ends.
    pub fn close(&self) {
        let mut queues = self.queues();
        if queues.outboxes.contains_key(&Rank(0)) {
            let end = Arrival::Lost(Rank(0), "the run has ended".into());
            queues.arrivals = VecDeque::from([end]);
        }
        queues.outboxes.clear();
        queues.is_closed = true;
        self.0.mail.notify_all();
    }
}

impl Transport for Relay {
    const RANKS_CAN_CHANGE: bool = true;

    fn send(&mut self, rank: Rank, bytes: Vec<u8>) {
        let mut queues = self.queues();
        // The receiver may have been lost a moment ago.
        let Some(outbox) = queues.outboxes.get_mut(&rank) else { return };
        outbox.waiting_bytes += bytes.len();
        outbox.messages.push(bytes);
        queues.changed.insert(rank);
        self.0.mail.notify_all();
    }

    fn receive(&mut self) -> Option<Arrival> {
        self.queues().arrivals.pop_front()
    }

    fn has_room(&mut self) -> bool {
        let held = |outbox: &Outbox| outbox.waiting_bytes + outbox.taken_bytes;
        self.queues().outboxes.values().map(held).sum::<usize>() <= MOST_BYTES_ON_THEIR_WAY
    }

    fn disconnect(&mut self, rank: Rank, _why: &str) {
        let mut queues = self.queues();
        queues.outboxes.remove(&rank);
        queues.changed.insert(rank);
        self.0.mail.notify_all();
    }
}
