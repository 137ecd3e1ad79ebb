//! What goes on beside the descent: each rung gets its curve, and then its check.

use super::chain::{Chain, MOST_CURVES_IN_A_GROUP, Rung};
use super::check::{CheckStep, step_bytes};
use super::{Observer, Phases, Plan};
use crate::Error;
use crate::arith::lanes::{MOST_LANES, lane_count};
use crate::arith::notes::{Key, Notebook, Notes};
use crate::curve::FindCurves;
use crate::schedule::host::Host;
use crate::schedule::stage::{Output, output_of};
use crate::schedule::workers::{Order, Rank, new_ids};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashMap;
use std::time::Duration;

/// Above this size a trial that runs alone costs little more than one in a lane.
const MOST_BITS_FOR_LARGE_GROUPS: u64 = 8000;

/// A task, by the ids of its rungs.
enum Work {
    Curves(Vec<u64>),
    Check(u64),
}

pub struct Finishing<'a> {
    pub chain: &'a mut Chain,
    /// Rungs whose failure needs more than another try. They stay busy until that is decided.
    pub troubled: Vec<u64>,
    plan: &'a Plan<'a>,
    observer: &'a mut dyn Observer,
    /// Each with the scope of its notes.
    under_way: HashMap<u64, (Work, Key)>,
}

impl<'a> Finishing<'a> {
    pub fn new(chain: &'a mut Chain, plan: &'a Plan<'a>, observer: &'a mut dyn Observer) -> Self {
        Self { chain, troubled: Vec::new(), plan, observer, under_way: HashMap::new() }
    }

    /// What comes from a file is checked even if the user trusts this run.
    fn needs_check(&self, rung: &Rung) -> bool {
        rung.passed.is_none() && (self.plan.verifies || rung.source.is_none())
    }

    pub fn is_done(&self) -> bool {
        self.chain.rungs.iter().all(|rung| rung.step.is_some() && !self.needs_check(rung))
    }

    fn idle(&self) -> impl Iterator<Item = usize> {
        (0..self.chain.rungs.len()).filter(|&position| !self.chain.rungs[position].is_busy)
    }

    /// How many curves to find at once. A group fills the lanes, but workers would idle while it
    /// gathers: many of them always, and two at the start.
    fn group_size(&self, first: usize, workers: usize) -> usize {
        let bits = self.chain.rungs[first].number.significant_bits();
        let size = match lane_count(bits, MOST_LANES) {
            1 => 1,
            _ if bits <= MOST_BITS_FOR_LARGE_GROUPS => MOST_CURVES_IN_A_GROUP,
            _ => MOST_LANES,
        };
        if workers == 1 { size } else { size.div_ceil((workers / 2).pow(2)).min(first + 1) }
    }

    fn check(&mut self, position: usize) -> Option<Order> {
        let rung = &mut self.chain.rungs[position];
        let task = CheckStep(step_bytes(&rung.number, rung.step.as_ref()?));
        rung.is_busy = true;
        let (work, bits) = (Work::Check(rung.id), rung.number.significant_bits());
        let (scope, order) = self.chain.order_check(bits, task);
        self.under_way.insert(order.id, (work, scope));
        Some(order)
    }

    fn curves(&mut self, positions: &[usize]) -> Order {
        let (mut links, mut rungs) = (Vec::new(), Vec::new());
        for &position in positions {
            let rung = &mut self.chain.rungs[position];
            rung.is_busy = true;
            links.push(rung.link.clone().expect("a rung without a step has a link"));
            rungs.push(rung.id);
        }
        let (scope, saving) =
            self.chain.saving_for_curves(positions[0], positions[positions.len() - 1]);
        let suspect = positions.iter().find_map(|&position| self.chain.rungs[position].source);
        let order = Order { saving, suspect, ..Order::new(new_ids(1).start, FindCurves { links }) };
        self.under_way.insert(order.id, (Work::Curves(rungs), scope));
        order
    }

    /// The first wrong curve of a link is simply found again.
    fn reject(&mut self, position: usize, why: &str) {
        let rung = &mut self.chain.rungs[position];
        let origin = rung.source.map_or("a file".into(), |rank| rank.to_string());
        self.observer.warn(&format!(
            "step {} from {origin} fails {why}, and is computed again",
            position + 1
        ));
        rung.failures += 1;
        rung.step.take_if(|_| rung.link.is_some());
        rung.is_busy = rung.failures > 1 || rung.link.is_none();
        self.troubled.extend(rung.is_busy.then_some(rung.id));
    }
}

impl Host for Finishing<'_> {
    fn look(&mut self) -> Result<(), Error> {
        self.chain.maintain()?;
        self.chain
            .checkpoint
            .take_warnings()
            .iter()
            .for_each(|warning| self.observer.warn(warning));
        self.observer.look(self.chain)
    }

    fn warn(&mut self, message: &str) {
        self.observer.warn(message);
    }

    fn bits(&self) -> u64 {
        // A test for a troubled rung may be on a longer number than the tip.
        let troubled = self.troubled.last().and_then(|&id| self.chain.position(id));
        troubled.map_or(self.chain.bits_left(), |at| self.chain.rungs[at].number.significant_bits())
    }

    fn interval_within_tasks(&self) -> Option<Duration> {
        self.chain.interval_within(1.0, self.bits())
    }

    fn own_bits(&self) -> u64 {
        self.chain.number.significant_bits()
    }

    fn notebook(&mut self) -> &mut Notebook {
        &mut self.chain.notebook
    }

    fn orders(&mut self, workers: usize) -> Vec<Order> {
        let (with_steps, open): (Vec<_>, Vec<_>) =
            self.idle().partition(|&at| self.chain.rungs[at].step.is_some());
        let mut orders = Vec::new();
        for position in with_steps {
            if self.needs_check(&self.chain.rungs[position]) {
                orders.extend(self.check(position));
            }
        }
        let mut open = if self.plan.phases == Phases::First { &[] } else { &open[..] };
        while let Some(&first) = open.first() {
            let size = self.group_size(first, workers);
            let size = if self.chain.is_grounded() { size.min(open.len()) } else { size };
            let Some(group) = open.split_off(..size) else { break };
            orders.push(self.curves(group));
        }
        orders
    }

    fn keep(&mut self, id: u64, notes: Notes) {
        if let Some(&(_, scope)) = self.under_way.get(&id) {
            self.chain.add_notes(scope, notes);
        }
    }

    /// Ignores the rungs that the descent has left since.
    fn receive(&mut self, id: u64, output: Output, rank: Rank) {
        match self.under_way.remove(&id).expect("it was ordered here").0 {
            Work::Curves(rungs) => {
                for (id, curve) in rungs.into_iter().zip(output_of::<FindCurves>(output)) {
                    let Some(position) = self.chain.position(id) else { continue };
                    let rung = &mut self.chain.rungs[position];
                    (rung.is_busy, rung.source) = (curve.is_none(), Some(rank));
                    match curve {
                        Some(curve) => self.chain.set_curve(position, curve),
                        None => {
                            self.warn(&format!(
                                "no curve was found for step {}, twice, last on {rank}",
                                position + 1
                            ));
                            self.chain.rungs[position].failures += 1;
                            self.troubled.push(id);
                        }
                    }
                }
            }
            Work::Check(id) => {
                let Some(position) = self.chain.position(id) else { return };
                self.chain.rungs[position].is_busy = false;
                match output_of::<CheckStep>(output) {
                    Ok(digest) => {
                        self.chain.rungs[position].passed = Some(digest);
                        self.chain.add_checked(digest);
                    }
                    Err(why) => self.reject(position, &why),
                }
            }
        }
    }
}
