//! Decides when the results of a task are believed, and when the task runs again.
//!
//! A large proof runs for so long that a bit will flip somewhere. A task is repeated if it has
//! panicked or if its results are wrong. Doubtful results are believed once two attempts agree. A task
//! whose rank is lost also runs again, but that does not count as an attempt.

use super::owner::TaskOwner;
use crate::problems::{Failure, Fault, Warning};
use crate::schedule::stage::Verdict;
use crate::schedule::task::{Checked, Outputs, Rank, Saving, Task, Work};
use crate::schedule::workers::Workers;
use crate::store::{Change, Key, SavedWork, State, States};
use malachite::Natural;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A doubtful result takes two attempts, and this leaves room for three faults beside them. More
/// faults in one task point to a bug or a broken machine, and end the run.
const MOST_ATTEMPTS: u32 = 5;

pub enum Judgement {
    Believed(Outputs),
    Repeat(Task),
}

/// Doubtful results that wait for a second computation.
#[derive(Clone)]
struct Doubt {
    hash: Natural,
    rank: Rank,
}

/// What the executor remembers about a pending task.
pub struct Attempts {
    /// This is the task as it would run again, without any saved states.
    task: Task,
    /// The task's states have come from these scopes, and new ones go to the last. There are no
    /// scopes if nothing is saved.
    scopes: Vec<Key>,
    /// The task's states have these keys. The states themselves can take gigabytes, so only the
    /// checkpoint keeps them.
    state_keys: BTreeSet<Key>,
    /// So many attempts have ended without results that could be believed.
    count: u32,
    /// The doubt is saved like a state, since the second computation may end in a later run.
    doubt: Option<Doubt>,
}

impl Doubt {
    fn key(work: &dyn Work) -> Key {
        Key::of_bytes("doubt", &work.to_bytes())
    }

    /// Returns the doubt that an earlier run has saved for this work.
    fn among(states: &States, work: &dyn Work) -> Option<Self> {
        // The key is a hash of all the items, which most tasks can do without.
        if states.is_empty() {
            return None;
        }
        let State { position, numbers } = states.get(&Self::key(work))?;
        Some(Self { hash: numbers.first()?.clone(), rank: Rank(*position as usize) })
    }

    fn into_states(self, work: &dyn Work) -> States {
        let state = State { position: self.rank.0 as u64, numbers: vec![self.hash] };
        States::from([(Self::key(work), state)])
    }
}

fn without_states(task: &Task) -> Task {
    let interval = task.saving.as_ref().map(|saving| saving.interval);
    let saving = interval.map(|interval| Saving { states: States::new(), interval });
    Task { work: Arc::clone(&task.work), saving, ..*task }
}

impl Attempts {
    pub fn new(task: &Task, scopes: Vec<Key>, saved: &SavedWork) -> Self {
        let states = match &task.saving {
            Some(saving) => Some(&saving.states),
            None => scopes.last().and_then(|&scope| saved.states(scope)),
        };
        let doubt = states.and_then(|states| Doubt::among(states, &*task.work));
        let state_keys =
            task.saving.iter().flat_map(|saving| saving.states.keys().copied()).collect();
        Self { task: without_states(task), scopes, state_keys, count: 0, doubt }
    }

    pub fn task(&self) -> &Task {
        &self.task
    }

    /// Saves the states that the task has sent.
    pub fn save(&mut self, states: States, saved: &mut SavedWork) {
        if let Some(&scope) = self.scopes.last() {
            for (key, state) in states {
                self.state_keys.insert(key);
                saved.add(scope, Change::State(key, state));
            }
        }
    }

    /// Returns the task as it goes on after the loss of its rank.
    pub fn after_a_loss(&self, owner: &mut dyn TaskOwner) -> Result<Task, Failure> {
        let mut task = without_states(&self.task);
        if let Some(saving) = &mut task.saving
            && !self.state_keys.is_empty()
        {
            saving.states = owner.last_states(&self.scopes, &self.state_keys)?;
        }
        Ok(task)
    }

    /// Takes the end of one attempt on this rank. It fails if that was the last attempt allowed.
    pub fn judge(
        &mut self,
        checked: Option<Checked>,
        rank: Rank,
        owner: &mut dyn TaskOwner,
        workers: &mut dyn Workers,
    ) -> Result<Judgement, Failure> {
        if let Some(outputs) = self.believed(checked, rank, owner, workers) {
            return Ok(Judgement::Believed(outputs));
        }
        self.count += 1;
        if self.count == MOST_ATTEMPTS {
            let stage = self.task.work.kind().name;
            return Err(Fault::Task { stage, attempts: MOST_ATTEMPTS }.into());
        }
        if self.task.saving.is_some() {
            // The fault may be in the saved states, which a later run must not find either.
            for &scope in &self.scopes {
                owner.saved_work().add(scope, Change::Discard);
            }
        }
        if let Some(doubt) = self.doubt.clone() {
            self.save(doubt.into_states(&*self.task.work), owner.saved_work());
        }
        self.task.suspect = Some(rank);
        Ok(Judgement::Repeat(without_states(&self.task)))
    }

    /// Returns the results if they can be believed, and warns of any sign of a fault. The workers hear
    /// which rank is to blame, where that is clear.
    fn believed(
        &mut self,
        checked: Option<Checked>,
        rank: Rank,
        owner: &mut dyn TaskOwner,
        workers: &mut dyn Workers,
    ) -> Option<Outputs> {
        let work = &self.task.work;
        let stage = work.kind().name;
        let verdict = checked.as_ref().map_or(Verdict::Wrong, |checked| work.verdict(checked));
        if verdict == Verdict::Wrong {
            owner.warn(Warning::TaskFailed { stage, rank: rank.0 });
            workers.blame(rank);
            return None;
        }
        let outputs = checked?.outputs;
        let earlier = self.doubt.take();
        if verdict == Verdict::Doubtful {
            let bytes = (work.kind().encode_outputs)(&outputs);
            let hash = Key::of_bytes("output", &bytes).to_number();
            if earlier.as_ref().is_some_and(|earlier| earlier.hash == hash) {
                return Some(outputs);
            }
            self.doubt = Some(Doubt { hash, rank });
        }
        if let Some(earlier) = earlier {
            owner.warn(Warning::TasksDisagree { stage, first: earlier.rank.0, second: rank.0 });
            if verdict == Verdict::Plausible {
                workers.blame(earlier.rank);
            }
        }
        if verdict == Verdict::Plausible { Some(outputs) } else { None }
    }
}
