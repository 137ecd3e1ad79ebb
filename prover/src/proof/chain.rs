//! The proof so far. What will stay true of it goes to the checkpoint too.

use super::check::{CheckStep, Digest, check_scope, digest};
use super::checkpoint::Checkpoint;
use super::checkpoint::records::{Fact, curve_scope, search_scope};
use super::saved::Saved;
use crate::arith::lanes::{MOST_BITS_ON_FFT_LANES, MOST_LANES};
use crate::arith::notes::{Key, Notebook, Notes};
use crate::curve::CurvePoint;
use crate::downrun::Link;
use crate::schedule::workers::{Order, Rank, Saving, new_ids};
use crate::{Error, Method};
use ecpp_cert_format::Step;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

/// A shorter step ends within milliseconds.
const FEWEST_BITS_FOR_NOTES: u64 = 512;
/// For each square of a bit, what a power takes on a slow machine. A check takes a dozen.
const SECONDS_FOR_A_POWER: f64 = 4e-9;
const POWERS_IN_A_CHECK: f64 = 12.0;
/// Only the last trials of the points of a group leave lanes empty.
pub const MOST_CURVES_IN_A_GROUP: usize = 3 * MOST_LANES;

/// "N is prime if N' is", and how far its proof has come. It has a link, or a step, or both.
pub struct Rung {
    pub id: u64,
    pub number: Natural,
    pub next: Natural,
    /// A step from a certificate has none, until it needs a new curve.
    pub link: Option<Link>,
    pub step: Option<Step>,
    /// Where this run last looked for the step. `None` for a step from a file.
    pub source: Option<Rank>,
    /// The digest of what the verifier has passed.
    pub passed: Option<Digest>,
    /// A task or a decision is pending.
    pub is_busy: bool,
    pub failures: u32,
}

impl Rung {
    pub fn new(number: Natural, next: Natural, link: Option<Link>, step: Option<Step>) -> Self {
        let (id, (source, passed, is_busy, failures)) = (new_ids(1).start, Default::default());
        Self { id, number, next, link, step, source, passed, is_busy, failures }
    }

    pub fn of_link(link: Link) -> Self {
        Self::new(link.number.clone(), link.next(), Some(link), None)
    }
}

pub struct Chain {
    pub number: Natural,
    pub rungs: Vec<Rung>,
    /// Composites, and the numbers that this run has set aside.
    pub avoided: HashSet<Natural>,
    pub checkpoint: Checkpoint,
    /// Of the search from the tip, or for a while of the tests and roots that mend a step.
    pub notebook: Notebook,
    scope: Key,
    saved: Saved,
}

impl Chain {
    pub fn new(number: Natural, method: Method, checkpoint: Checkpoint, facts: Vec<Fact>) -> Self {
        let mut saved = Saved::new(facts, method);
        let (avoided, notebook) =
            (std::mem::take(&mut saved.composites), Notebook::new(Notes::new(), None));
        let (rungs, scope) = (Vec::new(), search_scope(&number));
        let mut chain = Self { number, rungs, avoided, checkpoint, notebook, scope, saved };
        chain.recall();
        chain
    }

    /// With no steps and no checkpoint.
    pub fn unsaved(number: Natural) -> Self {
        Self::new(number, Method::Fast, Checkpoint::default(), Vec::new())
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
        self.rungs.iter().filter(|rung| rung.step.is_some()).count()
    }

    pub fn position(&self, id: u64) -> Option<usize> {
        self.rungs.iter().position(|rung| rung.id == id)
    }

    /// Follows the saved steps from the tip, and takes up the search where they end.
    fn recall(&mut self) {
        while !self.is_grounded()
            && let Some(rung) = self.saved.take_rung(&self.tip().clone())
        {
            if !self.avoided.contains(&rung.next) {
                self.rungs.push(rung);
            }
        }
        self.open_notebook(&self.tip().clone());
    }

    fn open_notebook(&mut self, n: &Natural) {
        self.scope = search_scope(n);
        let notes = self.saved.notes.remove(&self.scope).unwrap_or_default();
        self.notebook = Notebook::new(notes, self.interval(n));
    }

    /// The notebook is now for work modulo `n`. What it had is kept for a return.
    pub fn turn_to(&mut self, n: &Natural) {
        self.add_notes_of_search();
        self.saved.notes.insert(self.scope, self.notebook.clear());
        self.open_notebook(n);
    }

    fn interval(&self, n: &Natural) -> Option<Duration> {
        self.checkpoint.interval().filter(|_| n.significant_bits() >= FEWEST_BITS_FOR_NOTES)
    }

