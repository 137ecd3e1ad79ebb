//! `ecpp-prove`: for each number, the proof and its file.

pub mod arguments;
mod earlier;
mod launch;
mod list;
mod number;
mod paths;
mod progress;
mod results;
mod source;
mod stop;

use super::{note, status};
use crate::arith::setting::Setting;
use crate::schedule::workers::Workers;
use arguments::Arguments;
use clap::Parser;
use earlier::EarlierProofs;
use std::io::{self, Write};
use std::process::ExitCode;
use stop::Stopper;

pub fn main() -> ExitCode {
    let arguments = &Arguments::parse();
    let stopper = &Stopper::new(arguments.time_limit);
    let ended = launch::with_workers(arguments, stopper, |workers| {
        run(arguments, stopper, workers).unwrap_or_else(|message| refuse(arguments, &message))
    });
    ExitCode::from(ended.unwrap_or_else(|message| refuse(arguments, &message)))
}

fn run(arguments: &Arguments, stopper: &Stopper, workers: &mut dyn Workers) -> Result<u8, String> {
    Setting::from_environment()?;
    let (entries, given) = source::read(arguments)?;
    paths::check(arguments, entries.len())?;
    stopper.catch_signals();
    let earlier = (entries.len() > 1 && !arguments.force).then(|| EarlierProofs::new(arguments));
    let prover = number::Prover { arguments, stopper, given: &given, earlier };
    Ok(list::prove_all(&prover, &entries, workers))
}

fn refuse(arguments: &Arguments, message: &str) -> u8 {
    if arguments.json {
        let _ = writeln!(io::stdout(), "{}", results::json_error(message));
    }
    note(format_args!("ecpp-prove: {message}"));
    status::BAD_INPUT
}
