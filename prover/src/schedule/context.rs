//! What a running task has around it: caches, a clock, and the thread that runs it.

use super::clock::thread_time;
use super::statistics::{Activity, Times};
use crate::memory::Budget;
use crate::store::{Monitor, States, TaskStates};
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

type CacheMap = HashMap<(Activity, TypeId), Arc<dyn Any + Send + Sync>>;

/// What the tasks of a process keep for later ones: for each activity, one value of each type.
#[derive(Default)]
pub struct Caches {
    values: Mutex<CacheMap>,
    /// Of the process.
    pub budget: Budget,
}

impl Caches {
    pub fn new(budget: Budget) -> Self {
        Self { values: Mutex::default(), budget }
    }

    fn lock(&self) -> MutexGuard<'_, CacheMap> {
        self.values.lock().expect("nothing panics under this lock")
    }

    /// For when a task has gone wrong, perhaps because of them.
    pub fn clear(&self, activity: Activity) {
        self.lock().retain(|&(owner, _), _| owner != activity);
    }

    /// Drops all that is kept, if it no longer fits beside what must be there.
    pub fn make_room(&self) {
        if self.budget.has_too_much_cached() {
            self.lock().clear();
        }
    }
}

/// The thread that runs a task.
pub trait TaskThread {
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Runs the tasks that must not wait for this one, and says how long they took.
    fn give_way(&self) -> Duration {
        Duration::ZERO
    }

    fn send(&self, _states: States, _times: Times) {}

    fn reach(&self, _items: f64) {}

    /// [`Monitor::share`]. It says how much processor time the other threads have spent.
    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Duration {
        (0..count).for_each(work);
        Duration::ZERO
    }

    fn note_table(&self, _is_building: bool) {}
}

/// The executor's own thread.
pub struct InPlace;

impl TaskThread for InPlace {}

pub struct Context<'a> {
    thread: &'a dyn TaskThread,
    caches: &'a Caches,
    pub(super) team: usize,
    states: Option<RefCell<TaskStates>>,
    /// What the task is doing, and since when, were it not for its pauses.
    current: Cell<(Activity, Duration)>,
    times: RefCell<Times>,
}

impl<'a> Context<'a> {
    pub fn new(
        thread: &'a dyn TaskThread,
        caches: &'a Caches,
        activity: Activity,
        states: Option<TaskStates>,
    ) -> Self {
        let (states, current) = (states.map(RefCell::new), Cell::new((activity, thread_time())));
        Self { thread, caches, team: 1, states, current, times: RefCell::default() }
    }

    pub fn cache<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let (mut caches, key) = (self.caches.lock(), (self.current.get().0, TypeId::of::<T>()));
        let cache = caches.entry(key).or_insert_with(|| Arc::new(T::default()));
        cache.clone().downcast().expect("it is filed under its type")
    }

    pub fn budget(&self) -> &Budget {
        &self.caches.budget
    }

    /// For the display, from a task whose results all come at its end: it has done as much work as
    /// so many items take, with that of earlier runs.
    pub fn reach(&self, items: f64) {
        self.thread.reach(items);
    }

    /// Counts the time of this work for another activity than that of the stage.
    pub fn during<T>(&self, activity: Activity, work: impl FnOnce() -> T) -> T {
        let outer = self.switch_to(activity);
        let result = work();
        self.switch_to(outer);
        result
    }

    /// Returns the activity so far.
    fn switch_to(&self, activity: Activity) -> Activity {
        let now = thread_time();
        let (ended, since) = self.current.replace((activity, now));
        self.times.borrow_mut()[ended] += now - since;
        ended
    }

    /// Since the last call.
    pub fn take_times(&self) -> Times {
        self.switch_to(self.current.get().0);
        self.times.take()
    }
}

impl Monitor for Context<'_> {
    fn pause(&self) {
        let paused = self.thread.give_way();
        if !paused.is_zero() {
            self.current.update(|(activity, since)| (activity, since + paused));
        }
        // This is no panic, and prints nothing. A program that cannot unwind lets the task finish.
        if cfg!(panic = "unwind") && self.thread.is_cancelled() {
            std::panic::resume_unwind(Box::new("cancelled"));
        }
    }

    fn states(&self) -> Option<&RefCell<TaskStates>> {
        self.states.as_ref()
    }

    fn send(&self, states: States) {
        self.thread.send(states, self.take_times());
    }

    fn team(&self) -> usize {
        self.team
    }

    fn share(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        let of_others = self.thread.share(count, work);
        self.times.borrow_mut()[self.current.get().0] += of_others;
    }

    fn note_table(&self, is_building: bool) {
        self.thread.note_table(is_building);
    }
}
