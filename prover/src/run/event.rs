//! What a job tells its observer while it runs.

use super::{Clock, Contribution, LoggedStep, Progress};
use crate::problems::Warning;
use crate::schedule::workers::News;

pub enum Event<'a> {
    /// This event comes at the start and the end, after each change, and else four times a second.
    Progress(&'a Progress, &'a Clock<'a>),
    /// This run has found a link.
    Step(&'a LoggedStep, &'a Clock<'a>),
    /// The file with this name, which is not the job's own checkpoint, has added to the chain. This
    /// event comes at the start.
    DrawingOn(&'a str, Contribution),
    /// The job has drawn on the checkpoint with this name, and has left it as it was. This event
    /// comes at the end.
    Leaving(&'a str),
    /// A machine has come or gone.
    News(&'a News),
    Warning(Warning),
}