    /// The same, if a task of so many powers modulo a number of this size may take longer.
    pub fn interval_within(&self, powers: f64, bits: u64) -> Option<Duration> {
        let seconds = powers * SECONDS_FOR_A_POWER * (bits * bits) as f64;
        let is_shorter = |interval: &Duration| interval.as_secs_f64() < seconds;
        self.checkpoint.interval().filter(|_| bits >= FEWEST_BITS_FOR_NOTES).filter(is_shorter)
    }

    pub fn add_link(&mut self, link: Link) {
        self.checkpoint.add(|| Fact::Link(link.clone()));
        self.rungs.push(Rung::of_link(link));
        self.recall();
    }

    /// For a given step that needs a new curve.
    pub fn set_link(&mut self, position: usize, link: Link) {
        self.checkpoint.add(|| Fact::Link(link.clone()));
        self.rungs[position].link = Some(link);
    }

    pub fn set_curve(&mut self, position: usize, curve: CurvePoint) {
        let rung = &mut self.rungs[position];
        let link = rung.link.as_ref().expect("a curve is found from a link");
        rung.step = Some(curve.step(link));
        let (number, trace) = (&link.number, &link.trace);
        self.checkpoint.add(|| Fact::Curve { number: number.clone(), trace: trace.clone(), curve });
    }

    pub fn add_checked(&mut self, digest: Digest) {
        self.saved.checked.insert(digest);
        self.checkpoint.add(|| Fact::Checked(digest));
    }

    /// Whether the verifier has passed this step, in any run.
    pub fn has_checked(&self, CheckStep(bytes): &CheckStep) -> bool {
        self.saved.checked.contains(&digest(bytes))
    }

    /// The order for a check modulo a number of this size, with the scope of its notes.
    pub fn order_check(&mut self, bits: u64, task: CheckStep) -> (Key, Order) {
        let scope = check_scope(&digest(&task.0));
        let notes = self.saved.notes.remove(&scope).unwrap_or_default();
        let interval = self.interval_within(POWERS_IN_A_CHECK, bits);
        let saving = interval.map(|interval| Saving { notes, interval });
        (scope, Order { saving, ..Order::new(new_ids(1).start, task) })
    }

    /// For a number with a confirmed witness. No run comes here again.
    pub fn add_composite(&mut self, number: Natural) {
        self.checkpoint.add(|| Fact::Composite(number.clone()));
        self.avoid(number);
    }

    /// Backtracks to the step that led to `number`. The checkpoint keeps the steps that go.
    pub fn avoid(&mut self, number: Natural) {
        let position = self.rungs.iter().position(|rung| rung.next == number);
        self.avoided.insert(number);
        position.into_iter().for_each(|position| self.cut(position));
    }

    pub fn cut(&mut self, position: usize) {
        self.rungs.truncate(position);
        self.recall();
    }

    /// For the task that finds the curves from `first` to `last`, with the scope of its notes. That
    /// is named after the first of a group, which in an earlier run may have started further up.
    pub fn saving_for_curves(&mut self, first: usize, last: usize) -> (Key, Option<Saving>) {
        let n = &self.rungs[first].number;
        let earliest = (first + 1).saturating_sub(MOST_CURVES_IN_A_GROUP);
        let saving = self.interval(n).map(|interval| {
            let saved = |rung: &Rung| {
                let scope = curve_scope(&rung.number);
                // A longer N is never in a group, and its notes can take gigabytes.
                match rung.number.significant_bits() <= MOST_BITS_ON_FFT_LANES {
                    true => self.saved.notes.get(&scope).cloned(),
                    false => (rung.number == *n).then(|| self.saved.notes.remove(&scope))?,
                }
            };
            // A second search in this run means that the first failed, perhaps from these notes.
            let is_trusted = self.rungs[first..=last].iter().all(|rung| rung.source.is_none());
            let rungs = self.rungs[earliest..=last].iter().filter(|_| is_trusted);
            Saving { notes: rungs.filter_map(saved).flatten().collect(), interval }
        });
        (curve_scope(n), saving)
    }

    pub fn add_notes(&mut self, scope: Key, notes: Notes) {
        for (key, note) in notes {
            self.checkpoint.add(|| Fact::Note { scope, key, note });
        }
    }

    fn add_notes_of_search(&mut self) {
        let notes = self.notebook.take_changes();
        self.add_notes(self.scope, notes);
    }

    /// Writes whatever is due.
    pub fn maintain(&mut self) -> Result<(), Error> {
        if self.notebook.is_due() {
            self.add_notes_of_search();
        }
        self.checkpoint.maintain()
    }

    /// Puts everything on the disk, and says where.
    pub fn save(&mut self) -> Result<Option<&Path>, Error> {
        self.add_notes_of_search();
        self.checkpoint.save()
    }
}
