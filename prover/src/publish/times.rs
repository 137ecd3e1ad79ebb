//! The stages of a proof under the names of the paper's tables.

use crate::schedule::statistics::{Activity, Times};
use std::time::Duration;

pub struct Row {
    pub name: &'static str,
    /// In JSON.
    pub key: &'static str,
    pub time: Option<Duration>,
    pub meaning: &'static str,
}

pub fn rows(times: &Times, check: Option<Duration>) -> [Row; 10] {
    let row = |name, key, time, meaning| Row { name, key, time: Some(time), meaning };
    [
        row("SQRT", "sqrt", times[Activity::SquareRoots], "square roots of the signed primes"),
        row("CORN", "corn", times[Activity::Cornacchia], "Cornacchia"),
        row("EXTRACT", "extract", times[Activity::SmoothParts], "smooth parts"),
        row("PRP", "prp", times[Activity::ProbablePrimes], "probable prime tests"),
        row("HD", "hd", times[Activity::ClassPolynomials], "class polynomials"),
        row("jmod", "jmod", times[Activity::Roots], "their roots modulo N"),
        row("1st", "first", times.phase_one(), "phase 1, with the class numbers"),
        row("2nd", "second", times.phase_two(), "phase 2, with the points"),
        row(
            "total",
            "total",
            times.phase_one().saturating_add(times.phase_two()),
            "processor time of all threads and jobs",
        ),
        Row { name: "check", key: "check", time: check, meaning: "the verifier" },
    ]
}

pub fn table_row(name: &str, value: &str, unit: &str, meaning: &str) -> String {
    format!("{name:<8}{value:>12} {unit:<3} {meaning}")
}

impl Row {
    pub fn line(&self) -> String {
        let seconds = self.time.map_or("-".into(), |time| format!("{:.3}", time.as_secs_f64()));
        table_row(self.name, &seconds, "s", self.meaning)
    }

    pub fn member(&self) -> (String, serde_json::Value) {
        (self.key.into(), self.time.map(|time| time.as_secs_f64()).into())
    }
}
