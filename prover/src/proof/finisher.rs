//! What goes on beside the descent: each claim gets its curve, and then its check.
//!
//! The executor asks the [`Finisher`] for background tasks, and hands it their results. The finisher itself
//! repeats a curve that has failed its check for the first time. It leaves any other failure to the descent,
//! since N may be composite.

use super::chain::Chain;
use super::check::{CheckStep, Digest, PassedChecks, StepBytes};
use super::claim::{Claim, Draft};
use super::goal::{Goal, Phases};
use super::observer::{self, Observer, Status};
use crate::checkpoint::records::{check_scope, curve_scope};
use crate::checkpoint::version_2;
use crate::curve::{CurvePoint, FindCurve, Points, longest_number};
use crate::problems::{Failure, Warning};
use crate::schedule::executor::{BackgroundTask, TaskOwner};
use crate::schedule::executor::{MOST_CURVES_IN_A_TASK, curves_in_a_task};
use crate::schedule::statistics::{StageProgress, Times};
use crate::schedule::task::Rank;
use crate::schedule::task::{Outputs, Task, Work, outputs_of};
use crate::schedule::workers::{ClusterEvent, News};
use crate::store::{Key, SavedWork, States};
use malachite::base::num::logic::traits::SignificantBits;
use std::any::Any;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// What a pending task is for, by the ids of its claims.
enum UnderWay {
    Curves(Vec<u64>),
    Check(u64),
}

/// How often a claim has had no curve or a wrong one.
#[derive(Default)]
struct Failures {
    count: u32,
    /// The last of those curves was sought on this rank, unless it came from a file.
    rank: Option<Rank>,
}

/// A claim whose failure needs a decision of the descent, and not just another try.
pub struct Undecided {
    pub id: u64,
    pub failures: u32,
}

/// The background tasks for the claims. Claims go by their ids here, since the chain can be cut at any time.
#[derive(Default)]
pub struct ClaimTasks {
    /// The keys are the ids of the tasks.
    under_way: HashMap<u64, UnderWay>,
    /// For these claims a task or a decision is pending.
    busy: BTreeSet<u64>,
    failures: HashMap<u64, Failures>,
    /// These claims wait for a decision of the descent.
    undecided: Vec<u64>,
}

impl ClaimTasks {
    pub fn take_undecided(&mut self) -> Option<Undecided> {
        let id = self.undecided.pop()?;
        Some(Undecided { id, failures: self.failures[&id].count })
    }

    /// Lets the claim have a new task.
    pub fn try_again(&mut self, id: u64) {
        self.busy.remove(&id);
    }

    /// Counts a failure of the claim, and returns how many it has had.
    fn add_failure(&mut self, id: u64, rank: Option<Rank>) -> u32 {
        let failures = self.failures.entry(id).or_default();
        failures.count += 1;
        failures.rank = rank;
        failures.count
    }
}

/// The owner of the executor's tasks during a descent.
pub struct Finisher<'a> {
    pub chain: &'a mut Chain,
    pub tasks: &'a mut ClaimTasks,
    pub goal: &'a Goal<'a>,
    pub observer: &'a mut dyn Observer,
}

impl Finisher<'_> {
    /// Whether the checks of the steps from the checkpoint wait until all else is done. Runs that
    /// each have a new key would otherwise spend all their time on the same checks.
    fn postpones_checks(&self) -> bool {
        let lacks_curves =
            self.goal.parts().curves && self.chain.links_without_curves().next().is_some();
        self.chain.has_unsealed_checks && (self.goal.phases.will_extend(self.chain) || lacks_curves)
    }

    fn check_task(&mut self, position: usize) -> BackgroundTask {
        let claim = &self.chain.claims[position];
        let step = StepBytes::new(&claim.number, claim.step().expect("it has its curve"));
        let scopes = vec![check_scope(&step.digest())];
        let task = Task::new(Arc::new(CheckStep), vec![step]);
        self.tasks.busy.insert(claim.id);
        self.tasks.under_way.insert(task.id, UnderWay::Check(claim.id));
        BackgroundTask { task, bits: claim.number.significant_bits(), scopes }
    }

    /// Returns one task that finds the curves of the claims at these positions.
    fn curves_task(&mut self, positions: &[usize]) -> BackgroundTask {
        let claims = || positions.iter().map(|&position| &self.chain.claims[position]);
        let links: Vec<_> = claims().filter_map(Claim::link).cloned().collect();
        let ids: Vec<_> = claims().map(|claim| claim.id).collect();
        let suspect = ids.iter().find_map(|id| self.tasks.failures.get(id)?.rank);
        let bits = links.iter().map(longest_number).max().expect("a group has a link");
        // Without a check, or after a failure, only the ladder that confirms a point can show that N is
        // composite.
        let leaves_it_to_check = self.goal.verifies && suspect.is_none();
        let points = if leaves_it_to_check { Points::Unconfirmed } else { Points::Confirmed };
        let task = Task { suspect, ..Task::new(Arc::new(FindCurve(points)), links) };
        self.tasks.busy.extend(&ids);
        self.tasks.under_way.insert(task.id, UnderWay::Curves(ids));
        let scopes = self.scopes(positions[0], positions[positions.len() - 1]);
        BackgroundTask { task, bits, scopes }
    }

    /// Returns the scopes for the group of curves between these positions.
    ///
    /// A group saves its states in the scope of its first claim, which comes last in the list. With other
    /// workers, an earlier run may have had other groups, which started further up or down.
    fn scopes(&self, first: usize, last: usize) -> Vec<Key> {
        let claims = &self.chain.claims;
        let earliest = (first + 1).saturating_sub(MOST_CURVES_IN_A_TASK);
        let others = claims[earliest..first].iter().chain(&claims[first + 1..=last]);
        let all = others.filter(|claim| claim.step().is_none()).chain([&claims[first]]);
        all.map(|claim| curve_scope(&claim.number)).collect()
    }

    fn take_curve(&mut self, id: u64, curve: Option<CurvePoint>, rank: Rank) {
        let Some(position) = self.chain.position(id) else { return };
        if let Some(curve) = curve {
            self.tasks.busy.remove(&id);
            self.chain.set_curve(position, curve, rank);
            return;
        }
        self.warn(Warning::NoCurve { step: position + 1, rank: rank.0 });
        self.tasks.add_failure(id, Some(rank));
        self.tasks.undecided.push(id);
    }

    fn take_check(&mut self, id: u64, result: Result<Digest, String>) {
        let Some(position) = self.chain.position(id) else { return };
        let claim = &mut self.chain.claims[position];
        let why = match result {
            Ok(digest) => {
                claim.mark_checked();
                self.tasks.busy.remove(&id);
                self.chain.add_passed(digest);
                return;
            }
            Err(why) => why,
        };
        let rank = match claim.draft {
            Draft::Computed { rank, .. } => Some(rank),
            _ => None,
        };
        let failures = self.tasks.add_failure(id, rank);
        if let Some(link) = claim.link().cloned() {
            claim.draft = Draft::Link(link);
        }
        // The first wrong curve of a link is simply found again.
        match claim.draft {
            Draft::Link(_) if failures == 1 => self.tasks.try_again(id),
            _ => self.tasks.undecided.push(id),
        }
        self.warn(Warning::CheckFailed { step: position + 1, rank: rank.map(|rank| rank.0), why });
    }
}

