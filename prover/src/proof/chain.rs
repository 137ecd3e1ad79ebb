//! The proof so far: its claims from N downwards.
//!
//! A change that will stay true, such as a new link, curve or check, also goes to the checkpoint as a record.
//! Whenever the tip changes, the chain takes over the claims that earlier runs have from there.

use super::check::{Digest, PassedChecks, StepBytes};
use super::claim::{Claim, Draft, Parts};
use super::earlier_runs::EarlierRuns;
use super::fractions::Fractions;
use super::history::{History, LoggedStep};
use crate::checkpoint::Checkpoint;
use crate::checkpoint::history::Spent;
use crate::checkpoint::records::{Lifetime, Record, last_spent};
use crate::curve::CurvePoint;
use crate::downrun::Link;
use crate::options::Options;
use crate::problems::Failure;
use crate::schedule::statistics::Times;
use crate::schedule::task::Rank;
use crate::schedule::workers::Census;
use crate::store::{Change, Key, SavedWork, State, States};
use ecpp_cert_format::{Certificate, Step};
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeSet, HashSet};
use std::io::ErrorKind;
use std::path::PathBuf;

/// The claims of one proof, with all that a run knows and saves about them.
pub struct Chain {
    pub number: Natural,
    /// The N' of each claim is the N of the next.
    pub claims: Vec<Claim>,
    /// No link may lead to these numbers. They are composite, or this run has set them aside.
    pub avoided: HashSet<Natural>,
    pub checkpoint: Checkpoint,
    /// This is the unfinished work within searches, curves and checks.
    pub work: SavedWork,
    pub history: History,
    /// These are the times of this run alone.
    pub times: Times,
    pub backtracks: usize,
    /// Whether earlier runs have steps that a proof of a safe prime cannot use.
    pub has_unsafe_steps: bool,
    /// Whether the checkpoint has checks that this user's key has not sealed.
    pub has_unsealed_checks: bool,
    /// This fraction of the work was left when this run began.
    left_at_start: f64,
    earlier: EarlierRuns,
}

impl Chain {
    /// Builds the chain as far as the records lead from `number`.
    pub fn new(
        number: Natural,
        options: &Options,
        checkpoint: Checkpoint,
        records: Vec<Record>,
    ) -> Self {
        let mut work = SavedWork::new(checkpoint.interval());
        let history = History::new(&records);
        let mut earlier = EarlierRuns::new(records, options.method, &mut work);
        let has_unsafe_steps = options.safe && earlier.keep_only(&number, &(&number >> 1u8));
        let avoided = std::mem::take(&mut earlier.composites);
        let mut chain = Self {
            number,
            claims: Vec::new(),
            avoided,
            checkpoint,
            work,
            history,
            times: Times::default(),
            backtracks: 0,
            has_unsafe_steps,
            has_unsealed_checks: false,
            left_at_start: 0.0,
            earlier,
        };
        chain.follow_earlier_runs();
        chain.left_at_start = Fractions::left(&chain, Parts::ALL).total();
        chain
    }

    /// Returns a chain with no steps and no checkpoint.
    pub fn unsaved(number: Natural) -> Self {
        Self::new(number, &Options::default(), Checkpoint::default(), Vec::new())
    }

    /// Returns the number that is still to be proved.
    pub fn tip(&self) -> &Natural {
        self.claims.last().map_or(&self.number, |claim| &claim.next)
    }

    pub fn bits_left(&self) -> u64 {
        self.tip().significant_bits()
    }

    /// Whether the tip is below 2^64, where a certificate needs no further step.
    pub fn has_ended_phase_one(&self) -> bool {
        *self.tip() <= u64::MAX
    }

    /// Whether a step from a certificate still waits for its check. The descent then waits too, since any
    /// work below that step would be lost if the step fails.
    pub fn awaits_given_steps(&self) -> bool {
        self.claims.iter().any(|claim| matches!(claim.draft, Draft::Read { link: None, .. }))
    }

    pub fn links_without_curves(&self) -> impl Iterator<Item = &Link> {
        let without_curves = self.claims.iter().filter(|claim| claim.step().is_none());
        without_curves.filter_map(Claim::link)
    }

    pub fn curve_count(&self) -> usize {
        self.claims.iter().filter(|claim| claim.step().is_some()).count()
    }

    pub fn checked_count(&self) -> usize {
        self.claims.iter().filter(|claim| claim.is_checked()).count()
    }

