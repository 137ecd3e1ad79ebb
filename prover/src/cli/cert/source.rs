//! The file that a command of `ecpp-cert` reads.

use super::arguments::Source;
use super::error::CommandError;
use crate::cli::{note, status};
use crate::files::{is_standard, shown};
use crate::problems::ExportError;
use crate::publish::folder::Entry;
use crate::publish::run_record::{self, RunRecord};
use crate::run::inspect::{Content, Unreadable, certificate_after, inspect};
use ecpp_cert_format::internal::read_file;
use ecpp_cert_format::{Certificate, parse};

impl Source {
    /// Returns the certificate, if this source names a checkpoint whose run has finished and
    /// removed it.
    pub fn after_its_run(&self) -> Option<Self> {
        certificate_after(&self.file).map(|file| Self { file })
    }

    pub fn content(&self) -> Result<Content, CommandError> {
        inspect(&self.file).map_err(|why| match why {
            Unreadable::Certificate(error) => self.error_about(error),
            Unreadable::Checkpoint(failure) => failure.to_string().into(),
        })
    }

    /// Reads a certificate, or those steps of a checkpoint that have their curves.
    pub fn finished_steps(&self) -> Result<Certificate, CommandError> {
        match self.content()? {
            Content::Certificate { certificate, .. } => Ok(certificate),
            Content::Checkpoint(checkpoint) => Ok(checkpoint
                .certificate()
                .map_err(|why| format!("{}: {why}", shown(&self.file)))?),
        }
    }

    /// Reads a source that must be a certificate, and no checkpoint, with any record of its run.
    pub fn entry(&self) -> Result<Entry, CommandError> {
        let bytes = read_file(&self.file).map_err(|error| self.error_about(error))?;
        let (certificate, _format) = parse(&bytes).map_err(|error| self.error_about(error))?;
        Ok(Entry { certificate, run_record: self.run_record(&bytes) })
    }

    /// Returns the record of the run that has made this certificate. `bytes` are the certificate's file.
    /// A record that is unreadable, or is for other bytes, is passed over with a note.
    pub fn run_record(&self, bytes: &[u8]) -> Option<RunRecord> {
        let path = run_record::path_beside(&self.file);
        if is_standard(&self.file) || !path.is_file() {
            return None;
        }
        let why = match RunRecord::read(&path) {
            Ok(record) if record.is_for(bytes) => return Some(record),
            Ok(_) => "it is for another certificate".into(),
            Err(why) => why,
        };
        note(format_args!("ecpp-cert: {} is not used: {why}", shown(&path)));
        None
    }

    /// Returns an error that names this file. Its status tells a proof that does not hold from bad
    /// input.
    pub fn error_about(&self, refusal: impl Into<ExportError>) -> CommandError {
        let refusal = refusal.into();
        let status = match refusal {
            ExportError::Rejected(_)
            | ExportError::LastComposite(_)
            | ExportError::Format(ecpp_cert_format::Error::BrokenChain { .. }) => status::NOT_PRIME,
            _ => status::BAD_INPUT,
        };
        CommandError { status, message: format!("{}: {refusal}", shown(&self.file)) }
    }
}
