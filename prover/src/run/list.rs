//! Runs many jobs, and reports their outcomes in the order of the list.
//!
//! The list is cut into groups, which run one after the other. A long number is a group by itself,
//! and has all the workers. Short numbers that follow each other form one group, and run side by
//! side.

use super::delivery::Undelivered;
use super::list_checkpoint::ListCheckpoint;
use super::{Event, GivenWork, Job, Outcome, Runner};
use crate::problems::Warning;
use crate::schedule::workers::Workers;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;
use std::sync::mpsc::{SendError, sync_channel};
use std::sync::{Mutex, MutexGuard};
use std::{slice, thread};

/// A number of up to so many bits is short. The limit is a judgement: a longer number has work for
/// many cores by itself, and needs much memory.
pub const MOST_BITS_SIDE_BY_SIDE: u64 = 5000;
/// At most so many jobs run at once. Each has a thread and may have a checkpoint open, and the
/// system limits both.
const MOST_SIDE_BY_SIDE: usize = 128;

/// Follows a list. Its methods may be called on any thread.
pub trait ListObserver: Sync {
    /// Returns the callback for the events of one job. Unless `is_alone`, other jobs may run beside
    /// it.
    fn watch<'j>(&'j self, job: &'j Job, is_alone: bool) -> impl FnMut(Event<'_>);

    /// Hears of a warning that does not come as an event of a job.
    fn warn(&self, warning: Warning);

    /// Takes the outcomes in the order of the jobs, and can end the list. After a stop, some jobs
    /// have no outcome.
    fn report(&self, index: usize, outcome: Outcome) -> ControlFlow<()>;
}

/// Holds back the outcomes that are ahead of their turn.
#[derive(Default)]
struct InOrder {
    /// The index of the job whose outcome is reported next.
    next: usize,
    waiting: BTreeMap<usize, Outcome>,
    /// Whether no further job may start.
    is_stopped: bool,
}

impl InOrder {
    fn add(&mut self, index: usize, outcome: Outcome, observer: &impl ListObserver) {
        self.is_stopped |= outcome.ends_the_run();
        self.waiting.insert(index, outcome);
        while let Some(outcome) = self.waiting.remove(&self.next) {
            self.is_stopped |= observer.report(self.next, outcome).is_break();
            self.next += 1;
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the program")
}

/// A number, which may stand in the list more than once.
struct NumberInList {
    /// The indices of the number's jobs. One thread runs them all, in this order.
    indices: Vec<usize>,
    is_short: bool,
}

/// The job with this index has its outcome, which is still to be delivered.
struct Certified {
    index: usize,
    undelivered: Undelivered,
}

/// What all the threads of a list share.
struct List<'a, O> {
    jobs: &'a [Job],
    /// The earlier work, until the first job takes it.
    given: Mutex<GivenWork>,
    checkpoint: ListCheckpoint<'a>,
    outcomes: Mutex<InOrder>,
    observer: &'a O,
}

/// The numbers that may run side by side.
struct Group<'a> {
    /// The numbers that no thread has taken yet.
    queue: Mutex<slice::Iter<'a, NumberInList>>,
    is_one_at_a_time: bool,
}

impl<'a> Group<'a> {
    fn take_number(&self) -> Option<&'a NumberInList> {
        lock(&self.queue).next()
    }
}

impl Runner<'_> {
    /// Runs the jobs, and reports their outcomes to the observer. The earlier work is that of the
    /// first job.
    pub fn prove_all(&mut self, jobs: &[Job], given: GivenWork, observer: &impl ListObserver) {
        // Each proof leases the memory for its own number, but a long list holds many more numbers.
        let bytes_of_others = jobs.iter().skip(1).map(|job| job.number.significant_bits() / 8);
        let _lease = self.workers.caches().budget.lease_for_proof(bytes_of_others.sum());
        let warn = &|warning| observer.warn(warning);
        let list = List {
            jobs,
            given: Mutex::new(given),
            checkpoint: ListCheckpoint::open(jobs, self.stopper, self.workers.census(), warn),
            outcomes: Mutex::default(),
            observer,
        };
        for numbers in distinct_numbers(jobs).chunk_by(|a, b| a.is_short && b.is_short) {
            self.prove_group(&list, numbers);
        }
        list.close();
    }

    /// Proves these numbers, side by side as far as the workers allow.
    fn prove_group(&mut self, list: &List<'_, impl ListObserver>, numbers: &[NumberInList]) {
        let wanted = self.workers.count().min(numbers.len()).min(MOST_SIDE_BY_SIDE);
        // Without further handles, as in a cluster, the numbers run one at a time.
        let mut handles = Vec::new();
        if wanted > 1 {
            handles.extend((0..wanted).map_while(|_| self.workers.for_another_proof()));
        }
        let group =
            Group { queue: Mutex::new(numbers.iter()), is_one_at_a_time: handles.is_empty() };
        let ranks = self.ranks;
        let stopper = self.stopper;
        let work = |workers: &mut dyn Workers| {
            let runner = &mut Runner { workers, ranks, stopper };
            let deliver = &|certified| list.deliver(certified);
            if numbers.len() > 1 {
                // Waiting for the disk can take as long as a short proof. On one thread, a list of 2000
                // primes of 21 digits takes 1.4 times as long if each proof waits for its file.
                with_delivery_thread(deliver, |deliver_aside| {
                    list.prove_each(runner, &group, deliver_aside)
                });
            } else {
                list.prove_each(runner, &group, deliver);
            }
        };
        if group.is_one_at_a_time {
            work(self.workers);
        } else {
            side_by_side(handles, &work);
        }
    }
}

