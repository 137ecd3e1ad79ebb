//! Workers on the threads of this process.

use super::clock::thread_time;
use super::context::{Caches, TaskThread};
use super::dispatch::{Queue, Route};
use super::shared_loop::{Seat, lead};
use super::stage::Priority;
use super::statistics::Times;
use super::task::Task;
use super::workers::{Event, Rank, Report, Workers};
use crate::Options;
use crate::memory::{Budget, Lease, limit_arenas, release_free_pages};
use crate::problems::{Failure, Fault};
use crate::store::States;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::io;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// With one thread, a task up to this size ends soon enough for a signal to be answered promptly.
const MOST_BITS_IN_PLACE_ALONE: u64 = 2500;
/// Up to this size a task takes about as long as waking a thread.
const MOST_BITS_IN_PLACE: u64 = 400;
/// In bytes. Fresh pages cost such a task little of its time.
const LARGE_TASK: u64 = 64 << 20;

#[derive(Default)]
struct Schedule {
    /// Each task with the proof that waits for it.
    queue: Queue<(Task, Sender<Report>)>,
    /// Whether each running task has been cancelled.
    running: HashMap<u64, Arc<AtomicBool>>,
    /// Those of them that are not urgent.
    background: BTreeSet<u64>,
    /// A loop that a thread is in stands here once for each helper that it can use.
    seats: VecDeque<Seat>,
    threads: Vec<JoinHandle<()>>,
    busy: usize,
    /// Whether a thread sleeps because the first task does not fit beside the running ones.
    lacks_memory: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    count: usize,
    schedule: Mutex<Schedule>,
    changed: Condvar,
    /// The tasks in the background from this id on must give way.
    first_to_give_way: AtomicU64,
    /// The proofs that run side by side, if any. Each cuts its tasks for its share of the threads.
    proofs: AtomicUsize,
    caches: Caches,
}

/// Threads start when there is work for them. Dropping this cancels their tasks, and joins them.
pub struct Threads {
    shared: Arc<Shared>,
    reports: (Sender<Report>, Receiver<Report>),
    /// If not, it is one of the proofs of [`Self::side_by_side`].
    owns_threads: bool,
}

impl Threads {
    pub fn for_options(options: &Options) -> Self {
        Self::within(options.thread_count(), Budget::new(options.memory, 1))
    }

    pub fn new(count: NonZeroUsize) -> Self {
        Self::within(count, Budget::default())
    }

    /// A small budget gives fewer threads.
    pub fn within(count: NonZeroUsize, budget: Budget) -> Self {
        let count = budget.threads(count);
        let shared = Arc::new(Shared { count, caches: Caches::new(budget), ..Shared::default() });
        Self { shared, reports: channel(), owns_threads: true }
    }

    /// For a program of ours, which may tune the allocator of its process.
    pub fn of_process(count: NonZeroUsize, budget: Budget) -> Self {
        limit_arenas(budget.total(), budget.threads(count));
        Self::within(count, budget)
    }