    /// Returns the steps down to the first claim that lacks its curve.
    pub fn certificate(&self, label: &str) -> Certificate {
        let steps = self.claims.iter().map_while(|claim| claim.step().cloned()).collect();
        Certificate { label: label.into(), number: self.number.clone(), steps }
    }

    /// Returns the claims that earlier runs have from this number down, where the chain has not come yet.
    pub fn waiting_claims(&self, number: &Natural) -> Vec<&Claim> {
        let mut claims = Vec::new();
        let mut tip = number;
        // A step of another prover can lead upwards, so a forged file could lead in a circle.
        let mut seen = HashSet::new();
        while let Some(claim) = self.earlier.best_claim(tip)
            && seen.insert(claim.id)
        {
            claims.push(claim);
            tip = &claim.next;
        }
        claims
    }

    /// Replaces the times and the log of the earlier runs by those in these records.
    pub fn set_history(&mut self, records: &[Record]) {
        self.history = History::new(records);
        self.earlier.spent = last_spent(records).cloned().unwrap_or_default();
    }

    /// Returns what the earlier runs have spent.
    pub fn spent_before(&self) -> &Spent {
        &self.earlier.spent
    }

    /// Returns what all runs have spent, including this one.
    pub fn spent(&self) -> Spent {
        let left = Fractions::left(self, Parts::ALL).total();
        self.earlier.spent.with_run(&self.times, self.left_at_start - left)
    }

    /// Adds the times and the health so far to the checkpoint, if there is one.
    pub fn record_time(&mut self) {
        if self.checkpoint.interval().is_some() {
            self.record(Record::Spent(self.spent()));
            self.record(Record::Health(self.history.health()));
        }
    }

    /// Notes the workers that this run has now.
    pub fn set_workers(&mut self, census: Census) {
        self.history.cores = self.history.cores.max(census.cores as u32);
        self.checkpoint.start_signs_of_life(census);
    }

    /// Returns the position of the claim with this id, unless it has been cut off.
    pub fn position(&self, id: u64) -> Option<usize> {
        self.claims.iter().position(|claim| claim.id == id)
    }

    /// Adds the steps that earlier runs have found from the tip.
    fn follow_earlier_runs(&mut self) {
        while !self.has_ended_phase_one()
            && let Some(claim) = self.earlier.take_claim(&self.tip().clone())
        {
            if !self.avoided.contains(&claim.next) {
                self.claims.push(claim);
            }
        }
    }

    /// Adds a record to the checkpoint, and drops the unfinished work that the record outdates.
    pub fn record(&mut self, record: Record) {
        if let Lifetime::Lasting { ends: Some(scope) } = record.lifetime() {
            self.work.end(scope);
        }
        self.checkpoint.add(&record);
    }

    /// Starts the proof of a safe prime with the step from N to (N − 1)/2, by Pocklington's theorem. Any base
    /// serves a prime N, unless the square of the base is 1.
    pub fn start_with_half(&mut self) {
        let step = Step::NMinusOne { cofactor: 2u8.into(), base: 2.into() };
        self.record(Record::Given(StepBytes::new(&self.number, &step).0));
        let draft = Draft::Read { link: None, step };
        self.claims = vec![Claim::new(self.number.clone(), &self.number >> 1u8, draft)];
        self.follow_earlier_runs();
    }

    pub fn add_link(&mut self, link: Link) {
        self.record(Record::Link(link.clone()));
        self.claims.push(Claim::of_link(link));
        self.follow_earlier_runs();
    }

    /// Adds a link that a search of so many rounds has just found, and returns its entry in the log.
    pub fn add_found_link(&mut self, link: Link, rounds: u32) -> LoggedStep {
        let position = self.claims.len();
        self.add_link(link);
        let search = self.history.add_search(&self.claims[position], rounds);
        self.record(search);
        self.history.step(position + 1, &self.claims[position])
    }

    pub fn log(&self) -> impl Iterator<Item = LoggedStep> {
        (1..).zip(&self.claims).map(|(position, claim)| self.history.step(position, claim))
    }

    /// Replaces a given step by its link, so that it gets a new curve.
    pub fn set_link(&mut self, position: usize, link: Link) {
        self.record(Record::Link(link.clone()));
        self.claims[position].draft = Draft::Link(link);
    }

