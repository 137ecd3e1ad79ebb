//! A loop whose rounds other threads can take. Its leader needs none of them to come.

use super::clock::thread_time;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A helper calls it, and then drops it.
pub type Seat = Arc<dyn Fn(()) + Send + Sync>;

/// Runs every round, and returns the processor time of the helpers. `offer` hands out copies of a
/// seat, and `withdraw` must drop those that nobody has taken.
pub fn lead(
    count: usize,
    work: &(dyn Fn(usize) + Sync),
    offer: impl FnOnce(&Seat),
    withdraw: impl FnOnce(&Seat),
) -> Duration {
    let (next, outcome) = (AtomicUsize::new(0), Mutex::new((Duration::ZERO, None)));
    let lock = || outcome.lock().expect("nothing panics under this lock");
    let take_part = || {
        let rounds = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        let run = || rounds.take_while(|&round| round < count).for_each(work);
        if let Err(panic) = catch_unwind(AssertUnwindSafe(run)) {
            lock().1 = Some(panic);
        }
    };
    let help = |()| {
        let start = thread_time();
        take_part();
        lock().0 += thread_time() - start;
    };
    // The scope ends only when every copy of the seat has been dropped.
    scope_lock::lock_scope(|extender| {
        let seat: Seat = Arc::new(extender.fn_(&help));
        offer(&seat);
        take_part();
        withdraw(&seat);
    });
    let (time, panic) = std::mem::take(&mut *lock());
    panic.map_or(time, |panic| resume_unwind(panic))
}
