//! Workers on the ranks of an MPI job. Rank 0 coordinates, and each other rank is a member.

use super::context::Tables;
use super::dispatch::{Dispatcher, most_bits_on_rank_0};
use super::mailbox::Mailbox;
use super::messages::{Command, Packed, Reply};
use super::stage::Kind;
use super::threads::Threads;
use super::workers::{Job, News, Order, Rank, Report, Workers};
use super::{member, relay};
use crate::Error;
use malachite::Natural;
use mpi::Threading;
use mpi::traits::Communicator;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

struct Cluster {
    mailbox: Mailbox,
    members: usize,
    dispatcher: Dispatcher<Order>,
    /// The stages of the orders that have left.
    kinds: HashMap<u64, Kind>,
    /// The ranks that keep each parcel, for as long as rank 0 does.
    parcels: HashMap<u64, (Weak<Vec<Natural>>, Vec<Rank>)>,
    tables: Tables,
}

/// Runs `lead` on rank 0, and returns `None` on the others when it has ended.
pub fn in_job<T>(
    threads: NonZeroUsize,
    kinds: &[Kind],
    lead: impl FnOnce(&mut dyn Workers) -> T,
) -> Result<Option<T>, Error> {
    let (universe, granted) = mpi::initialize_with_threading(Threading::Funneled)
        .ok_or_else(|| Error::Internal("MPI is already initialised".into()))?;
    if granted < Threading::Funneled {
        return Err(Error::File(
            "this MPI library allows no threads; use one with MPI_THREAD_FUNNELED or more".into(),
        ));
    }
    let (rank, size) = (universe.world().rank(), universe.world().size());
    let mailbox = Mailbox::new(universe.world());
    // After a panic here, finalising would wait for ranks that never stop. Exiting ends the job.
    let universe = std::mem::ManuallyDrop::new(universe);
    let result = if size == 1 {
        Some(lead(&mut Threads::new(threads)))
    } else if rank == 0 {
        let mut cluster = Cluster::gather(mailbox, size as usize - 1);
        let result = lead(&mut cluster);
        cluster.dismiss();
        Some(result)
    } else {
        member::serve(mailbox, threads, kinds)?;
        None
    };
    drop(std::mem::ManuallyDrop::into_inner(universe));
    Ok(result)
}

impl Cluster {
    fn gather(mut mailbox: Mailbox, members: usize) -> Self {
        let mut threads: Vec<(Rank, usize)> = (0..members).map(|_| mailbox.receive()).collect();
        threads.sort_by_key(|(rank, _)| rank.0);
        let dispatcher = Dispatcher::new(threads.into_iter().map(|(_, count)| count));
        let (kinds, parcels, tables) = Default::default();
        Self { mailbox, members, dispatcher, kinds, parcels, tables }
    }

    fn dismiss(mut self) {
        (1..=self.members).for_each(|rank| self.mailbox.send(Rank(rank), &Command::Stop));
        for _ in 0..self.members {
            while !matches!(self.mailbox.receive(), (_, Reply::Stopped)) {}
        }
        self.mailbox.close();
    }

    fn supply(&mut self) {
        while let Some((rank, Order { id, task, saving, suspect })) = self.dispatcher.assign() {
            for parcel in task.needed_parcels() {
                let new = || (Arc::downgrade(parcel.numbers()), Vec::new());
                let (_, keepers) = self.parcels.entry(parcel.id).or_insert_with(new);
                let is_new = !keepers.contains(&rank);
                keepers.extend(is_new.then_some(rank));
                // The fault of a repeated task may be in the rank's copy.
                if is_new || suspect.is_some() {
                    let numbers = Packed(parcel.numbers().to_vec());
                    self.mailbox.send(rank, &Command::Keep { parcel: parcel.id, numbers });
                }
            }
            let interval = saving.as_ref().map(|saving| saving.interval);
            for (key, note) in saving.into_iter().flat_map(|saving| saving.notes) {
                self.mailbox.send(rank, &Command::Recall { key, note });
            }
            self.kinds.insert(id, task.kind());
            let (stage, task) = (task.kind().name.into(), task.to_bytes().into());
            self.mailbox.send(rank, &Command::Run { id, stage, task, interval, suspect });
        }
    }

    fn forget_unused_parcels(&mut self) {
        for (parcel, (_, keepers)) in self.parcels.extract_if(|_, (own, _)| own.strong_count() == 0)
        {
            keepers
                .into_iter()
                .for_each(|rank| self.mailbox.send(rank, &Command::Forget { parcel }));
        }
    }
}

impl Workers for Cluster {
    fn count(&self) -> usize {
        self.dispatcher.threads()
    }

    fn processes(&self) -> usize {
        self.members
    }

    fn most_bits_in_place(&self, tasks: usize) -> u64 {
        most_bits_on_rank_0(tasks)
    }

    fn tables(&self) -> &Tables {
        &self.tables
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        orders.into_iter().for_each(|order| self.dispatcher.push(order.route(), order));
        self.supply();
        self.forget_unused_parcels();
        Ok(())
    }

    fn abandon(&mut self, ids: Range<u64>) {
        for rank in self.dispatcher.abandon(&ids) {
            self.mailbox.send(rank, &Command::Abandon(ids.clone()));
        }
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        let start = Instant::now();
        loop {
            if let Some((rank, Reply::News(id, news))) = self.mailbox.try_receive() {
                let kind = self.kinds[&id];
                if matches!(*news, News::Ended(..)) {
                    self.kinds.remove(&id);
                    self.dispatcher.end(id);
                    self.supply();
                }
                let news = news.and_then(|bytes| (kind.decode_output)(&bytes));
                return Some(Report { id, rank, news });
            }
            self.mailbox.rest(timeout.checked_sub(start.elapsed())?);
        }
    }

    fn side_by_side(&mut self, copies: usize, job: Job<'_>) {
        relay::share(self, copies, job);
    }
}
