//! Turns a request into its jobs. Every path, name and format is decided here, once.

use super::continued::Continued;
use super::nearby_checkpoints::NearbyCheckpoints;
use super::places::{Places, Role};
use super::{CheckpointChoice, EarlierWork, GivenWork, Job, NumberSource, Request, Stopper};
use crate::files::{Output, is_same};
use crate::input::Style;
use crate::input::batch::{InputNumber, InputNumbers};
use crate::memory::Budget;
use crate::options::Options;
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::Reading;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Planning may take this long whatever the time limit, so that even the shortest run saves
/// something. The value is a choice: it is also how far planning may overrun the limit.
const LEAST_PLANNING_TIME: Duration = Duration::from_secs(1);

/// The jobs of a request, and what was wrong with its input.
#[derive(Default)]
pub struct Plan {
    /// There is at least one job.
    pub jobs: Vec<Job>,
    /// The indices of the jobs that have 0 in place of a negative number.
    pub negative: HashSet<usize>,
    /// The problems are in the order of the input.
    pub problems: Vec<InputProblem>,
}

/// A bad line or file of the input.
pub struct InputProblem {
    /// The number of jobs that come before it in the input.
    pub jobs_before: usize,
    pub message: String,
}

pub struct Planned {
    pub plan: Plan,
    /// The earlier work of the first job. A request that names earlier work has no other job.
    pub given: GivenWork,
}

/// Why no job can start.
pub enum NoPlan {
    /// There is at least one problem, and the last is the one that ends the command.
    Refused(Vec<String>),
    /// The time limit has run out while the input was read.
    TimeLimit,
}

impl From<String> for NoPlan {
    fn from(problem: String) -> Self {
        Self::Refused(vec![problem])
    }
}

/// A number to prove, before its files have their names.
struct NumberToProve {
    number: Natural,
    label: String,
    /// What the input calls the number.
    name: Option<String>,
    /// What the input wants the certificate to be called.
    stem: Option<String>,
}

/// What each part of the planning needs.
struct Planner<'a> {
    request: &'a Request,
    is_time_up: &'a dyn Fn() -> bool,
}

/// Reads the input of a request, and makes its jobs. `notes` receives what the readers of the input
/// have skipped or found.
pub fn plan(
    request: &Request,
    stopper: Stopper<'_>,
    notes: &mut Vec<String>,
) -> Result<Planned, NoPlan> {
    let started = Instant::now();
    let is_time_up = &|| stopper.time_left().is_zero() && started.elapsed() >= LEAST_PLANNING_TIME;
    let planner = Planner { request, is_time_up };
    match &request.source {
        NumberSource::EarlierWork(paths) => planner.for_earlier_work(paths),
        NumberSource::Arguments(texts, style) => {
            let places = Places::new(request, None)?;
            let mut batch = planner.batch(*style);
            batch.add_arguments(texts)?;
            notes.append(&mut batch.notes);
            planner.for_numbers(batch.entries, &places)
        }
        NumberSource::Files(paths, style) => {
            let mut places = Places::new(request, None)?;
            let mut batch = planner.read_files(paths, *style, &mut places)?;
            notes.append(&mut batch.notes);
            planner.for_numbers(batch.entries, &places)
        }
    }
}

/// Turns an entry into a problem if no certificate could be made for it.
fn provable(entry: Result<InputNumber, String>) -> Result<InputNumber, String> {
    let InputNumber { reading, stem } = entry?;
    let reading = reading.provable().map_err(|error| error.to_string())?;
    Ok(InputNumber { reading, stem })
}

fn read_earlier_work(paths: &[PathBuf]) -> Result<Vec<EarlierWork>, String> {
    let mut works: Vec<EarlierWork> = Vec::new();
    for path in paths {
        // A shell's `run.cert*` names both files of a run of CM, and the first brings the second.
        let mut files_read = works.iter().flat_map(|work| &work.files);
        if !files_read.any(|file| is_same(file, path)) {
            works.push(EarlierWork::read(path).map_err(|error| error.to_string())?);
        }
    }
    Ok(works)
}

/// Sorts the earlier work by its role for the job of `number`. Every file but the job's own
/// checkpoint is protected from being written.
fn given_work(
    works: Vec<EarlierWork>,
    number: &Natural,
    own_checkpoint: Option<&Path>,
    places: &mut Places,
) -> GivenWork {
    let mut given = GivenWork::default();
    for (index, work) in works.into_iter().enumerate() {
        if work.number() == number
            && let Some(path) = work.checkpoint_path()
            && own_checkpoint.is_some_and(|own| is_same(path, own))
        {
            given.own = work.into_snapshot();
            continue;
        }
        places.protect(&work.files);
        if index == 0 {
            given.first = Some(work);
        } else {
            given.further.push(work);
        }
    }
    given
}

