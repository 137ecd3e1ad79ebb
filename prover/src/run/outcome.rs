//! What becomes of a job.

use crate::problems::{Error, Failure, Stop, Witness};
use crate::proof::Statistics;
use ecpp_cert_format::Certificate;
use std::path::PathBuf;

/// How a job has ended. Where a variant names a `checkpoint`, that file has just been seen to hold
/// the work.
pub enum Outcome {
    Proved(Proof, Box<Statistics>),
    /// The output was there already, and has passed the verifier.
    Kept(Proof),
    Composite(Witness),
    /// N is no safe prime. There is a witness unless (N − 1)/2 is below 2.
    NotSafe(Option<Witness>),
    Stopped {
        why: Stop,
        checkpoint: Option<PathBuf>,
    },
    Failed {
        why: Failure,
        checkpoint: Option<PathBuf>,
    },
}

pub struct Proof {
    pub certificate: Certificate,
    /// The certificate in the job's format.
    pub bytes: Vec<u8>,
    pub is_verified: bool,
    /// This is the text of the record of the run, if the job leaves one.
    pub run_record: Option<String>,
}

impl Outcome {
    pub(super) fn unfinished(why: Failure, checkpoint: Option<PathBuf>) -> Self {
        match why {
            Failure::Stopped(why) => Self::Stopped { why, checkpoint },
            why => Self::Failed { why, checkpoint },
        }
    }

    /// Whether no further job should start.
    pub fn ends_the_run(&self) -> bool {
        matches!(
            self,
            Self::Stopped { why: Stop::Interrupted | Stop::TimeLimit, .. }
                | Self::Failed { why: Failure::LostRank(_), .. }
        )
    }

    pub fn into_result(self) -> Result<Certificate, Error> {
        match self {
            Self::Proved(proof, _) | Self::Kept(proof) => Ok(proof.certificate),
            Self::Composite(witness) => Err(Error::Composite(witness)),
            Self::NotSafe(witness) => Err(Error::NotSafe(witness)),
            Self::Stopped { why, .. } => Err(Failure::Stopped(why).into()),
            Self::Failed { why, .. } => Err(why.into()),
        }
    }
}

impl From<Failure> for Outcome {
    fn from(why: Failure) -> Self {
        Self::unfinished(why, None)
    }
}
