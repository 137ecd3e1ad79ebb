//! Hands the tasks of one proof to the workers, and collects the results that can be believed.

use super::attempts::{Attempts, Judgement};
use super::meter::Meter;
use super::owner::{BackgroundTask, TaskOwner};
use crate::memory::Lease;
use crate::problems::Failure;
use crate::schedule::clock::thread_time;
use crate::schedule::stage::{InPlace, Priority};
use crate::schedule::statistics::{Activity, Times};
use crate::schedule::task::{Event, Outputs, Report, Saving, Task};
use crate::schedule::workers::{Capacity, Workers};
use crate::store::{Change, Key, SavedWork};
use std::collections::HashMap;
use std::time::Duration;

/// The owner is polled at least this often, so that a user does not notice the wait for a stop.
const TIME_BETWEEN_POLLS: Duration = Duration::from_millis(50);

/// A part of the executor's own work that takes fewer microseconds does not pay for waking a thread.
const SHORTEST_PART: f64 = 200.0;

/// The workers of a proof, with its open tasks. Dropping the scheduler cancels those tasks.
///
/// It lasts for a whole run. The proof borrows an [`Executor`] from it for each search, and between
/// two searches it is free to change its own state, which the executor would hold on to.
pub struct Scheduler<'a> {
    workers: &'a mut dyn Workers,
    open: OpenTasks,
    timer: Timer,
}

/// The tasks that have been submitted, and whose results have not been handed over.
#[derive(Default)]
struct OpenTasks {
    /// The results of these tasks have not come, or are not yet believed. The key is the task's id.
    pending: HashMap<u64, Attempts>,
    /// So many of the pending tasks are background tasks.
    in_background: usize,
    /// These results of urgent tasks wait until the caller asks for them.
    arrived: HashMap<u64, Outputs>,
}

/// Adds up the processor time of the tasks, and that of the executor's own work.
struct Timer {
    times: Times,
    /// The executor's own work is in `times` up to this reading of its thread's time.
    counted_to: Duration,
}

/// A scheduler at work for the owner of its tasks.
pub struct Executor<'a> {
    workers: &'a mut dyn Workers,
    open: &'a mut OpenTasks,
    timer: &'a mut Timer,
    pub(in crate::schedule) owner: &'a mut dyn TaskOwner,
    /// The current N has so many bits.
    pub(super) bits: u64,
    /// The results of the stages are saved in this scope, or nowhere if it is `None`.
    pub(in crate::schedule) scope: Option<Key>,
    pub(super) meter: Meter,
    /// For the name of a stage and the key of an item, this has the id of its task from `early.rs`.
    pub(super) started_early: HashMap<&'static str, HashMap<Key, u64>>,
}

impl<'w> Scheduler<'w> {
    pub fn new(workers: &'w mut dyn Workers) -> Self {
        let timer = Timer { times: Times::default(), counted_to: thread_time() };
        Self { workers, open: OpenTasks::default(), timer }
    }

    pub fn working_for<'a>(&'a mut self, owner: &'a mut dyn TaskOwner) -> Executor<'a> {
        Executor {
            workers: self.workers,
            open: &mut self.open,
            timer: &mut self.timer,
            owner,
            bits: 0,
            scope: None,
            meter: Meter::default(),
            started_early: HashMap::new(),
        }
    }

    /// Returns the processor time of this run so far.
    pub fn times(&self) -> Times {
        self.timer.up_to_now()
    }

    /// Whether the background tasks alone would keep every worker busy, with some to spare.
    pub fn has_backlog(&self) -> bool {
        self.open.in_background > self.workers.count()
    }
}

impl Drop for Scheduler<'_> {
    fn drop(&mut self) {
        for &id in self.open.pending.keys() {
            self.workers.cancel(id..id + 1);
        }
    }
}

impl Timer {
    fn up_to_now(&self) -> Times {
        let mut times = self.times.clone();
        times[Activity::Discriminants] += thread_time() - self.counted_to;
        times
    }

    /// Leaves the time of this work out of the executor's own. A task reports its time itself.
    fn without_counting<T>(&mut self, work: impl FnOnce() -> T) -> T {
        self.times = self.up_to_now();
        let result = work();
        self.counted_to = thread_time();
        result
    }
}

