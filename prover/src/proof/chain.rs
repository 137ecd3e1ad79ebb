//! The proof so far. What will stay true of it goes to the checkpoint too.

use super::check::{Digest, StepBytes};
use super::checkpoint::Checkpoint;
use super::checkpoint::records::{Lifetime, Record};
use super::earlier_runs::EarlierRuns;
use super::final_check::PassedChecks;
use super::spent::{Shares, Spent};
use crate::curve::CurvePoint;
use crate::downrun::Link;
use crate::schedule::statistics::Times;
use crate::schedule::task::new_id;
use crate::schedule::workers::Rank;
use crate::store::{Change, SavedWork};
use crate::{Error, Method};
use ecpp_cert_format::Step;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::HashSet;
use std::path::Path;

/// What a run computes for the links that it finds.
#[derive(Clone, Copy)]
pub struct Parts {
    pub curves: bool,
    pub checks: bool,
}

impl Parts {
    pub const ALL: Self = Self { curves: true, checks: true };
}

/// "N is prime if N' is", and how far its proof has come. It has a link, or a step, or both.
pub struct Draft {
    pub id: u64,
    pub number: Natural,
    pub next: Natural,
    /// A step from a certificate has none, until it needs a new curve.
    pub link: Option<Link>,
    pub step: Option<Step>,
    /// Where this run last looked for the step. `None` for a step from a file.
    pub source: Option<Rank>,
    /// Whether the verifier has passed the step.
    pub is_checked: bool,
    /// A task or a decision is pending.
    pub is_busy: bool,
    pub failures: u32,
}

impl Draft {
    pub fn new(number: Natural, next: Natural, link: Option<Link>, step: Option<Step>) -> Self {
        let (source, is_checked, is_busy, failures) = Default::default();
        Self { id: new_id(), number, next, link, step, source, is_checked, is_busy, failures }
    }

    pub fn of_link(link: Link) -> Self {
        Self::new(link.number.clone(), link.next(), Some(link), None)
    }

    /// Whether it was not our search that found its N'.
    pub fn is_foreign(&self) -> bool {
        self.link.as_ref().is_none_or(Link::is_foreign)
    }

    /// Whether nothing has yet been computed modulo its N.
    pub fn is_only_stated(&self) -> bool {
        self.is_foreign() && self.step.is_none()
    }

    /// What comes from a file is checked even if the user trusts this run.
    pub fn needs_check(&self, parts: Parts) -> bool {
        let is_wanted = parts.checks || self.is_foreign();
        match self.step {
            Some(_) => !self.is_checked && (is_wanted || self.source.is_none()),
            None => parts.curves && is_wanted,
        }
    }
}

pub struct Chain {
    pub number: Natural,
    pub drafts: Vec<Draft>,
    /// Composites, and the numbers that this run has set aside.
    pub avoided: HashSet<Natural>,
    pub checkpoint: Checkpoint,
    pub work: SavedWork,
    /// Of this job.
    pub times: Times,
    pub backtracks: usize,
    /// The share of the work that this job found left.
    left_at_start: f64,
    earlier: EarlierRuns,
}

impl Chain {
    pub fn new(
        number: Natural,
        method: Method,
        checkpoint: Checkpoint,
        records: Vec<Record>,
    ) -> Self {
        let mut work = SavedWork::new(checkpoint.interval());
        let mut earlier = EarlierRuns::new(records, method, &mut work);
        let avoided = std::mem::take(&mut earlier.composites);
        let mut chain = Self {
            number,
            drafts: Vec::new(),
            avoided,
            checkpoint,
            work,
            times: Times::default(),
            backtracks: 0,
            left_at_start: 0.0,
            earlier,
        };
        chain.follow_earlier_runs();
        chain.left_at_start = Shares::left(&chain, Parts::ALL).total();
        chain
    }

    /// With no steps and no checkpoint.
    pub fn unsaved(number: Natural) -> Self {
        Self::new(number, Method::Fast, Checkpoint::default(), Vec::new())
    }

    /// The number that is still to be proved.
    pub fn tip(&self) -> &Natural {
        self.drafts.last().map_or(&self.number, |draft| &draft.next)
    }

    pub fn bits_left(&self) -> u64 {
        self.tip().significant_bits()
    }

    pub fn has_ended_phase_one(&self) -> bool {
        *self.tip() <= u64::MAX
    }

    /// Work below a step from a certificate would be lost if that step fails.
    pub fn awaits_given_steps(&self) -> bool {
        self.drafts.iter().any(|draft| draft.link.is_none() && !draft.is_checked)
    }

