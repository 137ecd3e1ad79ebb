//! The wording of verdicts, for people and as JSON.

use crate::{Checked, Verdict};
use ecpp_cert_format::internal::{Fingerprint, counted, printable};
use ecpp_cert_format::{Certificate, Error, Natural, Step};
use ecpp_verifier::Condition;

fn step_counts(certificate: &Certificate) -> impl Iterator<Item = (&'static str, usize)> {
    let count = |kind| certificate.steps.iter().filter(|step| step.kind() == kind).count();
    Step::KINDS.iter().map(move |&kind| (kind, count(kind)))
}

pub fn line(outcome: &Result<Checked, Error>) -> String {
    let Checked { certificate, format, verdict } = match outcome {
        Ok(checked) => checked,
        Err(error @ Error::BrokenChain { .. }) => return format!("not proved: {error}"),
        Err(error) => return format!("error: {error}"),
    };
    let n = Fingerprint::of(&certificate.number);
    let kinds = step_counts(certificate).map(|(kind, count)| format!("{count} {kind}"));
    let steps = format!(
        "{} format, {} ({})",
        format.name(),
        counted(certificate.steps.len(), "step"),
        kinds.collect::<Vec<_>>().join(", ")
    );
    match verdict {
        Verdict::Prime => format!("prime: {n}; {steps}"),
        Verdict::UnexpectedNumber => {
            format!("not proved: the certificate is for {n}, not for the expected number")
        }
        Verdict::Rejected(rejection) if rejection.condition == Condition::LastSize => {
            let r = Fingerprint::of(&rejection.number);
            format!("not proved: {rejection}; N = {n} is prime if this R is: {r}; {steps}")
        }
        Verdict::Rejected(rejection) => format!("not proved: {rejection}; the claim was about {n}"),
    }
}

pub fn json(file: &str, outcome: &Result<Checked, Error>) -> String {
    let mut members = vec![("file", string(file))];
    let verdict = match outcome {
        Ok(Checked { certificate, format, verdict }) => {
            let counts = step_counts(certificate).map(|(kind, count)| (kind, count.to_string()));
            members.push(("format", string(format.name())));
            members.push(("number", number(&certificate.number)));
            members.push(("steps", object(counts)));
            match verdict {
                Verdict::Prime => "prime",
                Verdict::UnexpectedNumber => "unexpected-number",
                Verdict::Rejected(rejection) => {
                    members.push(("step", rejection.step.map_or("null".into(), |s| s.to_string())));
                    members.push(("condition", string(rejection.condition.name())));
                    if rejection.condition == Condition::LastSize {
                        members.push(("remaining", number(&rejection.number)));
                        "incomplete"
                    } else {
                        "invalid"
                    }
                }
            }
        }
        Err(Error::BrokenChain { step, .. }) => {
            members.push(("step", step.to_string()));
            members.push(("condition", string("stated-next")));
            "invalid"
        }
        Err(error) => {
            if let Error::Limit(limit) = error {
                members.push(("limit", string(limit.name())));
            }
            members.push(("error", string(&error.to_string())));
            "error"
        }
    };
    members.insert(1, ("verdict", string(verdict)));
    object(members)
}

fn number(value: &Natural) -> String {
    let Fingerprint { digits, sha256, .. } = Fingerprint::of(value);
    let decimal = string(&value.to_string());
    object([("digits", digits.to_string()), ("sha256", string(&sha256)), ("decimal", decimal)])
}

fn object<'a>(members: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let members: Vec<_> =
        members.into_iter().map(|(key, json)| format!("\"{key}\":{json}")).collect();
    format!("{{{}}}", members.join(","))
}

/// Escapes more than JSON asks, so that the output is safe on a terminal too.
fn string(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        let alone = character.to_string();
        if character == '"' || character == '\\' {
            json.extend(['\\', character]);
        } else if character.is_ascii_graphic() || printable(&alone) == alone {
            json.push(character);
        } else {
            json.extend(alone.encode_utf16().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    json + "\""
}
