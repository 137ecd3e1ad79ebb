//! What becomes of one file.

use super::arguments::{Arguments, Steps};
use super::progress::{Progress, Tally};
use crate::chain::could_be_safe;
use crate::internal::{Check, Fast, Prime, by_fft, fastest, none};
use crate::{Condition, Rejection};
use ecpp_cert_format::internal::{counted, read_file};
use ecpp_cert_format::{Certificate, Error, Format, Integer, parse};
use std::ops::RangeInclusive;
use std::path::Path;

pub type Outcome = Result<Checked, Unchecked>;

pub struct Checked {
    pub certificate: Certificate,
    pub format: Format,
    pub verdict: Verdict,
    pub tally: Tally,
}

pub enum Verdict {
    Prime(Prime),
    /// These steps hold, and there are others.
    StepsHold(RangeInclusive<usize>),
    /// Every step holds, and the last number is too large.
    Incomplete(Rejection),
    Rejected(Rejection),
    UnexpectedNumber,
    /// The chain does not lead through (N − 1)/2, so it was not checked.
    NotSafe,
}

pub enum Unchecked {
    Unreadable(Error),
    NoSuchSteps(String),
    TimeLimit,
}

/// The exit statuses other than 0.
pub mod status {
    use super::{Error, Outcome, Unchecked, Verdict};
    use std::num::NonZeroU8;

    pub const NOT_PROVED: NonZeroU8 = NonZeroU8::new(1).unwrap();
    pub const BAD_INPUT: NonZeroU8 = NonZeroU8::new(2).unwrap();
    pub const TIME_LIMIT: NonZeroU8 = NonZeroU8::new(3).unwrap();
    pub const STEPS_HOLD: NonZeroU8 = NonZeroU8::new(4).unwrap();

    pub fn of(outcome: &Outcome) -> Option<NonZeroU8> {
        match outcome.as_ref().map(|checked| &checked.verdict) {
            Ok(Verdict::Prime(_)) => None,
            Ok(Verdict::StepsHold(_)) => Some(STEPS_HOLD),
            Ok(_) | Err(Unchecked::Unreadable(Error::BrokenChain { .. })) => Some(NOT_PROVED),
            Err(Unchecked::TimeLimit) => Some(TIME_LIMIT),
            Err(_) => Some(BAD_INPUT),
        }
    }
}

pub fn judge(
    path: &Path,
    expected: Option<Integer>,
    arguments: &Arguments,
    threads: usize,
) -> Outcome {
    let read = read_file(path).and_then(|bytes| parse(&bytes));
    let (certificate, format) = read.map_err(Unchecked::Unreadable)?;
    let (verdict, tally) = if expected.is_some_and(|expected| expected != certificate.number) {
        (Verdict::UnexpectedNumber, Tally::default())
    } else if arguments.safe && !could_be_safe(&certificate) {
        (Verdict::NotSafe, Tally::default())
    } else {
        check(path, &certificate, arguments, threads)?
    };
    Ok(Checked {
        certificate,
        format,
        verdict,
        tally,
    })
}

fn check(
    path: &Path,
    certificate: &Certificate,
    arguments: &Arguments,
    threads: usize,
) -> Result<(Verdict, Tally), Unchecked> {
    let count = certificate.steps.len();
    let Steps(first, last) = arguments.steps.unwrap_or(Steps(1, None));
    let steps = first..=last.unwrap_or(count);
    if *steps.end() > count || first > count.max(1) {
        let problem = format!("--steps: the certificate has {}", counted(count, "step"));
        return Err(Unchecked::NoSuchSteps(problem));
    }
    let fast: Fast<'_> = match arguments {
        Arguments { plain: true, .. } => &none,
        Arguments {
            force_fast: true, ..
        } => &by_fft,
        _ => &fastest,
    };
    let progress = Progress::new(path, certificate, steps.clone(), arguments.quiet);
    let check = Check {
        is_wanted: &|position| steps.contains(&position),
        threads,
        fast,
        watch: &|link, event| progress.note(link, event),
    };
    let verdict = match check.run(certificate) {
        Ok(Some(prime)) => Verdict::Prime(prime),
        Ok(None) => Verdict::StepsHold(steps),
        Err(end) if steps == (1..=count) && end.condition == Condition::LastSize => {
            Verdict::Incomplete(end)
        }
        Err(rejection) => Verdict::Rejected(rejection),
    };
    Ok((verdict, progress.tally()))
}
