//! An order whose output has not yet been believed: its notes, its attempts and a doubt.

use super::host::Host;
use super::stage::{Judgement, Output, Task};
use super::workers::{Order, Rank, Saving};
use crate::Error;
use crate::arith::notes::{Key, Note, Notes, erasing};
use malachite::Natural;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

const MOST_ATTEMPTS: u32 = 5;

pub struct Open {
    task: Arc<dyn Task>,
    pub is_of_host: bool,
    interval: Option<Duration>,
    /// Where the notes of a task of the search go.
    folder: Option<Key>,
    /// The keys of its notes, from any run.
    noted: BTreeSet<Key>,
    attempts: u32,
    /// The hash of a doubtful output, and where it came from. It has a note too, since the second
    /// computation may end in a later run.
    doubt: Option<(Natural, Rank)>,
}

fn hash(name: &str, bytes: Vec<u8>) -> Key {
    Key::of(name, bytes.into_iter().map(u64::from))
}

fn doubt_key(task: &dyn Task) -> Key {
    hash("doubt", task.to_bytes())
}

impl Open {
    pub fn new(Order { task, saving, .. }: &Order, is_of_host: bool, folder: Option<Key>) -> Self {
        let interval = saving.as_ref().map(|saving| saving.interval);
        let notes = saving.as_ref().map(|saving| &saving.notes).filter(|notes| !notes.is_empty());
        let noted = notes.into_iter().flat_map(Notes::keys).copied().collect();
        let doubt = notes.and_then(|notes| {
            let Note { done, values } = notes.get(&doubt_key(&**task))?;
            Some((values.first()?.clone(), Rank(*done as usize)))
        });
        Self { task: task.clone(), is_of_host, interval, folder, noted, attempts: 0, doubt }
    }

    pub fn keep(&mut self, id: u64, notes: Notes, host: &mut impl Host) {
        self.noted.extend(notes.keys());
        match self.folder {
            Some(folder) => host.notebook().add_to_folder(folder, notes),
            None if self.is_of_host => host.keep(id, notes),
            None => {}
        }
    }

    /// The output, unless the task has to run again.
    pub fn believed(
        &mut self,
        output: Option<Output>,
        rank: Rank,
        host: &mut impl Host,
    ) -> Option<Output> {
        let kind = self.task.kind();
        let judgement = output.as_ref().map_or(Judgement::Wrong, |o| self.task.judgement(o));
        let Some(output) = output.filter(|_| judgement != Judgement::Wrong) else {
            host.warn(&format!("{} went wrong on {rank}, and is computed again", kind.name));
            return None;
        };
        let doubt = (judgement == Judgement::Doubtful)
            .then(|| (hash("output", (kind.encode_output)(&output)).to_number(), rank));
        match (std::mem::replace(&mut self.doubt, doubt), &self.doubt) {
            (Some((first, _)), Some((second, _))) if first == *second => return Some(output),
            (Some((_, earlier)), _) => host.warn(&format!(
                "{} failed on {earlier}, but not so when computed again on {rank}",
                kind.name
            )),
            (None, _) => {}
        }
        self.doubt.is_none().then_some(output)
    }

    /// The order for the next attempt.
    pub fn repeat(&mut self, id: u64, suspect: Rank, host: &mut impl Host) -> Result<Order, Error> {
        self.attempts += 1;
        if self.attempts == MOST_ATTEMPTS {
            let name = self.task.kind().name;
            return Err(Error::Internal(format!("{name} went wrong {MOST_ATTEMPTS} times")));
        }
        // The fault may be in the notes, which a later run must not find either.
        let notes = erasing(std::mem::take(&mut self.noted));
        self.keep(id, notes, host);
        if let Some((output, Rank(rank))) = self.doubt.clone().filter(|_| self.interval.is_some()) {
            let note = Note { done: rank as u64, values: vec![output] };
            self.keep(id, Notes::from([(doubt_key(&*self.task), note)]), host);
        }
        let saving = self.interval.map(|interval| Saving { notes: Notes::new(), interval });
        Ok(Order { id, task: self.task.clone(), saving, suspect: Some(suspect) })
    }
}
