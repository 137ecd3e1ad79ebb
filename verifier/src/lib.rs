//! Checks elliptic curve primality certificates, as `SPEC.md` defines them.
//!
//! ```
//! use ecpp_cert_format::{Certificate, Curve, CurveStep, Step};
//! use ecpp_verifier::{Condition, verify};
//!
//! // The worked example of SPEC.md: 1009 is prime because 53 is.
//! let curve = CurveStep {
//!     trace: (-50).into(),
//!     cofactor: 20u8.into(),
//!     curve: Curve::J(5.into()),
//!     abscissa: 3.into(),
//! };
//! let steps = vec![Step::EvenOrder { curve, doublings: 1 }];
//! let mut certificate = Certificate { label: "1009".into(), number: 1009u32.into(), steps };
//! assert_eq!(verify(&certificate), Ok(()));
//!
//! certificate.number = 1007u32.into();
//! assert_eq!(verify(&certificate).unwrap_err().condition, Condition::Cofactor);
//! ```
#![forbid(unsafe_code)]
#![deny(clippy::exit)]
#![warn(missing_docs)]

mod cancel;
mod chain;
#[cfg(feature = "fast")]
mod fast;
#[allow(missing_docs)]
mod program;
#[allow(missing_docs)]
mod trusted;
mod wording;

pub use cancel::{NotVerified, verify_cancellable};
pub use chain::{Link, Rejection, could_be_safe, links};
pub use trusted::condition::Condition;

use ecpp_cert_format::{Certificate, Natural, Step};
use internal::{Check, Event, fastest};
use std::num::NonZeroUsize;

/// Succeeds only if `certificate.number` is prime. Uses every core.
pub fn verify(certificate: &Certificate) -> Result<(), Rejection> {
    let cores = std::thread::available_parallelism();
    verify_with(certificate, cores.unwrap_or(NonZeroUsize::MIN), &|_| {})
}

/// Works as [`verify`] does, on at most `threads` threads, and calls `on_checked` for each step
/// that holds.
pub fn verify_with(
    certificate: &Certificate,
    threads: NonZeroUsize,
    on_checked: &(dyn Fn(&Link<'_>) + Sync),
) -> Result<(), Rejection> {
    let watch = &|link: &Link<'_>, event| {
        if event == Event::Holds {
            on_checked(link)
        }
    };
    let check = Check {
        is_wanted: &|_| true,
        threads: threads.get(),
        fast: &fastest,
        watch,
    };
    let prime = check.run(certificate)?.expect("every step was wanted");
    assert_eq!(*prime.number(), certificate.number);
    Ok(())
}

/// Checks every condition of one step, and returns its N'. If that is prime, so is `number`.
pub fn check_step(number: &Natural, step: &Step) -> Result<Natural, Condition> {
    let next = trusted::step::next_number(number, step)?;
    chain::check_step(number, step, &fastest, &|_| {})?;
    Ok(next)
}

/// What the programs and the tests use. This is not public API: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::chain::{Check, Event, Fast, check_step};
    #[cfg(feature = "fast")]
    pub use crate::fast::{by_fft, fastest, without_ifma};
    pub use crate::program::{Request, arguments, is_own_and_no_certificate, progress};
    #[cfg(feature = "fast")]
    pub use crate::trusted::checked::{Multiplier, attempt, draw_prime};
    pub use crate::trusted::theorem::{Attempt, Implication, Prime};
    #[cfg(not(feature = "fast"))]
    pub use {none as by_fft, none as fastest};

    /// Stands in for a fast arithmetic and makes no attempt, so that the plain one decides.
    pub fn none(_: &super::Natural, _: &super::Step, _: &dyn Fn()) -> Attempt {
        Attempt::NotMade
    }
}
