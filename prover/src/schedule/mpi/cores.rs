//! Which cores a rank has, and how the ranks of a machine share them: one thread for each core.

use super::messages::Offer;
use crate::memory::Budget;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;

/// The cores on which this rank's threads will run.
pub fn claim() -> Vec<usize> {
    #[cfg(target_os = "linux")]
    let bound = super::launcher::unbind();
    #[cfg(not(target_os = "linux"))]
    let bound = None::<Vec<usize>>;
    // A cgroup or Slurm can grant less time than those cores have.
    let count = std::thread::available_parallelism().map_or(1, usize::from);
    let granted = std::env::var("SLURM_CPUS_ON_NODE").ok().and_then(|text| text.parse().ok());
    let cores = bound.unwrap_or_else(|| (0..count).collect());
    cores.into_iter().take(count.min(granted.unwrap_or(count)).max(1)).collect()
}

/// For each rank. A core goes to the rank with the fewest so far, and last to rank 0, which has the
/// executor too. Where there are more ranks than cores, some get none.
pub fn threads(offers: &[Offer]) -> Vec<usize> {
    let (mut claimants, mut counts) = (BTreeMap::<_, Vec<_>>::new(), vec![0; offers.len()]);
    for (rank, Offer { host, cores, .. }) in offers.iter().enumerate().rev() {
        cores.iter().for_each(|core| claimants.entry((host, core)).or_default().push(rank));
    }
    let mut claimants: Vec<_> = claimants.into_values().collect();
    claimants.sort_by_key(Vec::len);
    for ranks in claimants {
        let rank = ranks.into_iter().min_by_key(|&rank| counts[rank]).expect("it is claimed");
        counts[rank] += 1;
    }
    let within_memory = |(offer, count): (&Offer, usize)| {
        let wanted = NonZeroUsize::new(offer.threads.unwrap_or(count));
        wanted.map_or(0, |wanted| Budget::of(offer.memory).threads(wanted))
    };
    offers.iter().zip(counts).map(within_memory).collect()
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
