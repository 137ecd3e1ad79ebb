//! The numbers to prove, from the command line, a file of numbers or a certificate.

use super::arguments::Arguments;
use crate::cli::note;
use crate::files::shown;
use crate::input::{self, Entry, Layout};
use crate::publish::{Target, pari};
use ecpp_cert_format::Certificate;
use ecpp_cert_format::internal::{Label, counted, judge_label, parse_or_name, read_file};
use std::error::Error;
use std::path::Path;

const MOST_WARNINGS: usize = 20;

/// The numbers, and the certificate of `--continue`.
pub fn read(arguments: &Arguments) -> Result<(Vec<Entry>, Option<Certificate>), String> {
    let blame = |path: &Path, problem: Box<dyn Error>| format!("{}: {problem}", shown(path));
    if let Some(path) = &arguments.certificate {
        return certificate(path, arguments.format).map_err(|problem| blame(path, problem));
    }
    let path = match (&arguments.input, arguments.number.as_deref()) {
        (Some(path), _) => path.as_path(),
        (None, None | Some("-")) => Path::new("-"),
        (None, Some(text)) => return Ok((vec![number(text, arguments)?], None)),
    };
    let mut warnings = Vec::new();
    let mut entries = || {
        Ok(input::parse(&read_file(path)?, arguments.layout(), arguments.dialect(), &mut warnings)?)
    };
    let entries = entries().map_err(|problem| blame(path, problem));
    for warning in warnings.iter().take(MOST_WARNINGS) {
        note(format_args!("ecpp-prove: {}: warning: {warning}", shown(path)));
    }
    if let Some(more @ 1..) = warnings.len().checked_sub(MOST_WARNINGS) {
        note(format_args!("ecpp-prove: {}: and {}", shown(path), counted(more, "more warning")));
    }
    Ok((entries?, None))
}

fn number(text: &str, arguments: &Arguments) -> Result<Entry, String> {
    if arguments.layout() == Layout::Hex {
        return Ok(input::parse(
            text.as_bytes(),
            Layout::Hex,
            arguments.dialect(),
            &mut Vec::new(),
        )?
        .remove(0));
    }
    let hint = if Path::new(text).is_file() { "; to read a file, use --input" } else { "" };
    let (entry, warnings) =
        Entry::new(text, arguments.dialect()).map_err(|error| format!("{error}{hint}"))?;
    for warning in warnings {
        note(format_args!("ecpp-prove: warning: {warning}"));
    }
    Ok(entry)
}

fn certificate(
    path: &Path,
    target: Target,
) -> Result<(Vec<Entry>, Option<Certificate>), Box<dyn Error>> {
    let (certificate, _) = parse_or_name(&read_file(path)?)?;
    if target == Target::Pari && !pari::can_hold(&certificate) {
        return Err("it has N-1 or N+1 steps, which --format pari cannot hold".into());
    }
    // The verdict names the number by its label, so that has to be true.
    let label = match judge_label(&certificate.label, &certificate.number, u64::MAX) {
        Label::True(spelling) => spelling,
        Label::False | Label::Unknown => certificate.number.to_string(),
    };
    Ok((vec![Entry { label, value: (&certificate.number).into() }], Some(certificate)))
}
