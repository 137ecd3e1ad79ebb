//! Proves numbers prime by Morain's fastECPP. The `ecpp-verifier` crate checks the certificates.
//!
//! ```
//! use ecpp_prover::{Error, Natural, Options, prove};
//!
//! let mersenne = (Natural::from(1u8) << 127u8) - Natural::from(1u8);
//! let certificate = prove(&mersenne, &Options::default())?;
//! assert_eq!(ecpp_verifier::verify(&certificate), Ok(()));
//!
//! let fermat = (Natural::from(1u8) << 128u8) + Natural::from(1u8);
//! assert!(matches!(prove(&fermat, &Options::default()), Err(Error::Composite(_))));
//! # Ok::<(), Error>(())
//! ```
#![deny(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

mod arith;
mod cli;
mod curve;
mod downrun;
mod error;
mod field;
mod files;
mod input;
mod options;
mod proof;
mod publish;
mod schedule;
#[cfg(test)]
mod test_support;

pub use ecpp_cert_format::{Certificate, Natural};
pub use error::{Error, Witness};
pub use options::{Method, Options};
pub use proof::prove;

/// What the binaries, benchmarks and fuzz targets use. Not public API: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::arith::{
        gaps, half_gcd, lanes, long, notes, oversight, polynomial_power, power, roots::root,
        setting, shelf, square_root, transform,
    };
    pub use crate::cli::{cert_main, prove_main};
    pub use crate::curve::FindCurves;
    pub use crate::downrun::{
        Link, cornacchia, primorial, ranges, richness, smooth, squares, tuning,
    };
    pub use crate::error::Stop;
    pub use crate::field::{class_number, cost, discriminant, invariant::Invariant, tower::Tower};
    pub use crate::proof::chain::Chain;
    pub use crate::proof::checkpoint::{Checkpoint, records};
    pub use crate::proof::{Nobody, Observer, Phases, Plan, STAGES, complete};
    pub use crate::publish::unfinished;
    pub mod input {
        pub use crate::input::{Layout, parse};
    }
    #[cfg(feature = "mpi")]
    pub use crate::schedule::cluster;
    pub use crate::schedule::{context, dispatch, stage, statistics, threads, workers};
}
