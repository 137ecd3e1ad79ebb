//! The time limit and Ctrl-C. Work runs on a thread of its own, which the end of the process stops.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub enum Stop {
    TimeLimit,
    Interrupted,
}

pub struct Deadline {
    end: Option<Instant>,
    is_interrupted: Arc<AtomicBool>,
    is_watching: bool,
}

impl Deadline {
    /// With no room for a second thread and no limit, a signal just ends the process.
    pub fn after(limit: Option<Duration>, has_room: bool) -> Self {
        let end = limit.and_then(|limit| Instant::now().checked_add(limit));
        let (is_interrupted, is_watching) = (Arc::default(), has_room || end.is_some());
        for signal in [SIGINT, SIGTERM].into_iter().filter(|_| is_watching) {
            signal_hook::flag::register(signal, Arc::clone(&is_interrupted))
                .expect("it may be caught");
        }
        Self {
            end,
            is_interrupted,
            is_watching,
        }
    }

    /// How long to wait before the next look.
    fn wait(&self) -> Result<Duration, Stop> {
        match self
            .end
            .map(|end| end.saturating_duration_since(Instant::now()))
        {
            _ if self.is_interrupted.load(Ordering::Relaxed) => Err(Stop::Interrupted),
            Some(Duration::ZERO) => Err(Stop::TimeLimit),
            left => Ok(left.unwrap_or(Duration::MAX).min(SIGNAL_INTERVAL)),
        }
    }

    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<Result<T, Stop>, String> {
        if !self.is_watching {
            return Ok(Ok(work()));
        } else if let Err(stop) = self.wait() {
            return Ok(Err(stop));
        }
        let (sender, receiver) = channel();
        let spawned = thread::Builder::new().spawn(move || drop(sender.send(work())));
        spawned.map_err(|error| format!("cannot start a thread: {error}"))?;
        loop {
            match self.wait().map(|wait| receiver.recv_timeout(wait)) {
                Err(stop) => return Ok(Err(stop)),
                Ok(Ok(result)) => return Ok(Ok(result)),
                Ok(Err(RecvTimeoutError::Timeout)) => {}
                Ok(Err(_)) => return Err("internal error: a thread panicked".into()),
            }
        }
    }
}
