//! Workers that run each task when the coordinator waits, so that a test can watch or replace it.

use super::Error;
use super::internal::context::{Seat, Tables};
use super::internal::notes::Notes;
use super::internal::stage::{Output, Task};
use super::internal::workers::{Job, News, Order, Rank, Report, Workers};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

#[derive(Default)]
pub struct Rounds {
    /// The tasks, and the rounds of their long loops.
    pub count: Cell<u64>,
    /// At this count the running task is cut off.
    pub limit: Cell<Option<u64>>,
    notes: RefCell<Notes>,
}

impl Seat for Rounds {
    fn is_abandoned(&self) -> bool {
        self.limit.get().is_some_and(|limit| self.count.get() >= limit)
    }

    fn give_way(&self) -> Duration {
        self.count.update(|count| count + 1);
        Duration::ZERO
    }

    fn hand_in(&self, notes: Notes) {
        self.notes.borrow_mut().extend(notes);
    }
}

pub struct Serial<F> {
    /// May answer in place of a task.
    meddle: F,
    orders: VecDeque<Order>,
    /// The end of a task whose notes have been reported.
    ended: Option<Report>,
    tables: Tables,
    pub count: usize,
    pub rounds: Rc<Rounds>,
}

impl<F: FnMut(&dyn Task) -> Option<Output>> Serial<F> {
    pub fn new(meddle: F) -> Self {
        let (orders, ended, tables, rounds) = Default::default();
        Self { meddle, orders, ended, tables, count: 2, rounds }
    }
}

impl<F: FnMut(&dyn Task) -> Option<Output>> Workers for Serial<F> {
    fn count(&self) -> usize {
        self.count
    }

    fn most_bits_in_place(&self, _tasks: usize) -> u64 {
        0
    }

    fn tables(&self) -> &Tables {
        &self.tables
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        self.orders.extend(orders);
        Ok(())
    }

    fn abandon(&mut self, ids: Range<u64>) {
        self.orders.retain(|order| !ids.contains(&order.id));
    }

    fn wait(&mut self, _: Duration) -> Option<Report> {
        if self.ended.is_some() {
            return self.ended.take();
        }
        let (order, rank) = (self.orders.pop_front()?, Rank(0));
        let id = order.id;
        self.rounds.count.update(|count| count + 1);
        self.ended = Some(match (self.meddle)(&*order.task) {
            None => order.carry_out(&*self.rounds, &self.tables),
            output => Report { id, rank, news: News::Ended(output, Default::default()) },
        });
        Some(Report { id, rank, news: News::Notes(self.rounds.notes.take()) })
    }

    fn side_by_side(&mut self, _copies: usize, job: Job<'_>) {
        job(self);
    }
}
