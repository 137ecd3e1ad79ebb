//! What the executor needs from the proof that it works for.

use crate::problems::{Failure, Warning};
use crate::schedule::statistics::{StageProgress, Times};
use crate::schedule::task::{Outputs, Rank, Task, Work};
use crate::schedule::workers::News;
use crate::store::{Key, SavedWork, States};
use std::any::Any;
use std::collections::BTreeSet;

/// A task that the search does not wait for. It runs whenever the stages leave a worker idle.
pub struct BackgroundTask {
    pub task: Task,
    /// The size of the task's numbers decides whether its states are worth saving.
    pub bits: u64,
    /// The task goes on from the saved states of these scopes, and saves new ones in the last.
    pub scopes: Vec<Key>,
}

/// The proof whose tasks an executor runs. It keeps the saved work, and orders the background tasks.
pub trait TaskOwner {
    /// The executor calls this often, with the time so far and the stage that it is waiting for. An
    /// error ends the run.
    fn poll(&mut self, times: &Times, stage: Option<StageProgress>) -> Result<(), Failure>;

    fn warn(&mut self, warning: Warning);

    /// Takes note of a change among the workers. An error ends the run.
    fn hear(&mut self, _news: &News) -> Result<(), Failure> {
        Ok(())
    }

    fn saved_work(&mut self) -> &mut SavedWork;

    /// Returns the last states that have been saved under these keys, for a task whose rank is lost. A
    /// later scope overrides an earlier one.
    fn last_states(&mut self, _scopes: &[Key], _keys: &BTreeSet<Key>) -> Result<States, Failure> {
        Ok(States::new())
    }

    /// Returns the results that a checkpoint of version 2 has for all the items of a stage. The box
    /// holds the stage's `KnownResults`.
    fn migrated(&mut self, _scope: Key, _list: &dyn Work) -> Option<Box<dyn Any>> {
        None
    }

    /// Returns the background tasks that should start now, on so many workers.
    fn background_tasks(&mut self, workers: usize) -> Vec<BackgroundTask>;

    /// Takes the results of a background task, and the rank that has computed them.
    fn receive(&mut self, id: u64, outputs: Outputs, rank: Rank);
}
