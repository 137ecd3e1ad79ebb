//! When the results of a task are believed, and when it runs again.

use super::client::Client;
use super::stage::Verdict;
use super::task::{Checked, Outputs, Saving, Task, Work};
use super::workers::Rank;
use crate::problems::{Failure, Fault, Warning};
use crate::store::{Change, Key, SavedWork, State, States};
use malachite::Natural;
use std::sync::Arc;

const MOST_ATTEMPTS: u32 = 5;

pub enum Judgement {
    Believed(Outputs),
    Repeat(Task),
}

pub struct Attempts {
    /// The task as it would run again.
    task: Task,
    /// Where its saved states come from. They go to the last. Empty if nothing is saved.
    scopes: Vec<Key>,
    count: u32,
    /// The hash of doubtful results, and where they came from. That is saved too, since the second
    /// computation may end in a later run.
    doubt: Option<(Natural, Rank)>,
}

fn doubt_key(work: &dyn Work) -> Key {
    Key::of_bytes("doubt", &work.to_bytes())
}

/// The same task, from nothing.
fn afresh(task: &Task) -> Task {
    let interval = task.saving.as_ref().map(|saving| saving.interval);
    let saving = interval.map(|interval| Saving { states: States::new(), interval });
    Task { work: Arc::clone(&task.work), saving, ..*task }
}

impl Attempts {
    pub fn new(task: &Task, scopes: Vec<Key>, saved: &SavedWork) -> Self {
        let own = task.saving.as_ref().map(|saving| &saving.states);
        let states = own.or_else(|| saved.states(*scopes.last()?));
        let doubt = states.filter(|states| !states.is_empty()).and_then(|states| {
            let State { position: rank, numbers } = states.get(&doubt_key(&*task.work))?;
            Some((numbers.first()?.clone(), Rank(*rank as usize)))
        });
        Self { task: afresh(task), scopes, count: 0, doubt }
    }

    pub fn task(&self) -> &Task {
        &self.task
    }

    pub fn save(&self, states: States, saved: &mut SavedWork) {
        if let Some(&scope) = self.scopes.last() {
            for (key, state) in states {
                saved.add(scope, Change::State(key, state));
            }
        }
    }

    /// Takes the end of one attempt.
    pub fn judge(
        &mut self,
        outputs: Option<(Outputs, Checked)>,
        rank: Rank,
        client: &mut dyn Client,
    ) -> Result<Judgement, Failure> {
        if let Some(outputs) = self.believed(outputs, rank, client) {
            return Ok(Judgement::Believed(outputs));
        }
        self.count += 1;
        if self.count == MOST_ATTEMPTS {
            let stage = self.task.work.kind().name;
            return Err(Fault::Task { stage, attempts: MOST_ATTEMPTS }.into());
        }
        if self.task.saving.is_some() {
            // The fault may be in its saved states, which a later run must not find either.
            for &scope in &self.scopes {
                client.saved_work().add(scope, Change::Discard);
            }
        }
        if let Some((hash, Rank(rank))) = self.doubt.clone() {
            let state = State { position: rank as u64, numbers: vec![hash] };
            self.save(States::from([(doubt_key(&*self.task.work), state)]), client.saved_work());
        }
        Ok(Judgement::Repeat(Task { suspect: Some(rank), ..afresh(&self.task) }))
    }

    fn believed(
        &mut self,
        outputs: Option<(Outputs, Checked)>,
        rank: Rank,
        client: &mut dyn Client,
    ) -> Option<Outputs> {
        let (work, kind) = (&self.task.work, self.task.work.kind());
        let outputs = outputs.map(|(outputs, checked)| (work.verdict(&outputs, checked), outputs));
        let Some((verdict, outputs)) = outputs.filter(|&(verdict, _)| verdict != Verdict::Wrong)
        else {
            client.warn(Warning::TaskFailed { stage: kind.name, rank: rank.0 });
            return None;
        };
        let doubt = (verdict == Verdict::Doubtful)
            .then(|| (Key::of_bytes("output", &(kind.encode_outputs)(&outputs)).to_number(), rank));
        match (std::mem::replace(&mut self.doubt, doubt), &self.doubt) {
            (Some((first, _)), Some((second, _))) if first == *second => return Some(outputs),
            (Some((_, Rank(first))), _) => {
                client.warn(Warning::TasksDisagree { stage: kind.name, first, second: rank.0 })
            }
            (None, _) => {}
        }
        self.doubt.is_none().then_some(outputs)
    }
}
