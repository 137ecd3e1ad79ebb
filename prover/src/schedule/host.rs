//! What the coordinator works for.

use super::stage::Output;
use super::workers::{Order, Rank};
use crate::Error;
use crate::arith::notes::{Notebook, Notes};
use std::time::Duration;

/// It may have tasks of its own running beside the stages.
pub trait Host {
    /// Is called often, and ends the run by returning an error.
    fn look(&mut self) -> Result<(), Error>;
    fn warn(&mut self, message: &str);
    /// The size of the numbers in the stages to come.
    fn bits(&self) -> u64;
    /// Where those stages note how far they have come.
    fn notebook(&mut self) -> &mut Notebook;

    /// How often a single task of those stages should hand in notes, if it can take that long.
    fn interval_within_tasks(&self) -> Option<Duration> {
        None
    }

    /// The size of the longest number in its own tasks.
    fn own_bits(&self) -> u64 {
        u64::MAX
    }

    /// The tasks that should start now.
    fn orders(&mut self, _workers: usize) -> Vec<Order> {
        Vec::new()
    }

    fn keep(&mut self, _id: u64, _notes: Notes) {}

    fn receive(&mut self, _id: u64, _output: Output, _rank: Rank) {}
}
