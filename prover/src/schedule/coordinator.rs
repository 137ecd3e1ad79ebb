//! Hands the tasks of one proof to the workers, and has those that go wrong computed again.

use super::context::InPlace;
use super::host::Host;
use super::open::Open;
use super::stage::{Output, Stage, output_of};
use super::statistics::{Activity, Times};
use super::workers::{News, Order, Report, Saving, Workers, new_ids};
use crate::Error;
use crate::arith::notes::{Key, Notebook};
use std::collections::HashMap;
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// The longest that the host goes without a look.
const TICK: Duration = Duration::from_millis(50);
/// Up to this size, waking the only worker for a task of the host costs a share of the proof.
const MOST_BITS_FOR_HOST_IN_PLACE: u64 = 500;

/// For the output of a task that has been ordered.
pub struct Ticket<S> {
    id: u64,
    /// The order, if the coordinator will run it itself.
    kept: Option<Order>,
    folder: Option<Key>,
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

    /// Passes the outputs to `take` in order, until it breaks, which abandons the search.
    pub fn run_each<S: Stage>(
        &mut self,
        tasks: Vec<S>,
        mut take: impl FnMut(S::Output, &mut Notebook) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        for ticket in self.start(tasks)? {
            if take(self.output(ticket)?, self.host.notebook()).is_break() {
                self.abandon_search();
                break;
            }
        }
        Ok(())
    }

    /// Orders the tasks. Other stages may run before their outputs are asked for.
    pub fn start<S: Stage>(&mut self, tasks: Vec<S>) -> Result<Vec<Ticket<S>>, Error> {
        let (is_kept, interval) =
            (self.works_in_place(tasks.len()), self.host.interval_within_tasks());
        let (mut tickets, mut orders) = (Vec::new(), Vec::new());
        for (id, task) in new_ids(tasks.len()).zip(tasks) {
            let folder = interval.filter(|_| !is_kept).and_then(|_| task.folder());
            let saving = folder.zip(interval).map(|(folder, interval)| Saving {
                notes: self.host.notebook().folder(folder),
                interval,
            });
            let order = Order { saving, ..Order::new(id, task) };
            let kept = if is_kept {
                Some(order)
            } else {
                self.open.insert(id, Open::new(&order, false, folder));
                orders.push(order);
                None
            };
            tickets.push(Ticket { id, kept, folder, stage: PhantomData });
        }
        if !orders.is_empty() {
            self.workers.submit(orders)?;
        }
        Ok(tickets)
    }

    pub fn output<S: Stage>(
        &mut self,
        Ticket { id, kept, folder, .. }: Ticket<S>,
    ) -> Result<S::Output, Error> {
        match kept {
            Some(order) => self.run_in_place(order)?,
            None => self.workers.depend_on(id),
        }
        let output = loop {
            match self.arrived.remove(&id) {
                Some(output) => break output,
                None => self.wait()?,
            }
        };
        // Until now the output had only these notes to outlast the run.
        folder.into_iter().for_each(|folder| self.host.notebook().empty_folder(folder));
        Ok(output_of::<S>(output))
    }

    /// Ends all tasks but the host's. Their tickets must not be used again.
    pub fn abandon_search(&mut self) {
        self.arrived.clear();
        let ids = self.open.extract_if(|_, open| !open.is_of_host).map(|(id, _)| id);
        abandon(self.workers, ids.collect());
    }

    fn run_in_place(&mut self, order: Order) -> Result<(), Error> {
        self.register(&order, false);
        self.host.look()?;
        while self.open_for_host > 0 && self.receive(Duration::ZERO)? {}
        self.carry_out(order)
    }

    fn carry_out(&mut self, order: Order) -> Result<(), Error> {
        let start = Instant::now();
        let report = order.carry_out(&InPlace, self.workers.tables());
        self.waited += start.elapsed();
        self.file(report)
    }

    fn register(&mut self, order: &Order, is_of_host: bool) {
        self.open.insert(order.id, Open::new(order, is_of_host, None));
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
        if orders.is_empty() {
            return Ok(());
        }
        orders.iter().for_each(|order| self.register(order, true));
        let most_bits = self.workers.most_bits_in_place(1).min(MOST_BITS_FOR_HOST_IN_PLACE);
        if self.workers.count() == 1 && self.host.own_bits() <= most_bits {
            return orders.into_iter().try_for_each(|order| self.carry_out(order));
        }
        self.workers.submit(orders)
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
                if let Some(open) = self.open.get_mut(&id) {
                    open.keep(id, notes, &mut self.host);
                }
                return Ok(());
            }
            News::Ended(output, times) => {
                self.times += &times;
                output
            }
        };
        let Some(mut open) = self.open.remove(&id) else { return Ok(()) };
        let Some(output) = open.believed(output, rank, &mut self.host) else {
            let order = open.repeat(id, rank, &mut self.host)?;
            self.open.insert(id, open);
            return self.workers.submit(vec![order]);
        };
        if open.is_of_host {
            self.open_for_host -= 1;
            self.host.receive(id, output, rank);
            return self.submit_for_host();
        }
        self.arrived.insert(id, output);
        Ok(())
    }
}

impl<H> Drop for Coordinator<'_, H> {
    fn drop(&mut self) {
        abandon(self.workers, self.open.keys().copied().collect());
    }
}

fn abandon(workers: &mut dyn Workers, mut ids: Vec<u64>) {
    ids.sort_unstable();
    for run in ids.chunk_by(|a, b| a + 1 == *b) {
        workers.abandon(run[0]..run[0] + run.len() as u64);
    }
}
