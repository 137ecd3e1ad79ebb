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
#![warn(missing_docs)]

#[doc(hidden)]
pub mod arguments;
#[cfg(feature = "fast")]
mod fast;
#[allow(missing_docs)]
mod trusted;
mod wording;

pub use trusted::chain::{Link, links};
pub use trusted::condition::{Condition, Rejection};

use ecpp_cert_format::{Certificate, Natural, Step};
use internal::{Event, Helpers, fastest};
use std::num::NonZeroUsize;
use trusted::{chain, step};

/// Succeeds only if `certificate.number` is prime. Uses every core.
pub fn verify(certificate: &Certificate) -> Result<(), Rejection> {
    let cores = std::thread::available_parallelism();
    verify_with(certificate, cores.unwrap_or(NonZeroUsize::MIN), &|_| {})
}

/// [`verify`] on at most `threads` threads, calling `on_checked` for each step that holds.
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
    chain::verify_steps(certificate, .., threads.get(), &Helpers { multiplier: &fastest, watch })
}

/// Checks every condition of one step, and returns its N'. If that is prime, so is `number`.
pub fn check_step(number: &Natural, step: &Step) -> Result<Natural, Condition> {
    let link =
        Link { position: 1, step, number: number.clone(), next: step::next_number(number, step)? };
    chain::check_link(&link, fastest(number), &|_| {})?;
    Ok(link.next)
}

/// What the programs and the tests use. Not public API: any release may change it.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "fast")]
    pub use crate::fast::{at_any_size, fastest};
    pub use crate::trusted::chain::{Event, Helpers, check_link, verify_steps};
    pub use crate::trusted::checked::{Handle, Multiplier, draw_prime};
    #[cfg(not(feature = "fast"))]
    pub use {none as at_any_size, none as fastest};

    /// No fast arithmetic.
    pub fn none(_: &ecpp_cert_format::Natural) -> Option<Box<dyn Multiplier>> {
        None
    }
}