impl Planner<'_> {
    fn batch(&self, style: Style) -> InputNumbers<'_> {
        InputNumbers::new(
            style,
            Budget::new(self.request.options.memory, 1).total(),
            self.is_time_up,
        )
    }

    /// Reads the numbers in these files and folders, and passes over the outputs of earlier runs.
    fn read_files(
        &self,
        paths: &[PathBuf],
        style: Style,
        places: &mut Places,
    ) -> Result<InputNumbers<'_>, NoPlan> {
        let mut batch = self.batch(style);
        let mut doubtful = Vec::new();
        batch.read(paths, &mut |file| match places.role_of(file) {
            Role::Input => true,
            Role::Output => false,
            Role::Either(number) => {
                doubtful.push((file.to_owned(), number));
                false
            }
        })?;
        // Only now that all other inputs are known can a doubtful file be told from an output.
        for (file, number) in doubtful {
            let is_written_there = |InputNumber { reading, stem }: &InputNumber| {
                reading.value == number
                    && is_same(&places.output_path(&number, stem.as_deref()), &file)
            };
            if !batch.entries.iter().flatten().any(is_written_there) {
                batch.add_file(&file)?;
            }
        }
        if batch.entries.iter().any(Result::is_err) && (self.is_time_up)() {
            return Err(NoPlan::TimeLimit);
        }
        places.protect(&batch.files);
        Ok(batch)
    }

    fn for_numbers(
        &self,
        entries: Vec<Result<InputNumber, String>>,
        places: &Places,
    ) -> Result<Planned, NoPlan> {
        let mut plan = Plan::default();
        let mut wanted = Vec::new();
        for entry in entries {
            match provable(entry) {
                Err(message) => {
                    plan.problems.push(InputProblem { jobs_before: wanted.len(), message })
                }
                Ok(InputNumber { reading: Reading { spelling, value, name }, stem }) => {
                    if value < 0 {
                        plan.negative.insert(wanted.len());
                    }
                    let number = value.try_into().unwrap_or_default();
                    wanted.push(NumberToProve { number, label: spelling, name, stem });
                }
            }
        }
        if wanted.is_empty() && plan.problems.is_empty() {
            return Err("there is no number to prove".to_owned().into());
        }
        if wanted.is_empty() {
            let messages = plan.problems.into_iter().map(|problem| problem.message);
            return Err(NoPlan::Refused(messages.collect()));
        }
        plan.jobs = self.jobs(wanted, &self.request.options, places, &[])?;
        Ok(Planned { plan, given: GivenWork::default() })
    }

    /// Plans the one job of `--continue`. The first file gives the number. The first checkpoint of
    /// that number gives the options and the output that the request leaves open.
    fn for_earlier_work(&self, paths: &[PathBuf]) -> Result<Planned, NoPlan> {
        let works = read_earlier_work(paths)?;
        let number = works[0].number().clone();
        let of_number = || works.iter().filter(|work| *work.number() == number);
        // The verdict names the number by its label, so the label has to be true.
        let label = of_number().find_map(EarlierWork::label).unwrap_or_else(|| number.to_string());
        let continued = of_number().find_map(|work| {
            Some(Continued { path: work.checkpoint_path(), job: work.saved_job()? })
        });
        let remembered = continued.as_ref().map(|continued| continued.job.options());
        let options = self.request.options_with(&remembered.unwrap_or_default());
        let mut places = Places::new(self.request, continued.as_ref())?;

        let own_path = self.own_checkpoint(&number, &places.output(&number, None), &places);
        let files_read: Vec<_> = works.iter().flat_map(|work| work.files.clone()).collect();
        let given = given_work(works, &number, own_path.as_deref(), &mut places);
        let wanted = vec![NumberToProve { number, label, name: None, stem: None }];
        let jobs = self.jobs(wanted, &options, &places, &files_read)?;
        Ok(Planned { plan: Plan { jobs, ..Plan::default() }, given })
    }

    fn own_checkpoint(
        &self,
        number: &Natural,
        output: &Output,
        places: &Places,
    ) -> Option<PathBuf> {
        if self.request.checkpoint == CheckpointChoice::Without {
            return None;
        }
        Some(places.checkpoint(number, output))
    }

    /// Makes a job for each number. `files_read` are the files of earlier work, which need not be
    /// found in the folder again.
    fn jobs(
        &self,
        wanted: Vec<NumberToProve>,
        options: &Options,
        places: &Places,
        files_read: &[PathBuf],
    ) -> Result<Vec<Job>, NoPlan> {
        let request = self.request;
        places.check(wanted.len(), options.safe)?;
        if !request.is_estimate {
            places.prepare()?;
        }
        let nearby = match request.checkpoint {
            CheckpointChoice::Without => NearbyCheckpoints::default(),
            _ => NearbyCheckpoints::in_folder(&places.folder),
        };
        let mut jobs = Vec::new();
        for NumberToProve { number, label, name, stem } in wanted {
            // Naming a number of a million bits takes a moment, and a list may have thousands.
            if !jobs.is_empty() && (self.is_time_up)() {
                return Err(NoPlan::TimeLimit);
            }
            let output = places.output(&number, stem.as_deref());
            let checkpoint = self.own_checkpoint(&number, &output, places);
            if let Some(path) = &checkpoint {
                places.check_checkpoint(path, &output)?;
            }
            let mut found_checkpoints = nearby.of(&number);
            found_checkpoints.retain(|found| {
                !checkpoint.iter().chain(files_read).any(|known| is_same(known, found))
            });
            jobs.push(Job {
                number,
                label,
                name,
                options: options.clone(),
                phases: request.phases,
                verifies: request.verifies,
                checkpoint,
                found_checkpoints,
                save_every: request.save_every,
                format: places.format,
                output: Some(output),
                wants_a_record: request.wants_a_record,
            });
        }
        Ok(jobs)
    }
}