    /// Runs the job at least once and up to `copies` times at once, all on these threads.
    pub fn side_by_side(&self, copies: usize, job: &(dyn Fn(&mut dyn Workers) + Sync)) {
        let shared = &self.shared;
        let copy = || {
            shared.proofs.fetch_add(1, Relaxed);
            job(&mut Self { shared: shared.clone(), reports: channel(), owns_threads: false });
            shared.proofs.fetch_sub(1, Relaxed);
        };
        thread::scope(|scope| {
            for _ in 1..copies {
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, copy);
            }
            copy();
        });
    }

    /// For the end of the process, which need not wait until each task has come to a pause.
    pub fn leave(self) {
        self.shared.close();
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        if self.owns_threads {
            for thread in self.shared.close() {
                let _ = thread.join();
            }
        }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().expect("nothing panics under this lock")
    }

    fn close(&self) -> Vec<JoinHandle<()>> {
        let mut schedule = self.lock();
        schedule.is_closed = true;
        self.cancel(&mut schedule, 0..u64::MAX);
        self.changed.notify_all();
        std::mem::take(&mut schedule.threads)
    }

    fn cancel(&self, schedule: &mut Schedule, ids: Range<u64>) {
        for (Route { id, .. }, (_, reports)) in schedule.queue.remove(&ids) {
            let event = Event::Ended(None, Default::default());
            let _ = reports.send(Report { id, rank: Rank(0), event });
        }
        for (_, cancelled) in schedule.running.iter().filter(|(id, _)| ids.contains(*id)) {
            cancelled.store(true, Relaxed);
        }
        self.update_who_gives_way(schedule);
        self.wake_those_that_lack_memory(schedule);
    }

    fn wake_those_that_lack_memory(&self, schedule: &mut Schedule) {
        if std::mem::take(&mut schedule.lacks_memory) {
            self.changed.notify_all();
        }
    }

    /// The memory for the first task of the queue, if there is one and it can start now.
    fn admit(&self, schedule: &mut Schedule) -> Option<Lease> {
        let lease = self.caches.budget.lease_for_task(schedule.queue.first()?.0.memory);
        schedule.lacks_memory |= lease.is_none();
        lease
    }

    fn update_who_gives_way(&self, schedule: &Schedule) {
        let (threads, running) = (schedule.threads.len(), schedule.background.iter().copied());
        let idle = threads.saturating_sub(schedule.busy);
        let first = match idle.checked_sub(schedule.seats.len()) {
            Some(idle) => schedule.queue.first_to_give_way(threads, idle, running),
            None => schedule.background.first().copied(),
        };
        self.first_to_give_way.store(first.unwrap_or(u64::MAX), Relaxed);
    }

    fn work(self: &Arc<Self>) {
        let mut schedule = self.lock();
        while !schedule.is_closed {
            if !schedule.seats.is_empty() {
                schedule.busy += 1;
                schedule = self.help(schedule);
                schedule.busy -= 1;
            } else if let Some(lease) = self.admit(&mut schedule) {
                schedule.busy += 1;
                schedule = self.run_next(schedule, lease, true);
            } else {
                schedule = self.changed.wait(schedule).expect("nothing panics under this lock");
            }
        }
    }

    /// Takes the first seat. Each helper wakes two more, so that a team gathers in few steps.
    fn help<'a>(&'a self, mut schedule: MutexGuard<'a, Schedule>) -> MutexGuard<'a, Schedule> {
        let seat = schedule.seats.pop_front().expect("the caller has looked");
        let others = schedule.seats.len().min(2);
        self.update_who_gives_way(&schedule);
        drop(schedule);
        (0..others).for_each(|_| self.changed.notify_one());
        seat(());
        drop(seat);
        self.lock()
    }

    fn share(self: &Arc<Self>, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        let offer = |seat: &Seat| {
            let mut schedule = self.lock();
            // If the system refuses a thread, the others do its share.
            let _ = self.start_threads(&mut schedule, count - 1);
            schedule.seats.extend(std::iter::repeat_n(seat.clone(), count - 1));
            self.update_who_gives_way(&schedule);
            drop(schedule);
            (1..count.min(3)).for_each(|_| self.changed.notify_one());
        };
        lead(count, work, offer, |seat| {
            let schedule = &mut self.lock();
            schedule.seats.retain(|other| !Arc::ptr_eq(other, seat));
            self.update_who_gives_way(schedule);
        })
    }

    /// Up to so many more.
    fn start_threads(self: &Arc<Self>, schedule: &mut Schedule, count: usize) -> io::Result<()> {
        let room = if schedule.is_closed { 0 } else { self.count - schedule.threads.len() };
        for _ in 0..count.min(room) {
            let shared = self.clone();
            schedule.threads.push(thread::Builder::new().spawn(move || shared.work())?);
        }
        Ok(())
    }

    /// Runs the first task of the queue.
    fn run_next<'a>(
        self: &'a Arc<Self>,
        mut schedule: MutexGuard<'a, Schedule>,
        lease: Lease,
        is_idle_afterwards: bool,
    ) -> MutexGuard<'a, Schedule> {
        let (route, (task, reports)) = schedule.queue.pop().expect("the caller has looked");
        let cancelled = schedule.running.entry(route.id).or_default().clone();
        if route.priority != Priority::Urgent {
            schedule.background.insert(route.id);
        }
        self.update_who_gives_way(&schedule);
        drop(schedule);
        let thread = &Running { shared: self, route, cancelled: &cancelled, reports: &reports };
        let report = self.run_within_budget(task, thread);
        drop(lease);
        let mut schedule = self.lock();
        schedule.running.remove(&route.id);
        schedule.background.remove(&route.id);
        schedule.busy -= usize::from(is_idle_afterwards);
        self.update_who_gives_way(&schedule);
        self.wake_those_that_lack_memory(&mut schedule);
        let _ = reports.send(report);
        schedule
    }

    fn run_within_budget(&self, task: Task, thread: &Running<'_>) -> Report {
        self.caches.make_room();
        let is_large = task.memory >= LARGE_TASK;
        if is_large {
            release_free_pages();
        }
        let report = task.run(thread, &self.caches);
        if is_large {
            release_free_pages();
        }
        report
    }
}

