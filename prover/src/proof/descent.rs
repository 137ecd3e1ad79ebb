//! The descent with its backtracking, and what is decided when a step goes wrong.
//!
//! Only a witness that two computations agree on makes a number composite, and only a composite is
//! stored as a dead end. Any other number is set aside for this run alone.

use super::chain::Draft;
use super::checkpoint::records::search_scope;
use super::finisher::Finisher;
use super::given::link_behind;
use super::{Phases, Plan, memory};
use crate::arith::log2;
use crate::downrun::pool::is_allowed;
use crate::downrun::probable_prime::{FermatTest, OddNumber, StrongTest, obvious_factor};
use crate::downrun::tuning::Tuning;
use crate::downrun::{Link, NoLink, basic, search};
use crate::schedule::client::Client;
use crate::schedule::executor::Executor;
use crate::store::Change;
use crate::{Error, Method, Witness};
use malachite::Natural;
use malachite::base::num::factorization::traits::IsPrime;
use malachite::base::num::logic::traits::SignificantBits;

/// A composite passes a strong test for at most a quarter of the bases, so this many batches find
/// a witness but for a chance of 2^−128.
const BATCHES_FOR_A_WITNESS: u32 = 16;
/// Only tight bounds or a broken machine lead to so many. The whole tree could take for ever.
const MOST_BACKTRACKS: usize = 1000;
/// Of one link in phase 2, or of the search from one N.
const MOST_FAILURES: u32 = 3;

pub struct Descent<'a> {
    pub executor: Executor<'a, Finisher<'a>>,
    pub plan: &'a Plan<'a>,
}

impl<'a> Descent<'a> {
    /// Step 5 of the paper: from N to N', until that is below 2^64 and every step is finished.
    pub fn run(&mut self) -> Result<(), Error> {
        self.screen()?;
        loop {
            let _chain = self.executor.lease(memory::held_by(self.executor.client.chain))?;
            self.executor.start_background()?;
            let finisher = &self.executor.client;
            let drafts = &finisher.chain.drafts;
            if let Some(&id) = finisher.troubled.last() {
                self.decide(id)?;
                self.executor.client.troubled.retain(|&other| other != id);
            } else if finisher.chain.awaits_given_steps() || self.executor.has_backlog() {
                // A few cores have no idle time for phase 2. Left to the end, it would leave a long
                // run without a finished step, and a bad step unnoticed.
                self.executor.wait()?;
            } else if self.plan.phases.will_extend(finisher.chain) {
                self.descend()?;
            } else if self.plan.phases == Phases::First && !drafts.is_empty() {
                return Err(Error::PhaseOneDone);
            } else if !finisher.is_done() {
                self.executor.wait()?;
            } else if !finisher.chain.has_ended_phase_one() {
                return Err(Error::PhaseOneNotDone);
            } else {
                let has_lost_half = self.plan.options.safe
                    && !drafts.is_empty()
                    && !finisher.chain.starts_with_half();
                return if has_lost_half { Err(went_wrong()) } else { Ok(()) };
            }
        }
    }

