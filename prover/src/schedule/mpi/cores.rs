//! Finds the cores of a rank, and deals the cores of a machine to its ranks, one thread for each core.

use crate::memory::Budget;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;

/// The first message of a rank. Rank 0 answers it with the number of threads that the rank is to use.
#[derive(Serialize, Deserialize)]
pub struct Offer {
    /// The first rank on the same machine stands for that machine.
    pub host: usize,
    /// The rank may run on the cores with these numbers.
    pub cores: Vec<usize>,
    /// This is the number of threads, if the user has chosen it.
    pub threads: Option<usize>,
    /// The rank's budget has so many bytes.
    pub memory: u64,
}

/// Returns the numbers of the cores on which this rank's threads will run. `bound` has those that the
/// system allows it, where that is known.
pub fn claim(bound: Option<Vec<usize>>) -> Vec<usize> {
    // A cgroup or Slurm can grant less time than those cores have.
    let count = std::thread::available_parallelism().map_or(1, usize::from);
    let granted = std::env::var("SLURM_CPUS_ON_NODE").ok().and_then(|text| text.parse().ok());
    let cores = bound.unwrap_or_else(|| (0..count).collect());
    cores.into_iter().take(count.min(granted.unwrap_or(count)).max(1)).collect()
}

/// Returns the number of threads for each rank. Where there are more ranks than cores, some get none.
pub fn threads(offers: &[Offer]) -> Vec<usize> {
    // Rank 0 is listed last, and so loses each tie, since it has the executor too.
    let mut claimants = BTreeMap::<_, Vec<_>>::new();
    for (rank, Offer { host, cores, .. }) in offers.iter().enumerate().rev() {
        for core in cores {
            claimants.entry((host, core)).or_default().push(rank);
        }
    }
    // Each core goes to the claimant with the fewest so far. The least contested cores go first.
    let mut claimants: Vec<_> = claimants.into_values().collect();
    claimants.sort_by_key(Vec::len);
    let mut cores = vec![0; offers.len()];
    for ranks in claimants {
        let rank = ranks.into_iter().min_by_key(|&rank| cores[rank]).expect("it is claimed");
        cores[rank] += 1;
    }
    let within_memory = |(offer, cores): (&Offer, usize)| {
        let wanted = NonZeroUsize::new(offer.threads.unwrap_or(cores));
        wanted.map_or(0, |wanted| Budget::of(offer.memory).threads(wanted))
    };
    offers.iter().zip(cores).map(within_memory).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_core_gets_one_thread_however_the_ranks_are_placed() {
        let counts = |ranks: &[(usize, std::ops::Range<usize>)]| {
            let offer = |(host, cores): &(usize, std::ops::Range<usize>)| Offer {
                host: *host,
                cores: cores.clone().collect(),
                threads: None,
                memory: 1 << 40,
            };
            threads(&Vec::from_iter(ranks.iter().map(offer)))
        };
        assert_eq!(counts(&[(0, 0..64), (1, 0..16)]), [64, 16]);
        assert_eq!(counts(&[(0, 0..8), (0, 0..8), (0, 0..8)]), [2, 3, 3]);
        assert_eq!(counts(&[(0, 0..2), (0, 0..2), (0, 0..2)]), [0, 1, 1]);
        assert_eq!(counts(&[(0, 0..4), (0, 4..8), (0, 0..4), (3, 0..4)]), [2, 4, 2, 4]);
    }
}
