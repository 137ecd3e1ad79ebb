//! Workers on the threads of this process.

use super::context::{Seat, Tables};
use super::dispatch::{Queue, Route};
use super::stage::Priority;
use super::workers::{Job, News, Order, Rank, Report, Workers};
use crate::Error;
use crate::arith::notes::Notes;
use std::collections::{BTreeSet, HashMap};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

/// With one thread, a task up to this size ends soon enough for a signal to be answered promptly.
const MOST_BITS_IN_PLACE_ALONE: u64 = 2500;
/// Up to this size a task takes about as long as waking a thread.
const MOST_BITS_IN_PLACE: u64 = 400;

type Queued = (Order, Sender<Report>);
/// Follows each report of a running task, for an owner that waits for other things too.
pub type Announcement = Box<dyn Fn() + Send + Sync>;

#[derive(Default)]
struct State {
    queue: Queue<Queued>,
    /// Whether each running order has been abandoned.
    running: HashMap<u64, Arc<AtomicBool>>,
    /// Those of them that are not urgent.
    patient: BTreeSet<u64>,
    started: usize,
    busy: usize,
    is_closed: bool,
}

#[derive(Default)]
struct Crew {
    count: usize,
    state: Mutex<State>,
    changed: Condvar,
    /// The tasks from this id on must give way, if they are not urgent themselves.
    first_to_give_way: AtomicU64,
    /// The jobs that run side by side, if any. Each cuts its tasks for its share of the threads.
    jobs: AtomicUsize,
    tables: Tables,
    announcement: Option<Announcement>,
}

/// Ends the threads when its last user goes.
struct Lease(Arc<Crew>);

/// Threads start when there is work for them, and are not waited for: a task can take hours.
pub struct Threads {
    crew: Arc<Crew>,
    lease: Arc<Lease>,
    reports: (Sender<Report>, Receiver<Report>),
}

impl Threads {
    pub fn new(count: NonZeroUsize) -> Self {
        Self::announcing(count, None)
    }

    pub fn announcing(count: NonZeroUsize, announcement: Option<Announcement>) -> Self {
        let crew = Arc::new(Crew { count: count.get(), announcement, ..Crew::default() });
        Self { lease: Arc::new(Lease(crew.clone())), crew, reports: channel() }
    }
}

impl Crew {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("nothing panics under this lock")
    }

    fn update_pressure(&self, state: &State) {
        let (idle, running) = (state.started - state.busy, state.patient.iter().copied());
        let first = state.queue.first_to_give_way(state.started, idle, running);
        self.first_to_give_way.store(first.unwrap_or(u64::MAX), Relaxed);
    }

    fn send(&self, report: Report, reports: &Sender<Report>) {
        let _ = reports.send(report);
        self.announcement.iter().for_each(|announce| announce());
    }

    fn work(&self) {
        let mut state = self.lock();
        while !state.is_closed {
            state = if state.queue.is_empty() {
                self.changed.wait(state).expect("nothing panics under this lock")
            } else {
                state.busy += 1;
                self.run_next(state, 1)
            };
        }
    }

    /// Runs the first order of the queue. `freed` is 1 if the thread is idle afterwards.
    fn run_next<'a>(
        &'a self,
        mut state: MutexGuard<'a, State>,
        freed: usize,
    ) -> MutexGuard<'a, State> {
        let (route, (order, reports)) = state.queue.pop().expect("the caller has looked");
        let abandoned = state.running.entry(route.id).or_default().clone();
        state.patient.extend((route.priority != Priority::Urgent).then_some(route.id));
        self.update_pressure(&state);
        drop(state);
        let seat = &Running { crew: self, route, abandoned: &abandoned, reports: &reports };
        let report = order.carry_out(seat, &self.tables);
        let mut state = self.lock();
        state.running.remove(&route.id);
        state.patient.remove(&route.id);
        state.busy -= freed;
        self.update_pressure(&state);
        self.send(report, &reports);
        state
    }
}

struct Running<'a> {
    crew: &'a Crew,
    route: Route,
    abandoned: &'a AtomicBool,
    reports: &'a Sender<Report>,
}

impl Seat for Running<'_> {
    fn is_abandoned(&self) -> bool {
        self.abandoned.load(Relaxed)
    }

    fn give_way(&self) -> Duration {
        let is_pressed = || self.route.id >= self.crew.first_to_give_way.load(Relaxed);
        if self.route.priority == Priority::Urgent || !is_pressed() {
            return Duration::ZERO;
        }
        let (start, mut state) = (Instant::now(), self.crew.lock());
        while is_pressed() {
            state = self.crew.run_next(state, 0);
        }
        start.elapsed()
    }

    fn threads(&self) -> usize {
        let state = self.crew.lock();
        if state.queue.is_empty() { self.crew.count / state.busy } else { 1 }
    }

    fn hand_in(&self, notes: Notes) {
        let news = News::Notes(notes);
        self.crew.send(Report { id: self.route.id, rank: Rank(0), news }, self.reports);
    }
}

impl Workers for Threads {
    fn count(&self) -> usize {
        self.crew.count.div_ceil(self.crew.jobs.load(Relaxed).max(1))
    }

    fn most_bits_in_place(&self, _tasks: usize) -> u64 {
        if self.count() == 1 { MOST_BITS_IN_PLACE_ALONE } else { MOST_BITS_IN_PLACE }
    }

    fn tables(&self) -> &Tables {
        &self.crew.tables
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        let (mut state, count) = (self.crew.lock(), orders.len());
        for _ in 0..count.min(self.crew.count - state.started) {
            let crew = self.crew.clone();
            match thread::Builder::new().spawn(move || crew.work()) {
                Ok(_) => state.started += 1,
                Err(error) if state.started == 0 => {
                    return Err(Error::Internal(format!("cannot start a thread: {error}")));
                }
                Err(_) => break,
            }
        }
        for order in orders {
            state.queue.push(order.route(), (order, self.reports.0.clone()));
        }
        self.crew.update_pressure(&state);
        let idle = state.started - state.busy;
        drop(state);
        (0..count.min(idle)).for_each(|_| self.crew.changed.notify_one());
        Ok(())
    }

    fn abandon(&mut self, ids: Range<u64>) {
        let mut state = self.crew.lock();
        for (Route { id, .. }, (_, reports)) in state.queue.remove(&ids) {
            let news = News::Ended(None, Default::default());
            let _ = reports.send(Report { id, rank: Rank(0), news });
        }
        let running = state.running.iter().filter(|(id, _)| ids.contains(*id));
        running.for_each(|(_, abandoned)| abandoned.store(true, Relaxed));
        self.crew.update_pressure(&state);
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        self.reports.1.recv_timeout(timeout).ok()
    }

    fn side_by_side(&mut self, copies: usize, job: Job<'_>) {
        let job = |workers: &mut Self| {
            workers.crew.jobs.fetch_add(1, Relaxed);
            job(workers);
            workers.crew.jobs.fetch_sub(1, Relaxed);
        };
        thread::scope(|scope| {
            for _ in 1..copies {
                let (crew, lease) = (self.crew.clone(), self.lease.clone());
                let copy = move || job(&mut Self { crew, lease, reports: channel() });
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, copy);
            }
            job(self);
        });
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.is_closed = true;
        state.queue = Queue::default();
        state.running.values().for_each(|abandoned| abandoned.store(true, Relaxed));
        self.0.update_pressure(&state);
        self.0.changed.notify_all();
    }
}
