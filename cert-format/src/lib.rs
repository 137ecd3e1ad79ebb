//! Elliptic curve primality certificates: their types, their binary encoding, and readers for the
//! formats of other provers. `SPEC.md` defines the bytes.
//!
//! Reading a certificate proves nothing: the `ecpp-verifier` crate checks it.
//!
//! ```
//! use ecpp_cert_format::{Certificate, evaluate};
//!
//! let label = "2^61-1".to_owned();
//! let number = evaluate(&label)?.try_into().expect("a positive number");
//! let certificate = Certificate { label, number, steps: vec![] };
//! assert_eq!(Certificate::from_bytes(&certificate.to_bytes()?)?, certificate);
//! # Ok::<(), ecpp_cert_format::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod any_format;
mod certificate;
mod cm_files;
mod durations;
mod error;
#[allow(missing_docs)]
mod expression;
mod files;
#[allow(missing_docs)]
mod fingerprint;
#[cfg(feature = "foreign")]
mod foreign;
mod format;
mod limits;
mod native;
mod other_files;
mod text;

pub use any_format::parse;
pub use certificate::{Certificate, Curve, CurveStep, Step};
pub use error::Error;
pub use expression::evaluate;
pub use format::Format;
pub use limits::Limit;
pub use malachite::{Integer, Natural};

/// The other crates of this workspace use these items. They are not public API, and any release may
/// change them.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "foreign")]
    pub use crate::any_format::parse_readable_part;
    pub use crate::cm_files::{CmFile, cm_file};
    pub use crate::durations::{rough_range, roughly};
    pub use crate::expression::{
        Dialect, Label, Reading, after_expression, is_decimal, is_expression, is_name, judge_label,
        read, read_argument, without_typography,
    };
    pub use crate::files::{files_in, is_hidden, read_file, read_start, require_regular};
    pub use crate::fingerprint::{Fingerprint, sha256_hex};
    pub use crate::other_files::{
        CHECKPOINT_MAGIC, RUN_RECORD_START, RUN_RECORD_SUFFIX, is_run_record, other_program,
        packing,
    };
    pub use crate::text::{counted, decode_text, excerpt, lines, printable};
}
