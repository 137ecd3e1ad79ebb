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
#![deny(clippy::float_arithmetic)]
#![warn(missing_docs)]

mod chain;
mod condition;
mod curve;
mod foreign_steps;
mod small_prime;
mod step;

#[doc(hidden)]
pub mod arguments;

pub use chain::{Link, links, verify, verify_with};
pub use condition::{Condition, Rejection};
