//! From flags to jobs. Every path, name and format is decided here, once.

use super::flags::Flags;
use super::{display, warn};
use crate::cli::{note, status};
use crate::files::{Existing, Output, directory_of, is_same, is_standard, remove_leftovers, shown};
use crate::publish::Target;
use crate::run::{FoundCheckpoints, Job, Origin};
use ecpp_cert_format::internal::{Fingerprint, Reading, counted, read_file, read_start};
use ecpp_cert_format::{Format, Natural};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Request {
    /// At least one.
    pub jobs: Vec<Job>,
    /// The jobs that have 0 in place of a negative number.
    pub negative: HashSet<usize>,
    /// The bad lines and files, each with the number of jobs before it.
    pub problems: Vec<(usize, String)>,
}

impl Request {
    pub fn least_status(&self) -> u8 {
        if self.problems.is_empty() { status::SUCCESS } else { status::BAD_INPUT }
    }
}

/// Where the files of all jobs go.
struct Places {
    format: Target,
    /// Empty for the working directory.
    folder: PathBuf,
    /// The one output that has a name.
    file: Option<PathBuf>,
    existing: Existing,
    checkpoint: Option<PathBuf>,
    /// By their canonical paths.
    inputs: HashSet<PathBuf>,
}

pub fn request(flags: &Flags) -> Result<Request, String> {
    let (mut request, mut places) = (Request::default(), Places::new(flags)?);
    let names = display::while_reading(flags.quiet, || match &flags.earlier_work {
        Some(path) => continuing(path, flags, &mut places)
            .map(|job| request.jobs.push(job))
            .map(|()| vec![None]),
        None => read_numbers(flags, &mut request, &mut places),
    })?;
    for job in &mut request.jobs {
        job.options = flags.options(&job.options);
        (job.phases, job.verifies) = (flags.phases(), !flags.no_verify);
        (job.save_every, job.format) = (flags.save_every, places.format);
    }
    places.check(flags, &request.jobs)?;
    let found = &FoundCheckpoints::in_folder(&places.folder);
    for (job, name) in request.jobs.iter_mut().zip(names) {
        let output = places.output(&job.number, name.as_deref());
        job.checkpoint = places.checkpoint(flags, &job.number, &output, found)?;
        job.output = Some(output);
    }
    Ok(request)
}

/// Returns for each job the name that its input gives it.
fn read_numbers(
    flags: &Flags,
    request: &mut Request,
    places: &mut Places,
) -> Result<Vec<Option<String>>, String> {
    let memory = flags.options(&Default::default()).memory;
    let from =
        |paths: &[PathBuf]| flags.reading.read_files(paths, memory, &|file| places.is_output(file));
    let (items, files) = match &flags.numbers()[..] {
        [] => from(&flags.input)?,
        [only] if only == "-" => from(&["-".into()])?,
        texts => (flags.reading.read_arguments(texts)?, Vec::new()),
    };
    places.protect(&files);
    let (Request { jobs, negative, problems }, mut names) = (request, Vec::new());
    for item in items {
        match item.and_then(|reading| reading.provable().map_err(|error| error.to_string())) {
            Err(problem) => problems.push((jobs.len(), problem)),
            Ok(Reading { spelling: label, value, name }) => {
                negative.extend((value < 0).then_some(jobs.len()));
                jobs.push(Job { label, ..Job::new(value.try_into().unwrap_or_default()) });
                names.push(name);
            }
        }
    }
    let last_problem =
        || problems.pop().map_or("there is no number to prove".into(), |(_, last)| last);
    let fatal = jobs.is_empty().then(last_problem);
    problems.iter().for_each(|(_, problem)| note(format_args!("ecpp-prove: {problem}")));
    fatal.map_or(Ok(names), Err)
}

