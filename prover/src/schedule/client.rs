//! What the executor works for.

use super::statistics::{StageProgress, Times};
use super::task::{Outputs, Task, Work};
use super::workers::Rank;
use crate::problems::{Failure, Warning};
use crate::store::{Key, SavedWork};
use std::any::Any;

/// A task that runs beside the stages, whenever they leave a worker idle.
pub struct BackgroundTask {
    pub task: Task,
    /// The size of its numbers.
    pub bits: u64,
    /// It goes on from the saved states of these scopes, and saves new ones in the last.
    pub scopes: Vec<Key>,
}

pub trait Client {
    /// Is called often, and ends the run by returning an error. It hears of the time so far, and of
    /// the stage whose results are being read.
    fn poll(&mut self, times: &Times, stage: Option<StageProgress>) -> Result<(), Failure>;

    fn warn(&mut self, warning: Warning);

    fn saved_work(&mut self) -> &mut SavedWork;

    /// The [`KnownResults`](super::results::KnownResults) that an older kind of checkpoint has for
    /// the whole list of a stage.
    fn migrated(&mut self, _scope: Key, _list: &dyn Work) -> Option<Box<dyn Any>> {
        None
    }

    /// Those that should start now.
    fn background_tasks(&mut self, workers: usize) -> Vec<BackgroundTask>;

    /// Takes the results of one of them.
    fn receive(&mut self, id: u64, outputs: Outputs, rank: Rank);
}
