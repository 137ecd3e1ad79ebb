//! What a worker tells the executor about a task.

use super::work::{Checked, Outputs};
use crate::schedule::statistics::Times;
use crate::store::States;
use serde::{Deserialize, Serialize};

/// The number of a process in a cluster. The executor runs on rank 0, which may be the only rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Rank(pub usize);

/// An event of the task with this id, and the rank on which it has happened.
pub struct Report {
    pub id: u64,
    pub rank: Rank,
    pub event: Event,
}

/// The times in an event are those that the task has spent since its last event. Between ranks, `T`
/// is the encoded results.
#[derive(Serialize, Deserialize)]
pub enum Event<T = Outputs> {
    /// The long loops of the task have reached states that are worth saving.
    Saved(States, Times),
    /// The task has done as much work as so many items take. Only the display needs to know.
    Progress(f64),
    /// The task has ended. It has no results if it was cancelled, or has panicked.
    Ended(Option<Checked<T>>, Times),
    /// The task has not ended, but its rank is gone. That is no fault of the task.
    Lost,
}

impl<T> Event<T> {
    /// Encodes or decodes the results. If that fails, the task has ended without any.
    pub fn convert<U>(self, convert: impl FnOnce(T) -> Option<U>) -> Event<U> {
        match self {
            Self::Saved(states, times) => Event::Saved(states, times),
            Self::Progress(items) => Event::Progress(items),
            Self::Lost => Event::Lost,
            Self::Ended(None, times) => Event::Ended(None, times),
            Self::Ended(Some(Checked { outputs, verdict, checksum }), times) => {
                let checked =
                    convert(outputs).map(|outputs| Checked { outputs, verdict, checksum });
                Event::Ended(checked, times)
            }
        }
    }
}