struct Running<'a> {
    shared: &'a Arc<Shared>,
    route: Route,
    cancelled: &'a AtomicBool,
    reports: &'a Sender<Report>,
}

impl Running<'_> {
    fn report(&self, event: Event) {
        let _ = self.reports.send(Report { id: self.route.id, rank: Rank(0), event });
    }
}

impl TaskThread for Running<'_> {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    fn give_way(&self) -> Duration {
        let must_give_way = || self.route.id >= self.shared.first_to_give_way.load(Relaxed);
        if self.route.priority == Priority::Urgent || !must_give_way() {
            return Duration::ZERO;
        }
        let (start, mut schedule) = (thread_time(), self.shared.lock());
        while must_give_way() {
            schedule = match schedule.seats.is_empty() {
                false => self.shared.help(schedule),
                true => match self.shared.admit(&mut schedule) {
                    Some(lease) => self.shared.run_next(schedule, lease, false),
                    None => break,
                },
            };
        }
        thread_time() - start
    }

    fn send(&self, states: States, times: Times) {
        self.report(Event::Saved(states, times));
    }

    fn reach(&self, items: f64) {
        self.report(Event::Reached(items));
    }

    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        self.shared.share(count, work)
    }
}

impl Workers for Threads {
    fn count(&self) -> usize {
        self.shared.count.div_ceil(self.shared.proofs.load(Relaxed).max(1))
    }

    fn most_bits_in_place(&self) -> u64 {
        if self.count() == 1 { MOST_BITS_IN_PLACE_ALONE } else { MOST_BITS_IN_PLACE }
    }

    fn caches(&self) -> &Caches {
        &self.shared.caches
    }

    fn submit(&mut self, tasks: Vec<Task>) -> Result<(), Failure> {
        let (mut schedule, count) = (self.shared.lock(), tasks.len());
        if let Err(error) = self.shared.start_threads(&mut schedule, count)
            && schedule.threads.is_empty()
        {
            return Err(Fault::NoThread(error).into());
        }
        for task in tasks {
            schedule.queue.push(task.route(), (task, self.reports.0.clone()));
        }
        self.shared.update_who_gives_way(&schedule);
        let idle = schedule.threads.len() - schedule.busy;
        drop(schedule);
        for _ in 0..count.min(idle) {
            self.shared.changed.notify_one();
        }
        Ok(())
    }

    fn cancel(&mut self, ids: Range<u64>) {
        self.shared.cancel(&mut self.shared.lock(), ids);
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        self.reports.1.recv_timeout(timeout).ok()
    }

    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        self.shared.share(count, work)
    }

    fn local_threads(&self) -> usize {
        self.count()
    }

    fn as_threads(&self) -> Option<&Threads> {
        Some(self)
    }
}
