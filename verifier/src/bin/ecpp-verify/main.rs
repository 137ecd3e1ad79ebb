//! `ecpp-verify`: reads each file, has the library check it, and prints the verdict.
#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic)]

mod progress;
mod report;

use clap::Parser;
use ecpp_cert_format::internal::{printable, read_file};
use ecpp_cert_format::{Certificate, Error, Format, Integer, evaluate, parse};
use ecpp_verifier::arguments::Arguments;
use ecpp_verifier::{Rejection, verify_with};
use progress::Progress;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::thread;

enum Verdict {
    Prime,
    Rejected(Rejection),
    UnexpectedNumber,
}

struct Checked {
    certificate: Certificate,
    format: Format,
    verdict: Verdict,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    ExitCode::from(run(&arguments).unwrap_or_else(|problem| {
        let _ = writeln!(io::stderr(), "ecpp-verify: {problem}");
        2
    }))
}

fn run(arguments: &Arguments) -> Result<u8, String> {
    let expected = arguments.expect.as_deref().map(evaluate).transpose();
    let expected = expected.map_err(|error| format!("--expect: {error}"))?;
    let mut worst = 0;
    for path in &arguments.files {
        let name = path.to_string_lossy();
        let parsed = read_file(path).and_then(|bytes| parse(&bytes));
        let outcome = parsed.map(|(certificate, format)| {
            let verdict = judge(&certificate, expected.as_ref(), arguments);
            Checked { certificate, format, verdict }
        });
        let status = match &outcome {
            Ok(Checked { verdict: Verdict::Prime, .. }) => 0,
            Ok(_) | Err(Error::BrokenChain { .. }) => 1,
            Err(_) => 2,
        };
        worst = worst.max(status);
        let printed = match status {
            _ if arguments.json => writeln!(io::stdout(), "{}", report::json(&name, &outcome)),
            0 if arguments.quiet => Ok(()),
            2 => writeln!(io::stderr(), "{}: {}", printable(&name), report::line(&outcome)),
            _ => writeln!(io::stdout(), "{}: {}", printable(&name), report::line(&outcome)),
        };
        printed.map_err(|error| format!("cannot write the verdict: {error}"))?;
    }
    Ok(worst)
}

fn judge(certificate: &Certificate, expected: Option<&Integer>, arguments: &Arguments) -> Verdict {
    if expected.is_some_and(|expected| *expected != certificate.number) {
        return Verdict::UnexpectedNumber;
    }
    let threads = arguments.threads.or(thread::available_parallelism().ok());
    let progress = Progress::new(certificate, arguments.quiet);
    match verify_with(certificate, threads.unwrap_or(NonZeroUsize::MIN), &|link| progress.add(link))
    {
        Ok(()) => Verdict::Prime,
        Err(rejection) => Verdict::Rejected(rejection),
    }
}
