//! The whole proof: the descent with its backtracking, and phase 2 alongside.

pub mod chain;
pub mod check;
#[cfg(test)]
mod tests;

use crate::arith::lanes::{MOST_LANES, shared_lanes};
use crate::downrun::Link;
use crate::downrun::probable_prime::{StrongTests, obvious_factor};
use crate::downrun::search::{Found, Shared, find_link};
use crate::error::Stop;
use crate::schedule::checkpoint::Checkpoint;
use crate::schedule::coordinator::{Coordinator, Watcher};
use crate::schedule::statistics::Statistics;
use crate::schedule::task::Stages;
use crate::schedule::threads::Threads;
use crate::schedule::workers::Workers;
use crate::{Error, Options, Witness};
use chain::Chain;
use ecpp_cert_format::{Certificate, Limit};
use malachite::Natural;
use malachite::base::num::factorization::traits::IsPrime;
use malachite::base::num::logic::traits::SignificantBits;

/// A composite passes a strong test for at most a quarter of the bases, so this many batches find
/// a witness but for a chance of 2^−128.
const BATCHES_FOR_A_WITNESS: u32 = 16;
/// Only bounds that the user set lead to so many. The whole tree could take for ever.
const MOST_BACKTRACKS: usize = 1000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Phases {
    #[default]
    Both,
    First,
    Second,
}

/// Proves `number` prime, and checks the certificate with the verifier. Its label is empty.
pub fn prove(number: &Natural, options: &Options) -> Result<Certificate, Error> {
    let mut chain = Chain::new(number.clone(), options.method, Checkpoint::default(), Vec::new());
    let workers = &mut Threads::new(options.thread_count());
    let (certificate, _) = complete(&mut chain, options, Phases::Both, workers, &mut |_| Ok(()))?;
    check::check(certificate.to_bytes()?, options.thread_count(), &mut |_| Ok(()))?;
    Ok(certificate)
}

/// Extends the chain to a certificate.
pub fn complete(
    chain: &mut Chain,
    options: &Options,
    phases: Phases,
    workers: &mut dyn Workers,
    watcher: Watcher<'_>,
) -> Result<(Certificate, Statistics), Error> {
    let shared = Shared { options, effort: workers.effort(), class_numbers: Default::default() };
    let coordinator = Coordinator::new(chain, workers, watcher);
    let mut run = Run { coordinator, shared, phases, started_rungs: 0, backtracks: 0 };
    run.screen()?;
    while !run.advance()? {}

    let Run { coordinator, backtracks, .. } = run;
    let Chain { number, rungs, .. } = &*coordinator.chain;
    let statistics = Statistics {
        times: coordinator.times(),
        check: None,
        backtracks,
        discriminants: rungs.iter().map(|rung| rung.link.discriminant.0).collect(),
        class_numbers: rungs.iter().map(|rung| rung.link.class_number.into()).collect(),
    };
    let steps =
        rungs.iter().filter_map(|rung| Some(rung.curve.as_ref()?.step(&rung.link))).collect();
    Ok((Certificate { label: String::new(), number: number.clone(), steps }, statistics))
}

struct Run<'a> {
    coordinator: Coordinator<'a>,
    shared: Shared<'a>,
    phases: Phases,
    /// Phase 2 has been started for the rungs before this one.
    started_rungs: usize,
    backtracks: usize,
}

