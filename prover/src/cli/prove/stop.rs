//! Signals and the time limit, which end a run in good order.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

pub struct Stopper {
    pub deadline: Option<Instant>,
    pub interrupted: Arc<AtomicBool>,
}

impl Stopper {
    pub fn new(limit: Option<Duration>) -> Self {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, interrupted: Arc::default() }
    }

    pub fn catch_signals(&self) {
        let catch = |signal| {
            let flag = self.interrupted.clone();
            signal_hook::flag::register(signal, flag).expect("this signal may be caught");
        };
        catch(SIGINT);
        catch(SIGTERM);
        // Open MPI's mpirun passes this one on and waits. The other two make it kill the ranks.
        #[cfg(unix)]
        catch(signal_hook::consts::SIGUSR1);
    }
}
