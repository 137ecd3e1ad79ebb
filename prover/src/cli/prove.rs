//! `ecpp-prove`: for each number, the proof, its check and its file.

use super::output::{Output, directory_of, is_standard, temporary_in};
use super::progress::Progress;
use super::prove_arguments::Arguments;
use super::results::{self, Failed, Proved};
use super::{note, shown, status};
use crate::Error;
use crate::arith::setting::Setting;
use crate::error::Stop;
use crate::input::{self, Entry};
use crate::proof::chain::Chain;
use crate::proof::{check::check, complete};
use crate::publish::{self, Target};
use crate::schedule::checkpoint::Checkpoint;
use crate::schedule::threads::Threads;
use crate::schedule::workers::Workers;
use clap::Parser;
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::{Dialect, Fingerprint, counted, read_file};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

struct Command {
    arguments: Arguments,
    started: Instant,
    interrupted: Arc<AtomicBool>,
}

pub fn main() -> ExitCode {
    let command = Command {
        arguments: Arguments::parse(),
        started: Instant::now(),
        interrupted: Arc::default(),
    };
    ExitCode::from(if command.arguments.mpi {
        command.run_in_mpi_job()
    } else {
        command.run(&mut Threads::new(command.arguments.options().thread_count()))
    })
}

impl Command {
    #[cfg(feature = "mpi")]
    fn run_in_mpi_job(&self) -> u8 {
        // With more ranks than cores, Open MPI gives the core away at each poll that finds nothing,
        // and gets it back milliseconds later. Our ranks sleep or yield by themselves.
        const YIELD: &str = "OMPI_MCA_mpi_yield_when_idle";
        if std::env::var_os(YIELD).is_none() {
            #[allow(unsafe_code)]
            // SAFETY: the program has not yet started a thread that could read the environment.
            unsafe {
                std::env::set_var(YIELD, "0");
            }
        }
        // A scheduler signals every rank. The others must live until rank 0 has saved the work.
        self.catch_signals();
        let threads = self.arguments.options().thread_count();
        match crate::schedule::cluster::in_job(threads, |workers| self.run(workers)) {
            Ok(status) => status.unwrap_or(status::SUCCESS),
            Err(error) => self.refuse(&error.to_string()),
        }
    }

    #[cfg(not(feature = "mpi"))]
    fn run_in_mpi_job(&self) -> u8 {
        self.refuse(
            "this build has no MPI. Install an MPI library and libclang (on Debian: openmpi-bin, libopenmpi-dev, \
             libclang-dev), then run: cargo install --path prover --features mpi",
        )
    }

