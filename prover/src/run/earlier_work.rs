//! Work from before this run: a checkpoint, a run of CM, or a certificate as far as it can be read.

use super::Job;
use super::cm;
use crate::files::{file_name, shown};
use crate::problems::{Failure, Warning};
use crate::proof::checkpoint::records::{self, Owner, Record, Snapshot, last_job, last_label};
use crate::proof::checkpoint::{check_is_free, look_at};
use crate::proof::given::given_records;
use crate::publish::Target;
use ecpp_cert_format::internal::{
    CmFile, Label, cm_file, judge_label, parse_readable_part, read_file,
};
use ecpp_cert_format::{Certificate, Natural};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct EarlierWork(pub(super) Vec<Record>);

/// The kind of file that a job comes from.
pub enum Origin {
    /// With the format and the name of the output, as far as it remembers them.
    Checkpoint {
        format: Option<Target>,
        output: Option<String>,
    },
    Cm {
        files: [PathBuf; 2],
        steps: usize,
        curves: usize,
    },
    Certificate,
}

#[derive(Debug, thiserror::Error)]
pub enum Unusable {
    #[error(transparent)]
    Unreadable(#[from] ecpp_cert_format::Error),
    #[error(transparent)]
    Failure(#[from] Failure),
    #[error("a checkpoint must be a file, so that the run can add to it")]
    PipedCheckpoint,
    #[error("this checkpoint does not say of which number; give the number")]
    Nameless,
    #[error("this is the checkpoint of a list; the command that made it resumes the list")]
    OfList,
    #[error("this run of CM needs {}: {error}", shown(path))]
    CmFile { path: PathBuf, error: ecpp_cert_format::Error },
    #[error("CM's phase 1 must start with the number")]
    CmNumber,
}

impl EarlierWork {
    pub fn of(certificate: &Certificate) -> Result<Self, Failure> {
        given_records(certificate).map(Self)
    }
}

impl Job {
    /// The job that goes on from this file, with all that the file remembers of it.
    pub fn continuing(
        path: &Path,
        warn: &mut dyn FnMut(Warning),
    ) -> Result<(Self, Origin), Unusable> {
        if records::is_checkpoint(path) {
            return from_checkpoint(look_at(path)?);
        }
        let bytes = &read_file(path)?;
        let beside = |extension| path.with_extension(extension);
        match cm_file(bytes) {
            _ if bytes.starts_with(records::MAGIC) => Err(Unusable::PipedCheckpoint),
            Some(CmFile::PhaseOne) => from_cm([path.into(), beside("cert2")], bytes, warn),
            Some(CmFile::PhaseTwo) => {
                from_cm([beside("cert1"), path.into()], &read_cm(&beside("cert1"))?, warn)
            }
            None => {
                let (certificate, problem) = parse_readable_part(bytes)?;
                let records = given_records(&certificate)?;
                if let Some(problem) = problem {
                    warn(Warning::BrokenCertificate {
                        path: path.into(),
                        problem,
                        steps: records.len(),
                    });
                }
                Ok((
                    job(&certificate.label.clone(), certificate.number, records),
                    Origin::Certificate,
                ))
            }
        }
    }
}

/// The verdict names the number by its label, so that has to be true.
fn job(label: &str, number: Natural, records: Vec<Record>) -> Job {
    let label = match judge_label(label, &number, u64::MAX) {
        Label::True(spelling) => spelling,
        Label::False | Label::Unknown => number.to_string(),
    };
    Job { label, earlier_work: EarlierWork(records), ..Job::new(number) }
}

fn from_checkpoint(Snapshot { number, contents, .. }: Snapshot) -> Result<(Job, Origin), Unusable> {
    let number =
        Some(number.ok_or(Unusable::Nameless)?).filter(|n| *n > 0).ok_or(Unusable::OfList)?;
    let saved = last_job(&contents.records).cloned().unwrap_or_default();
    let label = last_label(&contents.records).unwrap_or_default().to_owned();
    let job = Job { options: saved.options(), ..job(&label, number, contents.records) };
    // Anybody may have written it, so it must name neither another folder nor a hidden file.
    let is_plain = |name: &String| {
        file_name(name) == name
            && Path::new(name).file_name() == Some(name.as_ref())
            && !name.starts_with('.')
            && name != "-"
    };
    let format = saved.format.and_then(|extension| Target::of_extension(extension.as_ref()));
    Ok((job, Origin::Checkpoint { format, output: saved.output.filter(is_plain) }))
}

fn read_cm(path: &Path) -> Result<Vec<u8>, Unusable> {
    read_file(path).map_err(|error| Unusable::CmFile { path: path.into(), error })
}

fn from_cm(
    files: [PathBuf; 2],
    phase_one: &[u8],
    warn: &mut dyn FnMut(Warning),
) -> Result<(Job, Origin), Unusable> {
    let phase_two = if files[1].exists() { read_cm(&files[1])? } else { Vec::new() };
    let cm::Run { number, records, steps, curves, unused, has_only_stray_curves } =
        cm::read(phase_one, &phase_two).ok_or(Unusable::CmNumber)?;
    if unused > 0 {
        warn(Warning::BrokenRun { path: files[0].clone(), step: steps + 1 });
    }
    if has_only_stray_curves {
        warn(Warning::StrayCurves(files[1].clone()));
    }
    Ok((job("", number, records), Origin::Cm { files, steps, curves }))
}

/// The files named `*.checkpoint` in a folder, by their numbers.
pub struct FoundCheckpoints(HashMap<Owner, Vec<PathBuf>>);

impl FoundCheckpoints {
    /// An empty path stands for the working directory.
    pub fn in_folder(folder: &Path) -> Self {
        let mut found = HashMap::<_, Vec<_>>::new();
        for entry in Path::new(".").join(folder).read_dir().into_iter().flatten().flatten() {
            let path = folder.join(entry.file_name());
            if path.extension() == Some("checkpoint".as_ref())
                && let Some(owner) = records::owner_of_file(&path)
            {
                found.entry(owner).or_default().push(path);
            }
        }
        Self(found)
    }

    /// The largest for this number.
    pub fn of(&self, number: &Natural) -> Option<PathBuf> {
        let paths = self.0.get(&(!self.0.is_empty()).then(|| records::owner(number))?)?;
        paths
            .iter()
            .max_by_key(|&path| (path.metadata().map_or(0, |file| file.len()), path))
            .cloned()
    }

    /// The same, unless this run could not have it to itself.
    pub fn free_one_of(&self, number: &Natural, warn: &mut dyn FnMut(Warning)) -> Option<PathBuf> {
        let is_free = |path: &PathBuf| {
            check_is_free(path).map_err(|why| warn(Warning::Dispensable(why))).is_ok()
        };
        self.of(number).filter(is_free)
    }
}
