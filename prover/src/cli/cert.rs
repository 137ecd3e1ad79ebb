//! `ecpp-cert`: everything that is done with a certificate but making and checking it.

use super::cert_arguments::{Action, Arguments, Destination, Program, Source};
use super::output::{Output, is_standard};
use super::{note, prove_arguments, shown, status};
use crate::Options;
use crate::publish::summary::Summary;
use crate::publish::{self, Refusal, Target, page};
use clap::{CommandFactory, Parser, ValueEnum};
use clap_mangen::Man;
use ecpp_cert_format::internal::read_file;
use ecpp_cert_format::{Certificate, Format, evaluate, parse};
use std::io;
use std::path::Path;
use std::process::ExitCode;

/// A search for a prime of this size takes a fraction of a second.
const QUICK_SEARCH_BITS: u64 = 1700;

struct Failure {
    status: u8,
    message: String,
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { status: status::BAD_INPUT, message }
    }
}

pub fn main() -> ExitCode {
    let Err(failure) = run(Arguments::parse().action) else { return ExitCode::SUCCESS };
    note(format_args!("ecpp-cert: {}", failure.message));
    ExitCode::from(failure.status)
}

fn run(action: Action) -> Result<(), Failure> {
    match action {
        Action::Convert { source, to, destination } => {
            let output = destination.prepare(&source, to == Target::Native)?;
            let (_, certificate, _) = source.read()?;
            Ok(output.write(
                &publish::write(&certificate, to).map_err(|refusal| source.blame(refusal))?,
            )?)
        }
        Action::Show { source } => {
            let (bytes, certificate, format) = source.read()?;
            let summary = Summary::new(&bytes, &certificate, format, QUICK_SEARCH_BITS);
            print(summary.text().as_bytes())?;
            summary.rejection.map_or(Ok(()), |rejection| Err(source.blame(rejection)))
        }
        Action::Report { source, destination, threads } => {
            let output = destination.prepare(&source, false)?;
            let (bytes, certificate, format) = source.read()?;
            let threads = Options { threads, ..Options::default() }.thread_count();
            ecpp_verifier::verify_with(&certificate, threads, &|_| {})
                .map_err(|rejection| source.blame(rejection))?;
            let name = source.file.file_name().filter(|_| !is_standard(&source.file));
            let name = name.map_or("certificate".into(), |name| shown(name.as_ref()));
            Ok(output.write(
                page::html(&Summary::new(&bytes, &certificate, format, u64::MAX), &name).as_bytes(),
            )?)
        }
        Action::Eval { expression } => {
            let value = evaluate(&expression).map_err(|error| error.to_string())?;
            print(format!("{value}\n").as_bytes())
        }
        Action::Completions { shell, program } => {
            let mut script = Vec::new();
            for program in program.as_ref().map_or(Program::value_variants(), std::slice::from_ref)
            {
                let mut command = program.command();
                let name = command.get_name().to_owned();
                clap_complete::generate(shell, &mut command, name, &mut script);
            }
            print(&script)
        }
        Action::Man { program } => {
            print(&manual(program.command()).expect("writing to memory cannot fail"))
        }
    }
}

/// One page, with each subcommand under its own heading: there are no other pages to refer to.
fn manual(command: clap::Command) -> io::Result<Vec<u8>> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (mut page, whole) = (Vec::new(), Man::new(command.clone()));
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&whole, &mut page)?;
    }
    for subcommand in command.get_subcommands() {
        let (mut sections, part) = (Vec::new(), Man::new(subcommand.clone()));
        for section in [
            Man::render_description_section,
            Man::render_synopsis_section,
            Man::render_options_section,
        ] {
            section(&part, &mut sections)?;
        }
        let title = subcommand.get_name().to_uppercase();
        let body = String::from_utf8_lossy(&sections).replace(".SH ", ".SS ");
        page.extend(format!(".SH {title}\n{body}").bytes());
    }
    whole.render_extra_section(&mut page)?;
    Ok(page)
}

fn print(bytes: &[u8]) -> Result<(), Failure> {
    Ok(Output::prepare(Path::new("-"), false, false)?.write(bytes)?)
}

impl Program {
    fn command(self) -> clap::Command {
        match self {
            Self::Prove => prove_arguments::Arguments::command(),
            Self::Verify => ecpp_verifier::arguments::Arguments::command(),
            Self::Cert => Arguments::command(),
        }
    }
}

impl Destination {
    fn prepare(&self, source: &Source, is_binary: bool) -> Result<Output, String> {
        let output = Output::prepare(&self.output, self.force, is_binary)?;
        // A conversion may drop a signature or a label, and a page holds no proof.
        let is_source = |path| source.file.canonicalize().is_ok_and(|source| source == path);
        match output.is_regular() && self.output.canonicalize().is_ok_and(is_source) {
            true => Err(format!("{} is the input too", shown(&self.output))),
            false => Ok(output),
        }
    }
}

impl Source {
    fn read(&self) -> Result<(Vec<u8>, Certificate, Format), Failure> {
        let bytes = read_file(&self.file).map_err(|error| self.blame(error))?;
        let (certificate, format) = parse(&bytes).map_err(|error| self.blame(error))?;
        Ok((bytes, certificate, format))
    }

    fn blame(&self, refusal: impl Into<Refusal>) -> Failure {
        let refusal = refusal.into();
        let status = match refusal {
            Refusal::Rejected(_) | Refusal::Format(ecpp_cert_format::Error::BrokenChain { .. }) => {
                status::NOT_PRIME
            }
            _ => status::BAD_INPUT,
        };
        Failure { status, message: format!("{}: {refusal}", shown(&self.file)) }
    }
}
