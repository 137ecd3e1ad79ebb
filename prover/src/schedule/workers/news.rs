//! How many workers a run has, and what it tells the user when they change.

use crate::schedule::task::Rank;
use crate::size::Size;
use ecpp_cert_format::internal::{counted, printable};
use std::fmt::{self, Display};

/// All the workers of a run at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Census {
    pub machines: usize,
    pub threads: usize,
    /// So many of the threads can really run at once.
    pub cores: usize,
    /// The budgets of all processes together have so many bytes.
    pub memory: u64,
}

/// A change in a cluster whose ranks come and go. The names and reasons may come from other machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClusterEvent {
    Joined {
        rank: Rank,
        name: String,
        threads: usize,
        memory: u64,
    },
    Lost {
        rank: Rank,
        name: String,
        why: String,
    },
    LeftOut {
        name: String,
        why: String,
    },
    /// Dask's scheduler, which knows the other machines, is gone for this reason.
    SchedulerLost(String),
    SchedulerBack,
}

/// A change, and the workers that the run has after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct News {
    pub event: ClusterEvent,
    pub census: Census,
}

impl News {
    /// Whether the user may have to do something. Machines that come and go are no cause for that.
    pub fn is_warning(&self) -> bool {
        matches!(self.event, ClusterEvent::LeftOut { .. } | ClusterEvent::SchedulerLost(_))
    }
}

impl Display for News {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let machines = counted(self.census.machines, "machine");
        let now = format!("now {machines} with {}", counted(self.census.threads, "thread"));
        let text = match &self.event {
            ClusterEvent::Joined { rank: Rank(rank), name, threads, memory } => {
                let threads = counted(*threads, "thread");
                format!(
                    "{name} has joined as rank {rank}, with {threads} and {}; {now}",
                    Size(*memory)
                )
            }
            ClusterEvent::Lost { rank: Rank(rank), name, why } => {
                format!("{name}, rank {rank}, is lost: {why}; {now}")
            }
            ClusterEvent::LeftOut { name, why } => format!("{name} is left out: {why}"),
            ClusterEvent::SchedulerLost(why) => {
                format!("the scheduler is lost: {why}; the run goes on, and tries to reconnect")
            }
            ClusterEvent::SchedulerBack => "the scheduler is back".into(),
        };
        formatter.write_str(&printable(&text))
    }
}
