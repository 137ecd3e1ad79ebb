//! Prints the outcomes of a run, and works out its exit status.

use super::display::ProgressDisplay;
use super::exit_status::{exit_status, least_status};
use super::flags::Flags;
use super::json;
use super::messages::{verdict_text, warn};
use super::tally::Tally;
use crate::cli::{note, status};
use crate::files::{is_standard, shown};
use crate::problems::Warning;
use crate::publish::health::{announcement, processor_time};
use crate::publish::run_record::path_beside;
use crate::publish::times;
use crate::run::{Event, Job, ListObserver, Outcome, Plan};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};

/// The observer of the program's list. A single number is a list of one.
pub struct Reporter<'a> {
    plan: &'a Plan,
    flags: &'a Flags,
    tally: Tally,
    highest_status: AtomicU8,
    /// How many of the plan's problems have been printed as JSON.
    problems_printed: AtomicUsize,
    /// Whether a result could not be written. No further result is then printed.
    is_output_broken: AtomicBool,
}

impl ListObserver for Reporter<'_> {
    fn watch<'j>(&'j self, job: &'j Job, is_alone: bool) -> impl FnMut(Event<'_>) {
        let mut display = ProgressDisplay::new(job, &self.tally, self.flags, is_alone);
        move |event| display.take(event)
    }

    fn warn(&self, warning: Warning) {
        warn(warning);
    }

    fn report(&self, index: usize, outcome: Outcome) -> ControlFlow<()> {
        self.tally.add(&self.plan.jobs[index], &outcome);
        self.highest_status.fetch_max(exit_status(&outcome), Relaxed);
        self.print_problems(index);
        if !self.is_output_broken.load(Relaxed)
            && let Err(error) = self.print(index, &outcome)
        {
            note(format_args!("ecpp-prove: cannot write the result: {error}"));
            self.highest_status.fetch_max(status::BAD_INPUT, Relaxed);
            self.is_output_broken.store(true, Relaxed);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

impl<'a> Reporter<'a> {
    pub fn new(plan: &'a Plan, flags: &'a Flags) -> Self {
        Self {
            plan,
            flags,
            tally: Tally::new(&plan.jobs, plan.problems.len(), flags.quiet),
            highest_status: AtomicU8::new(least_status(plan)),
            problems_printed: AtomicUsize::new(0),
            is_output_broken: AtomicBool::new(false),
        }
    }

    /// Prints what is left to say, and returns the exit status.
    pub fn conclude(self) -> u8 {
        self.print_problems(usize::MAX);
        self.tally.conclude();
        self.highest_status.into_inner()
    }

    /// Prints as JSON the bad lines and files that come before this job, so that each has its place
    /// among the results. People have been told of them all at the start.
    fn print_problems(&self, before_job: usize) {
        if !self.flags.json {
            return;
        }
        let end = self.plan.problems.partition_point(|problem| problem.jobs_before <= before_job);
        let start = self.problems_printed.swap(end, Relaxed);
        for problem in &self.plan.problems[start..end] {
            // If the output is broken, the attempt to print the next result will say so.
            let _ = writeln!(io::stdout(), "{}", json::error(&problem.message));
        }
    }

    fn print(&self, index: usize, outcome: &Outcome) -> io::Result<()> {
        let job = &self.plan.jobs[index];
        if self.flags.json {
            let has_number = !self.plan.negative.contains(&index);
            let object = json::outcome(job, outcome, has_number, self.flags.stats);
            return writeln!(io::stdout(), "{object}");
        }
        let file = &job.output.as_ref().expect("the program names each output").path;
        // Standard output has only verdicts, and not even those if it takes the certificate.
        let uses_standard_error = exit_status(outcome) > status::NOT_PRIME || is_standard(file);
        for line in self.lines(job, outcome, file) {
            if uses_standard_error {
                note(line);
            } else {
                writeln!(io::stdout(), "{line}")?;
            }
        }
        Ok(())
    }

    /// Returns the text for one outcome. With `--quiet`, a success has only the name of its file in
    /// place of the verdict, and not even that if `-o` has named the file.
    fn lines(&self, job: &Job, outcome: &Outcome, file: &Path) -> Vec<String> {
        let mut lines = Vec::new();
        if !self.flags.quiet || exit_status(outcome) != status::SUCCESS {
            lines.push(verdict_text(job, outcome, file));
        } else if self.flags.output.as_deref() != Some(file) {
            lines.push(shown(file));
        }
        let Outcome::Proved(proof, statistics) = outcome else { return lines };
        let steps = proof.certificate.steps.len();
        if !self.flags.quiet && steps > 0 {
            if self.plan.jobs.len() == 1 {
                lines.push(announcement(statistics));
                if proof.run_record.is_some() {
                    lines
                        .push(format!("the record of the run is in {}", shown(&path_beside(file))));
                }
            } else {
                let time = processor_time(statistics.times.total(), statistics.runs);
                lines[0] += &format!("; {time}");
            }
        }
        if self.flags.stats {
            lines.push(times::table(statistics, steps, proof.bytes.len()));
        }
        lines
    }
}
