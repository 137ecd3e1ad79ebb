//! The executor, and the threads or MPI ranks that work for it. No mathematics.

mod attempts;
pub mod broadcast;
pub mod client;
pub mod clock;
#[cfg(feature = "mpi")]
pub mod cluster;
pub mod context;
pub mod cutting;
pub mod dispatch;
pub mod executor;
pub mod grid;
pub mod layout;
#[cfg(feature = "mpi")]
mod mailbox;
#[cfg(feature = "mpi")]
mod messages;
mod meter;
#[cfg(feature = "mpi")]
mod outbox;
pub mod results;
pub mod share;
pub mod stage;
pub mod statistics;
pub mod task;
#[cfg(test)]
mod tests;
pub mod threads;
#[cfg(feature = "mpi")]
mod worker_rank;
pub mod workers;
