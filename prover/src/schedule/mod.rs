//! Runs the stages on threads or MPI ranks, and keeps the checkpoint and the statistics.

pub mod checkpoint;
#[cfg(feature = "mpi")]
pub mod cluster;
pub mod coordinator;
#[cfg(feature = "mpi")]
mod mailbox;
#[cfg(feature = "mpi")]
mod outbox;
pub mod records;
pub mod statistics;
pub mod task;
pub mod threads;
pub mod workers;
