//! The descent with its backtracking, and what is decided when a step goes wrong.
//!
//! Only a witness that two computations agree on makes a number composite, and only a composite is
//! stored as a dead end. Any other number is set aside for this run alone.

use super::finishing::Finishing;
use super::mending::link_behind;
use super::{Phases, Plan};
use crate::arith::log2;
use crate::arith::notes::Key;
use crate::downrun::Link;
use crate::downrun::pool::is_allowed;
use crate::downrun::probable_prime::{StrongTests, obvious_factor};
use crate::downrun::ranges::Ranges;
use crate::downrun::search::{Found, find_link};
use crate::downrun::tuning::Tuning;
use crate::error::Stop;
use crate::schedule::coordinator::Coordinator;
use crate::schedule::host::Host;
use crate::{Error, Witness};
use ecpp_cert_format::Limit;
use malachite::Natural;
use malachite::base::num::factorization::traits::IsPrime;
use malachite::base::num::logic::traits::SignificantBits;
use std::ops::ControlFlow;

/// A composite passes a strong test for at most a quarter of the bases, so this many batches find
/// a witness but for a chance of 2^−128.
const BATCHES_FOR_A_WITNESS: u32 = 16;
/// Only tight bounds or a broken machine lead to so many. The whole tree could take for ever.
const MOST_BACKTRACKS: usize = 1000;
/// Of one link in phase 2, or of the search from one N.
const MOST_FAILURES: u32 = 3;

pub struct Descent<'a> {
    pub coordinator: Coordinator<'a, Finishing<'a>>,
    pub backtracks: usize,
    pub plan: &'a Plan<'a>,
    /// The products of primes that the workers have built.
    pub ranges: Option<Ranges>,
}

