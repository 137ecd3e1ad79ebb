//! What the command line asks for, and the loop over its files.

use super::arguments::{Arguments, parse_command_line};
use super::deadline::Deadline;
use super::files::{files_to_check, misplaced_number};
use super::in_order::map_in_order;
use super::judge::{SharedState, judge};
use super::outcome::{Judged, NoVerdict, Outcome, Verdict};
use super::report::{self, Report};
use super::{address_space, expected, progress, status};
use crate::trusted::theorem::Prime;
use ecpp_cert_format::Integer;
use ecpp_cert_format::internal::{Dialect, Reading, printable, read_argument, require_regular};
use std::collections::HashSet;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::num::NonZeroU8;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file of up to about 1500 digits has too few steps for many cores, so several run at once.
const MOST_BYTES_SIDE_BY_SIDE: u64 = 1 << 16;
/// This keeps the trial of the address space short, whatever `--threads` says. It is meant to be
/// above the count of cores of any machine.
const MOST_THREADS: usize = 1 << 12;

/// What the command line asks for.
pub struct Request {
    /// The files to check, with each folder replaced by its files.
    pub files: Vec<PathBuf>,
    /// The number of `--expect`.
    pub expected: Option<Integer>,
    /// The numbers of `--expect-file`.
    pub listed: Vec<Reading>,
    pub wants_safe: bool,
    arguments: Arc<Arguments>,
    deadline: Deadline,
    threads: usize,
}

/// What has become of one file.
struct FileResult {
    outcome: Outcome,
    /// This is `None` if the file was not read.
    sha256: Option<String>,
}

/// Prints a problem that ends the run, and returns the exit status for it.
fn complain(problem: String) -> NonZeroU8 {
    let _ = writeln!(io::stderr(), "ecpp-verify: {problem}");
    status::BAD_INPUT
}

fn complain_of_output(error: io::Error) -> NonZeroU8 {
    complain(cannot_write(error))
}

fn cannot_write(error: io::Error) -> String {
    format!("cannot write the verdict: {error}")
}

fn is_small(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| file.is_file() && file.len() <= MOST_BYTES_SIDE_BY_SIDE)
}

impl Request {
    /// If this fails, the reason has been printed, and the error is the exit status.
    pub fn from_command_line(words: Vec<OsString>) -> Result<Self, NonZeroU8> {
        let arguments = Arc::new(parse_command_line::<Arguments>(words));
        if let Some(problem) = misplaced_number(&arguments) {
            return Err(complain(problem));
        }
        let cores = || std::thread::available_parallelism().ok();
        let wanted = arguments.threads.or_else(cores).map_or(1, usize::from);
        // Each thread that checks may have another that watches its deadline.
        let threads = address_space::for_threads(2 * wanted.min(MOST_THREADS)) / 2;
        let deadline = Deadline::after(arguments.time_limit, threads > 0);
        let mut request = Self {
            files: files_to_check(&arguments).map_err(complain)?,
            expected: None,
            listed: Vec::new(),
            wants_safe: arguments.safe,
            arguments,
            deadline,
            threads: threads.max(1),
        };
        if let Some(text) = request.arguments.expect.clone() {
            let read = move || read_argument(&text, Dialect::Standard)?.provable();
            request.expected = Some(request.evaluate("--expect", read)?.value);
        }
        if let Some(path) = request.arguments.expect_file.clone() {
            if path == Path::new("-") && request.files.contains(&path) {
                return Err(complain(
                    "--expect-file and a certificate both want standard input".into(),
                ));
            }
            let read = move || expected::read_list(&path);
            request.listed = request.evaluate("--expect-file", read)?;
        }
        Ok(request)
    }

    /// Reads the expected numbers of a flag under the deadline, since an expression can take long.
    /// Without those numbers there is no request, and so no status 0 either.
    fn evaluate<T: Send + 'static, E: Display + Send + 'static>(
        &self,
        flag: &str,
        read: impl Fn() -> Result<T, E> + Send + Sync + 'static,
    ) -> Result<T, NonZeroU8> {
        let is_brief = false;
        match self.deadline.run(is_brief, read).map_err(complain)? {
            Ok(reading) => reading.map_err(|error| complain(format!("{flag}: {error}"))),
            Err(stop) => {
                let outcome = Err(NoVerdict::Stopped(stop, None));
                for path in &self.files {
                    self.print(path, &outcome, None)
                        .map_err(complain_of_output)?;
                }
                self.deadline.die_after_ctrl_c();
                Err(status::of_stop(stop))
            }
        }
    }

