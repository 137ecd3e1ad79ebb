//! The end of a proof: the bytes that are about to be written are tied to steps that have passed.

use super::chain::Chain;
use super::check::{CheckStep, step_bytes};
use crate::Error;
use crate::arith::notes::{Key, Notebook, Notes};
use crate::schedule::coordinator::Coordinator;
use crate::schedule::host::Host;
use crate::schedule::stage::{Output, output_of};
use crate::schedule::statistics::Activity;
use crate::schedule::workers::{Order, Rank, Workers};
use ecpp_verifier::internal::{Helpers, none, verify_steps};
use ecpp_verifier::links;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;
use std::fmt::Display;
use std::time::{Duration, Instant};

/// Who waits for [`tie`].
pub trait Waiter {
    /// Gets the steps checked and those to check, and ends the wait by returning an error.
    fn look(&mut self, done: usize, total: usize) -> Result<(), Error>;
    fn warn(&mut self, message: &str);
}

struct Checking<'a> {
    chain: &'a mut Chain,
    waiter: &'a mut dyn Waiter,
    orders: Vec<Order>,
    total: usize,
    /// The scope of the notes of each check that has not ended.
    open: HashMap<u64, Key>,
    refusal: Option<String>,
}

impl Host for Checking<'_> {
    fn look(&mut self) -> Result<(), Error> {
        self.chain.maintain()?;
        self.waiter.look(self.total - self.open.len(), self.total)?;
        self.refusal.as_ref().map_or(Ok(()), |why| Err(rejects(why)))
    }

    fn warn(&mut self, message: &str) {
        self.waiter.warn(message);
    }

    fn bits(&self) -> u64 {
        self.chain.number.significant_bits()
    }

    fn own_bits(&self) -> u64 {
        self.bits()
    }

    fn notebook(&mut self) -> &mut Notebook {
        &mut self.chain.notebook
    }

    fn orders(&mut self, _workers: usize) -> Vec<Order> {
        std::mem::take(&mut self.orders)
    }

    fn keep(&mut self, id: u64, notes: Notes) {
        self.chain.add_notes(self.open[&id], notes);
    }

    /// A check that fails stays open.
    fn receive(&mut self, id: u64, output: Output, _rank: Rank) {
        match output_of::<CheckStep>(output) {
            Ok(digest) => {
                self.chain.add_checked(digest);
                self.open.remove(&id);
            }
            Err(why) => self.refusal = Some(why),
        }
    }
}

fn rejects(why: &dyn Display) -> Error {
    Error::Internal(format!("the verifier rejects the certificate: {why}"))
}

/// Succeeds only if the bytes prove the chain's number. Of their steps, it checks those that differ
/// from what the verifier has passed, as those of an export do. Returns the time summed over the
/// workers.
pub fn tie(
    bytes: &[u8],
    chain: &mut Chain,
    workers: &mut dyn Workers,
    waiter: &mut dyn Waiter,
) -> Result<Duration, Error> {
    let start = Instant::now();
    let (certificate, _) = ecpp_cert_format::parse(bytes)?;
    if certificate.number != chain.number {
        return Err(rejects(&"it is for another number"));
    }
    let all_but_the_steps =
        verify_steps(&certificate, 0..0, 1, &Helpers { multiplier: &none, watch: &|_, _| {} });
    all_but_the_steps.map_err(|rejection| rejects(&rejection))?;
    let (mut orders, mut open) = (Vec::new(), HashMap::new());
    for link in links(&certificate) {
        let link = link.map_err(|rejection| rejects(&rejection))?;
        let task = CheckStep(step_bytes(&link.number, link.step));
        if !chain.has_checked(&task) {
            let (scope, order) = chain.order_check(link.number.significant_bits(), task);
            open.insert(order.id, scope);
            orders.push(order);
        }
    }
    let tying = start.elapsed();

    let host = Checking { chain, waiter, total: orders.len(), orders, open, refusal: None };
    let mut coordinator = Coordinator::new(host, workers);
    coordinator.serve_host()?;
    while !coordinator.host.open.is_empty() {
        coordinator.wait()?;
    }
    Ok(tying + coordinator.times()[Activity::Checks])
}
