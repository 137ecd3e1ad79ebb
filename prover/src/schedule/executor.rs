//! The executor hands the tasks of one proof to the workers, and collects the results that it
//! believes. `results.rs` has what the mathematics calls.

use super::attempts::{Attempts, Judgement};
use super::client::{BackgroundTask, Client};
use super::clock::thread_time;
use super::context::InPlace;
use super::layout::Capacity;
use super::meter::Meter;
use super::stage::Priority;
use super::statistics::{Activity, Times};
use super::task::{Outputs, Saving, Task};
use super::workers::{Event, Report, Workers};
use crate::memory::Lease;
use crate::problems::Failure;
use crate::store::{Change, Key, Monitor, SavedWork, map_in_parts};
use std::cell::Cell;
use std::collections::HashMap;
use std::time::Duration;

/// The longest that the client goes without being polled.
const TICK: Duration = Duration::from_millis(50);

/// In microseconds. A shorter part of the executor's work does not pay for waking a thread.
const SHORTEST_PART: f64 = 200.0;

/// With the time that they have spent for the executor.
struct Helpers<'a>(&'a dyn Workers, Cell<Duration>);

impl Monitor for Helpers<'_> {
    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        self.1.set(self.0.share(count, work));
    }
}

/// The workers of a proof, with its tasks. Dropping it cancels them.
pub struct Scheduler<'a> {
    workers: &'a mut dyn Workers,
    books: Books,
}

/// What lasts from one stage to the next.
#[derive(Default)]
struct Books {
    /// The tasks whose results are not yet believed.
    pending: HashMap<u64, Attempts>,
    in_background: usize,
    /// Results that are ahead of their turn.
    arrived: HashMap<u64, Outputs>,
    times: Times,
    /// The thread's time up to which its own work is in `times`.
    counted_to: Duration,
}

/// A scheduler at work for a client.
pub struct Executor<'a> {
    workers: &'a mut dyn Workers,
    books: &'a mut Books,
    pub(super) client: &'a mut dyn Client,
    /// The size of the current N, and where the results of its stages are saved, if they are.
    pub(super) bits: u64,
    pub(super) scope: Option<Key>,
    pub(super) meter: Meter,
}

impl<'w> Scheduler<'w> {
    pub fn new(workers: &'w mut dyn Workers) -> Self {
        Self { workers, books: Books { counted_to: thread_time(), ..Books::default() } }
    }

    pub fn working_for<'a>(&'a mut self, client: &'a mut dyn Client) -> Executor<'a> {
        let Self { workers, books } = self;
        Executor { workers: *workers, books, client, bits: 0, scope: None, meter: Meter::default() }
    }

    pub fn times(&self) -> Times {
        self.books.times()
    }

    /// Whether the client's tasks alone would keep every worker busy, with some to spare.
    pub fn has_backlog(&self) -> bool {
        self.books.in_background > self.workers.count()
    }
}

impl Books {
    fn times(&self) -> Times {
        let mut times = self.times.clone();
        times[Activity::Discriminants] += thread_time() - self.counted_to;
        times
    }
}

