//! Notices a rank that no longer answers. MPI itself may wait for ever on a machine that has gone.

use crate::schedule::task::Rank;
use std::time::{Duration, Instant};

/// Even a thousand ranks then cost rank 0 only a few hundred small messages a second.
const TIME_BETWEEN_PINGS: Duration = Duration::from_secs(5);
/// These pings take a minute. They are counted in place of seconds, since a whole MPI job may be
/// suspended for a while.
const MOST_UNANSWERED: u32 = 12;
pub const LONGEST_SILENCE: Duration = TIME_BETWEEN_PINGS.saturating_mul(MOST_UNANSWERED);

pub struct Heartbeat {
    last_ping: Instant,
    /// For each rank, this counts the pings since its last message.
    unanswered: Vec<u32>,
    /// A lost rank stays lost, whatever still arrives from it.
    lost: Option<Rank>,
}

impl Heartbeat {
    pub fn new(ranks: usize) -> Self {
        Self { last_ping: Instant::now(), unanswered: vec![0; ranks], lost: None }
    }

    /// Notes that a message has come from this rank.
    pub fn hear(&mut self, Rank(rank): Rank) {
        self.unanswered[rank] = 0;
    }

    /// Returns whether it is time to ping all other ranks. If so, that is counted as done.
    pub fn is_due(&mut self, now: Instant) -> bool {
        if now - self.last_ping < TIME_BETWEEN_PINGS {
            return false;
        }
        self.last_ping = now;
        let silent = self.unanswered.iter().position(|&pings| pings >= MOST_UNANSWERED);
        self.lost = self.lost.or(silent.map(Rank));
        for pings in &mut self.unanswered[1..] {
            *pings += 1;
        }
        true
    }

    pub fn lost(&self) -> Option<Rank> {
        self.lost
    }
}

/// Counts the time of a busy wait, without the time for which the process was suspended.
pub struct WakingTime {
    last_reading: Instant,
    sum: Duration,
}

impl WakingTime {
    pub fn new(now: Instant) -> Self {
        Self { last_reading: now, sum: Duration::ZERO }
    }

    /// A gap between two readings counts for no more than the time between two pings.
    pub fn up_to(&mut self, now: Instant) -> Duration {
        self.sum += (now - self.last_reading).min(TIME_BETWEEN_PINGS);
        self.last_reading = now;
        self.sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suspension_is_no_silence_during_a_long_receive() {
        let start = Instant::now();
        let mut stopwatch = WakingTime::new(start);
        let woken = start + 100 * LONGEST_SILENCE;
        assert!(stopwatch.up_to(woken) < LONGEST_SILENCE);
        let readings =
            (1..=60).map(|seconds| stopwatch.up_to(woken + Duration::from_secs(seconds)));
        assert!(readings.max().unwrap() > LONGEST_SILENCE);
    }

    #[test]
    fn a_rank_is_lost_after_many_pings_and_not_after_one_long_pause() {
        let mut heartbeat = Heartbeat::new(3);
        let start = Instant::now();
        for ping in 1..=MOST_UNANSWERED + 1 {
            assert_eq!(heartbeat.lost, None);
            assert!(heartbeat.is_due(start + ping * 10 * LONGEST_SILENCE));
            heartbeat.hear(Rank(1));
        }
        assert_eq!(heartbeat.lost, Some(Rank(2)));
    }
}
