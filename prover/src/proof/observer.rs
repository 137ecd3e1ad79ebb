//! How a proof is followed from outside.

use super::chain::Chain;
use super::history::LoggedStep;
use crate::problems::{Failure, Warning};
use crate::schedule::statistics::StageProgress;
use crate::schedule::workers::News;

/// What a proof is doing just now.
#[derive(Clone, Copy)]
pub enum Status<'a> {
    /// The descent is at work on this chain, and may be waiting for a stage.
    Proving(&'a Chain, Option<StageProgress>),
    /// The final check has passed `done` of the `total` steps that it has to check.
    Checking { done: usize, total: usize },
}

/// Follows a proof. It can stop the run, and changes nothing else.
pub trait Observer {
    /// The proof calls this often. An error ends the run.
    fn poll(&mut self, _status: Status<'_>) -> Result<(), Failure> {
        Ok(())
    }

    fn warn(&mut self, _warning: Warning) {}

    /// The proof calls this when its workers have changed. News names machines, so unlike a warning it is
    /// not kept in the checkpoint, from which a public page can be made.
    fn hear(&mut self, _news: &News) {}

    /// The proof calls this for each link that this run finds.
    fn found(&mut self, _step: &LoggedStep) {}

    /// Returns the elapsed seconds that a whole proof would take at this run's pace, if they are known.
    fn pace(&self, _chain: &Chain) -> Option<u64> {
        None
    }
}

/// Tells the observer, and keeps the warning in the history of the chain.
pub fn warn(chain: &mut Chain, observer: &mut dyn Observer, warning: Warning) {
    if let Some(record) = chain.history.add_warning(warning.to_string()) {
        chain.record(record);
    }
    observer.warn(warning);
}

/// An observer that shows nothing and never stops a run.
pub struct Unobserved;

impl Observer for Unobserved {}
