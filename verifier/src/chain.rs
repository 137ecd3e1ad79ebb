//! The chain of steps: its cheap conditions first, then the costly ones in parallel.

use crate::{Condition, Rejection, small_prime, step};
use ecpp_cert_format::{Certificate, Step};
use malachite::Natural;
use std::num::NonZeroUsize;
use std::sync::{Mutex, OnceLock};
use std::thread;

/// A step whose cheap conditions hold, with the two numbers that it joins.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link<'a> {
    /// The position of the step, counted from 1.
    pub position: usize,
    /// The step.
    pub step: &'a Step,
    /// N.
    pub number: Natural,
    /// N'.
    pub next: Natural,
}

/// Derives the numbers of the chain, one at a time, since together they can be far larger than the
/// certificate. Only the cheap conditions are checked: this proves nothing. Stop at the first error.
pub fn links(certificate: &Certificate) -> impl Iterator<Item = Result<Link<'_>, Rejection>> {
    let mut current = certificate.number.clone();
    (1..).zip(&certificate.steps).map(move |(position, step)| {
        let number = current.clone();
        match step::next_number(&number, step) {
            Ok(next) => {
                current.clone_from(&next);
                Ok(Link { position, step, number, next })
            }
            Err(condition) => Err(Rejection { step: Some(position), number, condition }),
        }
    })
}

/// Succeeds only if `certificate.number` is prime. Uses every core.
pub fn verify(certificate: &Certificate) -> Result<(), Rejection> {
    verify_with(certificate, thread::available_parallelism().unwrap_or(NonZeroUsize::MIN), &|_| {})
}

/// [`verify`] on at most `threads` threads, calling `on_checked` for each step that holds.
pub fn verify_with(
    certificate: &Certificate,
    threads: NonZeroUsize,
    on_checked: &(dyn Fn(&Link<'_>) + Sync),
) -> Result<(), Rejection> {
    let last = links(certificate).try_fold(certificate.number.clone(), |_, link| Ok(link?.next))?;
    let reject_last = |condition| Rejection { step: None, number: last.clone(), condition };
    let small = u64::try_from(&last).ok();
    Condition::LastPrime.require(small.is_none_or(small_prime::is_prime)).map_err(reject_last)?;
    check_steps(certificate, threads.get().min(certificate.steps.len()), on_checked)?;
    Condition::LastSize.require(small.is_some()).map_err(reject_last)
}

/// Steps are handed out in order, so the first that fails is found whatever the threads do.
fn check_steps(
    certificate: &Certificate,
    threads: usize,
    on_checked: &(dyn Fn(&Link<'_>) + Sync),
) -> Result<(), Rejection> {
    let queue = Mutex::new(links(certificate));
    let failed = OnceLock::new();
    let take = || queue.lock().expect("no thread panics").next();
    let work = || {
        while failed.get().is_none() {
            let Some(link) = take() else { break };
            let link = link?;
            if let Err(condition) = step::check(&link.number, &link.next, link.step) {
                failed.get_or_init(|| ());
                return Err(Rejection {
                    step: Some(link.position),
                    number: link.number,
                    condition,
                });
            }
            on_checked(&link);
        }
        Ok(())
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
        let joined = helpers.into_iter().map(|helper| helper.join().expect("no thread panics"));
        let failures = [work()].into_iter().chain(joined).filter_map(Result::err);
        failures.min_by_key(|rejection| rejection.step).map_or(Ok(()), Err)
    })
}
