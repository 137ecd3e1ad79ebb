//! A page of a proof under way. Its one script tells how old the page is.

use super::credits::Credits;
use super::html::{Script, document, prose};
use super::plot::{Line, Plot, Point};
use super::scripts::AGE_SCRIPT;
use super::subject::LONGEST_TITLE;
use crate::costs::GROWTH;
use crate::proof::history::LoggedStep;
use crate::publish::health::minute_in_utc;
use crate::publish::unfinished::{ProofSoFar, Unfinished, Work, state_name};
use ecpp_cert_format::internal::{Fingerprint, printable, roughly};
use malachite::base::num::logic::traits::SignificantBits;
use maud::{Markup, html};
use std::time::Duration;

/// So many points make the line of the forecast look smooth.
const FORECAST_POINTS: u32 = 60;

/// The axis of time has the longest unit of which it spans at least so many, so that it has ticks.
const FEWEST_UNITS: f64 = 3.0;

/// A unit for the axis of time.
#[derive(Clone, Copy)]
struct TimeUnit {
    name: &'static str,
    seconds: f64,
}

impl TimeUnit {
    fn for_span(seconds: f64) -> Self {
        let units = [
            Self { name: "days", seconds: 86_400.0 },
            Self { name: "hours", seconds: 3600.0 },
            Self { name: "minutes", seconds: 60.0 },
        ];
        let fitting = units.into_iter().find(|unit| seconds >= FEWEST_UNITS * unit.seconds);
        fitting.unwrap_or(Self { name: "seconds", seconds: 1.0 })
    }
}

/// Returns the page, or `None` for the checkpoint of a list.
pub fn of_run(run: &Unfinished, credits: &Credits) -> Option<String> {
    let own_name = match &run.work {
        Work::List { .. } => return None,
        Work::Nameless => "a number".into(),
        Work::Proof(proof) => {
            let expression = proof.expression().filter(|text| text.len() <= LONGEST_TITLE);
            expression.unwrap_or_else(|| Fingerprint::of(&proof.number).abbreviation())
        }
    };
    let name = credits.title.clone().unwrap_or(own_name);
    let body = html! {
        body {
            main {
                (banner(run))
                h1 { "The run for " (prose(&name)) }
                p.caveat {
                    "Nothing is proved yet. "
                    "Only a certificate proves the number, and this page has none."
                }
                dl {
                    @for fact in run.facts_for_a_page() { dt { (fact.heading) } dd { (fact.text) } }
                    (credits.rows_with("Run by"))
                }
                @if let Some(proof) = run.proof() {
                    @if let Some(end) = run.expected_end() { (against_time(proof, end)) }
                    @if !proof.steps.is_empty() { (table(&proof.steps)) }
                }
            }
            (Script::Inline(AGE_SCRIPT).element())
        }
    };
    Some(document(
        &format!("Not proved yet: {}", printable(&name)),
        body,
        Script::Inline(AGE_SCRIPT),
    ))
}

/// Shows the state, and the time at which it was seen. The script adds how long ago that was.
fn banner(run: &Unfinished) -> Markup {
    let state = state_name(&run.state);
    html! {
        p #state data-state=(state) data-written=(run.seen_at) {
            strong #outdated hidden { "Out of date" }
            span #seen { strong { (state) } (run.state_details()) }
            small { "This page was written at " (minute_in_utc(run.seen_at)) span #age {} "." }
        }
    }
}

fn against_time(proof: &ProofSoFar, expected_end: u64) -> Markup {
    let bits = proof.number.significant_bits() as f64;
    let bits_left = proof.bits_left as f64;
    let seconds_left = proof.seconds_left.unwrap_or(0).max(1) as f64;
    let unit = TimeUnit::for_span(proof.elapsed.as_secs_f64() + seconds_left);
    let plot = Plot {
        lines: &[forecast_line(proof, seconds_left, unit), measured_line(proof, unit)],
        x_unit: unit.name,
        y_unit: "bits",
        end_label: Some(&format!("expected end: {}", minute_in_utc(expected_end))),
        description: &format!("From {bits} bits down to {bits_left} so far"),
    };
    html! {
        h2 { "The bits that are left" }
        p {
            "The solid line is the proof so far, over the elapsed time of all its runs. "
            "The dashed line is the forecast for the rest. "
            "A step on a long number takes far longer than one on a short number, "
            "so over nine tenths of the search is done when the line is half way down."
        }
        (plot.svg())
    }
}

fn measured_line(proof: &ProofSoFar, unit: TimeUnit) -> Line {
    let point = |elapsed: Duration, bits: u64| Point {
        x: elapsed.as_secs_f64() / unit.seconds,
        y: bits as f64,
    };
    // Steps without a time are from an older release or another prover, and came before.
    let last_untimed = proof.steps.iter().take_while(|step| step.search.is_none()).last();
    let bits_at_the_start = match last_untimed {
        Some(step) => step.bits_left,
        None => proof.number.significant_bits(),
    };
    let mut points = vec![point(Duration::ZERO, bits_at_the_start)];
    for step in &proof.steps {
        if let Some(search) = &step.search {
            points.push(point(search.elapsed, step.bits_left));
        }
    }
    points.push(point(proof.elapsed, proof.bits_left));
    Line { class: "measured", points }
}

/// The forecast starts where the proof is now, and reaches 0 bits after `seconds_left`.
fn forecast_line(proof: &ProofSoFar, seconds_left: f64, unit: TimeUnit) -> Line {
    let elapsed = proof.elapsed.as_secs_f64();
    let mut points = Vec::new();
    for index in (0..=FORECAST_POINTS).rev() {
        let fraction_of_bits = f64::from(index) / f64::from(FORECAST_POINTS);
        let seconds = elapsed + seconds_left * (1.0 - fraction_of_bits.powi(GROWTH));
        let bits = proof.bits_left as f64 * fraction_of_bits;
        points.push(Point { x: seconds / unit.seconds, y: bits });
    }
    Line { class: "forecast", points }
}

fn table(steps: &[LoggedStep]) -> Markup {
    html! {
        h2 { "The steps, the latest first" }
        table {
            thead {
                tr {
                    th { "Step" }
                    th { "Took" }
                    th { "Gain (bits)" }
                    th { "D" }
                    th { "h" }
                    th { "Rounds" }
                }
            }
            @for LoggedStep { position, gain, discriminant, class_number, search, .. } in steps.iter().rev() {
                tr {
                    td { (position) }
                    td { @if let Some(search) = search { (roughly(search.took.as_secs_f64())) } }
                    td { (format!("{gain:.1}")) }
                    td { @if let Some(d) = discriminant { (d) } }
                    td { @if let Some(h) = class_number { (h) } }
                    td { @if let Some(search) = search { (search.rounds) } }
                }
            }
        }
    }
}
