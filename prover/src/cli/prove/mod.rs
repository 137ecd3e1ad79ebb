//! The command `ecpp-prove`: flags become a request, and outcomes become lines and an exit status.

mod advice;
mod display;
mod estimate;
mod exit_status;
pub mod flags;
mod json;
mod log;
mod messages;
mod report;
mod signals;
mod tally;

use super::numbers::show_notes;
use super::{note, status, survive_file_size_limit};
use crate::arith::backend::Setting;
use crate::run::{self, NoPlan, OtherRanks, Planned, Relay, Runner, Stopper};
use ecpp_cert_format::internal::printable;
use ecpp_verifier::internal::arguments::parse_command_line;
use exit_status::least_status;
use flags::Flags;
use report::Reporter;
use std::ffi::OsString;
use std::io::{self, Write};

/// Connects a relay to the Dask scheduler at an address, or says why it cannot. The second argument says
/// whether the user trusts the network. Only the Python package has such a function.
pub type ConnectToDask<'a> = &'a dyn Fn(&str, bool, Relay) -> Result<(), String>;

const NO_DASK: &str = "this ecpp-prove cannot reach Dask. Install the Python package on each machine, by \
    running pip install \".[dask]\" in the folder of the source, and use the ecpp-prove that comes with it";

/// Runs the command with these words, of which the first is its name. Returns the exit status.
pub fn main(words: Vec<OsString>, connect: Option<ConnectToDask<'_>>) -> u8 {
    survive_file_size_limit();
    let flags = &parse_command_line::<Flags>(words);
    let stopper = signals::stopper(flags.time_limit);
    if flags.mpi {
        // A scheduler signals every rank. The other ranks must live until rank 0 has saved the
        // work.
        signals::catch();
    }
    let other_ranks = match other_ranks(flags, connect) {
        Ok(other_ranks) => other_ranks,
        Err(message) => return refuse(flags, &message),
    };
    let ended = Runner::in_program(&flags.options(), other_ranks, stopper, |runner| {
        match run(flags, stopper, runner) {
            Ok(status) => status,
            Err(message) => refuse(flags, &message),
        }
    });
    let status = match ended {
        Ok(Some(status)) => status,
        // This process is an MPI rank other than 0, which has only run tasks.
        Ok(None) => status::SUCCESS,
        Err(failure) => refuse(flags, &failure.to_string()),
    };
    // A launcher of MPI would report the death of a rank as a crash.
    if !flags.mpi {
        signals::die_after_ctrl_c();
    }
    status
}

fn other_ranks(flags: &Flags, connect: Option<ConnectToDask<'_>>) -> Result<OtherRanks, String> {
    if flags.mpi {
        return Ok(OtherRanks::Mpi);
    }
    let Some(address) = &flags.dask else { return Ok(OtherRanks::None) };
    let connect = connect.ok_or(NO_DASK)?;
    let relay = Relay::default();
    connect(address, flags.trust_network, relay.clone()).map_err(|why| printable(&why))?;
    Ok(OtherRanks::Relayed(relay))
}

/// Plans the request, and then estimates or proves its jobs. Returns the exit status, or the
/// message with which the command is refused.
fn run(flags: &Flags, stopper: Stopper<'_>, runner: &mut Runner<'_>) -> Result<u8, String> {
    Setting::from_environment()?;
    let request = flags.request()?;
    let mut notes = Vec::new();
    // The time limit is that of the proof, and not of its estimate.
    let stopper = if flags.estimate { Stopper::default() } else { stopper };
    let planned = log::while_reading(flags.quiet, || run::plan(&request, stopper, &mut notes));
    show_notes(&notes);
    let Planned { plan, given } = match planned {
        Ok(planned) => planned,
        Err(no_plan) => return Ok(give_up(flags, no_plan)),
    };
    for problem in &plan.problems {
        note(format_args!("ecpp-prove: {}", problem.message));
    }
    if flags.estimate {
        estimate::print(&plan.jobs, given, flags.json)?;
        return Ok(least_status(&plan));
    }
    advice::at_start(&plan.jobs[0].options, flags, runner);
    signals::catch();
    let reporter = Reporter::new(&plan, flags);
    runner.prove_all(&plan.jobs, given, &reporter);
    Ok(reporter.conclude())
}

/// Says why no job can start, and returns the exit status.
fn give_up(flags: &Flags, no_plan: NoPlan) -> u8 {
    match no_plan {
        NoPlan::Refused(problems) => {
            let (last, others) = problems.split_last().expect("there is a problem");
            for problem in others {
                note(format_args!("ecpp-prove: {problem}"));
            }
            refuse(flags, last)
        }
        NoPlan::TimeLimit => {
            let message = "the time limit is reached before the input is read; no proof has begun";
            if flags.json {
                let _ = writeln!(io::stdout(), "{}", json::out_of_time(message));
            }
            note(format_args!("ecpp-prove: {message}"));
            status::GAVE_UP
        }
    }
}

/// Prints why the whole command cannot run, and returns the exit status.
fn refuse(flags: &Flags, message: &str) -> u8 {
    if flags.json {
        let _ = writeln!(io::stdout(), "{}", json::error(message));
    }
    note(format_args!("ecpp-prove: {message}"));
    status::BAD_INPUT
}
