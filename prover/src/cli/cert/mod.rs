//! The command `ecpp-cert`, which does everything with a certificate but make it and check it.

mod arguments;
mod converting;
mod error;
mod evaluating;
mod manual;
mod output;
mod publishing;
mod showing;
mod source;

use super::{note, prove, status, survive_file_size_limit};
use crate::files::shown;
use arguments::{Action, Arguments, Program};
use clap::{CommandFactory, ValueEnum};
use clap_complete::Shell;
use ecpp_verifier::internal::arguments::parse_command_line;
use error::CommandError;
use evaluating::{evaluate, read_numbers};
use manual::manual;
use output::print;
use showing::{show, show_step};
use std::ffi::OsString;
use std::path::Path;

/// Runs the command with these words, of which the first is its name. Returns the exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    survive_file_size_limit();
    match run(parse_command_line(words)) {
        Ok(()) => status::SUCCESS,
        Err(error) => {
            note(format_args!("ecpp-cert: {}", error.message));
            error.status
        }
    }
}

fn run(Arguments { action, quiet }: Arguments) -> Result<(), CommandError> {
    match action {
        Action::Convert { source, to, destination } => {
            converting::convert(&source.after_its_run().unwrap_or(source), to, &destination)
        }
        Action::Show { source, step: Some(step), format, json, .. } => {
            show_step(&source, step.get(), format, json)
        }
        Action::Show { source, json, stats, .. } => show(&source, json, stats),
        Action::Report { source, destination, publication } => {
            publication.report(&source, &destination, quiet)
        }
        Action::Publish { files, output, force, publication } => {
            publication.publish(&files, &output, force, quiet)
        }
        Action::Eval { expression, more, input, reading } => {
            let texts: Vec<_> = expression.into_iter().chain(more).collect();
            evaluate(read_numbers(&texts, &input, reading.style())?)
        }
        Action::Completions { shell, program } => print(&completions(shell, program)),
        Action::Man { program } => {
            print(&manual(program.command()).expect("writing to memory cannot fail"))
        }
        Action::Other(words) => Err(unknown_command(Path::new(&words[0]))),
    }
}

/// Returns the shell's script for one program, or else for all three.
fn completions(shell: Shell, program: Option<Program>) -> Vec<u8> {
    let programs = match &program {
        Some(program) => std::slice::from_ref(program),
        None => Program::value_variants(),
    };
    let mut script = Vec::new();
    for program in programs {
        let mut command = program.command();
        let name = command.get_name().to_owned();
        clap_complete::generate(shell, &mut command, name, &mut script);
    }
    script
}

/// Returns the error for a word that is no command, with a guess at what the user has meant.
fn unknown_command(word: &Path) -> CommandError {
    let advice = match word.to_str() {
        Some("verify" | "check") => "the program ecpp-verify checks a certificate",
        Some("prove") => "the program ecpp-prove proves a number",
        _ if word.exists() => "it is a file, so put a command before it, such as show or convert",
        _ => "the commands are convert, show, report, publish, eval, completions and man",
    };
    format!("there is no command '{}'; {advice}", shown(word)).into()
}

impl Program {
    fn command(self) -> clap::Command {
        match self {
            Self::Prove => prove::flags::Flags::command(),
            Self::Verify => ecpp_verifier::internal::arguments::Arguments::command(),
            Self::Cert => Arguments::command(),
        }
    }
}
