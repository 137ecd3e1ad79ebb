//! Workers in several processes, which are called ranks. All ranks run tasks, and rank 0 has the
//! executor too.
//!
//! [`Cluster`] is the life of rank 0, and [`serve`] that of each other rank. They exchange the messages
//! of `messages.rs` over a [`Transport`], which is all that differs between MPI and Dask.

mod broadcasts;
mod mailbox;
mod messages;
mod rank_zero;
mod transport;
mod worker_rank;

pub use messages::{Command, Reply, unreadable};
pub use rank_zero::Cluster;
pub use transport::{Arrival, MOST_BYTES_ON_THEIR_WAY, Member, Pause, Transport};
pub use worker_rank::serve;
