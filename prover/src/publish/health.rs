//! Puts into words a point in time, a logged step, and the figures for announcing a proof.

use crate::proof::Statistics;
use crate::proof::history::LoggedStep;
use ecpp_cert_format::internal::{counted, roughly};
use serde::{Deserialize, Serialize};
use std::time::{Duration, SystemTime};

/// This is the last second of the year 9999, where RFC 3339 ends. A file may hold any time at all.
const LATEST: u64 = 253_402_300_799;

/// Writes seconds since 1970 as a time in UTC, such as "2026-05-17T14:03:59Z".
pub fn timestamp(seconds: u64) -> String {
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.min(LATEST));
    humantime::format_rfc3339_seconds(time).to_string()
}

/// Seconds since 1970, which JSON has as a [`timestamp`].
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Timestamp(pub u64);

impl From<Timestamp> for String {
    fn from(Timestamp(seconds): Timestamp) -> Self {
        timestamp(seconds)
    }
}

impl TryFrom<String> for Timestamp {
    type Error = humantime::TimestampError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let since_1970 = humantime::parse_rfc3339(&text)?.duration_since(SystemTime::UNIX_EPOCH);
        Ok(Self(since_1970.unwrap_or_default().as_secs()))
    }
}

/// One line of what `ecpp-cert show` prints, or one entry in the list on a page.
pub struct Fact {
    pub heading: &'static str,
    pub text: String,
}

pub fn fact(heading: &'static str, text: impl Into<String>) -> Fact {
    Fact { heading, text: text.into() }
}

/// Writes seconds since 1970 to the minute, such as "2026-05-17 14:03 UTC".
pub fn minute_in_utc(seconds: u64) -> String {
    let to_the_minute = &timestamp(seconds)[.."2026-05-17T14:03".len()];
    format!("{} UTC", to_the_minute.replace('T', " "))
}

/// A step as the log, the JSON of a checkpoint and the record of a run all have it.
#[derive(Serialize, Deserialize)]
pub struct LogEntry {
    step: usize,
    found_at: Option<Timestamp>,
    seconds: Option<f64>,
    bits_gained: f64,
    bits_left: u64,
    discriminant: Option<u64>,
    class_number: Option<u32>,
    rounds: Option<u32>,
}

impl LogEntry {
    pub fn of(step: &LoggedStep) -> Self {
        let search = step.search.as_ref();
        Self {
            step: step.position,
            found_at: search.map(|search| Timestamp(search.ended_at)),
            seconds: search.map(|search| search.took.as_secs_f64()),
            bits_gained: step.gain,
            bits_left: step.bits_left,
            discriminant: step.discriminant,
            class_number: step.class_number,
            rounds: search.map(|search| search.rounds),
        }
    }

    /// Describes the step in one line, without the time of day at which it was found.
    pub fn line(&self) -> String {
        let mut line = format!("step {}:", self.step);
        if let Some(seconds) = self.seconds {
            line += &format!(" {},", roughly(seconds));
        }
        line += &format!(" {:.1} bits gained, {} left", self.bits_gained, self.bits_left);
        if let Some((d, h)) = self.discriminant.zip(self.class_number) {
            line += &format!(", D {d}, h {h}");
        }
        if let Some(rounds) = self.rounds {
            line += &format!(", {}", counted(rounds as usize, "round"));
        }
        line
    }

    pub fn dated_line(&self) -> String {
        match self.found_at {
            Some(Timestamp(at)) => format!("{} {}", timestamp(at), self.line()),
            None => self.line(),
        }
    }
}

pub fn processor_time(time: Duration, runs: u32) -> String {
    let in_runs = if runs > 1 { format!(" in {runs} runs") } else { String::new() };
    format!("{} of processor time{in_runs}", roughly(time.as_secs_f64()))
}

/// Returns the figures that the announcement of a proof needs.
pub fn announcement(statistics: &Statistics) -> String {
    let Statistics { times, runs, health, discriminants, class_numbers, .. } = statistics;
    // The runs of an older release have kept no elapsed time.
    let in_timed_runs = match health.runs {
        timed if timed >= *runs => String::new(),
        1 => " in the last run".into(),
        timed => format!(" in the last {timed} runs"),
    };
    let mut text = format!(
        "took {}\nelapsed time {}{in_timed_runs}, on up to {}",
        processor_time(times.total(), *runs),
        roughly(health.elapsed.as_secs_f64()),
        counted(health.most_cores as usize, "core"),
    );
    if let Some(d) = discriminants.iter().max()
        && let Some(h) = class_numbers.iter().max()
    {
        text += &format!("\nlargest D {d}, largest h {h}");
    }
    text
}