    /// The executor, for stages that work modulo `n`.
    fn modulo(&mut self, n: &Natural) -> &mut Executor<'a> {
        self.executor.focus_on(n.significant_bits(), search_scope(n));
        &mut self.executor
    }

    /// Turns away what is plainly not prime, or not safe.
    fn screen(&mut self) -> Result<(), Error> {
        let chain = &self.executor.client.chain;
        let (n, starts_with_half) = (&chain.number.clone(), chain.starts_with_half());
        if *n < 2 {
            return Err(Error::BelowTwo);
        }
        let needs_half = self.plan.options.safe && !starts_with_half;
        if (needs_half || *n <= u64::MAX || chain.drafts.first().is_none_or(Draft::is_only_stated))
            && let Some(witness) = self.first_witness(n)?
        {
            return Err(Error::Composite(witness));
        }
        if needs_half {
            let half = &(n >> 1u8);
            if *half < 2 {
                return Err(Error::NotSafe(None));
            }
            if let Some(witness) = self.first_witness(half)? {
                return Err(Error::NotSafe(Some(witness)));
            }
            if *n > u64::MAX {
                self.executor.client.chain.start_with_half();
            }
        }
        Ok(())
    }

    /// Below 2^64 every composite gets one.
    fn first_witness(&mut self, n: &Natural) -> Result<Option<Witness>, Error> {
        match u64::try_from(n) {
            Ok(small) if small.is_prime() => Ok(None),
            Ok(_) => self.witness(n, BATCHES_FOR_A_WITNESS)?.map(Some).ok_or_else(went_wrong),
            Err(_) => self.witness(n, 1),
        }
    }

    fn witness(&mut self, n: &Natural, batches: u32) -> Result<Option<Witness>, Error> {
        if let Some(factor) = obvious_factor(n) {
            return Ok(Some(factor));
        }
        let test = StrongTest { n: n.clone() };
        let bases = test.bases(batches);
        let failed = self.modulo(n).position(test, bases.clone(), |&passes| !passes)?;
        Ok(failed.map(|place| Witness::Base(bases[place])))
    }

    /// Whether the descent has backed out of `n`. A witness for the number itself ends the proof.
    fn leave_if_composite(&mut self, n: &Natural, batches: u32) -> Result<bool, Error> {
        let Some(witness) = self.witness(n, batches)? else { return Ok(false) };
        if *n == self.executor.client.chain.number {
            return Err(Error::Composite(witness));
        }
        if self.plan.options.safe && *n == &self.executor.client.chain.number >> 1u8 {
            return Err(Error::NotSafe(Some(witness)));
        }
        // A pseudoprime to base 2 is nobody's fault, and near a power of 2 they are common.
        let passes = self.modulo(n).map(FermatTest { expected: 1 }, vec![OddNumber(n.clone())])?;
        let finisher = &mut self.executor.client;
        if passes != [true] {
            finisher.warn(&format!(
                "the number of {} bits in the chain is composite, so the descent goes another way",
                n.significant_bits()
            ));
        }
        finisher.chain.add_composite(n.clone());
        finisher.chain.backtracks += 1;
        Ok(true)
    }

    fn descend(&mut self) -> Result<(), Error> {
        let chain = &self.executor.client.chain;
        let (n, avoided) = (&chain.tip().clone(), &chain.avoided.clone());
        let is_untested = chain.drafts.last().is_some_and(Draft::is_foreign);
        if is_untested && self.leave_if_composite(n, 1)? {
            return Ok(());
        }
        let options = self.plan.options;
        let find_link = match options.method {
            Method::Fast => search::find_link,
            Method::Basic => basic::find_link,
        };
        for _ in 0..MOST_FAILURES {
            match find_link(n, avoided, options, self.modulo(n)) {
                Ok(link) if link.is_consistent() && !link.is_foreign() => {
                    self.executor.client.chain.add_link(link);
                    return Ok(());
                }
                Err(NoLink::Error(error)) => return Err(error),
                Err(NoLink::Exhausted) => return self.retreat(n),
                Err(NoLink::Composite) if self.leave_if_composite(n, BATCHES_FOR_A_WITNESS)? => {
                    return Ok(());
                }
                Ok(_) | Err(NoLink::Composite) => {}
            }
            let finisher = &mut self.executor.client;
            let step = finisher.chain.drafts.len() + 1;
            finisher.warn(&format!("the search for step {step} went wrong, and starts again"));
            finisher.chain.work.add(search_scope(n), Change::Discard);
        }
        Err(went_wrong())
    }

    /// The user's bounds leave no link from the tip. A step outside them could not be replaced.
    fn retreat(&mut self, tip: &Natural) -> Result<(), Error> {
        let (chain, options) = (&mut self.executor.client.chain, self.plan.options);
        let is_within = |link: &Link| {
            is_allowed(link.discriminant, link.class_number, options)
                && log2(&link.cofactor) >= Tuning::new(&link.number, options).least_gain
        };
        let last = chain.drafts.last().and_then(|draft| draft.link.as_ref());
        if chain.backtracks < MOST_BACKTRACKS && last.is_some_and(is_within) {
            chain.backtracks += 1;
            chain.avoid(tip.clone());
            return Ok(());
        }
        match self.leave_if_composite(tip, BATCHES_FOR_A_WITNESS)? {
            true => Ok(()),
            false => Err(Error::SearchExhausted),
        }
    }

    /// A draft has no curve, or a wrong one, so its N may be composite.
    fn decide(&mut self, id: u64) -> Result<(), Error> {
        let Some(position) = self.executor.client.chain.position(id) else { return Ok(()) };
        let draft = &mut self.executor.client.chain.drafts[position];
        let (n, next, given) = (draft.number.clone(), draft.next.clone(), draft.step.clone());
        let has_tries_left = draft.failures < MOST_FAILURES;
        if self.leave_if_composite(&n, 2)? {
            return Ok(());
        }
        let link = given.as_ref().map(|step| link_behind(&n, step));
        let finisher = &mut self.executor.client;
        if has_tries_left && !matches!(link, Some(None)) {
            if let Some(link) = link.flatten() {
                finisher.chain.set_link(position, link);
            }
            let draft = &mut finisher.chain.drafts[position];
            (draft.step, draft.is_busy) = (None, false);
            return Ok(());
        }
        if finisher.chain.backtracks >= MOST_BACKTRACKS {
            return Err(went_wrong());
        }
        finisher.warn(&format!(
            "step {} cannot be completed, so the descent goes another way from there",
            position + 1
        ));
        finisher.chain.backtracks += 1;
        if given.is_none() {
            finisher.chain.avoided.insert(next);
        }
        finisher.chain.cut(position);
        Ok(())
    }
}

fn went_wrong() -> Error {
    Error::Internal("arithmetic modulo a probable prime went wrong".into())
}