impl Executor<'_> {
    /// The stages to come work modulo a number of this size, and save their results in this scope.
    pub fn focus_on(&mut self, bits: u64, scope: Option<Key>) {
        self.bits = bits;
        self.scope = self.client.saved_work().interval().and(scope);
    }

    /// For the display.
    pub fn begin_round(&mut self) {
        self.meter.round += 1;
    }

    /// Of the search in hand.
    pub fn rounds(&self) -> u32 {
        self.meter.round
    }

    fn poll(&mut self) -> Result<(), Failure> {
        self.workers.check_in_touch()?;
        self.client.poll(&self.books.times, self.meter.progress())
    }

    /// Memory for what the caller itself holds, at the cost of the caches and of later tasks.
    pub fn lease(&self, bytes: u64) -> Result<Lease, Failure> {
        let caches = self.workers.caches();
        let lease = caches.budget.lease_for_proof(bytes);
        caches.make_room();
        caches.budget.check(0).map(|()| lease)
    }

    /// Starts the client's tasks. With one worker they run to their end, so that the executor does
    /// not become a second one.
    pub fn start_background(&mut self) -> Result<(), Failure> {
        self.submit_background()?;
        while self.workers.count() == 1 && self.books.in_background > 0 {
            self.wait()?;
        }
        Ok(())
    }

    /// Waits a moment for a report.
    pub fn wait(&mut self) -> Result<(), Failure> {
        self.poll()?;
        self.receive(TICK).map(drop)
    }

    /// Whether the current N is so short that the executor runs its stages itself.
    pub(super) fn works_in_place(&self) -> bool {
        self.bits <= self.workers.most_bits_in_place()
    }

    /// How many tasks of a stage can run at once.
    pub(super) fn workers(&self) -> usize {
        if self.works_in_place() { 1 } else { self.workers.count() }
    }

    pub(super) fn capacities(&self) -> Vec<Capacity> {
        match self.works_in_place() {
            true => vec![Capacity {
                workers: 1,
                processes: 1,
                memory: self.workers.caches().budget.workspace(),
            }],
            false => self.workers.capacities(),
        }
    }

    /// For the executor's own work on a list, which takes about so many microseconds in all. The
    /// threads of its process share it.
    pub fn map_here<T: Sync, U: Send>(
        &mut self,
        items: &[T],
        time: f64,
        work: impl Fn(&T) -> U + Sync,
    ) -> Vec<U> {
        let parts = ((time / SHORTEST_PART) as usize).min(self.workers.local_threads());
        let helpers = Helpers(self.workers, Cell::default());
        let results = map_in_parts(&helpers, items, parts, work);
        self.books.times[Activity::Discriminants] += helpers.1.get();
        results
    }

    pub(super) fn submit(&mut self, mut tasks: Vec<Task>) -> Result<(), Failure> {
        let is_one_wave = tasks.len() <= self.workers.count();
        for task in &mut tasks {
            task.is_one_wave = is_one_wave;
            self.workers.largest_budget().check(task.memory)?;
            self.register(task, Vec::from_iter(self.scope));
        }
        if tasks.is_empty() { Ok(()) } else { self.workers.submit(tasks) }
    }

    /// Waits for the results of a task that has been submitted.
    pub(super) fn outputs(&mut self, id: u64) -> Result<Outputs, Failure> {
        self.workers.depend_on(id);
        self.wait_for(id)
    }

    pub(super) fn outputs_in_place(&mut self, task: Task) -> Result<Outputs, Failure> {
        let id = task.id;
        self.poll()?;
        while self.books.in_background > 0 && self.receive(Duration::ZERO)? {}
        self.register(&task, Vec::from_iter(self.scope));
        self.run_in_place(task)?;
        self.wait_for(id)
    }

    pub(super) fn cancel(&mut self, mut ids: Vec<u64>) {
        for id in &ids {
            self.books.arrived.remove(id);
            self.books.pending.remove(id);
        }
        ids.sort_unstable();
        for run in ids.chunk_by(|a, b| a + 1 == *b) {
            self.workers.cancel(run[0]..run[0] + run.len() as u64);
        }
    }

    fn wait_for(&mut self, id: u64) -> Result<Outputs, Failure> {
        loop {
            match self.books.arrived.remove(&id) {
                Some(outputs) => return Ok(outputs),
                None => self.wait()?,
            }
        }
    }

    fn register(&mut self, task: &Task, scopes: Vec<Key>) {
        self.books.pending.insert(task.id, Attempts::new(task, scopes, self.client.saved_work()));
    }

    /// Its time is not the executor's own.
    fn aside<T>(&mut self, work: impl FnOnce(&mut dyn Workers) -> T) -> T {
        self.books.times = self.books.times();
        let result = work(self.workers);
        self.books.counted_to = thread_time();
        result
    }

    fn run_in_place(&mut self, task: Task) -> Result<(), Failure> {
        let report = self.aside(|workers| task.run(&InPlace, workers.caches()));
        self.take_report(report)
    }

    fn submit_background(&mut self) -> Result<(), Failure> {
        let (workers, mut handed_over) = (self.workers.count(), Vec::new());
        for BackgroundTask { mut task, bits, mut scopes } in self.client.background_tasks(workers) {
            self.workers.largest_budget().check(task.memory)?;
            let saved = self.client.saved_work();
            if let Some(interval) = saved.interval().filter(|_| SavedWork::is_worth_saving(bits)) {
                if task.suspect.is_some() {
                    // It has failed before, perhaps because of these states.
                    for &scope in &scopes {
                        saved.add(scope, Change::Discard);
                    }
                }
                task.saving = Some(Saving { states: saved.take_states(&scopes), interval });
            } else {
                scopes.clear();
            }
            self.register(&task, scopes);
            self.books.in_background += 1;
            let is_short = !SavedWork::is_worth_saving(bits);
            // Waking the only worker for a short task would cost a share of the proof.
            if workers == 1 && is_short && bits <= self.workers.most_bits_in_place() {
                self.run_in_place(task)?;
            } else {
                handed_over.push(task);
            }
        }
        if handed_over.is_empty() { Ok(()) } else { self.workers.submit(handed_over) }
    }

    /// Whether there was a report.
    fn receive(&mut self, timeout: Duration) -> Result<bool, Failure> {
        let report = self.aside(|workers| workers.wait(timeout));
        report.map_or(Ok(false), |report| self.take_report(report).map(|()| true))
    }

    fn take_report(&mut self, Report { id, rank, event }: Report) -> Result<(), Failure> {
        if let Event::Saved(_, times) | Event::Ended(_, times) = &event {
            self.books.times += times;
        }
        let Some(attempts) = self.books.pending.get_mut(&id) else { return Ok(()) };
        let outcome = match event {
            Event::Saved(states, _) => {
                attempts.save(states, self.client.saved_work());
                return Ok(());
            }
            Event::Reached(items) => {
                self.meter.reach(id, items);
                return Ok(());
            }
            Event::Ended(outputs, _) => attempts.judge(outputs, rank, self.client)?,
        };
        let outputs = match outcome {
            Judgement::Repeat(task) => return self.workers.submit(vec![task]),
            Judgement::Believed(outputs) => outputs,
        };
        let is_urgent = attempts.task().route().priority == Priority::Urgent;
        self.books.pending.remove(&id);
        if is_urgent {
            self.books.arrived.insert(id, outputs);
            return Ok(());
        }
        self.books.in_background -= 1;
        self.client.receive(id, outputs, rank);
        self.submit_background()
    }
}

impl Drop for Scheduler<'_> {
    fn drop(&mut self) {
        for &id in self.books.pending.keys() {
            self.workers.cancel(id..id + 1);
        }
    }
}
