//! Leads from a request to its outcomes. The programs, the library and Python all prove through
//! here.
//!
//! `plan` turns a request into jobs, and decides every path and format. A `Runner` then proves the
//! jobs, which nobody changes any more, and tells an observer of their events. A job passes through
//! `existing_output`, `resume`, the proof itself and `delivery`, in that order. `list` runs many
//! jobs.
//!
//! A job writes to one checkpoint, its own, and removes no other. All other earlier work is only
//! read.

mod clock;
mod cm;
mod continued;
mod delivery;
mod earlier_work;
mod estimate;
mod event;
mod existing_output;
pub mod inspect;
mod job;
mod job_observer;
mod list;
mod list_checkpoint;
mod nearby_checkpoints;
mod outcome;
mod places;
mod plan;
mod progress;
mod request;
mod resume;
mod runner;
mod stopper;

pub use crate::forecast::estimate::{Estimate, OptionChange, Seconds};
pub use crate::proof::Phases;
pub use crate::proof::heap::Contribution;
pub use crate::proof::history::LoggedStep;
pub use crate::schedule::relay::Relay;
pub use crate::schedule::statistics::StageProgress;
pub use crate::schedule::workers::News;
pub use clock::Clock;
pub use earlier_work::{EarlierWork, GivenWork};
pub use estimate::{EstimateReport, WorkDone, estimate};
pub use event::Event;
pub use job::Job;
pub use list::ListObserver;
pub use outcome::{Outcome, Proof};
pub use plan::{NoPlan, Plan, Planned, plan};
pub use progress::{Phase, Progress};
pub use request::{CheckpointChoice, NumberSource, Request};
pub use runner::{OtherRanks, Runner};
pub use stopper::Stopper;