impl Descent<'_> {
    pub fn run(&mut self) -> Result<(), Error> {
        self.screen()?;
        loop {
            self.coordinator.serve_host()?;
            let host = &self.coordinator.host;
            let rungs = &host.chain.rungs;
            // Work below a step from a certificate would be lost if that step fails.
            let is_unsure = rungs.iter().any(|rung| rung.link.is_none() && rung.passed.is_none());
            if let Some(&id) = host.troubled.last() {
                self.decide(id)?;
                self.coordinator.host.troubled.retain(|&other| other != id);
            } else if is_unsure {
                self.coordinator.wait()?;
            } else if !host.chain.is_grounded() {
                self.descend()?;
            } else if self.plan.phases == Phases::First && !rungs.is_empty() {
                return Err(Error::Stopped(Stop::AfterPhaseOne));
            } else if host.is_done() {
                return Ok(());
            } else {
                self.coordinator.wait()?;
            }
        }
    }

    /// Turns away what is plainly not prime.
    fn screen(&mut self) -> Result<(), Error> {
        let chain = &self.coordinator.host.chain;
        let n = &chain.number.clone();
        Limit::IntegerSize.check(n.significant_bits())?;
        if *n < 2 {
            return Err(Error::BelowTwo);
        }
        let batches = match u64::try_from(n) {
            Ok(small) if small.is_prime() => return Ok(()),
            Ok(_) => BATCHES_FOR_A_WITNESS,
            Err(_) if chain.rungs.is_empty() => 1,
            Err(_) => return Ok(()),
        };
        match self.leave_if_composite(n, batches)? {
            false if batches > 1 => Err(went_wrong()),
            _ => Ok(()),
        }
    }

    fn witness(&mut self, n: &Natural, batches: u32) -> Result<Option<Witness>, Error> {
        let mut witness = obvious_factor(n);
        if witness.is_some() {
            return Ok(witness);
        }
        let key = Key::of_numbers("bases passed", [n]);
        let passed = self.coordinator.host.notebook().recall(&key).map_or(0, |note| note.done);
        let tasks = StrongTests::tasks(n, batches, passed as usize, self.coordinator.workers());
        let mut counts = tasks.iter().map(|task| task.bases.len()).collect::<Vec<_>>().into_iter();
        self.coordinator.run_each(tasks, |base, notebook| {
            witness = base.map(Witness::Base);
            if witness.is_some() {
                return ControlFlow::Break(());
            }
            notebook.write(key, |note| note.done += counts.next().unwrap_or(0) as u64);
            ControlFlow::Continue(())
        })?;
        Ok(witness)
    }

    /// Whether the descent has backed out of `n`. A witness for the number itself ends the proof.
    fn leave_if_composite(&mut self, n: &Natural, batches: u32) -> Result<bool, Error> {
        let Some(witness) = self.witness(n, batches)? else { return Ok(false) };
        let host = &mut self.coordinator.host;
        if *n == host.chain.number {
            return Err(Error::Composite(witness));
        }
        host.warn(&format!(
            "the number of {} bits in the chain is composite, so the descent goes another way",
            n.significant_bits()
        ));
        host.chain.add_composite(n.clone());
        self.backtracks += 1;
        Ok(true)
    }

    fn descend(&mut self) -> Result<(), Error> {
        let chain = &self.coordinator.host.chain;
        let (n, avoided) = (&chain.tip().clone(), &chain.avoided.clone());
        if self.plan.phases == Phases::Second && self.backtracks == 0 {
            return Err(Error::File(
                "phase 2 needs a checkpoint in which phase 1 is done; run with --phase 1 first"
                    .into(),
            ));
        }
        let is_untested = chain.rungs.last().is_some_and(|rung| rung.link.is_none());
        if is_untested && self.leave_if_composite(n, 1)? {
            return Ok(());
        }
        for _ in 0..MOST_FAILURES {
            match find_link(n, avoided, self.plan.options, &mut self.ranges, &mut self.coordinator)?
            {
                Found::Link(link) if link.is_consistent() => {
                    self.coordinator.host.chain.add_link(link);
                    return Ok(());
                }
                Found::Nothing => return self.retreat(n),
                Found::Composite if self.leave_if_composite(n, BATCHES_FOR_A_WITNESS)? => {
                    return Ok(());
                }
                Found::Composite | Found::Link(_) => {}
            }
            let host = &mut self.coordinator.host;
            host.warn(&format!(
                "the search for step {} went wrong, and starts again",
                host.chain.rungs.len() + 1
            ));
            host.chain.notebook.clear();
        }
        Err(went_wrong())
    }

    /// The user's bounds leave no link from the tip. A step outside them could not be replaced.
    fn retreat(&mut self, tip: &Natural) -> Result<(), Error> {
        let (chain, options) = (&mut self.coordinator.host.chain, self.plan.options);
        let is_within = |link: &Link| {
            is_allowed(link.discriminant, link.class_number, options)
                && log2(&link.cofactor) >= Tuning::new(&link.number, options).least_gain
        };
        let last = chain.rungs.last().and_then(|rung| rung.link.as_ref());
        if self.backtracks < MOST_BACKTRACKS && last.is_some_and(is_within) {
            self.backtracks += 1;
            chain.avoid(tip.clone());
            return Ok(());
        }
        match self.leave_if_composite(tip, BATCHES_FOR_A_WITNESS)? {
            true => Ok(()),
            false => Err(Error::SearchExhausted),
        }
    }

    /// A rung has no curve, or a wrong one, so its N may be composite.
    fn decide(&mut self, id: u64) -> Result<(), Error> {
        let Some(position) = self.coordinator.host.chain.position(id) else { return Ok(()) };
        let rung = &mut self.coordinator.host.chain.rungs[position];
        let (n, next, given) = (rung.number.clone(), rung.next.clone(), rung.step.clone());
        let has_tries_left = rung.failures < MOST_FAILURES;
        self.coordinator.host.chain.turn_to(&n);
        if self.leave_if_composite(&n, 2)? {
            return Ok(());
        }
        let link =
            given.as_ref().map(|step| link_behind(&n, step, &mut self.coordinator)).transpose()?;
        let host = &mut self.coordinator.host;
        host.chain.turn_to(&host.chain.tip().clone());
        if has_tries_left && !matches!(link, Some(None)) {
            link.flatten().into_iter().for_each(|link| host.chain.set_link(position, link));
            let rung = &mut host.chain.rungs[position];
            (rung.step, rung.is_busy) = (None, false);
            return Ok(());
        }
        if self.backtracks >= MOST_BACKTRACKS {
            return Err(went_wrong());
        }
        host.warn(&format!(
            "step {} cannot be completed, so the descent goes another way from there",
            position + 1
        ));
        self.backtracks += 1;
        if given.is_none() {
            host.chain.avoided.insert(next);
        }
        host.chain.cut(position);
        Ok(())
    }
}

fn went_wrong() -> Error {
    Error::Internal("arithmetic modulo a probable prime went wrong".into())
}