fn continuing(path: &Path, flags: &Flags, places: &mut Places) -> Result<Job, String> {
    let read = Job::continuing(path, &mut warn);
    let (mut job, origin) = read.map_err(|problem| format!("{}: {problem}", shown(path)))?;
    let is_only_read =
        flags.no_checkpoint || flags.checkpoint.as_ref().is_some_and(|other| !is_same(other, path));
    match origin {
        Origin::Checkpoint { format, output } => {
            places.remember(flags, path, format, output);
            if !is_only_read {
                (places.checkpoint, job.earlier_work) = (Some(path.into()), Default::default());
                return Ok(job);
            }
        }
        Origin::Cm { files, steps, curves } => {
            places.protect(&files);
            if !flags.quiet {
                let (steps, curves) = (counted(steps, "step"), counted(curves, "curve"));
                note(format_args!("taking over {steps} and {curves} from CM"));
            }
        }
        Origin::Certificate => {}
    }
    places.protect(&[path.into()]);
    Ok(job)
}

impl Places {
    fn new(flags: &Flags) -> Result<Self, String> {
        let is_folder = |path: &Path| {
            path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
        };
        let (folder, file) = match flags.output.as_deref() {
            Some(path) if is_folder(path) && !is_standard(path) => (path, None),
            file => (file.and_then(Path::parent).unwrap_or(Path::new("")), file),
        };
        let format = match flags.format.or(file.and_then(Target::of_path)) {
            Some(Target::Json) => {
                return Err(
                    "no verifier reads JSON; ecpp-cert convert writes it from a certificate".into(),
                );
            }
            format => format.unwrap_or(Target::Native),
        };
        let (existing, checkpoint) =
            (Existing::unless_forced(flags.force), flags.checkpoint.clone());
        let (folder, file) = (folder.into(), file.map(PathBuf::from));
        Ok(Self { format, folder, file, existing, checkpoint, inputs: HashSet::new() })
    }

    /// Fills in what the flags leave open. Of an older checkpoint only its own name tells.
    fn remember(
        &mut self,
        flags: &Flags,
        checkpoint: &Path,
        format: Option<Target>,
        name: Option<String>,
    ) {
        let is_named_by_file = name.is_some();
        let usual = (checkpoint.extension() == Some("checkpoint".as_ref()))
            .then(|| checkpoint.with_extension(""));
        let path = name.map(|name| checkpoint.with_file_name(name)).or(usual);
        let earlier = format.or(path.as_deref().and_then(Target::of_path));
        let earlier = earlier.filter(|&format| format != Target::Json).unwrap_or(Target::Native);
        self.format =
            flags.format.or(self.file.as_deref().and_then(Target::of_path)).unwrap_or(earlier);
        let Some(mut path) = path.filter(|_| flags.output.is_none()) else { return };
        if self.format != earlier && Target::of_path(&path).is_some() {
            let stem =
                self.format.fitting_stem(&path.file_stem().unwrap_or_default().to_string_lossy());
            path.set_file_name(format!("{stem}.{}", self.format.extension()));
        }
        (self.folder, self.file) = (checkpoint.with_file_name(""), Some(path));
        if is_named_by_file {
            self.existing = Existing::NotNamed;
        }
    }

    fn protect(&mut self, inputs: &[PathBuf]) {
        self.inputs.extend(
            inputs.iter().filter(|path| !is_standard(path)).flat_map(|path| path.canonicalize()),
        );
    }

