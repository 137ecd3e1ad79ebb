//! What the user has asked for, about one number.

use crate::checkpoint::job::SavedJob;
use crate::checkpoint::records::{Record, last_job, last_label};
use crate::costs::relative_time;
use crate::files::Output;
use crate::options::Options;
use crate::proof::{Goal, Phases};
use crate::publish::Target;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::path::PathBuf;
use std::time::Duration;

/// The default time between two saves lies within these limits. They are a choice: frequent saves
/// cost time, and rare saves lose more work when a run is killed.
const SHORTEST_SAVE_INTERVAL: Duration = Duration::from_secs(2);
const LONGEST_SAVE_INTERVAL: Duration = Duration::from_secs(120);
/// A run with a near deadline saves so many times before it by default, so that it leaves some
/// work.
const LEAST_SAVES_IN_TIME_LEFT: u32 = 4;

/// A proof of more elapsed time leaves the record of its run. A shorter one has no story to tell, and a
/// list of them should not double its files.
const LONGEST_WITHOUT_A_RECORD: Duration = Duration::from_secs(60);

/// One number, with all that the user has asked for about it. Nothing changes a job once it is
/// made.
pub struct Job {
    pub number: Natural,
    /// The expression that the certificate gives for the number. It may be empty.
    pub label: String,
    /// What the input calls the number, such as `a(12)`. The name is no part of the certificate.
    pub name: Option<String>,
    pub options: Options,
    pub phases: Phases,
    /// Whether the verifier checks the steps that this run finds.
    pub verifies: bool,
    /// The one checkpoint that the run writes, and removes in the end.
    pub checkpoint: Option<PathBuf>,
    /// Other checkpoints of the number in the folder of the output. The run only reads them.
    pub found_checkpoints: Vec<PathBuf>,
    /// The time between two saves of unfinished work, if the user has chosen it.
    pub save_every: Option<Duration>,
    pub format: Target,
    /// The file for the certificate. Without an output the caller stores the certificate, so the
    /// checkpoint stays.
    pub output: Option<Output>,
    /// Whether even a short proof leaves the record of its run.
    pub wants_a_record: bool,
}

impl Job {
    pub fn new(number: Natural) -> Self {
        Self {
            number,
            label: String::new(),
            name: None,
            options: Options::default(),
            phases: Phases::Both,
            verifies: true,
            checkpoint: None,
            found_checkpoints: Vec::new(),
            save_every: None,
            format: Target::Native,
            output: None,
            wants_a_record: false,
        }
    }

    /// Returns a figure that is in proportion to the time of the job's proof.
    pub fn weight(&self) -> f64 {
        relative_time(self.number.significant_bits())
    }

    /// Whether a proof that has taken this elapsed time, in all its runs, leaves their record.
    pub(super) fn leaves_a_record(&self, elapsed: Duration) -> bool {
        let has_a_file = self.output.as_ref().is_some_and(Output::is_regular);
        has_a_file && (self.wants_a_record || elapsed > LONGEST_WITHOUT_A_RECORD)
    }

    pub(super) fn goal(&self) -> Goal<'_> {
        Goal { options: &self.options, phases: self.phases, verifies: self.verifies }
    }

    /// Returns the time between two saves of unfinished work. The default is one second for every
    /// 1000 bits, within limits.
    pub(super) fn save_interval(&self, time_left: Duration) -> Duration {
        if let Some(interval) = self.save_every {
            return interval;
        }
        let for_size = Duration::from_millis(self.number.significant_bits())
            .clamp(SHORTEST_SAVE_INTERVAL, LONGEST_SAVE_INTERVAL);
        for_size.min(time_left / LEAST_SAVES_IN_TIME_LEFT)
    }

    /// Returns the records that a checkpoint needs, besides the `records` that it has, to remember
    /// this job.
    pub(super) fn description(&self, records: &[Record]) -> Vec<Record> {
        let mut description = Vec::new();
        if !self.label.is_empty() && last_label(records) != Some(&self.label) {
            description.push(Record::Label(self.label.clone()));
        }
        let earlier = last_job(records);
        let job = self.as_saved(earlier);
        if earlier != Some(&job) {
            description.push(Record::Job(job));
        }
        description
    }

    /// Returns this job as its checkpoint will remember it. A job that names no file keeps the name
    /// that an earlier run has saved, unless it writes another format.
    fn as_saved(&self, earlier: Option<&SavedJob>) -> SavedJob {
        let earlier = earlier.cloned().unwrap_or_default();
        let Some(output) = &self.output else {
            return SavedJob::new(&self.options, earlier.format, earlier.output);
        };
        let format = Some(self.format.extension().to_owned());
        let file_name = if output.is_regular() {
            output.path.file_name().and_then(|name| name.to_str()).map(str::to_owned)
        } else if earlier.format == format {
            earlier.output
        } else {
            None
        };
        SavedJob::new(&self.options, format, file_name)
    }
}
