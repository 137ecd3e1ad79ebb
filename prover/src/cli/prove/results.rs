//! What `ecpp-prove` says about one number, for people and as JSON.

use super::arguments::Arguments;
use super::paths;
use crate::api::Failed;
use crate::cli::{note, status};
use crate::error::why_not_safe;
use crate::files::shown;
use crate::input::Entry;
use crate::proof::Statistics;
use crate::publish::times::{self, Row, table_row};
use crate::{Error, Witness};
use ecpp_cert_format::internal::{Fingerprint, counted, excerpt, printable, roughly};
use serde_json::{Map, Value, json};
use std::io::{self, Write};
use std::path::PathBuf;

pub struct Proved {
    pub file: PathBuf,
    pub steps: usize,
    pub bytes: usize,
    pub verified: bool,
    /// `None` if an earlier run over the same list made the file.
    pub statistics: Option<Statistics>,
}

pub fn exit_status(result: &Result<Proved, Failed>) -> u8 {
    match result.as_ref().map_err(|failed| &failed.error) {
        Ok(_) => status::SUCCESS,
        Err(Error::Composite(_) | Error::NotSafe(_)) => status::NOT_PRIME,
        Err(Error::Cancelled) => status::INTERRUPTED,
        Err(Error::DeadlinePassed | Error::PhaseOneDone | Error::SearchExhausted) => {
            status::GAVE_UP
        }
        Err(_) => status::BAD_INPUT,
    }
}

pub fn print(
    entry: &Entry,
    result: &Result<Proved, Failed>,
    arguments: &Arguments,
) -> io::Result<()> {
    let Arguments { quiet, stats, output, .. } = arguments;
    if arguments.json {
        return writeln!(io::stdout(), "{}", json(entry, result, arguments));
    }
    let mut lines = match result {
        Ok(proved) if *quiet && output.as_ref() == Some(&proved.file) => vec![],
        Ok(proved) if *quiet => vec![shown(&proved.file)],
        _ => vec![line(entry, result, arguments)],
    };
    if let Ok(proved @ Proved { statistics: Some(statistics), .. }) = result
        && *stats
    {
        lines.push(table(proved, statistics));
    }
    if exit_status(result) > status::NOT_PRIME || paths::is_standard_output(arguments) {
        for line in lines {
            note(line);
        }
        return Ok(());
    }
    lines.iter().try_for_each(|line| writeln!(io::stdout(), "{line}"))
}

/// The library's message, with the flags that bear on it.
fn explained(error: &Error, arguments: &Arguments) -> String {
    match error {
        Error::SearchExhausted => {
            format!(
                "no proof was found within the bounds of {}; widen them",
                arguments.bounds().join(" and ")
            )
        }
        Error::Memory { .. } => format!("{error} (--memory sets that, within the system's limits)"),
        Error::Checkpoint(_) => {
            format!("{error} (--checkpoint names another file, and --no-checkpoint does without)")
        }
        _ => error.to_string(),
    }
}

fn time_taken(statistics: &Statistics) -> String {
    let jobs =
        if statistics.jobs > 1 { format!(" in {} jobs", statistics.jobs) } else { String::new() };
    format!("; {} of processor time{jobs}", roughly(statistics.times.total().as_secs_f64()))
}

fn line(entry: &Entry, result: &Result<Proved, Failed>, arguments: &Arguments) -> String {
    let label = excerpt(&entry.label);
    match result {
        Ok(Proved { file, steps, bytes, verified, statistics }) => format!(
            "{label} is {}: {}\n{} {}: {}, {bytes} bytes, {}{}",
            if arguments.safe { "prime, and so is (N - 1)/2" } else { "prime" },
            Fingerprint::of(entry.value.unsigned_abs_ref()),
            if statistics.is_some() { "wrote" } else { "kept" },
            shown(file),
            counted(*steps, "step"),
            if *verified { "verified" } else { "not verified" },
            statistics.as_ref().map_or(String::new(), time_taken),
        ),
        Err(Failed { error: Error::Composite(witness), .. }) => {
            format!("{label} is composite: {witness}")
        }
        Err(Failed { error: Error::NotSafe(witness), .. }) => {
            format!("{label} is no safe prime: {}", why_not_safe(witness.as_ref()))
        }
        Err(Failed { error: error @ Error::PhaseOneNotDone, checkpoint: None }) => {
            format!("ecpp-prove: {label}: {error}; run with --phase 1 first")
        }
        Err(Failed { error, checkpoint: None }) => {
            format!("ecpp-prove: {label}: {}", explained(error, arguments))
        }
        Err(Failed { error, checkpoint: Some(path) }) => {
            let advice = match error {
                Error::PhaseOneDone => "--phase 2 goes on from it",
                Error::PhaseOneNotDone => "a run without --phase 2 goes on from it",
                Error::Internal(_) => "the same command tries again",
                Error::SearchExhausted => "a run with wider bounds goes on from it",
                Error::Memory { .. } => "a run with more memory goes on from it",
                _ => "the same command resumes",
            };
            let error = explained(error, arguments);
            format!("ecpp-prove: {label}: {error}\nthe work is saved in {}; {advice}", shown(path))
        }
    }
}

