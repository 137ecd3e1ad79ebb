//! The exit status of `ecpp-verify`. The rest of the program reads the files, finds the proofs and
//! reports on them. To end with status 0, it must hand in a `Prime` for each file.

use ecpp_verifier::internal::{Prime, Request};
use std::{ffi::OsString, num::NonZeroU8, process::ExitCode};

fn main() -> ExitCode {
    match run(std::env::args_os().collect()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(status) => ExitCode::from(status.get()),
    }
}

/// The assertions fail only if the rest of the program has a bug. The panic then rules out status 0.
/// The Python package calls this too, with the words of its own command line.
pub fn run(words: Vec<OsString>) -> Result<(), NonZeroU8> {
    let request = Request::from_command_line(words)?;
    let primes: Vec<Prime> = request.check_files()?;
    assert!(!primes.is_empty() && primes.len() == request.files.len());
    if let Some(expected) = &request.expected {
        assert!(primes.iter().all(|prime| prime.number() == expected));
    }
    for listed in &request.listed {
        assert!(primes.iter().any(|prime| *prime.number() == listed.value));
    }
    if request.wants_safe {
        assert!(primes.iter().all(Prime::is_safe));
    }
    Ok(())
}
