//! A run that has no certificate yet, in the words of `ecpp-cert show` and of its page.

use super::health::{Fact, LogEntry, fact, minute_in_utc, timestamp};
use super::json::number;
use super::summary::{JudgedLabel, QUICK_SEARCH_BITS};
use super::times::{self, StageTime};
use crate::checkpoint::history::{Spent, Warned};
use crate::checkpoint::presence::{Machines, RunState};
use crate::files::{is_standard, path_in_command};
use crate::proof::history::LoggedStep;
use crate::schedule::statistics::Activity;
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::{Fingerprint, counted, excerpt, printable, roughly};
use malachite::base::num::logic::traits::SignificantBits;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// What a checkpoint tells. Points in time are in seconds since 1970.
pub struct Unfinished {
    pub path: PathBuf,
    pub size: u64,
    pub damaged_bytes: usize,
    pub state: RunState,
    /// The last run was on this host. An older release has noted no host.
    pub host: Option<String>,
    /// The last run had these workers when it last saved. An older release has not noted them.
    pub machines: Option<Machines>,
    pub saved_at: Option<u64>,
    /// The file was read at this time.
    pub seen_at: u64,
    pub work: Work,
}

/// What a checkpoint's run was working on.
pub enum Work {
    /// The file has only just been made, or is of version 1 and has no step.
    Nameless,
    /// The run was for a list of numbers.
    List {
        composites: usize,
        checks: usize,
    },
    Proof(Box<ProofSoFar>),
}

/// How far the proof of one number has come.
pub struct ProofSoFar {
    pub number: Natural,
    /// The label need not evaluate to the number.
    pub label: String,
    pub steps: Vec<LoggedStep>,
    pub curves: usize,
    pub checked: usize,
    pub bits_left: u64,
    /// This fraction of the work is done.
    pub fraction: f64,
    /// The rest of the proof will take this elapsed time, if that can be told.
    pub seconds_left: Option<u64>,
    pub spent: Spent,
    pub elapsed: Duration,
    pub warnings: Vec<Warned>,
}

/// Returns the word for a state in a terminal, in JSON and on a page.
pub fn state_name(state: &RunState) -> &'static str {
    match state {
        RunState::Running => "running",
        RunState::Stopped(_) => "stopped",
        RunState::Silent => "silent",
        RunState::Finished => "finished",
    }
}

impl ProofSoFar {
    fn judged_label(&self) -> JudgedLabel {
        JudgedLabel::new(&self.label, &self.number, QUICK_SEARCH_BITS)
    }

    /// Returns the label, if it is true and more than digits.
    pub fn expression(&self) -> Option<String> {
        self.judged_label().expression
    }

    fn stage_times(&self) -> [StageTime; 10] {
        times::rows(&self.spent.times, Some(self.spent.times[Activity::Checks]))
    }

    /// Says which number the proof is for.
    fn number_facts(&self) -> Vec<Fact> {
        let mut facts = Vec::new();
        let label = self.judged_label();
        if let Some(expression) = label.expression {
            facts.push(fact("expression", excerpt(&expression)));
        } else if let Some(remark) = label.remark {
            facts.push(fact("label", format!("'{}', which {remark}", excerpt(&self.label))));
        }
        facts.push(fact("number", Fingerprint::of(&self.number).to_string()));
        facts
    }

    /// Says how far each phase has come, and what that has cost.
    fn phase_facts(&self) -> Vec<Fact> {
        let left = if self.bits_left <= u64::from(u64::BITS) {
            "done".to_owned()
        } else {
            format!("{} bits left of {}", self.bits_left, self.number.significant_bits())
        };
        let mut facts = vec![
            fact("phase 1", format!("{}, {left}", counted(self.steps.len(), "step"))),
            fact("phase 2", format!("{}, {} checked", counted(self.curves, "curve"), self.checked)),
        ];
        if self.spent.runs > 0 {
            let time = roughly(self.spent.times.total().as_secs_f64());
            let runs = counted(self.spent.runs as usize, "run");
            facts.push(fact("time", format!("{time} of processor time in {runs}")));
        }
        if !self.elapsed.is_zero() {
            facts.push(fact("elapsed", roughly(self.elapsed.as_secs_f64())));
        }
        facts
    }

