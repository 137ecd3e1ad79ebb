//! A certificate in the format of another program.

use super::{Job, Runner};
use crate::problems::ExportError;
use crate::publish::{self, Target};
use ecpp_cert_format::Certificate;
use ecpp_verifier::links;

impl Runner<'_> {
    /// From a step that Coq cannot check, the proof is new.
    pub fn export(
        &mut self,
        certificate: &Certificate,
        format: Target,
    ) -> Result<Vec<u8>, ExportError> {
        let step = match publish::write(certificate, format) {
            Err(ExportError::CannotHold { step, .. }) if format == Target::Coq => step,
            written => return written,
        };
        let link = links(certificate).nth(step - 1).expect("it has that step")?;
        let outcome = self.prove(&Job::new(link.number), &mut |_| {});
        let rest =
            outcome.into_result().map_err(|error| ExportError::NoNewProof { step, error })?;
        let steps = [&certificate.steps[..step - 1], &rest.steps].concat();
        publish::write(&Certificate { steps, ..certificate.clone() }, format)
    }
}
