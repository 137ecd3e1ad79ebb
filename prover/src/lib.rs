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
//!
//! [`Prover`] adds progress, cancellation, a deadline and a checkpoint. It goes on from any
//! [`EarlierWork`], and estimates a cost. [`export`] writes a certificate for Primo, PARI/GP or Coq.
#![deny(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

mod api;
mod arith;
mod checkpoint;
mod cli;
mod costs;
mod curve;
mod downrun;
mod field;
mod files;
mod forecast;
mod input;
mod memory;
mod options;
mod problems;
mod proof;
mod publish;
mod run;
mod schedule;
mod size;
mod store;
#[cfg(test)]
mod test_support;

pub use api::{ExportFormat, Prover, export, parse_size, prove, prove_all};
pub use ecpp_cert_format::{Certificate, Natural};
pub use options::{Method, Options};
pub use problems::{Error, ExportError, Witness};
pub use run::{EarlierWork, Estimate, Phase, Progress, Seconds};

/// What the binaries, benchmarks and fuzz targets use. Not public API: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::arith::{
        backend, euclid, lanes, log2, long, polynomial_power, power, roots::root, square_root,
        transform,
    };
    pub use crate::cli::{cert_main, prove_main};
    pub use crate::curve::{CurvePoint, Model, Points, find_curves};
    pub use crate::downrun::{
        Link, cornacchia, probable_prime, richness, roots, smooth, squares, tuning,
    };
    pub use crate::field::{class_number, cost, discriminant, invariant::Invariant, tower::Tower};
    pub use crate::files::note_closed_output;
    pub use crate::problems::{Failure, Stop, Warning};
    pub use crate::size::Size;
    pub mod forecast {
        pub use crate::forecast::*;
    }
    pub use crate::checkpoint::{Checkpoint, job::SavedJob, presence, records};
    pub use crate::memory::Budget;
    pub use crate::proof::chain::Chain;
    pub use crate::proof::{
        End, Goal, Observer, Phases, STAGES, Status, Unobserved, complete, memory,
    };
    pub use crate::run::inspect;
    pub mod input {
        pub use crate::input::{Allowance, Arrangement, Breaks, Style, parse};
    }
    #[cfg(feature = "mpi")]
    pub use crate::schedule::mpi::in_mpi_job;
    pub use crate::schedule::{
        clock, cluster, grid, relay, stage, statistics, task, threads, workers,
    };
    pub use crate::store::{Key, ParallelFor, State, States, Team, Unmonitored};
}
