//! What a command asks for, before any file has been looked at.

use crate::input::Style;
use crate::options::Options;
use crate::proof::Phases;
use crate::publish::Target;
use std::path::PathBuf;
use std::time::Duration;

pub struct Request {
    pub source: NumberSource,
    /// A checkpoint that is continued fills in what these options leave open.
    pub options: Options,
    /// `Options` cannot leave the method open, so this field says whether the user has chosen it.
    pub has_chosen_method: bool,
    pub phases: Phases,
    /// Whether the verifier checks the steps that this run finds.
    pub verifies: bool,
    /// A file, a folder, or `-` for standard output.
    pub output: Option<PathBuf>,
    pub format: Option<Target>,
    /// Whether an output that exists may be replaced.
    pub force: bool,
    pub checkpoint: CheckpointChoice,
    pub save_every: Option<Duration>,
    /// Whether even a short proof leaves the record of its run.
    pub wants_a_record: bool,
    /// Whether only an estimate is wanted, which makes no folder and removes no file.
    pub is_estimate: bool,
}

/// Where the numbers come from. Each list has at least one entry.
pub enum NumberSource {
    Arguments(Vec<String>, Style),
    /// Files, folders and archives of numbers.
    Files(Vec<PathBuf>, Style),
    /// Checkpoints, certificates and runs of CM. The first gives the number.
    EarlierWork(Vec<PathBuf>),
}

/// Which file is the run's own checkpoint.
#[derive(PartialEq, Eq)]
pub enum CheckpointChoice {
    /// The job takes the first checkpoint that is continued, or else the checkpoint that is named
    /// after the output.
    Usual,
    Named(PathBuf),
    /// The run keeps no checkpoint, and looks for none in the folder.
    Without,
}

impl Request {
    /// Returns the options of a job that goes on from a checkpoint with the `remembered` options.
    pub(super) fn options_with(&self, remembered: &Options) -> Options {
        let method = if self.has_chosen_method { self.options.method } else { remembered.method };
        Options { method, ..self.options.with_remembered(remembered) }
    }
}
