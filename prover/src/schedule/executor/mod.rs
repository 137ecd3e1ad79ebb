//! Turns the items of a stage into tasks, and the reports on those tasks into results.
//!
//! The mathematics calls the methods in `results.rs`, such as [`Executor::map`]. They rest on
//! `tasks.rs`, which submits single tasks and waits for them.

mod attempts;
mod cutting;
mod early;
mod meter;
mod owner;
mod results;
mod tasks;

pub use cutting::{MOST_CURVES_IN_A_TASK, SHORTEST_TASK, curves_in_a_task, task_size};
pub use early::items_to_start_early;
pub use owner::{BackgroundTask, TaskOwner};
pub use results::KnownResults;
pub(super) use results::{Cutting, Results};
pub use tasks::{Executor, Scheduler};