    /// Prints a verdict for each file. Unless all are prime, the error is the exit status.
    pub fn check_files(&self) -> Result<Vec<Prime>, NonZeroU8> {
        let mut primes = Vec::new();
        let mut failures = Vec::new();
        let mut take = |path: &PathBuf, result: Result<FileResult, String>| {
            let FileResult { outcome, sha256 } = result?;
            self.print(path, &outcome, sha256.as_deref())
                .map_err(cannot_write)?;
            if let Some(failure) = status::of(&outcome) {
                failures.push(failure);
            }
            if let Ok(Judged {
                verdict: Verdict::Prime(prime),
                ..
            }) = outcome
            {
                primes.push(prime);
            }
            Ok(())
        };
        // Small files that follow each other form a group. A large file has all threads to itself.
        for group in self.files.chunk_by(|a, b| is_small(a) && is_small(b)) {
            let files_at_once = self.threads.min(group.len());
            let check = |path: &PathBuf| self.check_file(path, self.threads / files_at_once);
            map_in_order(group, files_at_once, check, &mut take).map_err(complain)?;
        }
        for missing in self.listed_but_not_among(&primes) {
            let line = report::missing(missing, self.arguments.json);
            writeln!(io::stdout(), "{line}").map_err(complain_of_output)?;
            failures.push(status::NOT_PROVED);
        }
        self.deadline.die_after_ctrl_c();
        match status::worst(failures) {
            Some(status) => Err(status),
            None => Ok(primes),
        }
    }

    /// Returns the numbers of `--expect-file` that no file has proved.
    fn listed_but_not_among(&self, primes: &[Prime]) -> Vec<&Reading> {
        let proved: HashSet<_> = primes
            .iter()
            .map(|prime| Integer::from(prime.number()))
            .collect();
        let is_missing = |listed: &&Reading| !proved.contains(&listed.value);
        self.listed.iter().filter(is_missing).collect()
    }

    /// Checks one file under the deadline. An error is the message for a problem that ends the run.
    fn check_file(&self, path: &Path, threads: usize) -> Result<FileResult, String> {
        // A pipe could wait for ever, so it is read only if the user has named it.
        if let Err(error) = require_regular(path)
            && !self.arguments.files.iter().any(|named| named == path)
        {
            let outcome = Err(NoVerdict::Unreadable(error));
            return Ok(FileResult {
                outcome,
                sha256: None,
            });
        }
        let shared = Arc::new(SharedState::default());
        let work = {
            let path = path.to_owned();
            let expected = self.expected.clone();
            let arguments = self.arguments.clone();
            let shared = shared.clone();
            move || judge(&path, expected.as_ref(), &arguments, threads, &shared)
        };
        let outcome = match self.deadline.run(is_small(path), work)? {
            Ok(outcome) => outcome,
            Err(stop) => Err(NoVerdict::Stopped(stop, shared.partial_check())),
        };
        let sha256 = shared.file_sha256.get().cloned();
        Ok(FileResult { outcome, sha256 })
    }

    /// JSON and results go to standard output, and the lines for errors to standard error.
    fn print(&self, path: &Path, outcome: &Outcome, file_sha256: Option<&str>) -> io::Result<()> {
        let name = path.to_string_lossy();
        let report = Report {
            outcome,
            file_sha256,
            wants_safe: self.wants_safe,
            is_expected: self.expected.is_some(),
        };
        progress::clear_line();
        if self.arguments.json {
            return writeln!(io::stdout(), "{}", report.json(&name));
        }
        let is_result = match status::of(outcome) {
            None if self.arguments.quiet => return Ok(()),
            None | Some(status::NOT_PROVED | status::STEPS_HOLD) => true,
            // Steps that have held before a stop are a result too.
            Some(_) => matches!(outcome, Err(NoVerdict::Stopped(_, Some(_)))),
        };
        let line = format!("{}: {}", printable(&name), report.line());
        if is_result {
            writeln!(io::stdout(), "{line}")
        } else {
            writeln!(io::stderr(), "{line}")
        }
    }
}
