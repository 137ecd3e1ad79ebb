//! The curve orders of one search that would make a step, and their Fermat tests.

use super::pool::Rated;
use super::probable_prime::FermatTests;
use super::tuning::Tuning;
use crate::Error;
use crate::arith::lanes::lanes_for_a_task;
use crate::arith::notes::Key;
use crate::schedule::coordinator::{Coordinator, Ticket};
use crate::schedule::host::Host;
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::{Integer, Natural};

pub struct Candidate {
    pub rated: Rated,
    pub trace: Integer,
    pub cofactor: Natural,
    pub next: Natural,
    /// The gain in bits, less the penalty of the discriminant, plus what a rich N' will save.
    pub score: f64,
}

/// Each candidate has the task that starts with it, once that is ordered.
#[derive(Default)]
pub struct Candidates(Vec<(Candidate, Option<Ticket<FermatTests>>)>);

/// The tests of one round, which are those of the first `count` candidates.
pub struct Tests {
    count: usize,
    /// The note under this key says how many have failed.
    key: Key,
    failed: usize,
    in_a_task: usize,
    /// The workers that the last tests leave idle, if each test has a task of its own.
    pub idle: usize,
}

impl Candidates {
    pub fn add(&mut self, candidate: Candidate) {
        self.0.push((candidate, None));
    }

    /// Starts to test the candidates that score well enough, or all of them, the best first.
    pub fn start_tests(
        &mut self,
        all: bool,
        bits: u64,
        tuning: &Tuning,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<Tests, Error> {
        self.0.sort_by(|(a, _), (b, _)| b.score.total_cmp(&a.score));
        let good = self.0.partition_point(|(c, _)| all || c.score >= tuning.least_score);
        let count = good.next_multiple_of(tuning.batch).min(self.0.len());
        let key =
            Key::of("tests", self.0[..count].iter().map(|(c, _)| u64::wrapping_from(&c.next)));
        let note = coordinator.host.notebook().recall(&key);
        let failed = note.map_or(0, |note| note.done.min(count as u64) as usize);

        let (expected, workers) =
            ((count - failed).min(tuning.expected_tests), coordinator.workers());
        let in_a_task = lanes_for_a_task(bits, expected, workers);
        let is_open = |&place: &usize| in_a_task > 1 || self.0[place].1.is_none();
        let places: Vec<_> = (failed..count).filter(is_open).collect();
        self.order(&places, in_a_task, coordinator)?;
        let idle =
            if in_a_task > 1 { 0 } else { places.len().next_multiple_of(workers) - places.len() };
        Ok(Tests { count, key, failed, in_a_task, idle })
    }

    /// Starts the best of the remaining tests, which a later round may want.
    pub fn start_early(
        &mut self,
        tests: &Tests,
        most: usize,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<(), Error> {
        let open = (tests.count..self.0.len()).filter(|&place| self.0[place].1.is_none());
        self.order(&open.take(most).collect::<Vec<_>>(), 1, coordinator)
    }

    fn order(
        &mut self,
        places: &[usize],
        in_a_task: usize,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<(), Error> {
        let task = |batch: &[usize]| FermatTests {
            candidates: batch.iter().map(|&place| self.0[place].0.next.clone()).collect(),
        };
        let tickets = coordinator.start(places.chunks(in_a_task).map(task).collect())?;
        for (&place, ticket) in places.iter().step_by(in_a_task).zip(tickets) {
            self.0[place].1 = Some(ticket);
        }
        Ok(())
    }

    pub fn first_probable_prime(
        &mut self,
        Tests { count, key, mut failed, in_a_task, .. }: Tests,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<Option<Candidate>, Error> {
        while failed < count {
            let winner = coordinator.output(self.0[failed].1.take().expect("it was ordered"))?;
            failed = count.min(failed + winner.unwrap_or(in_a_task));
            coordinator.host.notebook().write(key, |note| note.done = failed as u64);
            if winner.is_some() {
                break;
            }
        }
        Ok(self.0.drain(..count).nth(failed).map(|(winner, _)| winner))
    }
}
