//! One number: its checkpoint is opened, its proof completed, and its certificate written.

use super::arguments::Arguments;
use super::earlier::EarlierProofs;
use super::paths;
use super::progress::Progress;
use super::results::{Failed, Proved};
use super::stop::Stopper;
use crate::Error;
use crate::cli::note;
use crate::cli::output::Output;
use crate::files::shown;
use crate::input::Entry;
use crate::proof::chain::Chain;
use crate::proof::checkpoint::Checkpoint;
use crate::proof::checkpoint::records::Fact;
use crate::proof::tying::tie;
use crate::proof::{Plan, complete};
use crate::publish::{self, Target};
use crate::schedule::workers::Workers;
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::counted;
use malachite::base::num::logic::traits::SignificantBits;
use std::path::PathBuf;

pub struct Prover<'a> {
    pub arguments: &'a Arguments,
    pub stopper: &'a Stopper,
    /// The steps of `--continue`.
    pub given: &'a [Fact],
    /// For a list that may not replace its certificates.
    pub earlier: Option<EarlierProofs<'a>>,
}

pub enum Certified {
    /// The certificate is on disk already.
    Earlier(Proved),
    Unwritten {
        proved: Proved,
        bytes: Vec<u8>,
        output: Output,
        chain: Box<Chain>,
    },
}

impl Certified {
    /// The checkpoint goes once the certificate is on disk.
    pub fn write(self) -> Result<Proved, Failed> {
        match self {
            Self::Earlier(proved) => Ok(proved),
            Self::Unwritten { proved, bytes, output, mut chain } => {
                output.write(&bytes).map_err(|error| save(&mut chain, Error::File(error)))?;
                remove_checkpoint(&mut chain);
                Ok(proved)
            }
        }
    }
}

impl Prover<'_> {
    pub fn prove(
        &self,
        entry: &Entry,
        shows_progress: bool,
        workers: &mut dyn Workers,
    ) -> Result<Certified, Failed> {
        let arguments = self.arguments;
        let number = Natural::try_from(&entry.value)
            .ok()
            .filter(|number| *number > 1)
            .ok_or(Error::BelowTwo)?;
        let path = paths::output(arguments, &number).map_err(Error::File)?;
        let mut progress =
            Progress::new(shows_progress && !arguments.quiet, arguments.phases(), self.stopper);
        if let Some(proofs) = &self.earlier
            && let Some(earlier) = proofs.find(&path, &number, workers, &mut progress)?
        {
            return Ok(Certified::Earlier(earlier));
        }
        let output = Output::prepare(&path, arguments.force, arguments.format == Target::Native);
        let output = output.map_err(Error::File)?;
        let mut chain = Box::new(self.resume(number, &output)?);
        match self.prove_and_encode(entry, &mut chain, &output, workers, progress) {
            Ok((proved, bytes)) => Ok(Certified::Unwritten { proved, bytes, output, chain }),
            Err(composite @ Error::Composite(_)) => {
                remove_checkpoint(&mut chain);
                Err(composite.into())
            }
            Err(error) => Err(save(&mut chain, error)),
        }
    }

    fn resume(&self, number: Natural, output: &Output) -> Result<Chain, Error> {
        let (arguments, method) = (self.arguments, self.arguments.options().method);
        if arguments.no_checkpoint {
            return Ok(Chain::new(number, method, Checkpoint::default(), self.given.to_vec()));
        }
        let path = paths::checkpoint(arguments, &number, output).map_err(Error::File)?;
        let interval = arguments.save_interval(number.significant_bits());
        let (mut checkpoint, mut facts) = Checkpoint::open(&path, &number, interval)?;
        print_warnings(&mut checkpoint);
        let is_resumed = facts.iter().any(|fact| !matches!(fact, Fact::Opened | Fact::Number(_)));
        let new: Vec<_> = self.given.iter().filter(|fact| !facts.contains(fact)).collect();
        for fact in new {
            checkpoint.add(|| fact.clone());
            facts.push(fact.clone());
        }
        let chain = Chain::new(number, method, checkpoint, facts);
        if is_resumed && !arguments.quiet {
            let (first, second) = (counted(chain.rungs.len(), "step"), chain.curve_count());
            note(format_args!(
                "resuming from {}: {first} of phase 1, {second} of phase 2",
                shown(&path)
            ));
        }
        Ok(chain)
    }

    fn prove_and_encode(
        &self,
        entry: &Entry,
        chain: &mut Chain,
        output: &Output,
        workers: &mut dyn Workers,
        mut progress: Progress<'_>,
    ) -> Result<(Proved, Vec<u8>), Error> {
        let (arguments, verified) = (self.arguments, !self.arguments.no_verify);
        let plan =
            Plan { options: &arguments.options(), phases: arguments.phases(), verifies: verified };
        let (mut certificate, mut statistics) = complete(chain, &plan, workers, &mut progress)?;
        certificate.label.clone_from(&entry.label);
        let bytes = publish::write(&certificate, arguments.format)
            .map_err(|error| Error::File(error.to_string()))?;
        if let Some(check) = &mut statistics.check {
            let written = publish::read_back(&bytes, arguments.format)
                .ok_or_else(|| Error::Internal("the certificate cannot be read back".into()))?;
            *check += tie(&written.to_bytes()?, chain, workers, &mut progress)?;
        }
        let (file, steps) = (output.path.clone(), certificate.steps.len());
        let statistics = Some(statistics);
        Ok((Proved { file, steps, bytes: bytes.len(), verified, statistics }, bytes))
    }
}

fn print_warnings(checkpoint: &mut Checkpoint) {
    for warning in checkpoint.take_warnings() {
        note(format_args!("ecpp-prove: {warning}"));
    }
}

fn remove_checkpoint(chain: &mut Chain) {
    chain.checkpoint.remove().unwrap_or_else(|error| note(format_args!("ecpp-prove: {error}")));
}

/// Saves the work of a run that ends early, if there is any.
fn save(chain: &mut Chain, error: Error) -> Failed {
    let is_worth_saving = matches!(error, Error::Stopped(_))
        || !chain.rungs.is_empty()
        || chain.checkpoint.has_file();
    let saved = is_worth_saving
        .then(|| chain.save())
        .transpose()
        .map(|path| path.flatten().map(PathBuf::from));
    print_warnings(&mut chain.checkpoint);
    match saved {
        Ok(checkpoint) => Failed { error, checkpoint },
        Err(_) if matches!(error, Error::File(_)) => error.into(),
        Err(unsaved) => unsaved.into(),
    }
}
