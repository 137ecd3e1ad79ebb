//! Hands the tasks of one proof to the workers, and has those that go wrong computed again.

use super::context::InPlace;
use super::stage::{Judgement, Output, Stage, Task, output_of};
use super::statistics::{Activity, Times};
use super::workers::{News, Order, Rank, Report, Saving, Workers, new_ids};
use crate::Error;
use crate::arith::notes::{Key, Notebook, Notes, erasing};
use std::collections::{BTreeSet, HashMap};
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The longest that the host goes without a look.
const TICK: Duration = Duration::from_millis(50);
/// Up to this size, waking the only worker for a task of the host costs a share of the proof.
const MOST_BITS_FOR_HOST_IN_PLACE: u64 = 500;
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

    /// How often a single task of those stages should hand in notes, if it can take that long.
    fn interval_within_tasks(&self) -> Option<Duration> {
        None
    }

    /// The size of the longest number in its own tasks.
    fn own_bits(&self) -> u64 {
        u64::MAX
    }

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
    /// Where the notes of a task of the search go.
    folder: Option<Key>,
    /// The keys of its notes, from any run.
    noted: BTreeSet<Key>,
    attempts: u32,
    /// A doubtful output, encoded, and where it came from.
    doubt: Option<(Vec<u8>, Rank)>,
}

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
                self.open.insert(id, Open { folder, ..Open::new(&order, false) });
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
        self.open.insert(order.id, Open::new(order, is_of_host));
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
        // The fault may be in the notes, which a later run must not find either.
        let notes = erasing(std::mem::take(&mut open.noted));
        open.keep(id, notes, &mut self.host);
        let saving = open.interval.map(|interval| Saving { notes: Notes::new(), interval });
        let order = Order { id, task: open.task.clone(), saving, suspect: Some(suspect) };
        self.open.insert(id, open);
        self.workers.submit(vec![order])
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

impl Open {
    fn new(Order { task, saving, .. }: &Order, is_of_host: bool) -> Self {
        let interval = saving.as_ref().map(|saving| saving.interval);
        let noted = saving.iter().flat_map(|saving| saving.notes.keys().copied()).collect();
        Self {
            task: task.clone(),
            is_of_host,
            interval,
            folder: None,
            noted,
            attempts: 0,
            doubt: None,
        }
    }

    fn keep(&mut self, id: u64, notes: Notes, host: &mut impl Host) {
        self.noted.extend(notes.keys());
        match self.folder {
            Some(folder) => host.notebook().add_to_folder(folder, notes),
            None if self.is_of_host => host.keep(id, notes),
            None => {}
        }
    }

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