impl Run<'_> {
    /// Turns away what is plainly not prime.
    fn screen(&mut self) -> Result<(), Error> {
        let chain = &self.coordinator.chain;
        let n = &chain.number.clone();
        Limit::IntegerSize.check(n.significant_bits())?;
        if *n < 2 {
            return Err(Error::BelowTwo);
        }
        let is_small_prime = u64::try_from(n).ok().map(|n| n.is_prime());
        if !chain.rungs.is_empty() || is_small_prime == Some(true) {
            return Ok(());
        }
        if let Some(factor) = obvious_factor(n) {
            return Err(Error::Composite(factor));
        }
        if is_small_prime.is_some() {
            return Err(self.verdict_on_number(Found::Composite));
        }
        self.witness(n, 1)?.map_or(Ok(()), |witness| Err(Error::Composite(witness)))
    }

    fn witness(&mut self, n: &Natural, batches: u32) -> Result<Option<Witness>, Error> {
        let tests = (0..batches).map(|batch| StrongTests { n: n.clone(), batch }).collect();
        Ok(self.coordinator.run_until(tests, Option::is_some)?.pop().flatten().map(Witness::Base))
    }

    /// Does the next piece of work. True when the chain is complete.
    fn advance(&mut self) -> Result<bool, Error> {
        if let Some(link) = self.coordinator.failures.pop() {
            self.replace(link)?;
        } else if !self.coordinator.chain.is_grounded() {
            self.descend()?;
        } else if self.phases == Phases::First && !self.coordinator.chain.rungs.is_empty() {
            return Err(Error::Stopped(Stop::AfterPhaseOne));
        } else if self.started_rungs == self.coordinator.chain.rungs.len() {
            if self.coordinator.chain.curve_count() == self.started_rungs {
                return Ok(true);
            }
            self.coordinator.wait()?;
        }
        if self.phases != Phases::First {
            self.start_curves()?;
        }
        Ok(false)
    }

    fn descend(&mut self) -> Result<(), Error> {
        let chain = &self.coordinator.chain;
        let (n, dead_ends) = (chain.tip().clone(), chain.dead_ends.clone());
        if self.phases == Phases::Second && self.backtracks == 0 {
            return Err(Error::File(
                "phase 2 needs a checkpoint in which phase 1 is done; run with --phase 1 first"
                    .into(),
            ));
        }
        match find_link(&n, &dead_ends, &mut self.shared, &mut self.coordinator)? {
            Found::Link(link) => self.coordinator.chain.add_link(link),
            failure => self.backtrack(n, failure),
        }
    }

    /// Phase 2 failed, so either N is composite or this link is of no use.
    fn replace(&mut self, link: Link) -> Result<(), Error> {
        if !self.coordinator.chain.rungs.iter().any(|rung| rung.link == link) {
            return Ok(());
        }
        match self.witness(&link.number, 2)? {
            Some(_) => self.backtrack(link.number, Found::Composite),
            None => self.backtrack(link.next(), Found::Composite),
        }
    }

    fn backtrack(&mut self, dead_end: Natural, failure: Found) -> Result<(), Error> {
        self.backtracks += 1;
        if dead_end == self.coordinator.chain.number || self.backtracks > MOST_BACKTRACKS {
            return Err(self.verdict_on_number(failure));
        }
        self.coordinator.chain.add_dead_end(dead_end)?;
        self.started_rungs = self.started_rungs.min(self.coordinator.chain.rungs.len());
        Ok(())
    }

    /// The number is called composite only with a witness that anybody can check.
    fn verdict_on_number(&mut self, failure: Found) -> Error {
        match (self.witness(&self.coordinator.chain.number.clone(), BATCHES_FOR_A_WITNESS), failure)
        {
            (Err(error), _) => error,
            (Ok(Some(witness)), _) => Error::Composite(witness),
            (Ok(None), Found::Nothing) => Error::SearchExhausted,
            (Ok(None), _) => {
                Error::Internal("arithmetic modulo a probable prime went wrong".into())
            }
        }
    }

    /// Starts phase 2 for each full group of new links, and at the end for the rest.
    fn start_curves(&mut self) -> Result<(), Error> {
        loop {
            let chain = &self.coordinator.chain;
            let open = chain
                .rungs
                .iter()
                .enumerate()
                .skip(self.started_rungs)
                .filter(|(_, rung)| rung.curve.is_none());
            let mut group: Vec<_> = open.take(MOST_LANES).collect();
            let Some((_, first)) = group.first() else {
                self.started_rungs = chain.rungs.len();
                return Ok(());
            };
            let size = shared_lanes(first.link.number.significant_bits());
            group.truncate(size);
            if group.len() < size && !chain.is_grounded() {
                return Ok(());
            }
            self.started_rungs = group[group.len() - 1].0 + 1;
            let links = group.into_iter().map(|(_, rung)| rung.link.clone()).collect();
            self.coordinator.find_curves(links)?;
        }
    }
}
