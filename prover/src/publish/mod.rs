//! Certificates for other programs and for people.
//!
//! `target.rs` lists the formats in which a certificate can be written, and `primo.rs`, `pari.rs`,
//! `json.rs` and `coq/` write them. `summary.rs` describes a certificate, `explanation/` one of its steps,
//! `run_record.rs` the run that made it, and `unfinished.rs` a checkpoint.
//! `page/` turns descriptions into HTML, and `folder.rs` puts a whole site together.

mod affine;
mod collection;
pub mod coq;
pub mod explanation;
pub mod folder;
pub mod health;
pub mod json;
pub mod page;
pub mod pari;
mod primo;
pub mod run_record;
pub mod summary;
mod survey;
mod target;
pub mod times;
pub mod unfinished;

pub use target::{Target, read_back, write};