    fn is_input(&self, path: &Path) -> bool {
        !self.inputs.is_empty() && path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    fn directory(&self) -> PathBuf {
        Path::new(".").join(&self.folder)
    }

    /// Whether a file in a folder of inputs is from an earlier run of the same command.
    fn is_output(&self, file: &Path) -> bool {
        let is_proof = |bytes: Vec<u8>| match ecpp_cert_format::parse(&bytes) {
            // A bare number is PARI/GP's proof only up to 2^64.
            Ok((proof, Format::Pari)) if proof.steps.is_empty() => {
                self.format == Target::Pari && proof.number <= u64::MAX
            }
            Ok(_) => true,
            Err(error) => self.format == Target::Coq && error.to_string().contains("for Coq"),
        };
        let is_checkpoint = |start: Vec<u8>| b"ECPPCKPT".starts_with(&start);
        is_same(directory_of(file), &self.directory())
            && (file.extension() == Some("checkpoint".as_ref())
                && read_start(file, 8).is_ok_and(is_checkpoint)
                || Target::of_path(file) == Some(self.format)
                    && read_file(file).is_ok_and(is_proof))
    }

    /// Whether the flags suit the jobs. Unless it is for an estimate, this makes the folder.
    fn check(&self, flags: &Flags, jobs: &[Job]) -> Result<(), String> {
        let (numbers, is_piped) = (jobs.len(), self.file.as_deref().is_some_and(is_standard));
        if flags.json && is_piped && !flags.estimate {
            return Err("--json and -o - both want standard output".into());
        }
        if jobs[0].options.safe && self.format == Target::Pari {
            return Err("--safe needs an N-1 step, which --format pari cannot hold".into());
        }
        if numbers > 1 && self.checkpoint.is_some() {
            return Err(format!("the input has {numbers} numbers, but --checkpoint serves one"));
        }
        if numbers > 1 && self.file.is_some() {
            return Err(format!(
                "the input has {numbers} numbers, so -o must be a directory, such as certificates/"
            ));
        }
        self.file.as_deref().map_or(Ok(()), |path| self.format.check_name(path))?;
        if flags.estimate || is_piped {
            return Ok(());
        }
        remove_leftovers(&self.directory());
        let made = if self.file.is_none() { std::fs::create_dir_all(&self.folder) } else { Ok(()) };
        made.map_err(|error| format!("cannot create {}: {error}", shown(&self.folder)))
    }

    /// `wanted` is the name that the input gives.
    fn name(&self, number: &Natural, wanted: Option<&str>) -> String {
        let by_number = || {
            let Fingerprint { digits, sha256, .. } = Fingerprint::of(number);
            self.format.fitting_stem(&format!("prime-{digits}d-{}", &sha256[..12]))
        };
        let wanted = wanted.filter(|&stem| self.format.fitting_stem(stem) == stem);
        format!("{}.{}", wanted.map_or_else(by_number, str::to_owned), self.format.extension())
    }

    fn output(&self, number: &Natural, name: Option<&str>) -> Output {
        let path = self.file.clone().unwrap_or_else(|| self.folder.join(self.name(number, name)));
        let is_input = !is_standard(&path) && path.is_file() && self.is_input(&path);
        Output::new(&path, if is_input { Existing::Input } else { self.existing })
    }

    /// The one that is named, or else the output's own, or any for this number in its folder.
    fn checkpoint(
        &self,
        flags: &Flags,
        number: &Natural,
        output: &Output,
        found: &FoundCheckpoints,
    ) -> Result<Option<PathBuf>, String> {
        if let Some(path) = &self.checkpoint {
            let unusable = |why: &dyn ToString| {
                format!("cannot use the checkpoint {}: {}", shown(path), why.to_string())
            };
            if !flags.estimate {
                tempfile::tempfile_in(directory_of(path))
                    .map_err(|error| unusable(&error.kind()))?;
            }
            return match (is_same(path, &output.path), self.is_input(path)) {
                (true, _) => Err(unusable(&"it is the output too")),
                (_, true) => Err(unusable(&"it is the input too")),
                _ => Ok(Some(path.clone())),
            };
        }
        let mut own =
            if output.is_regular() { output.path.clone() } else { self.name(number, None).into() };
        own.as_mut_os_string().push(".checkpoint");
        let other = match (flags.no_checkpoint, own.exists(), flags.estimate) {
            (true, ..) => return Ok(None),
            (_, true, _) => None,
            (.., true) => found.of(number),
            _ => found.free_one_of(number, &mut warn),
        };
        Ok(Some(other.filter(|other| !is_same(other, &output.path)).unwrap_or(own)))
    }
}
