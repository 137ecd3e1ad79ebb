//! The proof so far. Every change goes to the checkpoint too.

use crate::curve::CurvePoint;
use crate::downrun::Link;
use crate::schedule::checkpoint::Checkpoint;
use crate::schedule::records::Fact;
use crate::{Error, Method};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::collections::{HashMap, HashSet};

/// A link, and how far its phase 2 has come.
pub struct Rung {
    pub link: Link,
    pub next: Natural,
    pub curve: Option<CurvePoint>,
}

pub struct Chain {
    pub number: Natural,
    pub rungs: Vec<Rung>,
    pub dead_ends: HashSet<Natural>,
    pub checkpoint: Checkpoint,
    /// From an earlier run, by N. After damage, some wait here until the descent reaches them.
    saved_links: HashMap<Natural, Link>,
    saved_curves: HashMap<(Natural, Integer), CurvePoint>,
}

impl Chain {
    pub fn new(number: Natural, method: Method, checkpoint: Checkpoint, facts: Vec<Fact>) -> Self {
        let (rungs, dead_ends, saved_links, saved_curves) = Default::default();
        let mut chain = Self { number, rungs, dead_ends, checkpoint, saved_links, saved_curves };
        for fact in facts {
            match fact {
                Fact::Link(link) if method == Method::Fast || link.cofactor == 2 => {
                    chain.saved_links.insert(link.number.clone(), link);
                }
                Fact::Curve { number, trace, curve } => {
                    chain.saved_curves.insert((number, trace), curve);
                }
                Fact::DeadEnd(number) => {
                    chain.dead_ends.insert(number);
                }
                Fact::Opened | Fact::Link(_) => {}
            }
        }
        chain.recall();
        chain
    }

    /// The number that is still to be proved.
    pub fn tip(&self) -> &Natural {
        self.rungs.last().map_or(&self.number, |rung| &rung.next)
    }

    pub fn bits_left(&self) -> u64 {
        self.tip().significant_bits()
    }

    /// Whether phase 1 is done.
    pub fn is_grounded(&self) -> bool {
        *self.tip() <= u64::MAX
    }

    pub fn curve_count(&self) -> usize {
        self.rungs.iter().filter(|rung| rung.curve.is_some()).count()
    }

    pub fn add_link(&mut self, link: Link) -> Result<(), Error> {
        self.checkpoint.append(|| Fact::Link(link.clone()))?;
        self.saved_links.insert(link.number.clone(), link);
        self.recall();
        Ok(())
    }

    fn recall(&mut self) {
        while let Some(link) = self.saved_links.remove(&self.tip().clone()) {
            let next = link.next();
            if !self.dead_ends.contains(&next) {
                let curve = self.saved_curves.remove(&(link.number.clone(), link.trace.clone()));
                self.rungs.push(Rung { link, next, curve });
            }
        }
    }

    /// Ignores a link that the descent has left since.
    pub fn add_curve(&mut self, link: &Link, curve: CurvePoint) -> Result<(), Error> {
        let Some(rung) = self.rungs.iter_mut().find(|rung| rung.link == *link) else {
            return Ok(());
        };
        rung.curve = Some(curve.clone());
        self.checkpoint.append(|| Fact::Curve {
            number: link.number.clone(),
            trace: link.trace.clone(),
            curve,
        })
    }

    /// Backtracks to the step that led to `number`, and never comes here again.
    pub fn add_dead_end(&mut self, number: Natural) -> Result<(), Error> {
        self.checkpoint.append(|| Fact::DeadEnd(number.clone()))?;
        if let Some(position) = self.rungs.iter().position(|rung| rung.next == number) {
            self.rungs.truncate(position);
        }
        self.dead_ends.insert(number);
        Ok(())
    }
}
