//! Runs any stage on threads or MPI ranks, repeats it if it goes wrong, and times it.

#[cfg(feature = "mpi")]
pub mod cluster;
pub mod context;
pub mod coordinator;
pub mod dispatch;
#[cfg(any(feature = "mpi", all(test, target_os = "linux")))]
mod doorbell;
pub mod host;
#[cfg(feature = "mpi")]
mod mailbox;
#[cfg(feature = "mpi")]
mod member;
#[cfg(feature = "mpi")]
mod messages;
mod open;
#[cfg(feature = "mpi")]
mod outbox;
pub mod parcel;
#[cfg(feature = "mpi")]
mod relay;
pub mod stage;
pub mod statistics;
#[cfg(test)]
mod tests;
pub mod threads;
pub mod workers;