    pub fn links_without_curves(&self) -> impl Iterator<Item = &Link> {
        let without_curves = self.drafts.iter().filter(|draft| draft.step.is_none());
        without_curves.filter_map(|draft| draft.link.as_ref())
    }

    pub fn curve_count(&self) -> usize {
        self.drafts.iter().filter(|draft| draft.step.is_some()).count()
    }

    pub fn checked_count(&self) -> usize {
        self.drafts.iter().filter(|draft| draft.is_checked).count()
    }

    pub fn spent_before(&self) -> &Spent {
        &self.earlier.spent
    }

    /// With this job.
    pub fn spent(&self) -> Spent {
        let left = Shares::left(self, Parts::ALL).total();
        self.earlier.spent.with_job(&self.times, self.left_at_start - left)
    }

    pub fn record_time(&mut self) {
        if self.checkpoint.interval().is_some() {
            self.record(Record::Spent(self.spent()));
        }
    }

    pub fn position(&self, id: u64) -> Option<usize> {
        self.drafts.iter().position(|draft| draft.id == id)
    }

    /// Adds the steps that earlier runs have found from the tip.
    fn follow_earlier_runs(&mut self) {
        while !self.has_ended_phase_one()
            && let Some(draft) = self.earlier.take_draft(&self.tip().clone())
        {
            if !self.avoided.contains(&draft.next) {
                self.drafts.push(draft);
            }
        }
    }

    fn record(&mut self, record: Record) {
        if let Lifetime::Lasting { ends: Some(scope) } = record.lifetime() {
            self.work.end(scope);
        }
        self.checkpoint.add(&record);
    }

    /// Whether the chain is one that shows (N − 1)/2 to be prime.
    pub fn starts_with_half(&self) -> bool {
        self.drafts.first().is_some_and(|draft| draft.next == &self.number >> 1u8)
    }

    /// By Pocklington's theorem. Any base serves a prime N, unless its square is 1.
    pub fn start_with_half(&mut self) {
        let step = Step::NMinusOne { cofactor: 2u8.into(), base: 2.into() };
        self.record(Record::Given(StepBytes::new(&self.number, &step).0));
        self.drafts = vec![Draft::new(self.number.clone(), &self.number >> 1u8, None, Some(step))];
        self.follow_earlier_runs();
    }

    pub fn add_link(&mut self, link: Link) {
        self.record(Record::Link(link.clone()));
        self.drafts.push(Draft::of_link(link));
        self.follow_earlier_runs();
    }

    /// For a given step that needs a new curve.
    pub fn set_link(&mut self, position: usize, link: Link) {
        self.record(Record::Link(link.clone()));
        self.drafts[position].link = Some(link);
    }

    pub fn set_curve(&mut self, position: usize, curve: CurvePoint) {
        let draft = &mut self.drafts[position];
        let link = draft.link.as_ref().expect("a curve is found from a link");
        draft.step = Some(curve.step(link));
        let (number, trace) = (link.number.clone(), link.trace.clone());
        self.record(Record::Curve { number, trace, curve });
    }

    /// For a number with a confirmed witness. No run comes here again.
    pub fn add_composite(&mut self, number: Natural) {
        self.record(Record::Composite(number.clone()));
        self.avoid(number);
    }

    /// Backtracks to the step that led to `number`. The checkpoint keeps the steps that go.
    pub fn avoid(&mut self, number: Natural) {
        let position = self.drafts.iter().position(|draft| draft.next == number);
        self.avoided.insert(number);
        if let Some(position) = position {
            self.cut(position);
        }
    }

    pub fn cut(&mut self, position: usize) {
        self.drafts.truncate(position);
        self.follow_earlier_runs();
    }

    fn record_unfinished_work(&mut self) {
        for (scope, change) in self.work.take_changes() {
            self.checkpoint.add(&match change {
                Change::State(key, state) => Record::State { scope, key, state },
                Change::Results { list, start, bytes } => {
                    Record::Results { scope, list, start, bytes }
                }
                Change::Discard => Record::Discarded(scope),
            });
        }
        self.record_time();
    }

    /// Puts everything on the disk, and says where.
    pub fn save(&mut self) -> Result<Option<&Path>, Error> {
        self.record_unfinished_work();
        self.checkpoint.save()
    }
}

impl PassedChecks for Chain {
    fn has_passed(&self, digest: &Digest) -> bool {
        self.earlier.checked.contains(digest)
    }

    fn add_passed(&mut self, digest: Digest) {
        self.earlier.checked.insert(digest);
        self.record(Record::Checked(digest));
    }

    fn maintain(&mut self) -> Result<(), Error> {
        if self.work.is_due() {
            self.record_unfinished_work();
        }
        self.checkpoint.maintain()
    }
}