fn largest_and_mean(values: &[u64]) -> (u64, f64) {
    (
        values.iter().copied().max().unwrap_or(0),
        values.iter().sum::<u64>() as f64 / values.len().max(1) as f64,
    )
}

fn table(proved: &Proved, statistics: &Statistics) -> String {
    let mut rows: Vec<_> =
        times::rows(&statistics.times, statistics.check).iter().map(Row::line).collect();
    let backtracks = counted(statistics.backtracks, "backtrack");
    rows.push(table_row("nsteps", &proved.steps.to_string(), "", &backtracks));
    let kilobytes = format!("{:.1}", proved.bytes as f64 / 1000.0);
    rows.push(table_row("certif", &kilobytes, "kB", "certificate size"));
    for (name, values) in [("D", &statistics.discriminants), ("h", &statistics.class_numbers)] {
        let (largest, mean) = largest_and_mean(values);
        rows.push(table_row(
            name,
            &largest.to_string(),
            "",
            &format!("the largest; the mean is {mean:.0}"),
        ));
    }
    rows.join("\n")
}

fn statistics_json(statistics: &Statistics) -> Value {
    let seconds = times::rows(&statistics.times, statistics.check).map(|row| row.member());
    let saving = ("saving".into(), json!(statistics.saving.as_secs_f64()));
    let spread = |values| {
        let (largest, mean) = largest_and_mean(values);
        json!({"max": largest, "mean": mean})
    };
    json!({
        "seconds": Map::from_iter(seconds.into_iter().chain([saving])),
        "jobs": statistics.jobs,
        "backtracks": statistics.backtracks,
        "discriminant": spread(&statistics.discriminants),
        "class_number": spread(&statistics.class_numbers),
    })
}

fn json(entry: &Entry, result: &Result<Proved, Failed>, arguments: &Arguments) -> String {
    let verdict = match exit_status(result) {
        status::SUCCESS => "prime",
        _ if matches!(result, Err(Failed { error: Error::NotSafe(_), .. })) => "not-safe",
        status::NOT_PRIME => "composite",
        status::GAVE_UP => "gave-up",
        status::INTERRUPTED => "interrupted",
        _ => "error",
    };
    let mut object = json!({"label": entry.label, "verdict": verdict});
    if entry.value >= 0 {
        object["number"] = crate::publish::json::number(entry.value.unsigned_abs_ref());
    }
    match result {
        Ok(proved) => {
            object["file"] = json!(proved.file.to_string_lossy());
            object["steps"] = json!(proved.steps);
            object["bytes"] = json!(proved.bytes);
            object["verified"] = json!(proved.verified);
            if arguments.safe {
                object["safe"] = json!(true);
            }
            if arguments.stats {
                object["stats"] = json!(proved.statistics.as_ref().map(statistics_json));
            }
        }
        Err(Failed {
            error: Error::Composite(witness) | Error::NotSafe(Some(witness)), ..
        }) => match witness {
            Witness::Factor(factor) => object["factor"] = json!(factor.to_string()),
            Witness::Base(base) => object["witness"] = json!(base),
        },
        Err(Failed { error: Error::NotSafe(None), .. }) => {}
        Err(Failed { error, checkpoint }) => {
            object["error"] = json!(explained(error, arguments));
            match error {
                Error::DeadlinePassed => object["reason"] = json!("time-limit"),
                Error::PhaseOneDone => object["reason"] = json!("phase-1-done"),
                Error::SearchExhausted => object["reason"] = json!("bounds-exhausted"),
                Error::Memory { needed, .. } => {
                    object["reason"] = json!("memory");
                    object["memory_needed"] = json!(needed);
                }
                _ => {}
            }
            object["checkpoint"] = json!(checkpoint.as_ref().map(|path| path.to_string_lossy()));
        }
    }
    crate::publish::json::for_terminal(&object.to_string())
}

/// For what goes wrong before there is a number.
pub fn json_error(message: &str) -> String {
    json!({"verdict": "error", "error": printable(message)}).to_string()
}
