//! What earlier runs have left: steps, of which several may start from one N, and unfinished work.

use super::check::{Digest, StepBytes};
use super::claim::{Claim, Draft};
use super::given::given_claim;
use crate::checkpoint::history::Spent;
use crate::checkpoint::records::{Lifetime, Record};
use crate::checkpoint::version_2::without_hash;
use crate::curve::CurvePoint;
use crate::downrun::Link;
use crate::field::class_number::class_numbers;
use crate::options::Method;
use crate::store::{Change, SavedWork};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The claims that the records hold and the chain has not taken, and the other results of earlier runs.
#[derive(Default)]
pub struct EarlierRuns {
    /// The claims about each N are sorted with the best last. If damage has left a gap in the chain, the
    /// claims below the gap wait here until the descent reaches them.
    claims: BTreeMap<Natural, Vec<Claim>>,
    pub composites: HashSet<Natural>,
    /// The verifier has passed these steps. The chain adds those of this run.
    pub checked: HashSet<Digest>,
    pub spent: Spent,
}

/// Where the best way down from a claim ends. Less is better, and the first field decides first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reach {
    /// The last number has so many bits. Any number that ends a proof counts as 64.
    bits_left: u64,
    missing_curves: usize,
}

impl Reach {
    /// `known` has the reach from each number whose claims have been sorted.
    fn of(claim: &Claim, known: &HashMap<&Natural, Self>) -> Self {
        let bits_left = claim.next.significant_bits().max(u64::BITS.into());
        let end = Self { bits_left, missing_curves: 0 };
        let mut reach = known.get(&claim.next).copied().unwrap_or(end);
        if claim.step().is_none() {
            reach.missing_curves += 1;
        }
        reach
    }
}

impl EarlierRuns {
    /// Sorts out the records. The unfinished work goes to `work`.
    pub fn new(records: Vec<Record>, method: Method, work: &mut SavedWork) -> Self {
        let mut earlier = Self::default();
        let mut curves = HashMap::new();
        for record in records {
            if let Lifetime::Lasting { ends: Some(scope) } = record.lifetime() {
                work.end(scope);
            }
            match record {
                // The basic method uses only the cofactor 2, so it ignores any other saved link.
                Record::Link(link) if method == Method::Fast || link.cofactor == 2 => {
                    // The link's test of consistency does not cover the saved class number, and the plan
                    // for memory rests on that number.
                    let class_number = class_numbers(&[link.discriminant])[0];
                    earlier.add(Claim::of_link(Link { class_number, ..link }));
                }
                Record::Given(bytes) => {
                    if let Some(claim) = given_claim(&bytes) {
                        earlier.add(claim);
                    }
                }
                Record::Curve { number, trace, curve } => {
                    curves.insert((number, trace), curve);
                }
                Record::Checked(digest) => {
                    earlier.checked.insert(digest);
                }
                Record::Composite(number) => {
                    earlier.composites.insert(number);
                }
                Record::State { scope, key, state } => {
                    work.replay(scope, Change::State(key, without_hash(key, state)));
                }
                Record::Results { scope, list, start, bytes } => {
                    work.replay(scope, Change::Results { list, start, bytes });
                }
                Record::Spent(spent) => earlier.spent = spent,
                Record::Opened
                | Record::Label(_)
                | Record::Number(_)
                | Record::Suspect(_)
                | Record::Link(_)
                | Record::Discarded(_)
                | Record::Job(_)
                | Record::Replacement(_)
                | Record::Health(_)
                | Record::Search(_)
                | Record::Warned(_)
                | Record::Presence(_)
                | Record::Machines(_)
                | Record::Witness(..) => {}
            }
        }
        earlier.add_curves_and_checks(&curves);
        earlier.sort();
        earlier
    }

    /// Adds a claim. A link and a given step that join the same numbers make one claim.
    fn add(&mut self, claim: Claim) {
        let siblings = self.claims.entry(claim.number.clone()).or_default();
        let Some(twin) = siblings.iter_mut().find(|sibling| sibling.next == claim.next) else {
            siblings.push(claim);
            return;
        };
        twin.draft = match claim.step().or(twin.step()).cloned() {
            Some(step) => Draft::Read { link: claim.link().or(twin.link()).cloned(), step },
            None => claim.draft,
        };
    }

    /// Gives each link the curve that is saved for its N and its trace, and marks the steps that have passed.
    fn add_curves_and_checks(&mut self, curves: &HashMap<(Natural, Integer), CurvePoint>) {
        for claim in self.claims.values_mut().flatten() {
            if let Some(link) = claim.link()
                && let Some(curve) = curves.get(&(link.number.clone(), link.trace.clone()))
            {
                claim.draft = Draft::Read { step: curve.step(link), link: Some(link.clone()) };
            }
            if let Some(step) = claim.step()
                && self.checked.contains(&StepBytes::new(&claim.number, step).digest())
            {
                claim.mark_checked();
            }
        }
    }

    /// Drops the claims that lead to composites, and puts the best claim about each N last. The best claim
    /// leads furthest down, and among such claims to the fewest missing curves.
    fn sort(&mut self) {
        let mut reaches = HashMap::new();
        // The numbers come in rising order, so the reach from a smaller N' is known when it is needed.
        for (number, siblings) in &mut self.claims {
            siblings.retain(|claim| !self.composites.contains(&claim.next));
            siblings.sort_by_key(|claim| Reverse(Reach::of(claim, &reaches)));
            if let Some(best) = siblings.last() {
                reaches.insert(number, Reach::of(best, &reaches));
            }
        }
    }

    /// Forgets the claims about `number` that do not lead to `next`. Returns true if there were claims
    /// about `number` and none is left.
    pub fn keep_only(&mut self, number: &Natural, next: &Natural) -> bool {
        let Some(siblings) = self.claims.get_mut(number) else { return false };
        let had_claims = !siblings.is_empty();
        siblings.retain(|claim| claim.next == *next);
        had_claims && siblings.is_empty()
    }

    /// Returns all the claims that the chain has not taken.
    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.claims.values().flatten()
    }

    /// Returns the claim that [`Self::take_claim`] would give.
    pub fn best_claim(&self, number: &Natural) -> Option<&Claim> {
        self.claims.get(number)?.last()
    }

    /// Removes and returns the best claim about this number.
    pub fn take_claim(&mut self, number: &Natural) -> Option<Claim> {
        self.claims.get_mut(number)?.pop()
    }
}
