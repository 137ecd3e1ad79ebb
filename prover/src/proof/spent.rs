//! The processor time of a proof over all its jobs, and the share of the work that it has bought.

use super::chain::Chain;
use crate::schedule::statistics::Times;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};

/// A proof takes time in proportion to bits^4 (`docs/performance.md`).
pub const GROWTH: i32 = 4;
/// Of that time.
const CURVES: f64 = 0.22;
/// The check grows only as bits^3. Its share of the time is this over the bits of N, up to a most.
const CHECK_BITS: f64 = 1000.0;
const MOST_FOR_CHECKS: f64 = 0.2;
/// A share is kept as an integer, so that records can be compared.
const WHOLE: f64 = 1e12;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spent {
    pub times: Times,
    pub jobs: u32,
    /// It leaves out the steps that came from a file, and those whose time was not kept.
    share: u64,
}

impl Spent {
    pub fn share(&self) -> f64 {
        self.share as f64 / WHOLE
    }

    pub fn with_job(&self, times: &Times, share: f64) -> Self {
        let mut sum = self.times.clone();
        sum += times;
        Self {
            times: sum,
            jobs: self.jobs.saturating_add(1),
            share: self.share.saturating_add((share * WHOLE) as u64),
        }
    }
}

/// What a chain still needs, in shares of a whole proof.
#[derive(Clone, Copy, Default)]
pub struct Shares {
    pub search: f64,
    pub curves: f64,
    pub checks: f64,
}

impl Shares {
    /// Before the first step for `n`.
    pub fn whole(n: &Natural) -> Self {
        let checks = (CHECK_BITS / n.significant_bits() as f64).min(MOST_FOR_CHECKS);
        Self { search: 1.0 - CURVES - checks, curves: CURVES, checks }
    }

    pub fn left(chain: &Chain) -> Self {
        let bits = chain.number.significant_bits() as f64;
        let cost = |n: &Natural| match *n <= u64::MAX {
            true => 0.0,
            false => (n.significant_bits() as f64 / bits).powi(GROWTH),
        };
        let below = cost(chain.tip());
        let (mut curves, mut checks) = (below, below);
        for draft in chain.drafts.iter().filter(|draft| !draft.is_checked) {
            let share = cost(&draft.number) - cost(&draft.next);
            checks += share;
            if draft.step.is_none() {
                curves += share;
            }
        }
        let whole = Self::whole(&chain.number);
        Self {
            search: whole.search * below,
            curves: whole.curves * curves,
            checks: whole.checks * checks,
        }
    }

    pub fn done(chain: &Chain) -> f64 {
        (1.0 - Self::left(chain).total()).max(0.0)
    }

    pub fn total(self) -> f64 {
        self.search + self.curves + self.checks
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::{descent, seeded_prime};

    #[test]
    fn half_the_bits_are_most_of_the_search() {
        let n = seeded_prime(600, 1);
        let mut chain = Chain::unsaved(n.clone());
        let whole = Shares::whole(&n);
        assert_eq!(Shares::left(&chain).total(), whole.total());
        for link in descent(&n).into_iter().filter(|link| link.number.significant_bits() > 300) {
            chain.add_link(link);
        }
        let left = Shares::left(&chain);
        assert!((0.01..0.1).contains(&(left.search / whole.search)));
        assert!((0.42..0.5).contains(&left.total()));
    }

    #[test]
    fn the_check_is_less_of_a_larger_proof() {
        let checks = |bits: u64| Shares::whole(&(Natural::from(1u8) << bits)).checks;
        assert!((0.15..0.25).contains(&checks(3_300)));
        assert!((0.02..0.04).contains(&checks(33_000)));
        assert!(checks(330_000) < 0.01);
    }
}
