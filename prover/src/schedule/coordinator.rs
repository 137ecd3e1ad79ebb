//! Hands the tasks of one proof to the workers, and has those that go wrong computed again.

use super::context::InPlace;
use super::stage::{Judgement, Output, Stage, Task, output_of};
use super::statistics::{Activity, Times};
use super::workers::{News, Order, Rank, Report, Saving, Workers, new_ids};
use crate::Error;
use crate::arith::notes::{Notebook, Notes};
use std::collections::{HashMap, VecDeque};
use std::marker::PhantomData;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The longest that the host goes without a look.
const TICK: Duration = Duration::from_millis(50);
const MOST_ATTEMPTS: u32 = 5;

/// What the coordinator works for. It may have tasks of its own running beside the stages.
pub trait Host {
    /// Is called often, and ends the run by returning an error.
    fn look(&mut self) -> Result<(), Error>;
    fn warn(&mut self, message: &str);
    /// The size of the numbers in the stages to come.
    fn bits(&self) -> u64;
    /// Where those stages note how far they have come.
    fn notebook(&mut self) -> &mut Notebook;

    /// The tasks that should start now.
    fn orders(&mut self, _workers: usize) -> Vec<Order> {
        Vec::new()
    }

    fn keep(&mut self, _id: u64, _notes: Notes) {}

    fn receive(&mut self, _id: u64, _output: Output, _rank: Rank) {}
}

/// An order whose output has not yet been believed.
struct Open {
    task: Arc<dyn Task>,
    is_of_host: bool,
    interval: Option<Duration>,
    attempts: u32,
    /// A doubtful output, encoded, and where it came from.
    doubt: Option<(Vec<u8>, Rank)>,
}

/// The tasks of a stage whose outputs have not been asked for yet.
#[must_use]
pub struct Started<S> {
    ids: Range<u64>,
    /// The orders that the coordinator will run itself.
    kept: VecDeque<Order>,
    stage: PhantomData<S>,
}

pub struct Coordinator<'a, H> {
    pub host: H,
    workers: &'a mut dyn Workers,
    open: HashMap<u64, Open>,
    open_for_host: usize,
    /// Outputs of the search that are ahead of their turn.
    arrived: HashMap<u64, Output>,
    times: Times,
    started: Instant,
    /// Time in which the coordinator did no work of its own.
    waited: Duration,
}

impl<'a, H: Host> Coordinator<'a, H> {
    pub fn new(host: H, workers: &'a mut dyn Workers) -> Self {
        let (open, open_for_host, arrived, times, waited) = Default::default();
        Self { host, workers, open, open_for_host, arrived, times, started: Instant::now(), waited }
    }

    pub fn times(&self) -> Times {
        let mut times = self.times.clone();
        times[Activity::Discriminants] += self.started.elapsed().saturating_sub(self.waited);
        times
    }

    /// How many tasks of a stage can run at once.
    pub fn workers(&self) -> usize {
        let count = self.workers.count();
        if self.works_in_place(count) { 1 } else { count }
    }

    /// How many processes they run in.
    pub fn processes(&self) -> usize {
        self.workers.processes().min(self.workers())
    }

    fn works_in_place(&self, tasks: usize) -> bool {
        self.host.bits() <= self.workers.most_bits_in_place(tasks)
    }

    /// Passes the outputs to `take` in order, until it breaks.
    pub fn run_each<S: Stage>(
        &mut self,
        tasks: Vec<S>,
        take: impl FnMut(S::Output, &mut Notebook) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let started = self.start(tasks)?;
        self.collect(started, take)
    }

    /// The first half of [`Self::run_each`]. Other stages may run before the second.
    pub fn start<S: Stage>(&mut self, tasks: Vec<S>) -> Result<Started<S>, Error> {
        let ids = new_ids(tasks.len());
        let orders = ids.clone().zip(tasks).map(|(id, task)| Order::new(id, task));
        let mut orders: VecDeque<_> = orders.collect();
        orders.iter().for_each(|order| self.register(order, false));
        if !orders.is_empty() && !self.works_in_place(orders.len()) {
            self.workers.submit(std::mem::take(&mut orders).into())?;
        }
        Ok(Started { ids, kept: orders, stage: PhantomData })
    }

    pub fn collect<S: Stage>(
        &mut self,
        Started { mut ids, mut kept, .. }: Started<S>,
        mut take: impl FnMut(S::Output, &mut Notebook) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        while let Some(id) = ids.next() {
            match kept.pop_front() {
                Some(order) => self.run_in_place(order)?,
                None => self.workers.depend_on(id),
            }
            let output = loop {
                match self.arrived.remove(&id) {
                    Some(output) => break output,
                    None => self.wait()?,
                }
            };
            if take(output_of::<S>(output), self.host.notebook()).is_break() {
                self.abandon(ids, kept.is_empty());
                break;
            }
        }
        Ok(())
    }

