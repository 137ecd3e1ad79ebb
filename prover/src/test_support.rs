//! Seeded numbers and descents for the unit tests.

use crate::downrun::Link;
use crate::error::Stop;
use crate::proof::chain::Chain;
use crate::proof::{Phases, complete};
use crate::schedule::checkpoint::Checkpoint;
use crate::schedule::threads::Threads;
use crate::{Error, Method, Options};
use malachite::Natural;
use std::num::NonZeroUsize;

#[allow(dead_code)]
#[path = "../../tests/support/numbers.rs"]
mod numbers;
#[allow(dead_code)]
#[path = "../../tests/support/tools.rs"]
pub mod tools;

pub use numbers::{Seeded, next_prime, seeded_prime, with_roots};

pub fn empty_chain(n: &Natural) -> Chain {
    Chain::new(n.clone(), Method::Fast, Checkpoint::default(), Vec::new())
}

pub fn descent_with(n: &Natural, options: &Options) -> Vec<Link> {
    let mut chain = empty_chain(n);
    let workers = &mut Threads::new(NonZeroUsize::MIN);
    let result = complete(&mut chain, options, Phases::First, workers, &mut |_| Ok(()));
    assert!(matches!(result, Err(Error::Stopped(Stop::AfterPhaseOne))), "{result:?}");
    chain.rungs.into_iter().map(|rung| rung.link).collect()
}

pub fn descent(n: &Natural) -> Vec<Link> {
    descent_with(n, &Options::default())
}