    fn catch_signals(&self) {
        // Past the limit on file size, a write should fail and not end the process.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, self.interrupted.clone())
                .expect("this signal may be caught");
        }
    }

    fn refuse(&self, message: &str) -> u8 {
        if self.arguments.json {
            let _ = writeln!(io::stdout(), "{}", results::json_error(message));
        }
        note(format_args!("ecpp-prove: {message}"));
        status::BAD_INPUT
    }

    fn run(&self, workers: &mut dyn Workers) -> u8 {
        let entries = match Setting::from_environment()
            .and_then(|_| self.entries())
            .and_then(|entries| self.check_paths(entries.len()).map(|()| entries))
        {
            Ok(entries) => entries,
            Err(message) => return self.refuse(&message),
        };
        self.catch_signals();
        let mut worst = status::SUCCESS;
        for entry in &entries {
            let result = self.prove(entry, entries.len() > 1, workers);
            worst = worst.max(results::exit_status(&result));
            if let Err(error) = self.print(entry, &result) {
                note(format_args!("ecpp-prove: cannot write the result: {error}"));
                return worst.max(status::BAD_INPUT);
            }
            if let Err(Failed {
                error: Error::Stopped(Stop::Interrupted | Stop::TimeLimit), ..
            }) = result
            {
                break;
            }
        }
        worst
    }

    fn entries(&self) -> Result<Vec<Entry>, String> {
        let path = match (&self.arguments.input, self.arguments.number.as_deref()) {
            (Some(path), _) => path.as_path(),
            (None, None | Some("-")) => Path::new("-"),
            (None, Some(text)) => {
                let hint =
                    if Path::new(text).is_file() { "; to read a file, use --input" } else { "" };
                return Ok(vec![
                    Entry::new(text, Dialect::Standard)
                        .map_err(|error| format!("{error}{hint}"))?,
                ]);
            }
        };
        let bytes = read_file(path).map_err(|error| error.to_string());
        let entries = bytes.and_then(|bytes| input::parse(&bytes, self.arguments.layout()));
        entries.map_err(|problem| format!("{}: {problem}", shown(path)))
    }

    fn writes_to_standard_output(&self) -> bool {
        self.arguments.output.as_deref().is_some_and(is_standard)
    }

    fn output_directory(&self) -> Option<&Path> {
        let names_directory = |path: &&Path| {
            path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
        };
        self.arguments.output.as_deref().filter(names_directory).filter(|path| !is_standard(path))
    }

    fn check_paths(&self, numbers: usize) -> Result<(), String> {
        if self.arguments.json && self.writes_to_standard_output() {
            return Err("--json and -o - both want standard output".into());
        }
        if numbers > 1 && self.arguments.checkpoint.is_some() {
            return Err(format!("the input has {numbers} numbers, but --checkpoint serves one"));
        }
        match self.output_directory() {
            Some(path) => std::fs::create_dir_all(path)
                .map_err(|error| format!("cannot create {}: {error}", shown(path))),
            None if numbers > 1 && self.arguments.output.is_some() => Err(format!(
                "the input has {numbers} numbers, so -o must be a directory, such as certificates/"
            )),
            None => Ok(()),
        }
    }

    fn default_name(&self, number: &Natural) -> PathBuf {
        let Fingerprint { digits, sha256, .. } = Fingerprint::of(number);
        format!("prime-{digits}d-{}.{}", &sha256[..12], self.arguments.format.extension()).into()
    }

    fn watch(&self) -> Result<(), Error> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Error::Stopped(Stop::Interrupted));
        }
        match self.arguments.time_limit {
            Some(limit) if self.started.elapsed() >= limit => Err(Error::Stopped(Stop::TimeLimit)),
            _ => Ok(()),
        }
    }

    fn prove(
        &self,
        entry: &Entry,
        is_in_list: bool,
        workers: &mut dyn Workers,
    ) -> Result<Proved, Failed> {
        let number = Natural::try_from(&entry.value)
            .ok()
            .filter(|number| *number > 1)
            .ok_or(Error::BelowTwo)?;
        let path = match (self.output_directory(), &self.arguments.output) {
            (None, Some(path)) => path.clone(),
            (directory, _) => directory.unwrap_or(Path::new("")).join(self.default_name(&number)),
        };
        if is_in_list
            && !self.arguments.force
            && let Some(earlier) = self.earlier_proof(&path, &number)?
        {
            return Ok(earlier);
        }
        let output =
            Output::prepare(&path, self.arguments.force, self.arguments.format == Target::Native);
        let output = output.map_err(Error::File)?;
        let mut chain = self.resume(number, &output)?;
        let result = self.prove_and_write(entry, &mut chain, &output, workers);
        if matches!(result, Ok(_) | Err(Error::Composite(_))) {
            chain
                .checkpoint
                .remove()
                .unwrap_or_else(|error| note(format_args!("ecpp-prove: {error}")));
            return Ok(result?);
        }
        result.map_err(|error| {
            let is_worth_saving = matches!(error, Error::Stopped(_)) || !chain.rungs.is_empty();
            match is_worth_saving.then(|| chain.checkpoint.save()).transpose() {
                Ok(path) => Failed { error, checkpoint: path.flatten().map(PathBuf::from) },
                Err(_) if matches!(error, Error::File(_)) => error.into(),
                Err(unsaved) => unsaved.into(),
            }
        })
    }

    /// A list that was cut off, or has a number twice, finds some of its certificates done.
    fn earlier_proof(&self, path: &Path, number: &Natural) -> Result<Option<Proved>, Error> {
        let Ok(bytes) = read_file(path) else { return Ok(None) };
        let parsed = ecpp_cert_format::parse(&bytes)
            .ok()
            .filter(|(certificate, _)| certificate.number == *number);
        let Some((certificate, _)) = parsed else { return Ok(None) };
        let (steps, size) = (certificate.steps.len(), bytes.len());
        match check(bytes, self.arguments.options().thread_count(), &mut |_| self.watch()) {
            Ok(_) => Ok(Some(Proved {
                file: path.into(),
                steps,
                bytes: size,
                verified: true,
                statistics: None,
            })),
            Err(stop @ Error::Stopped(_)) => Err(stop),
            Err(_) => Ok(None),
        }
    }

    fn resume(&self, number: Natural, output: &Output) -> Result<Chain, Error> {
        let method = self.arguments.options().method;
        if self.arguments.no_checkpoint {
            return Ok(Chain::new(number, method, Checkpoint::default(), Vec::new()));
        }
        let path = self.arguments.checkpoint.clone().unwrap_or_else(|| {
            let beside =
                if output.is_regular() { output.path.clone() } else { self.default_name(&number) };
            let mut name = beside.into_os_string();
            name.push(".checkpoint");
            name.into()
        });
        if self.arguments.checkpoint.is_some() {
            let unusable = |reason: &dyn ToString| {
                Error::File(format!(
                    "cannot use the checkpoint {}: {}",
                    shown(&path),
                    reason.to_string()
                ))
            };
            let place = |path: &Path| {
                (directory_of(path).canonicalize().ok(), path.file_name().map(PathBuf::from))
            };
            temporary_in(directory_of(&path)).map_err(|error| unusable(&error.kind()))?;
            if place(&path) == place(&output.path) {
                return Err(unusable(&"it is the output too"));
            }
        }
        let (checkpoint, found) = Checkpoint::open(&path, &number)?;
        if let Some(moved_to) = found.moved_to {
            note(format_args!(
                "ecpp-prove: {} holds no readable checkpoint; it is now {}",
                shown(&path),
                shown(&moved_to)
            ));
        }
        if found.contents.damaged_bytes > 0 {
            note(format_args!(
                "ecpp-prove: skipped {} in {}",
                counted(found.contents.damaged_bytes, "damaged byte"),
                shown(&path)
            ));
        }
        let chain = Chain::new(number, method, checkpoint, found.contents.facts);
        if !chain.rungs.is_empty() && !self.arguments.quiet {
            let (first, second) = (counted(chain.rungs.len(), "step"), chain.curve_count());
            note(format_args!(
                "resuming from {}: {first} of phase 1, {second} of phase 2",
                shown(&path)
            ));
        }
        Ok(chain)
    }

    fn prove_and_write(
        &self,
        entry: &Entry,
        chain: &mut Chain,
        output: &Output,
        workers: &mut dyn Workers,
    ) -> Result<Proved, Error> {
        let (options, phases) = (self.arguments.options(), self.arguments.phases());
        let mut progress = Progress::new(self.arguments.quiet);
        let (mut certificate, mut statistics) =
            complete(chain, &options, phases, workers, &mut |chain| {
                progress.proving(chain, phases);
                self.watch()
            })?;
        certificate.label.clone_from(&entry.label);
        let bytes = publish::write(&certificate, self.arguments.format)
            .map_err(|error| Error::File(error.to_string()))?;
        if !self.arguments.no_verify {
            progress.start_check();
            statistics.check =
                Some(check(bytes.clone(), options.thread_count(), &mut |checked| {
                    chain.checkpoint.maintain()?;
                    progress.checking(chain, checked);
                    self.watch()
                })?);
        }
        drop(progress);
        output.write(&bytes).map_err(Error::File)?;
        let (file, steps, verified) =
            (output.path.clone(), certificate.steps.len(), statistics.check.is_some());
        Ok(Proved { file, steps, bytes: bytes.len(), verified, statistics: Some(statistics) })
    }

    fn print(&self, entry: &Entry, result: &Result<Proved, Failed>) -> io::Result<()> {
        let Arguments { json, quiet, stats, output, .. } = &self.arguments;
        if *json {
            return writeln!(io::stdout(), "{}", results::json(entry, result, *stats));
        }
        let mut lines = match result {
            Ok(proved) if *quiet && output.as_ref() == Some(&proved.file) => vec![],
            Ok(proved) if *quiet => vec![shown(&proved.file)],
            _ => vec![results::line(entry, result)],
        };
        if let Ok(proved) = result {
            lines.extend(
                proved
                    .statistics
                    .iter()
                    .filter(|_| *stats)
                    .map(|statistics| results::table(proved, statistics)),
            );
        }
        if results::exit_status(result) > status::NOT_PRIME || self.writes_to_standard_output() {
            lines.into_iter().for_each(note);
            return Ok(());
        }
        lines.iter().try_for_each(|line| writeln!(io::stdout(), "{line}"))
    }
}
