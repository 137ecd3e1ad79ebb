//! Whether the ranks still answer. MPI itself may wait for ever on a machine that has gone.

use crate::schedule::workers::Rank;
use std::time::{Duration, Instant};

const TIME_BETWEEN_CALLS: Duration = Duration::from_secs(5);
/// Calls are counted and not seconds, since a whole job may be suspended for a while.
const MOST_UNANSWERED: u32 = 12;
pub const LONGEST_SILENCE: Duration = TIME_BETWEEN_CALLS.saturating_mul(MOST_UNANSWERED);

pub struct Pulse {
    last_call: Instant,
    /// For each rank, the calls since its last message.
    unanswered: Vec<u32>,
    /// It stays lost, whatever still arrives.
    pub lost: Option<Rank>,
}

impl Pulse {
    pub fn new(ranks: usize) -> Self {
        Self { last_call: Instant::now(), unanswered: vec![0; ranks], lost: None }
    }

    pub fn hear(&mut self, Rank(rank): Rank) {
        self.unanswered[rank] = 0;
    }

    /// Whether it is time to call all other ranks. If so, that is counted as done.
    pub fn is_due(&mut self, now: Instant) -> bool {
        if now - self.last_call < TIME_BETWEEN_CALLS {
            return false;
        }
        self.last_call = now;
        let silent = self.unanswered.iter().position(|&calls| calls >= MOST_UNANSWERED);
        self.lost = self.lost.or(silent.map(Rank));
        self.unanswered[1..].iter_mut().for_each(|calls| *calls += 1);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_is_lost_after_many_calls_and_not_after_one_long_pause() {
        let (mut pulse, start) = (Pulse::new(3), Instant::now());
        for call in 1..=MOST_UNANSWERED + 1 {
            assert_eq!(pulse.lost, None);
            assert!(pulse.is_due(start + call * 10 * LONGEST_SILENCE));
            pulse.hear(Rank(1));
        }
        assert_eq!(pulse.lost, Some(Rank(2)));
    }
}