impl TaskOwner for Finisher<'_> {
    fn poll(&mut self, times: &Times, stage: Option<StageProgress>) -> Result<(), Failure> {
        self.chain.times.clone_from(times);
        if self.chain.work.is_due() {
            self.chain.history.set_pace(self.observer.pace(self.chain));
        }
        self.chain.maintain()?;
        for warning in self.chain.checkpoint.take_warnings() {
            self.warn(warning);
        }
        self.observer.poll(Status::Proving(self.chain, stage))
    }

    fn warn(&mut self, warning: Warning) {
        observer::warn(self.chain, self.observer, warning);
    }

    fn hear(&mut self, news: &News) -> Result<(), Failure> {
        self.chain.set_workers(news.census);
        // Whatever has ended the scheduler may end this process next.
        if matches!(news.event, ClusterEvent::SchedulerLost(_)) {
            self.chain.save()?;
        }
        self.observer.hear(news);
        Ok(())
    }

    fn saved_work(&mut self) -> &mut SavedWork {
        &mut self.chain.work
    }

    fn last_states(&mut self, scopes: &[Key], keys: &BTreeSet<Key>) -> Result<States, Failure> {
        self.chain.last_states(scopes, keys)
    }

    fn migrated(&mut self, scope: Key, list: &dyn Work) -> Option<Box<dyn Any>> {
        version_2::results(self.chain.work.states(scope)?, list)
    }

    fn background_tasks(&mut self, workers: usize) -> Vec<BackgroundTask> {
        let mut tasks = Vec::new();
        let mut without_curves = Vec::new();
        let postpones_checks = self.postpones_checks();
        for position in 0..self.chain.claims.len() {
            let claim = &self.chain.claims[position];
            if self.goal.is_done_with(claim) || self.tasks.busy.contains(&claim.id) {
                continue;
            }
            match claim.draft {
                Draft::Link(_) => without_curves.push(position),
                Draft::Read { .. } if postpones_checks && !claim.is_foreign() => {}
                _ => tasks.push(self.check_task(position)),
            }
        }
        if self.goal.phases == Phases::First {
            return tasks;
        }
        let expects_more_links = self.goal.phases.will_extend(self.chain);
        let mut rest = &without_curves[..];
        while let Some(&first) = rest.first() {
            let bits = self.chain.claims[first].number.significant_bits();
            let group_size = curves_in_a_task(first, bits, workers);
            // A group that is not full waits for further links, if any will come.
            if rest.len() < group_size && expects_more_links {
                break;
            }
            let (group, later) = rest.split_at(group_size.min(rest.len()));
            tasks.push(self.curves_task(group));
            rest = later;
        }
        tasks
    }

    /// The results for claims that the descent has cut off in the meantime are ignored.
    fn receive(&mut self, task: u64, outputs: Outputs, rank: Rank) {
        match self.tasks.under_way.remove(&task).expect("it was started here") {
            UnderWay::Curves(ids) => {
                for (id, curve) in ids.into_iter().zip(outputs_of::<FindCurve>(outputs)) {
                    self.take_curve(id, curve, rank);
                }
            }
            UnderWay::Check(id) => self.take_check(id, outputs_of::<CheckStep>(outputs).remove(0)),
        }
    }
}