impl Executor<'_> {
    /// Says that the stages to come work modulo a number of so many bits, and should save their
    /// results in this scope if the run has a checkpoint.
    pub fn focus_on(&mut self, bits: u64, scope: Option<Key>) {
        self.bits = bits;
        let is_saving = self.owner.saved_work().interval().is_some();
        self.scope = scope.filter(|_| is_saving);
    }

    /// Tells the display that the search has begun a further round.
    pub fn begin_round(&mut self) {
        self.meter.round += 1;
    }

    /// Returns how many rounds the current search has begun.
    pub fn rounds(&self) -> u32 {
        self.meter.round
    }

    /// Leases memory for what the caller itself holds, at the cost of the caches and of later tasks.
    pub fn lease(&self, bytes: u64) -> Result<Lease, Failure> {
        let caches = self.workers.caches();
        let lease = caches.budget.lease_for_proof(bytes);
        caches.make_room();
        caches.budget.check(0)?;
        Ok(lease)
    }

    /// Maps a list on the threads of the executor's own process, with no tasks and nothing saved.
    /// The whole list takes about so many microseconds.
    pub fn map_here<T: Sync, U: Send>(
        &mut self,
        items: &[T],
        microseconds: f64,
        work: impl Fn(&T) -> U + Sync,
    ) -> Vec<U> {
        let team = self.workers.team();
        let parts = ((microseconds / SHORTEST_PART) as usize).min(team.size());
        team.map_in_parts(items, parts, work)
    }

    /// Starts the owner's background tasks. With one worker it also waits for their end, so that the
    /// executor's thread does not become a second worker.
    pub fn start_background(&mut self) -> Result<(), Failure> {
        self.submit_background()?;
        while self.workers.count() == 1 && self.open.in_background > 0 {
            self.wait()?;
        }
        Ok(())
    }

    /// Polls the owner, and then waits a moment for one report.
    pub fn wait(&mut self) -> Result<(), Failure> {
        self.poll()?;
        self.receive(TIME_BETWEEN_POLLS)?;
        Ok(())
    }

    /// Whether the current N is so short that the executor runs its stages itself.
    pub(in crate::schedule) fn works_in_place(&self) -> bool {
        self.bits <= self.workers.most_bits_in_place()
    }

    /// Returns how many tasks of a stage can run at once.
    pub(super) fn workers(&self) -> usize {
        if self.works_in_place() { 1 } else { self.workers.count() }
    }

    /// Returns the groups of workers that could run a stage for the current N.
    pub(in crate::schedule) fn capacities(&self) -> Vec<Capacity> {
        if self.works_in_place() {
            return vec![Capacity::of_process(1, &self.workers.caches().budget)];
        }
        self.workers.capacities()
    }

    /// Submits the urgent tasks of one stage.
    pub(super) fn submit(&mut self, mut tasks: Vec<Task>) -> Result<(), Failure> {
        if tasks.is_empty() {
            return Ok(());
        }
        let is_one_wave = tasks.len() <= self.workers.count();
        for task in &mut tasks {
            task.is_one_wave = is_one_wave;
            self.workers.largest_budget().check(task.memory)?;
            self.add_pending(task, Vec::from_iter(self.scope));
        }
        self.workers.submit(tasks)
    }

    /// Waits for the results of an urgent task that has been submitted.
    pub(super) fn wait_for(&mut self, id: u64) -> Result<Outputs, Failure> {
        loop {
            if let Some(outputs) = self.open.arrived.remove(&id) {
                return Ok(outputs);
            }
            self.wait()?;
        }
    }

    /// Runs an urgent task on this thread, and returns its results.
    pub(super) fn compute_in_place(&mut self, task: Task) -> Result<Outputs, Failure> {
        let id = task.id;
        self.poll()?;
        // A background task that has ended may have a successor, which should start meanwhile.
        while self.open.in_background > 0 && self.receive(Duration::ZERO)? {}
        self.add_pending(&task, Vec::from_iter(self.scope));
        self.run_in_place(task)?;
        // The results are there, unless the task has gone to the workers to be repeated.
        self.wait_for(id)
    }

    /// Forgets these urgent tasks, and tells the workers to stop them.
    pub(super) fn cancel(&mut self, mut ids: Vec<u64>) {
        for id in &ids {
            self.open.arrived.remove(id);
            self.open.pending.remove(id);
        }
        ids.sort_unstable();
        for consecutive in ids.chunk_by(|a, b| a + 1 == *b) {
            let first = consecutive[0];
            self.workers.cancel(first..first + consecutive.len() as u64);
        }
    }

    fn poll(&mut self) -> Result<(), Failure> {
        for news in self.workers.take_news() {
            self.owner.hear(&news)?;
        }
        self.owner.poll(&self.timer.times, self.meter.progress())
    }

    fn add_pending(&mut self, task: &Task, scopes: Vec<Key>) {
        let attempts = Attempts::new(task, scopes, self.owner.saved_work());
        self.open.pending.insert(task.id, attempts);
    }

    fn run_in_place(&mut self, task: Task) -> Result<(), Failure> {
        let report = self.timer.without_counting(|| task.run(&InPlace, self.workers.caches()));
        self.take_report(report)
    }

    fn submit_background(&mut self) -> Result<(), Failure> {
        let workers = self.workers.count();
        let mut for_workers = Vec::new();
        for BackgroundTask { mut task, bits, scopes } in self.owner.background_tasks(workers) {
            self.workers.largest_budget().check(task.memory)?;
            // A new task has a suspect only if that rank's curve has turned out to be wrong.
            if let Some(rank) = task.suspect {
                self.workers.blame(rank);
            }
            let is_short = !SavedWork::is_worth_saving(bits);
            if !is_short {
                task.saving = self.saving_of_background_task(&task, &scopes);
            }
            let scopes = if task.saving.is_some() { scopes } else { Vec::new() };
            self.add_pending(&task, scopes);
            self.open.in_background += 1;
            // Waking the only worker for each short task would slow the proof down.
            if workers == 1 && is_short && bits <= self.workers.most_bits_in_place() {
                self.run_in_place(task)?;
            } else {
                for_workers.push(task);
            }
        }
        if for_workers.is_empty() {
            return Ok(());
        }
        self.workers.submit(for_workers)
    }

    /// Returns the states from which the task goes on, or `None` if the run has no checkpoint.
    fn saving_of_background_task(&mut self, task: &Task, scopes: &[Key]) -> Option<Saving> {
        let saved = self.owner.saved_work();
        let interval = saved.interval()?;
        if task.suspect.is_some() {
            // The task has failed before, perhaps because of these states.
            for &scope in scopes {
                saved.add(scope, Change::Discard);
            }
        }
        Some(Saving { states: saved.take_states(scopes), interval })
    }

    /// Takes the next report, and returns whether one came in time.
    fn receive(&mut self, timeout: Duration) -> Result<bool, Failure> {
        let Some(report) = self.timer.without_counting(|| self.workers.wait(timeout))? else {
            return Ok(false);
        };
        self.take_report(report)?;
        Ok(true)
    }

    fn take_report(&mut self, Report { id, rank, event }: Report) -> Result<(), Failure> {
        if let Event::Saved(_, times) | Event::Ended(_, times) = &event {
            self.timer.times += times;
        }
        // A task that is not pending has been cancelled.
        let Some(attempts) = self.open.pending.get_mut(&id) else { return Ok(()) };
        let judgement = match event {
            Event::Saved(states, _) => {
                attempts.save(states, self.owner.saved_work());
                return Ok(());
            }
            Event::Progress(items) => {
                self.meter.note_progress(id, items);
                return Ok(());
            }
            Event::Ended(checked, _) => attempts.judge(checked, rank, self.owner, self.workers)?,
            Event::Lost => Judgement::Repeat(attempts.after_a_loss(self.owner)?),
        };
        let outputs = match judgement {
            Judgement::Repeat(task) => return self.workers.submit(vec![task]),
            Judgement::Believed(outputs) => outputs,
        };
        let is_urgent = attempts.task().route().priority == Priority::Urgent;
        self.open.pending.remove(&id);
        if is_urgent {
            self.open.arrived.insert(id, outputs);
            return Ok(());
        }
        self.open.in_background -= 1;
        self.owner.receive(id, outputs, rank);
        self.submit_background()
    }
}
