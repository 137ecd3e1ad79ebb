//! The verifier's check of the bytes that are about to be written.

use crate::Error;
use crate::schedule::coordinator::TICK;
use ecpp_verifier::{Link, verify_with};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

/// Returns the time summed over the threads. `watcher` gets the bits of each N that has been
/// checked, or `None` when a moment has passed, and ends the wait by returning an error.
pub fn check(
    bytes: Vec<u8>,
    threads: NonZeroUsize,
    watcher: &mut dyn FnMut(Option<u64>) -> Result<(), Error>,
) -> Result<Duration, Error> {
    let (certificate, _) = ecpp_cert_format::parse(&bytes)?;
    let (sender, receiver) = channel();
    let start = Instant::now();
    let verify = move || {
        let on_checked = |link: &Link<'_>| {
            let _ = sender.send((
                thread::current().id(),
                start.elapsed(),
                link.number.significant_bits(),
            ));
        };
        verify_with(&certificate, threads, &on_checked)
    };
    let verifier =
        thread::Builder::new().spawn(verify).map_err(|error| Error::Internal(error.to_string()))?;
    let mut busy_times = HashMap::new();
    loop {
        match receiver.recv_timeout(TICK) {
            Ok((thread, busy, bits)) => {
                busy_times.insert(thread, busy);
                watcher(Some(bits))?;
            }
            Err(RecvTimeoutError::Timeout) => watcher(None)?,
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let verdict = verifier.join().map_err(|_| Error::Internal("the verifier panicked".into()))?;
    verdict.map_err(|rejection| {
        Error::Internal(format!("the verifier rejects the new certificate: {rejection}"))
    })?;
    Ok(busy_times.values().sum())
}
