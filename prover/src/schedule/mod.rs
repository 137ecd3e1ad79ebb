//! The executor, and the threads or MPI ranks that work for it. No mathematics.

mod attempts;
pub mod broadcast;
pub mod client;
pub mod clock;
pub mod context;
pub mod cutting;
pub mod dispatch;
pub mod executor;
pub mod grid;
pub mod layout;
mod meter;
#[cfg(feature = "mpi")]
pub mod mpi;
pub mod results;
pub mod share;
mod shared_loop;
pub mod stage;
pub mod statistics;
pub mod task;
#[cfg(test)]
mod tests;
pub mod threads;
pub mod workers;
