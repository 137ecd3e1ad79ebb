//! A stage is a function on items, with the cost of one item and a check of one result.
//! That is all that the mathematics says about how it is run.

use super::broadcast::Broadcast;
use super::context::Context;
use super::statistics::Activity;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// What can travel to a rank, and be saved.
pub trait Data: Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> Data for T {}

pub trait Stage: Data {
    /// For warnings, and to tell the stages apart in a message or a checkpoint.
    const NAME: &str;
    const ACTIVITY: Activity;
    /// For a display of progress.
    const TITLE: &str = Self::ACTIVITY.name();
    const PRIORITY: Priority = Priority::Urgent;
    type Item: Data + Clone;
    type Output: Data;

    /// A result for each item, which does not depend on the items beside it.
    fn compute(&self, items: &[Self::Item], context: &Context<'_>) -> Vec<Self::Output>;

    fn cost(&self) -> Cost;

    /// The bytes that it takes to compute these items, if that can be more than a megabyte.
    fn memory(&self, _items: &[Self::Item]) -> u64 {
        0
    }

    /// A quick look at a result. The rest of the proof must survive whatever passes.
    fn check(&self, item: &Self::Item, output: &Self::Output) -> Verdict;

    fn broadcasts(&self) -> &[Broadcast] {
        &[]
    }
}

#[derive(Clone, Copy)]
pub enum Cost {
    /// A power modulo a number of the size of N. Several can share the lanes.
    Power,
    /// The same, in a list that usually ends after so many.
    PowerAmong(usize),
    Microseconds(f64),
    /// Many powers.
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Priority {
    /// The descent waits for it, so it takes the core from a task in the background.
    Urgent,
    Soon,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Verdict {
    Plausible,
    /// It would discard work or end the proof, so a second computation must agree.
    Doubtful,
    Wrong,
}

impl Verdict {
    pub fn wrong_unless(is_possible: bool) -> Self {
        if is_possible { Self::Plausible } else { Self::Wrong }
    }

    pub fn doubtful_unless(is_expected: bool) -> Self {
        if is_expected { Self::Plausible } else { Self::Doubtful }
    }
}
