//! All of `ecpp-verify` except the decision for exit status 0, which `trusted/main.rs` makes.
//!
//! `request.rs` goes through the files. `judge.rs` checks one of them and gives an `Outcome`, which
//! `report.rs` puts into words and `status.rs` turns into an exit status.

mod address_space;
pub mod arguments;
mod deadline;
mod expected;
mod files;
mod in_order;
mod json;
mod judge;
mod outcome;
mod own_files;
pub mod progress;
mod report;
mod request;
mod status;

pub use own_files::is_own_and_no_certificate;
pub use request::Request;