impl<O: ListObserver> List<'_, O> {
    /// Takes numbers from the group until none is left. An outcome that can wait goes to
    /// `deliver_aside`.
    fn prove_each(
        &self,
        runner: &mut Runner<'_>,
        group: &Group<'_>,
        deliver_aside: &dyn Fn(Certified),
    ) {
        while let Some(number) = group.take_number() {
            for &index in &number.indices {
                if lock(&self.outcomes).is_stopped {
                    break;
                }
                let certified = self.certify(runner, index, group.is_one_at_a_time);
                // The next job of a number that comes again must find this job's file.
                if certified.undelivered.has_certificate() && number.indices.len() == 1 {
                    deliver_aside(certified);
                } else {
                    self.deliver(certified);
                }
            }
        }
    }

    /// Runs one job up to its delivery. The job's callback is dropped on return, since a progress
    /// bar must leave the terminal before the verdict is printed.
    fn certify(&self, runner: &mut Runner<'_>, index: usize, is_alone: bool) -> Certified {
        let job = &self.jobs[index];
        let mut on_event = self.observer.watch(job, is_alone);
        let given =
            if index == 0 { std::mem::take(&mut *lock(&self.given)) } else { GivenWork::default() };
        let undelivered = runner.certify(job, given, &self.checkpoint, &mut on_event);
        Certified { index, undelivered }
    }

    /// Writes the job's certificate, and reports each outcome whose turn has come.
    fn deliver(&self, Certified { index, undelivered }: Certified) {
        let warn = &mut |warning| self.observer.warn(warning);
        let outcome = undelivered.deliver(&self.jobs[index], warn);
        lock(&self.outcomes).add(index, outcome, self.observer);
    }

    /// Reports the outcomes that still wait because a stop has left out a job before them, and
    /// closes the list's checkpoint.
    fn close(&self) {
        let InOrder { waiting, is_stopped, .. } = std::mem::take(&mut *lock(&self.outcomes));
        for (index, outcome) in waiting {
            if self.observer.report(index, outcome).is_break() {
                break;
            }
        }
        self.checkpoint.close(is_stopped);
    }
}

/// Calls `work` with each handle on the workers, all at once, and waits for the last call to end.
fn side_by_side(
    mut handles: Vec<Box<dyn Workers + Send>>,
    work: &(impl Fn(&mut dyn Workers) + Sync),
) {
    let own = handles.pop();
    thread::scope(|scope| {
        for mut handle in handles {
            // If the system refuses a thread, the others take its numbers.
            let _ = thread::Builder::new().spawn_scoped(scope, move || work(&mut *handle));
        }
        if let Some(mut handle) = own {
            work(&mut *handle);
        }
    });
}

/// Returns each number once, in the order of its first job.
fn distinct_numbers(jobs: &[Job]) -> Vec<NumberInList> {
    let mut numbers = Vec::new();
    let mut positions = HashMap::new();
    for (index, job) in jobs.iter().enumerate() {
        let position = *positions.entry(&job.number).or_insert(numbers.len());
        if position == numbers.len() {
            let is_short = job.number.significant_bits() <= MOST_BITS_SIDE_BY_SIDE;
            numbers.push(NumberInList { indices: Vec::new(), is_short });
        }
        numbers[position].indices.push(index);
    }
    numbers
}

/// Gives `body` a function that hands an item to `work` on another thread. That function waits
/// until the thread has finished the item before. This call returns when the last item is done.
fn with_delivery_thread<T: Send>(work: &(impl Fn(T) + Sync), body: impl FnOnce(&dyn Fn(T))) {
    thread::scope(|scope| {
        let (sender, items) = sync_channel(0);
        // If the system refuses a thread, the receiver is dropped, so `send` gives each item back.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            for item in items {
                work(item);
            }
        });
        body(&|item| {
            if let Err(SendError(item)) = sender.send(item) {
                work(item);
            }
        });
    });
}