    /// Returns the tables that follow the facts in a terminal. An empty line stands before each.
    fn tables(&self, with_stages: bool) -> String {
        let mut text = String::new();
        if with_stages {
            text += "\n";
            for row in self.stage_times() {
                text += &format!("{}\n", row.line());
            }
        }
        if !self.steps.is_empty() {
            text += "\n";
        }
        for step in &self.steps {
            text += &format!("{}\n", LogEntry::of(step).dated_line());
        }
        text
    }

    fn add_to_json(&self, object: &mut Value) {
        let warning = |warned: &Warned| json!({"at": timestamp(warned.at), "text": warned.text});
        let seconds: Map<_, _> = self.stage_times().iter().map(StageTime::member).collect();
        object["number"] = number(&self.number);
        object["expression"] = json!(self.expression());
        object["steps"] = json!(self.steps.len());
        object["curves"] = json!(self.curves);
        object["checked"] = json!(self.checked);
        object["bits_left"] = json!(self.bits_left);
        object["fraction"] = json!(self.fraction);
        object["seconds_left"] = json!(self.seconds_left);
        object["jobs"] = json!(self.spent.runs);
        object["cpu_seconds"] = json!(self.spent.times.total().as_secs_f64());
        object["seconds"] = seconds.into();
        object["warnings"] = self.warnings.iter().map(warning).collect();
        object["log"] = json!(Vec::from_iter(self.steps.iter().map(LogEntry::of)));
    }
}

impl Unfinished {
    pub fn proof(&self) -> Option<&ProofSoFar> {
        if let Work::Proof(proof) = &self.work { Some(proof) } else { None }
    }

    /// Returns what follows the name of the state. The text has no age in it, so it stays true on a page.
    pub fn state_details(&self) -> String {
        let since = match self.saved_at {
            Some(at) => format!(" since {}", minute_in_utc(at)),
            None => String::new(),
        };
        match &self.state {
            RunState::Running => String::new(),
            RunState::Stopped(reason) => format!("{since}: {}", printable(reason)),
            RunState::Silent if self.host.is_none() => {
                format!("{since}: the file does not say whether its run has ended")
            }
            RunState::Silent => {
                format!("{since}: the run may be frozen or dead, or this may be an old copy")
            }
            RunState::Finished => format!("{since}: the caller has got the certificate"),
        }
    }

    /// Returns the command that goes on from the checkpoint under this path. Only a run that is known
    /// to have stopped gets one, since a second run could end the first.
    fn command_to_continue(&self, path: &Path) -> Option<String> {
        let has_stopped = matches!(self.state, RunState::Stopped(_));
        if !has_stopped || is_standard(&self.path) {
            return None;
        }
        Some(format!("ecpp-prove --continue {}", path_in_command(path)))
    }

    /// Returns when the proof will be done, if the run is alive or goes on at once.
    pub fn expected_end(&self) -> Option<u64> {
        let start = match self.state {
            RunState::Finished => return None,
            RunState::Running => self.saved_at.unwrap_or(self.seen_at),
            _ => self.seen_at,
        };
        Some(start.saturating_add(self.proof()?.seconds_left?))
    }

    fn number_facts(&self) -> Vec<Fact> {
        self.proof().map(ProofSoFar::number_facts).unwrap_or_default()
    }

    fn workers_fact(&self) -> Option<Fact> {
        let Machines { count, threads } = self.machines?;
        let text = format!("{} with {}", counted(count, "machine"), counted(threads, "thread"));
        Some(fact("workers", text))
    }

