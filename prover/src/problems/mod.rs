//! All that can go wrong, each with its message.

mod error;
mod failure;
mod warning;

pub(crate) use error::why_not_safe;
pub use error::{Error, ExportError, Witness};
pub use failure::{Failure, Fault, Flaw, Refusal, Stop};
pub use warning::Warning;
