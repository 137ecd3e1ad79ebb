//! What earlier runs have left: steps, of which several may start from one N, and notes.

use super::chain::Rung;
use super::check::{Digest, digest, step_bytes};
use super::checkpoint::records::{Fact, Life};
use super::mending::given_rung;
use crate::Method;
use crate::arith::notes::{Key, Notes};
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeMap, HashMap, HashSet};

#[derive(Default)]
pub struct Saved {
    /// By N, the best last. After damage, some wait here until the descent reaches them.
    rungs: BTreeMap<Natural, Vec<Rung>>,
    pub composites: HashSet<Natural>,
    pub checked: HashSet<Digest>,
    /// By scope.
    pub notes: HashMap<Key, Notes>,
}

impl Saved {
    pub fn new(facts: Vec<Fact>, method: Method) -> Self {
        let mut saved = Self::default();
        let mut curves = HashMap::new();
        for fact in facts {
            if let Life::Lasting { ends: Some(scope) } = fact.life() {
                saved.notes.remove(&scope);
            }
            match fact {
                Fact::Link(link) if method == Method::Fast || link.cofactor == 2 => {
                    saved.add(Rung::of_link(link));
                }
                Fact::Given(bytes) => {
                    given_rung(&bytes).into_iter().for_each(|rung| saved.add(rung))
                }
                Fact::Curve { number, trace, curve } => drop(curves.insert((number, trace), curve)),
                Fact::Checked(digest) => drop(saved.checked.insert(digest)),
                Fact::Composite(number) => drop(saved.composites.insert(number)),
                Fact::Note { scope, key, note } => {
                    saved.notes.entry(scope).or_default().insert(key, note);
                }
                Fact::Opened | Fact::Number(_) | Fact::Suspect(_) | Fact::Link(_) => {}
            }
        }
        for rung in saved.rungs.values_mut().flatten() {
            if let Some(link) = &rung.link
                && let Some(curve) = curves.get(&(link.number.clone(), link.trace.clone()))
            {
                rung.step = Some(curve.step(link));
            }
            let digest = rung.step.as_ref().map(|step| digest(&step_bytes(&rung.number, step)));
            rung.passed = digest.filter(|digest| saved.checked.contains(digest));
        }
        saved.sort();
        saved
    }

    /// A link and a given step that join the same numbers make one rung.
    fn add(&mut self, rung: Rung) {
        let siblings = self.rungs.entry(rung.number.clone()).or_default();
        match siblings.iter_mut().find(|sibling| sibling.next == rung.next) {
            Some(twin) => {
                twin.link = rung.link.or(twin.link.take());
                twin.step = rung.step.or(twin.step.take());
            }
            None => siblings.push(rung),
        }
    }

    /// The best rung from an N leads furthest down, and then to the most curves.
    fn sort(&mut self) {
        let mut reaches: HashMap<&Natural, (u64, usize)> = HashMap::new();
        for (number, siblings) in &mut self.rungs {
            siblings.retain(|rung| !self.composites.contains(&rung.next));
            let reach = |rung: &Rung| {
                let end = (rung.next.significant_bits().max(u64::BITS.into()), 0);
                let (bits, missing) = reaches.get(&rung.next).copied().unwrap_or(end);
                (bits, missing + usize::from(rung.step.is_none()))
            };
            siblings.sort_by_key(|rung| std::cmp::Reverse(reach(rung)));
            let best = siblings.last().map(reach);
            reaches.extend(best.map(|best| (number, best)));
        }
    }

    pub fn take_rung(&mut self, number: &Natural) -> Option<Rung> {
        self.rungs.get_mut(number)?.pop()
    }
}
