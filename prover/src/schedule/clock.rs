//! Processor time, which leaves out the time that a thread waits, is stopped or gives way.

use std::time::Duration;

/// Of the calling thread, from an arbitrary start.
#[cfg(unix)]
pub fn thread_time() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Windows counts it in ticks of 16 ms, longer than most tasks, so the time on the wall stands in.
#[cfg(windows)]
pub fn thread_time() -> Duration {
    static START: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    START.get_or_init(std::time::Instant::now).elapsed()
}