    /// Returns the facts that follow the state. A command names the checkpoint by this path.
    fn progress_facts(&self, path: &Path) -> Vec<Fact> {
        match &self.work {
            Work::Nameless => {
                vec![fact("phase 1", "0 steps; the file does not say of which number")]
            }
            &Work::List { composites, checks } => {
                let composites = counted(composites, "composite");
                let checks = counted(checks, "step");
                vec![fact("list", format!("{composites}, {checks} checked again"))]
            }
            Work::Proof(proof) => self.proof_facts(proof, path),
        }
    }

    fn proof_facts(&self, proof: &ProofSoFar, path: &Path) -> Vec<Fact> {
        let mut facts = Vec::new();
        if let Some(command) = self.command_to_continue(path) {
            facts.push(fact("to go on", command));
        }
        facts.push(fact("work", format!("about {:.1}% done", 100.0 * proof.fraction)));
        if let Some(seconds) = proof.seconds_left
            && let Some(end) = self.expected_end()
        {
            let time = roughly(seconds.max(1) as f64);
            let mut text = format!("about {time}, until {}", minute_in_utc(end));
            if self.state != RunState::Running {
                text += &format!(" if it goes on at {}", minute_in_utc(self.seen_at));
            }
            facts.push(fact("to go", text));
        }
        if proof.warnings.is_empty() {
            facts.push(fact("warnings", "none"));
        }
        for warned in &proof.warnings {
            let text = format!("{} {}", timestamp(warned.at), printable(&warned.text));
            facts.push(fact("warning", text));
        }
        facts.extend(proof.phase_facts());
        facts
    }

    /// A page may be public, so it leaves out the host, and its command has no folder.
    pub fn facts_for_a_page(&self) -> Vec<Fact> {
        let mut facts = self.number_facts();
        if let Some(at) = self.saved_at {
            facts.push(fact("last saved", minute_in_utc(at)));
        }
        facts.extend(self.workers_fact());
        let file_name = self.path.file_name().unwrap_or_default();
        facts.extend(self.progress_facts(file_name.as_ref()));
        facts
    }

    fn facts_for_a_terminal(&self) -> Vec<Fact> {
        let mut facts = self.number_facts();
        facts.push(fact("state", format!("{}{}", state_name(&self.state), self.state_details())));
        if let Some(host) = &self.host {
            facts.push(fact("host", excerpt(host)));
        }
        facts.extend(self.workers_fact());
        if let Some(at) = self.saved_at {
            let age = roughly(self.seen_at.saturating_sub(at).max(1) as f64);
            facts.push(fact("last saved", format!("{}, {age} ago", timestamp(at))));
        }
        facts.extend(self.progress_facts(&self.path));
        let mut file = format!("checkpoint, {} bytes", self.size);
        if self.damaged_bytes > 0 {
            file +=
                &format!(", of which {} are damaged or still being written", self.damaged_bytes);
        }
        facts.push(fact("file", file));
        facts.push(fact("verdict", "none: only a certificate proves the number"));
        facts
    }

    pub fn text(&self, with_stages: bool) -> String {
        let mut output = String::new();
        for Fact { heading, text } in self.facts_for_a_terminal() {
            output += &format!("{heading:<12}{text}\n");
        }
        if let Some(proof) = self.proof() {
            output += &proof.tables(with_stages);
        }
        output
    }

    pub fn json(&self) -> Value {
        let mut object = json!({
            "format": "checkpoint",
            "bytes": self.size,
            "damaged_bytes": self.damaged_bytes,
            "state": state_name(&self.state),
            "running": self.state == RunState::Running,
            "host": self.host,
            "machines": self.machines.map(|machines| machines.count),
            "threads": self.machines.map(|machines| machines.threads),
            "saved_at": self.saved_at.map(timestamp),
        });
        if let RunState::Stopped(reason) = &self.state {
            object["stopped_because"] = json!(reason);
        }
        match &self.work {
            Work::Nameless => {}
            Work::List { composites, checks } => {
                object["list"] = json!({"composites": composites, "checked": checks})
            }
            Work::Proof(proof) => proof.add_to_json(&mut object),
        }
        object
    }
}
