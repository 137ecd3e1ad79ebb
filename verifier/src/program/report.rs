//! The wording of verdicts, for people and as JSON.

use super::outcome::{Checked, Outcome, Unchecked, Verdict};
use crate::Condition;
use ecpp_cert_format::internal::{Fingerprint, Reading, counted, excerpt, printable};
use ecpp_cert_format::{Certificate, Error, Format, Natural, Step};

const TIME_LIMIT: &str = "the time limit is reached";

fn step_counts(certificate: &Certificate) -> impl Iterator<Item = (&'static str, usize)> {
    let count = |kind| {
        certificate
            .steps
            .iter()
            .filter(|step| step.kind() == kind)
            .count()
    };
    Step::KINDS.iter().map(move |&kind| (kind, count(kind)))
}

pub fn line(outcome: &Outcome, wants_safe: bool) -> String {
    let Checked {
        certificate,
        format,
        verdict,
        ..
    } = match outcome {
        Ok(checked) => checked,
        Err(Unchecked::Unreadable(error @ Error::BrokenChain { .. })) => {
            return format!("not proved: {error}");
        }
        Err(Unchecked::Unreadable(error)) => return format!("error: {error}"),
        Err(Unchecked::NoSuchSteps(error)) => return format!("error: {error}"),
        Err(Unchecked::TimeLimit) => return format!("no verdict: {TIME_LIMIT}"),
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
        Verdict::NotSafe => format!(
            "not proved: the chain does not show (N - 1)/2 to be prime, as one of ecpp-prove --safe does; the claim was about {n}"
        ),
        Verdict::Prime(prime) if wants_safe => format!(
            "prime: {}, and so is (N - 1)/2; {steps}",
            Fingerprint::of(prime.number())
        ),
        Verdict::Prime(prime) => format!("prime: {}; {steps}", Fingerprint::of(prime.number())),
        Verdict::UnexpectedNumber => {
            format!("not proved: the certificate is for {n}, not for the expected number")
        }
        Verdict::StepsHold(range) => format!(
            "partly checked: steps {} to {} of {} hold, and the others were not checked; the claim is about {n}",
            range.start(),
            range.end(),
            certificate.steps.len()
        ),
        Verdict::Rejected(_) if *format == Format::Pari && certificate.number == 0 => {
            "not proved: the file holds 0, by which PARI/GP's primecert says that it found the number composite".into()
        }
        Verdict::Incomplete(rejection)
            if *format == Format::Pari && certificate.steps.is_empty() =>
        {
            format!(
                "not proved: {rejection}; the file is a bare number, {n}, with no proof; prove it: ecpp-prove --input FILE"
            )
        }
        Verdict::Rejected(rejection)
            if *format == Format::Mpu && rejection.condition == Condition::NextSize =>
        {
            format!(
                "not proved: {rejection}; the claim was about {n}; the step may be right, since Math::Prime::Util allows a smaller N', but it is outside our conditions; ecpp-prove --continue FILE replaces such a step"
            )
        }
        Verdict::Incomplete(rejection) => {
            let r = Fingerprint::of(&rejection.number);
            format!("not proved: {rejection}; N = {n} is prime if this R is: {r}; {steps}")
        }
        Verdict::Rejected(rejection) => format!("not proved: {rejection}; the claim was about {n}"),
    }
}

pub fn json(file: &str, outcome: &Outcome, wants_safe: bool) -> String {
    let mut members = vec![("file", string(file))];
    let verdict = match outcome {
        Ok(Checked {
            certificate,
            format,
            verdict,
            tally,
        }) => {
            let counts = step_counts(certificate).map(|(kind, count)| (kind, count.to_string()));
            members.push(("format", string(format.name())));
            let named = match verdict {
                Verdict::Prime(prime) => prime.number(),
                _ => &certificate.number,
            };
            members.push(("number", number(named)));
            members.push(("steps", object(counts)));
            let tally = [
                ("fast", tally.fast),
                ("plain", tally.plain),
                ("repeated", tally.repeated),
            ];
            members.push((
                "arithmetic",
                object(tally.map(|(name, steps)| (name, steps.to_string()))),
            ));
            match verdict {
                Verdict::Prime(prime) => {
                    members.extend(wants_safe.then(|| ("safe", prime.is_safe().to_string())));
                    "prime"
                }
                Verdict::NotSafe => "not-safe",
                Verdict::UnexpectedNumber => "unexpected-number",
                Verdict::StepsHold(range) => {
                    members.push(("first", range.start().to_string()));
                    members.push(("last", range.end().to_string()));
                    "steps-hold"
                }
                Verdict::Incomplete(rejection) | Verdict::Rejected(rejection) => {
                    members.push((
                        "step",
                        rejection.step.map_or("null".into(), |s| s.to_string()),
                    ));
                    members.push(("condition", string(rejection.condition.name())));
                    if matches!(verdict, Verdict::Incomplete(_)) {
                        members.push(("remaining", number(&rejection.number)));
                        "incomplete"
                    } else {
                        "invalid"
                    }
                }
            }
        }
        Err(Unchecked::Unreadable(Error::BrokenChain { step, .. })) => {
            members.push(("step", step.to_string()));
            members.push(("condition", string("stated-next")));
            "invalid"
        }
        Err(Unchecked::TimeLimit) => {
            members.push(("error", string(TIME_LIMIT)));
            members.push(("reason", string("time-limit")));
            "gave-up"
        }
        Err(Unchecked::NoSuchSteps(error)) => {
            members.push(("error", string(error)));
            "error"
        }
        Err(Unchecked::Unreadable(error)) => {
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

/// For a number of `--expect-file` that no file proves.
pub fn missing(Reading { spelling, name, .. }: &Reading, as_json: bool) -> String {
    if as_json {
        let name = name.as_deref().map_or("null".into(), string);
        return object([
            ("verdict", string("missing")),
            ("name", name),
            ("expression", string(spelling)),
        ]);
    }
    let name = name
        .as_ref()
        .map(|name| format!("{} = ", printable(name)))
        .unwrap_or_default();
    format!("missing: no file proves {name}{}", excerpt(spelling))
}

fn number(value: &Natural) -> String {
    let Fingerprint { digits, sha256, .. } = Fingerprint::of(value);
    let decimal = string(&value.to_string());
    object([
        ("digits", digits.to_string()),
        ("sha256", string(&sha256)),
        ("decimal", decimal),
    ])
}

fn object<'a>(members: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let members: Vec<_> = members
        .into_iter()
        .map(|(key, json)| format!("\"{key}\":{json}"))
        .collect();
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
