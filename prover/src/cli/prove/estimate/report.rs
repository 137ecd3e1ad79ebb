//! An estimate, for people and as JSON.

use crate::api::{Estimate, Planned, Seconds};
use crate::input::Entry;
use crate::memory::Size;
use crate::publish::json::{for_terminal, number};
use crate::publish::summary::digits;
use ecpp_cert_format::internal::{counted, excerpt, rough_range, roughly};
use serde_json::json;

pub struct Report<'a> {
    pub entries: &'a [Entry],
    /// The proof of the longest number.
    pub planned: &'a Planned<'a>,
    pub estimate: Estimate,
    pub notes: Vec<String>,
}

impl Report<'_> {
    /// Of the processor time, the elapsed time and the check.
    fn ranges(&self) -> [[f64; 2]; 3] {
        let Estimate { cpu, wall, check, .. } = self.estimate;
        [cpu, wall, check].map(|Seconds { least, most, .. }| [least, most])
    }

    pub fn json(&self) -> String {
        let (estimate, [cpu, wall, check]) = (&self.estimate, self.ranges());
        let mut object = json!({
            "verdict": "estimate",
            "numbers": self.entries.len(),
            "cpu_seconds": estimate.cpu.expected,
            "cpu_seconds_range": cpu,
            "wall_seconds": estimate.wall.expected,
            "wall_seconds_range": wall,
            "threads": estimate.threads,
            "memory_bytes": estimate.memory_bytes,
            "memory_needed": estimate.memory_needed,
            "checkpoint_bytes": estimate.checkpoint_bytes,
            "certificate_bytes": estimate.certificate_bytes,
            "steps": estimate.steps,
            "check_seconds": estimate.check.expected,
            "check_seconds_range": check,
            "notes": self.notes,
        });
        if let [entry] = self.entries {
            object["label"] = json!(entry.label);
            object["number"] = number(&self.planned.chain.number);
        }
        for_terminal(&object.to_string())
    }

    pub fn text(&self) -> String {
        let (Planned { chain, machine, .. }, estimate) = (self.planned, &self.estimate);
        let [cpu, wall, check] = self.ranges().map(rough_range);
        let digits = counted(digits(&chain.number) as usize, "digit");
        let mut rows = vec![match self.entries {
            [entry] => ("number", format!("{}, {digits}, if it is prime", excerpt(&entry.label))),
            all => ("numbers", format!("{}, of up to {digits}, if all are prime", all.len())),
        }];
        if !chain.drafts.is_empty() {
            let (steps, curves) =
                (counted(chain.drafts.len(), "step"), counted(chain.curve_count(), "curve"));
            let spent = chain.spent_before().times.total().as_secs_f64();
            let time = if spent > 0.0 { format!(", in {}", roughly(spent)) } else { String::new() };
            rows.push(("done", format!("{steps} and {curves}{time}; the times are for the rest")));
        }
        let [memory, allowed, least] =
            [estimate.memory_bytes, machine.memory, estimate.memory_needed].map(Size);
        let steps = counted(estimate.steps, "step");
        rows.extend([
            ("processor time", cpu),
            ("elapsed time", format!("{wall} on {}", counted(estimate.threads, "thread"))),
            (
                "memory",
                format!("about {memory} of the {allowed} allowed; it needs {least} to start"),
            ),
            ("checkpoint", format!("up to about {}", Size(estimate.checkpoint_bytes))),
            ("certificate", format!("about {}, {steps}", Size(estimate.certificate_bytes))),
            ("its check", format!("{check} of processor time")),
        ]);
        rows.extend(self.notes.iter().map(|note| ("note", note.clone())));
        rows.iter().map(|(name, value)| format!("{name:<16}{value}")).collect::<Vec<_>>().join("\n")
    }
}
