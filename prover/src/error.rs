//! Why there is no certificate.

use ecpp_cert_format::internal::Fingerprint;
use ecpp_cert_format::{Limit, Natural};
use std::fmt;

/// What shows a number to be composite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// A proper factor.
    Factor(Natural),
    /// A base to which the number is not a strong probable prime.
    Base(u32),
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Factor(factor) => {
                write!(f, "it has the factor {}", Fingerprint::of(factor).abbreviation())
            }
            Self::Base(base) => write!(f, "{base} is a witness in the strong probable prime test"),
        }
    }
}

/// Why a number was not proved prime.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number is composite.
    #[error("the number is composite: {0}")]
    Composite(Witness),
    /// The number is below 2.
    #[error("a number below 2 is neither prime nor composite")]
    BelowTwo,
    /// The certificate would exceed a limit of the format.
    #[error("{}", ecpp_cert_format::Error::Limit(*.0))]
    Limit(Limit),
    /// The bounds in the options leave no way down.
    #[error("no proof was found within the bounds on D, h and the gain; widen them")]
    SearchExhausted,
    /// A fault in the prover or the machine.
    #[error("internal error: {0}")]
    Internal(String),
    #[doc(hidden)]
    #[error("{0}")]
    Stopped(Stop),
    #[doc(hidden)]
    #[error("{0}")]
    File(String),
}

/// Why a run ended in good order before its certificate was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    #[error("the time limit is reached")]
    TimeLimit,
    #[error("phase 1 is done")]
    AfterPhaseOne,
}

impl From<ecpp_cert_format::Error> for Error {
    fn from(error: ecpp_cert_format::Error) -> Self {
        match error {
            ecpp_cert_format::Error::Limit(limit) => Self::Limit(limit),
            other => Self::Internal(other.to_string()),
        }
    }
}