    fn abandon(&mut self, ids: Range<u64>, were_submitted: bool) {
        self.arrived.retain(|id, _| !ids.contains(id));
        ids.clone().for_each(|id| drop(self.open.remove(&id)));
        if were_submitted && !ids.is_empty() {
            self.workers.abandon(ids);
        }
    }

    fn run_in_place(&mut self, order: Order) -> Result<(), Error> {
        self.host.look()?;
        while self.open_for_host > 0 && self.receive(Duration::ZERO)? {}
        let start = Instant::now();
        let report = order.carry_out(&InPlace, self.workers.tables());
        self.waited += start.elapsed();
        self.file(report)
    }

    fn register(&mut self, order: &Order, is_of_host: bool) {
        let (task, interval) = (order.task.clone(), order.saving.as_ref().map(|s| s.interval));
        self.open.insert(order.id, Open { task, is_of_host, interval, attempts: 0, doubt: None });
        self.open_for_host += usize::from(is_of_host);
    }

    /// Starts the host's tasks. With one worker they run to their end, so that the coordinator
    /// does not become a second one.
    pub fn serve_host(&mut self) -> Result<(), Error> {
        self.submit_for_host()?;
        while self.workers.count() == 1 && self.open_for_host > 0 {
            self.wait()?;
        }
        Ok(())
    }

    fn submit_for_host(&mut self) -> Result<(), Error> {
        let orders = self.host.orders(self.workers.count());
        orders.iter().for_each(|order| self.register(order, true));
        if orders.is_empty() { Ok(()) } else { self.workers.submit(orders) }
    }

    /// Waits a moment for a report.
    pub fn wait(&mut self) -> Result<(), Error> {
        self.host.look()?;
        self.receive(TICK).map(drop)
    }

    /// Whether there was a report.
    fn receive(&mut self, timeout: Duration) -> Result<bool, Error> {
        let start = Instant::now();
        let report = self.workers.wait(timeout);
        self.waited += start.elapsed();
        report.map_or(Ok(false), |report| self.file(report).map(|()| true))
    }

    fn file(&mut self, Report { id, rank, news }: Report) -> Result<(), Error> {
        let output = match news {
            News::Notes(notes) => {
                self.host.keep(id, notes);
                return Ok(());
            }
            News::Ended(output, times) => {
                self.times += &times;
                output
            }
        };
        let Some(mut open) = self.open.remove(&id) else { return Ok(()) };
        let Some(output) = open.believed(output, rank, &mut self.host) else {
            return self.repeat(id, open, rank);
        };
        if open.is_of_host {
            self.open_for_host -= 1;
            self.host.receive(id, output, rank);
            return self.submit_for_host();
        }
        self.arrived.insert(id, output);
        Ok(())
    }

    fn repeat(&mut self, id: u64, mut open: Open, suspect: Rank) -> Result<(), Error> {
        open.attempts += 1;
        if open.attempts == MOST_ATTEMPTS {
            let name = open.task.kind().name;
            return Err(Error::Internal(format!("{name} went wrong {MOST_ATTEMPTS} times")));
        }
        // The fault may be in the notes.
        let saving = open.interval.map(|interval| Saving { notes: Notes::new(), interval });
        let order = Order { id, task: open.task.clone(), saving, suspect: Some(suspect) };
        self.open.insert(id, open);
        self.workers.submit(vec![order])
    }
}

impl<H> Drop for Coordinator<'_, H> {
    fn drop(&mut self) {
        let mut ids: Vec<_> = self.open.keys().copied().collect();
        ids.sort_unstable();
        for run in ids.chunk_by(|a, b| a + 1 == *b) {
            self.workers.abandon(run[0]..run[0] + run.len() as u64);
        }
    }
}

impl Open {
    /// The output, unless the task has to run again.
    fn believed(
        &mut self,
        output: Option<Output>,
        rank: Rank,
        host: &mut impl Host,
    ) -> Option<Output> {
        let kind = self.task.kind();
        let judgement = output.as_ref().map_or(Judgement::Wrong, |o| self.task.judgement(o));
        let Some(output) = output.filter(|_| judgement != Judgement::Wrong) else {
            host.warn(&format!("{} went wrong on {rank}, and is computed again", kind.name));
            return None;
        };
        let doubt =
            (judgement == Judgement::Doubtful).then(|| ((kind.encode_output)(&output), rank));
        match (std::mem::replace(&mut self.doubt, doubt), &self.doubt) {
            (Some((first, _)), Some((second, _))) if first == *second => return Some(output),
            (Some((_, earlier)), _) => host.warn(&format!(
                "{} failed on {earlier}, but not so when computed again on {rank}",
                kind.name
            )),
            (None, _) => {}
        }
        self.doubt.is_none().then_some(output)
    }
}
