//! The numbers of a list: short ones side by side, with their results in the list's order.

use super::number::{Certified, Prover};
use super::results::{self, Failed, Proved};
use crate::Error;
use crate::cli::{note, status};
use crate::error::Stop;
use crate::input::Entry;
use crate::schedule::workers::Workers;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeMap, HashMap};
use std::sync::mpsc::{SendError, sync_channel};
use std::sync::{Mutex, MutexGuard};
use std::thread;

/// A longer number has work for many cores by itself, and needs much memory.
const MOST_BITS_SIDE_BY_SIDE: u64 = 5000;
/// Each has a thread, and may have a checkpoint open.
const MOST_SIDE_BY_SIDE: usize = 128;

#[derive(Default)]
struct Printer {
    next: usize,
    /// Results that are ahead of their turn.
    waiting: BTreeMap<usize, Result<Proved, Failed>>,
    worst: u8,
    is_stopped: bool,
    is_broken: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the program")
}

/// The exit status.
pub fn prove_all(prover: &Prover<'_>, entries: &[Entry], workers: &mut dyn Workers) -> u8 {
    let printer = Mutex::new(Printer::default());
    // A number that comes twice has one file, so its second proof waits for its first.
    let mut files = HashMap::<_, Option<Mutex<()>>>::new();
    for entry in entries {
        files.entry(&entry.value).and_modify(|file| *file = Some(Mutex::new(()))).or_default();
    }
    let finish = |(index, result): (usize, Result<Certified, Failed>)| {
        let result = result.and_then(Certified::write);
        lock(&printer).add(index, result, prover, entries);
    };
    let numbered: Vec<_> = entries.iter().enumerate().collect();
    let is_short = |entry: &Entry| entry.value.significant_bits() <= MOST_BITS_SIDE_BY_SIDE;
    for group in numbered.chunk_by(|(_, a), (_, b)| is_short(a) && is_short(b)) {
        let copies = group.len().min(workers.count()).min(MOST_SIDE_BY_SIDE);
        let queue = Mutex::new(group.iter());
        let take = || {
            let mut queue = lock(&queue);
            let &(index, entry) = queue.next().filter(|_| !lock(&printer).is_stopped)?;
            Some((index, entry, files[&entry.value].as_ref().map(lock)))
        };
        let job = |workers: &mut dyn Workers| {
            let mut prove_each = |finish_aside: &dyn Fn(_)| {
                while let Some((index, entry, shared_file)) = take() {
                    let result = prover.prove(entry, copies == 1, workers);
                    let can_wait = result.is_ok() && shared_file.is_none();
                    if can_wait { finish_aside((index, result)) } else { finish((index, result)) }
                }
            };
            // Waiting for the disk can take as long as a short proof.
            if group.len() > 1 { with_helper(&finish, prove_each) } else { prove_each(&finish) }
        };
        if copies == 1 { job(workers) } else { workers.side_by_side(copies, &job) }
    }
    let printer = lock(&printer);
    if let Some(earlier) = prover.earlier.as_ref().filter(|_| !printer.is_stopped) {
        earlier.remove_checkpoints();
    }
    printer.worst
}

/// Gives `body` a way to run `work` on another thread, one item at a time, and waits for the last.
fn with_helper<T: Send>(work: &(impl Fn(T) + Sync), body: impl FnOnce(&dyn Fn(T))) {
    thread::scope(|scope| {
        let (sender, items) = sync_channel(0);
        // If the system refuses a thread, the items come back.
        let _ = thread::Builder::new().spawn_scoped(scope, || items.into_iter().for_each(work));
        body(&|item| sender.send(item).unwrap_or_else(|SendError(item)| work(item)));
    });
}

impl Printer {
    fn add(
        &mut self,
        index: usize,
        result: Result<Proved, Failed>,
        prover: &Prover<'_>,
        entries: &[Entry],
    ) {
        self.worst = self.worst.max(results::exit_status(&result));
        self.is_stopped |= matches!(
            result,
            Err(Failed { error: Error::Stopped(Stop::Interrupted | Stop::TimeLimit), .. })
        );
        self.waiting.insert(index, result);
        while !self.is_broken
            && let Some(result) = self.waiting.remove(&self.next)
        {
            if let Err(error) = results::print(&entries[self.next], &result, prover.arguments) {
                note(format_args!("ecpp-prove: cannot write the result: {error}"));
                (self.worst, self.is_stopped, self.is_broken) =
                    (self.worst.max(status::BAD_INPUT), true, true);
            }
            self.next += 1;
        }
    }
}