    pub fn set_curve(&mut self, position: usize, curve: CurvePoint, rank: Rank) {
        let claim = &mut self.claims[position];
        let link = claim.link().expect("a curve is found from a link").clone();
        let number = link.number.clone();
        let trace = link.trace.clone();
        claim.draft = Draft::Computed { step: curve.step(&link), link, rank };
        self.record(Record::Curve { number, trace, curve });
    }

    /// Backs out of a number that has a confirmed witness. No later run comes to this number again.
    pub fn add_composite(&mut self, number: Natural) {
        self.record(Record::Composite(number.clone()));
        self.avoid(number);
    }

    /// Backtracks to the step that led to `number`. The checkpoint keeps the steps that go.
    pub fn avoid(&mut self, number: Natural) {
        let position = self.claims.iter().position(|claim| claim.next == number);
        self.avoided.insert(number);
        if let Some(position) = position {
            self.cut(position);
        }
    }

    /// Drops the claims from this position on. Other claims of earlier runs may take their place.
    pub fn cut(&mut self, position: usize) {
        self.claims.truncate(position);
        self.follow_earlier_runs();
    }

    fn record_unfinished_work(&mut self) {
        for (scope, change) in self.work.take_changes() {
            let record = match change {
                Change::State(key, state) => Record::State { scope, key, state },
                Change::Results { list, start, bytes } => {
                    Record::Results { scope, list, start, bytes }
                }
                Change::Discard => Record::Discarded(scope),
            };
            self.checkpoint.add(&record);
        }
        self.record_time();
    }

    /// Puts everything on the disk, and returns the path of the checkpoint if there is one.
    pub fn save(&mut self) -> Result<Option<PathBuf>, Failure> {
        self.record_unfinished_work();
        self.write(|checkpoint| Ok(checkpoint.save()?.map(PathBuf::from)))
    }

    /// Returns the last states that the checkpoint has under these keys. A later scope overrides an earlier.
    pub fn last_states(&mut self, scopes: &[Key], keys: &BTreeSet<Key>) -> Result<States, Failure> {
        self.save()?;
        let mut states = States::new();
        for &key in keys {
            let read = |&scope| self.checkpoint.read_state(scope, key);
            // An empty state says that its loop needs none any more.
            let state =
                scopes.iter().rev().find_map(read).filter(|state| *state != State::default());
            states.extend(state.map(|state| (key, state)));
        }
        Ok(states)
    }

    /// Writes to the checkpoint, and tries once more if its file has vanished.
    ///
    /// A checkpoint that is removed during the run is copied from the open file. On NFS the open
    /// file goes too if another host removes it, and then the chain is written again from memory.
    fn write<T>(&mut self, write: fn(&mut Checkpoint) -> Result<T, Failure>) -> Result<T, Failure> {
        match write(&mut self.checkpoint) {
            Err(Failure::CheckpointIo { error, .. })
                if error.kind() == ErrorKind::StaleNetworkFileHandle =>
            {
                let records = self.lasting_records();
                self.checkpoint.start_again(&records)?;
                self.record_time();
                write(&mut self.checkpoint)
            }
            written => written,
        }
    }

    /// Returns all the steps, checks and history that the chain knows, but not the work within a step.
    fn lasting_records(&self) -> Vec<Record> {
        let mut records = Vec::new();
        for claim in self.claims.iter().chain(self.earlier.claims()) {
            if let Some(link) = claim.link() {
                records.push(Record::Link(link.clone()));
            }
            if let Some(step) = claim.step() {
                records.push(Record::Given(StepBytes::new(&claim.number, step).0));
            }
        }
        records.extend(self.earlier.checked.iter().copied().map(Record::Checked));
        records.extend(self.history.records());
        records
    }
}

// These stand here so that `fractions.rs` need not know the chain, which uses it.
impl Fractions {
    /// Returns what is left of the whole proof, with the steps that are not found yet.
    pub fn left(chain: &Chain, parts: Parts) -> Self {
        Self::left_for_proof(&chain.number, &chain.claims, parts)
    }

    /// Returns what is left for the claims that the chain has now.
    pub fn left_of_claims(chain: &Chain, parts: Parts) -> Self {
        Self::left_for_claims(&chain.number, &chain.claims, parts)
    }

    /// Returns the fraction of the whole proof that is done.
    pub fn done(chain: &Chain) -> f64 {
        (1.0 - Self::left(chain, Parts::ALL).total()).max(0.0)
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

    fn maintain(&mut self) -> Result<(), Failure> {
        if self.work.is_due() {
            self.record_unfinished_work();
        }
        self.write(Checkpoint::maintain)
    }
}
