//! The queues between a rank and the Python code that carries its messages over Dask.

use ecpp_prover::internal::STAGES;
use ecpp_prover::internal::cluster::Member;
use ecpp_prover::internal::relay::{self, start_rank};
use ecpp_prover::internal::task::Rank;
use ecpp_prover::internal::workers::ClusterEvent;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::num::NonZeroUsize;

/// The methods are those of the prover's `Relay`, which has their documentation.
#[pyclass(frozen, module = "ecpp._native")]
pub struct Relay(pub relay::Relay);

#[pymethods]
impl Relay {
    #[new]
    fn new() -> Self {
        Self(relay::Relay::default())
    }

    /// Starts a rank other than 0 on this relay. Returns its host, its threads and its bytes of memory.
    fn start_rank(
        &self,
        threads: NonZeroUsize,
        most_memory: u64,
    ) -> PyResult<(String, usize, u64)> {
        let Member { host, threads, memory, .. } =
            start_rank(self.0.clone(), threads, most_memory, STAGES)?;
        Ok((host, threads, memory))
    }

    fn join(&self, name: String, host: String, threads: usize, memory: u64) -> usize {
        self.0.join(Member { name, host, threads, memory }).0
    }

    fn lose(&self, rank: usize, why: String) {
        self.0.lose(Rank(rank), why);
    }

    fn tell_left_out(&self, name: String, why: String) {
        self.0.notify(ClusterEvent::LeftOut { name, why });
    }

    fn tell_scheduler_lost(&self, why: String) {
        self.0.notify(ClusterEvent::SchedulerLost(why));
    }

    fn tell_scheduler_back(&self) {
        self.0.notify(ClusterEvent::SchedulerBack);
    }

    fn deliver(&self, sender: usize, messages: Vec<PyBackedBytes>) {
        self.0.deliver(Rank(sender), messages.iter().map(|bytes| bytes.to_vec()).collect());
    }

    fn wait_for_mail(&self, py: Python<'_>) -> Option<Vec<usize>> {
        let ranks = py.detach(|| self.0.wait_for_mail())?;
        Some(ranks.into_iter().map(|Rank(rank)| rank).collect())
    }

    fn take(&self, receiver: usize) -> Option<Vec<Vec<u8>>> {
        self.0.take(Rank(receiver))
    }

    fn close(&self) {
        self.0.close();
    }
}
