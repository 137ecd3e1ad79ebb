//! A checkpoint as `ecpp-cert` shows and converts it.

use super::json::number;
use super::times::{self, StageTime};
use crate::problems::Failure;
use crate::proof::chain::Chain;
use crate::proof::checkpoint::job::SavedJob;
use crate::proof::checkpoint::records::{self, Record, Snapshot, last_job, last_label};
use crate::proof::checkpoint::{self, Checkpoint};
use crate::proof::spent::{Shares, Spent};
use crate::schedule::statistics::Activity;
use ecpp_cert_format::Certificate;
use ecpp_cert_format::internal::{Fingerprint, counted, roughly};
use malachite::base::num::logic::traits::SignificantBits;
use serde_json::{Map, Value, json};
use std::io::Cursor;
use std::path::Path;

pub struct Unfinished {
    size: u64,
    damaged_bytes: usize,
    label: String,
    state: State,
}

enum State {
    /// Only version 1 can lack the number.
    Nameless,
    List {
        composites: usize,
        checks: usize,
    },
    Proof(Box<Chain>),
}

fn time_rows(Spent { times, .. }: &Spent) -> [StageTime; 10] {
    times::rows(times, Some(times[Activity::Checks]))
}

impl Unfinished {
    /// `None` unless it is a regular file, and a checkpoint. It may be longer than any certificate.
    pub fn in_file(path: &Path) -> Option<Result<Self, Failure>> {
        records::is_checkpoint(path).then(|| checkpoint::look_at(path).map(Self::new))
    }

    /// The same for the bytes that have come through a pipe.
    pub fn in_bytes(bytes: &[u8], path: &Path) -> Option<Result<Self, Failure>> {
        let read = || records::read_any(Cursor::new(bytes)).expect("memory can be read");
        let refused = |why| Failure::CheckpointRefused { path: path.into(), why };
        bytes.starts_with(records::MAGIC).then(|| read().map(Self::new).map_err(refused))
    }

    fn new(Snapshot { number, contents, size }: Snapshot) -> Self {
        let label = last_label(&contents.records).unwrap_or_default().to_owned();
        let options = &last_job(&contents.records).map(SavedJob::options).unwrap_or_default();
        let damaged_bytes = contents.damaged_bytes;
        let count =
            |is_wanted: fn(&&Record) -> bool| contents.records.iter().filter(is_wanted).count();
        let state = match number {
            None => State::Nameless,
            Some(number) if number == 0 => State::List {
                composites: count(|record| matches!(record, Record::Witness(..))),
                checks: count(|record| matches!(record, Record::Checked(_))),
            },
            Some(number) => State::Proof(
                Chain::new(number, options, Checkpoint::default(), contents.records).into(),
            ),
        };
        Self { size, damaged_bytes, label, state }
    }

    /// The steps down to the first that lacks its curve.
    pub fn certificate(self) -> Result<Certificate, &'static str> {
        let State::Proof(chain) = self.state else { return Err("this checkpoint holds no steps") };
        Ok(chain.certificate(&self.label))
    }

    pub fn text(&self) -> String {
        let mut file = format!("file        checkpoint, {} bytes", self.size);
        if self.damaged_bytes > 0 {
            file +=
                &format!(", of which {} are damaged or still being written", self.damaged_bytes);
        }
        let chain = match &self.state {
            State::Nameless => {
                return format!(
                    "{file}\nphase 1     0 steps; the file does not say of which number\n"
                );
            }
            &State::List { composites, checks } => {
                let (composites, checks) =
                    (counted(composites, "composite"), counted(checks, "step"));
                return format!(
                    "{file}\nlist        {composites}, {checks} checked again\nverdict     none: ecpp-prove resumes the list\n"
                );
            }
            State::Proof(chain) => chain,
        };
        let left = match chain.has_ended_phase_one() {
            true => "done".to_owned(),
            false => {
                format!("{} bits left of {}", chain.bits_left(), chain.number.significant_bits())
            }
        };
        let mut text = format!(
            "number      {}\n{file}\nphase 1     {}, {left}\nphase 2     {}, {} checked\nwork        about {:.1}% done\n\
             verdict     none: ecpp-prove resumes the proof\n",
            Fingerprint::of(&chain.number),
            counted(chain.claims.len(), "step"),
            counted(chain.curve_count(), "curve"),
            chain.checked_count(),
            100.0 * Shares::done(chain),
        );
        let spent = chain.spent_before();
        if spent.jobs > 0 {
            let (time, jobs) =
                (roughly(spent.times.total().as_secs_f64()), counted(spent.jobs as usize, "job"));
            text += &format!("time        {time} of processor time in {jobs}\n\n");
            text.extend(time_rows(spent).map(|row| row.line() + "\n"));
        }
        text
    }

    pub fn json(&self) -> Value {
        let mut object = json!({"format": "checkpoint", "bytes": self.size, "damaged_bytes": self.damaged_bytes});
        match &self.state {
            State::Nameless => {}
            State::List { composites, checks } => {
                object["list"] = json!({"composites": composites, "checked": checks})
            }
            State::Proof(chain) => {
                let spent = chain.spent_before();
                object["number"] = number(&chain.number);
                object["steps"] = json!(chain.claims.len());
                object["curves"] = json!(chain.curve_count());
                object["checked"] = json!(chain.checked_count());
                object["bits_left"] = json!(chain.bits_left());
                object["fraction"] = json!(Shares::done(chain));
                object["jobs"] = json!(spent.jobs);
                object["cpu_seconds"] = json!(spent.times.total().as_secs_f64());
                object["seconds"] =
                    Map::from_iter(time_rows(spent).iter().map(StageTime::member)).into();
            }
        }
        object
    }
}
