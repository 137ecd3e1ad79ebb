//! What goes on beside the descent: each draft gets its curve, and then its check.

use super::chain::{Chain, Draft};
use super::check::{CheckStep, Digest, StepBytes};
use super::checkpoint::records::{check_scope, curve_scope};
use super::checkpoint::version_2;
use super::final_check::PassedChecks;
use super::{Observer, Phases, Plan, Status};
use crate::Error;
use crate::curve::{CurvePoint, FindCurve, longest_number};
use crate::schedule::client::{BackgroundTask, Client};
use crate::schedule::cutting::{MOST_CURVES_IN_A_TASK, curves_in_a_task};
use crate::schedule::statistics::{StageProgress, Times};
use crate::schedule::task::{Outputs, Task, Work, outputs_of};
use crate::schedule::workers::Rank;
use crate::store::{Key, SavedWork};
use malachite::base::num::logic::traits::SignificantBits;
use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

/// A task, by the ids of its drafts.
enum UnderWay {
    Curves(Vec<u64>),
    Check(u64),
}

pub struct Finisher<'a> {
    pub chain: &'a mut Chain,
    /// Drafts whose failure needs more than another try. They stay busy until that is decided.
    pub troubled: Vec<u64>,
    plan: &'a Plan<'a>,
    observer: &'a mut dyn Observer,
    under_way: HashMap<u64, UnderWay>,
}

impl<'a> Finisher<'a> {
    pub fn new(chain: &'a mut Chain, plan: &'a Plan<'a>, observer: &'a mut dyn Observer) -> Self {
        Self { chain, troubled: Vec::new(), plan, observer, under_way: HashMap::new() }
    }

    fn needs_check(&self, draft: &Draft) -> bool {
        draft.needs_check(self.plan.phases.parts(self.plan.verifies))
    }

    pub fn is_done(&self) -> bool {
        self.chain.drafts.iter().all(|draft| draft.step.is_some() && !self.needs_check(draft))
    }

    fn check(&mut self, position: usize) -> BackgroundTask {
        let draft = &mut self.chain.drafts[position];
        draft.is_busy = true;
        let step = StepBytes::new(&draft.number, draft.step.as_ref().expect("it has its curve"));
        let scopes = vec![check_scope(&step.digest())];
        let task = Task::new(Arc::new(CheckStep), vec![step]);
        self.under_way.insert(task.id, UnderWay::Check(draft.id));
        BackgroundTask { task, bits: draft.number.significant_bits(), scopes }
    }

    fn curves(&mut self, positions: &[usize]) -> BackgroundTask {
        let (mut links, mut ids, mut suspect) = (Vec::new(), Vec::new(), None);
        for &position in positions {
            let draft = &mut self.chain.drafts[position];
            draft.is_busy = true;
            links.push(draft.link.clone().expect("a draft without a step has a link"));
            ids.push(draft.id);
            suspect = suspect.or(draft.source);
        }
        let bits = links.iter().map(longest_number).max().expect("a group has a link");
        let task = Task { suspect, ..Task::new(Arc::new(FindCurve), links) };
        self.under_way.insert(task.id, UnderWay::Curves(ids));
        BackgroundTask {
            task,
            bits,
            scopes: self.scopes(positions[0], positions[positions.len() - 1]),
        }
    }

    /// A group of curves saves its states in the scope of its first. With other workers, an earlier
    /// run may have had other groups, which started further up or down.
    fn scopes(&self, first: usize, last: usize) -> Vec<Key> {
        let drafts = &self.chain.drafts;
        let earliest = (first + 1).saturating_sub(MOST_CURVES_IN_A_TASK);
        let others = drafts[earliest..first].iter().chain(&drafts[first + 1..=last]);
        let all = others.filter(|draft| draft.step.is_none()).chain([&drafts[first]]);
        all.map(|draft| curve_scope(&draft.number)).collect()
    }

    fn take_curve(&mut self, position: usize, curve: Option<CurvePoint>, rank: Rank) {
        let draft = &mut self.chain.drafts[position];
        (draft.is_busy, draft.source) = (curve.is_none(), Some(rank));
        match curve {
            Some(curve) => self.chain.set_curve(position, curve),
            None => {
                draft.failures += 1;
                self.troubled.push(draft.id);
                let step = position + 1;
                self.warn(&format!("no curve was found for step {step}, twice, last on {rank}"));
            }
        }
    }

    /// The first wrong curve of a link is simply found again.
    fn take_check(&mut self, position: usize, outcome: Result<Digest, String>) {
        let draft = &mut self.chain.drafts[position];
        (draft.is_busy, draft.is_checked) = (false, outcome.is_ok());
        let why = match outcome {
            Ok(digest) => return self.chain.add_passed(digest),
            Err(why) => why,
        };
        let origin = draft.source.map_or("a file".into(), |rank| rank.to_string());
        let step = position + 1;
        self.observer
            .warn(&format!("step {step} from {origin} fails {why}, and is computed again"));
        draft.failures += 1;
        if draft.link.is_some() {
            draft.step = None;
        }
        if draft.failures > 1 || draft.link.is_none() {
            draft.is_busy = true;
            self.troubled.push(draft.id);
        }
    }
}

impl Client for Finisher<'_> {
    fn poll(&mut self, times: &Times, stage: Option<StageProgress>) -> Result<(), Error> {
        self.chain.times.clone_from(times);
        self.chain.maintain()?;
        for warning in self.chain.checkpoint.take_warnings() {
            self.observer.warn(&warning);
        }
        self.observer.poll(Status::Proving(self.chain, stage))
    }

    fn warn(&mut self, message: &str) {
        self.observer.warn(message);
    }

    fn saved_work(&mut self) -> &mut SavedWork {
        &mut self.chain.work
    }

    fn migrated(&mut self, scope: Key, list: &dyn Work) -> Option<Box<dyn Any>> {
        version_2::results(self.chain.work.states(scope)?, list)
    }

    fn background_tasks(&mut self, workers: usize) -> Vec<BackgroundTask> {
        let (mut tasks, mut without_curves) = (Vec::new(), Vec::new());
        for position in 0..self.chain.drafts.len() {
            match &self.chain.drafts[position] {
                Draft { is_busy: true, .. } => {}
                Draft { step: None, .. } => without_curves.push(position),
                draft if self.needs_check(draft) => tasks.push(self.check(position)),
                _ => {}
            }
        }
        let mut rest = if self.plan.phases == Phases::First { &[] } else { &without_curves[..] };
        let expects_more = self.plan.phases.will_extend(self.chain);
        while let Some(&first) = rest.first() {
            let bits = self.chain.drafts[first].number.significant_bits();
            let size = curves_in_a_task(first, bits, workers);
            let size = if expects_more { size } else { size.min(rest.len()) };
            let Some(group) = rest.split_off(..size) else { break };
            tasks.push(self.curves(group));
        }
        tasks
    }

    /// Ignores the drafts that the descent has left since.
    fn receive(&mut self, id: u64, outputs: Outputs, rank: Rank) {
        match self.under_way.remove(&id).expect("it was started here") {
            UnderWay::Curves(ids) => {
                for (id, curve) in ids.into_iter().zip(outputs_of::<FindCurve>(outputs)) {
                    if let Some(position) = self.chain.position(id) {
                        self.take_curve(position, curve, rank);
                    }
                }
            }
            UnderWay::Check(id) => {
                if let Some(position) = self.chain.position(id) {
                    self.take_check(position, outputs_of::<CheckStep>(outputs).remove(0));
                }
            }
        }
    }
}
