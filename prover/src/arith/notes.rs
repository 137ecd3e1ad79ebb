//! How far unfinished computations have come. A note's reader must survive any content, or else
//! have it sealed.

use malachite::Natural;
use malachite::base::num::conversion::traits::WrappingFrom;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// Names a computation by a hash of its inputs. Checkpoints hold keys, so they must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key([u8; 16]);

impl Key {
    pub fn of(name: &str, words: impl IntoIterator<Item = u64>) -> Self {
        let mut hash = Sha256::new_with_prefix(name);
        words.into_iter().for_each(|word| hash.update(word.to_le_bytes()));
        Self(*hash.finalize().first_chunk().expect("32 bytes"))
    }

    pub fn of_numbers<'a>(name: &str, numbers: impl IntoIterator<Item = &'a Natural>) -> Self {
        Self::of(name, numbers.into_iter().flat_map(|n| n.limbs().chain([n.limb_count()])))
    }

    /// For one of the parts of this computation.
    pub fn part(self, index: u64) -> Self {
        Self::of_numbers("part", [&self.to_number(), &index.into()])
    }

    pub fn to_number(self) -> Natural {
        u128::from_le_bytes(self.0).into()
    }

    fn from_number(number: &Natural) -> Self {
        Self(u128::wrapping_from(number).to_le_bytes())
    }
}

/// The default erases an earlier note.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Note {
    pub done: u64,
    #[serde(with = "super::packed")]
    pub values: Vec<Natural>,
}

impl Note {
    /// Adds a hash, so that damage on the way from the task to the file and back does not pass.
    pub fn sealed(mut self, key: Key) -> Self {
        self.values.push(self.seal(key));
        self
    }

    pub fn unsealed(mut self, key: Key) -> Option<Self> {
        (self.values.pop()? == self.seal(key)).then_some(self)
    }

    fn seal(&self, key: Key) -> Natural {
        let head = [key.to_number(), self.done.into()];
        Key::of_numbers("seal", head.iter().chain(&self.values)).to_number()
    }
}

pub type Notes = BTreeMap<Key, Note>;

/// The notes that erase those with these keys.
pub fn erasing(keys: impl IntoIterator<Item = Key>) -> Notes {
    keys.into_iter().map(|key| (key, Note::default())).collect()
}

/// Notes, and which of them have changed since they were last taken away.
pub struct Notebook {
    notes: Notes,
    changed: BTreeSet<Key>,
    /// `None` if nothing new is to be noted.
    interval: Option<Duration>,
    taken: Instant,
    /// What [`Self::is_worth_noting`] has been asked about.
    bulky_work: Duration,
}

impl Notebook {
    pub fn new(notes: Notes, interval: Option<Duration>) -> Self {
        let (changed, bulky_work) = Default::default();
        Self { notes, changed, interval, taken: Instant::now(), bulky_work }
    }

    pub fn interval(&self) -> Option<Duration> {
        self.interval
    }

    pub fn recall(&self, key: &Key) -> Option<&Note> {
        self.notes.get(key)
    }

    /// For a large note that is read once.
    pub fn remove(&mut self, key: &Key) -> Option<Note> {
        self.changed.remove(key);
        self.notes.remove(key)
    }

    pub fn write(&mut self, key: Key, change: impl FnOnce(&mut Note)) {
        if self.interval.is_some() {
            change(self.notes.entry(key).or_default());
            self.changed.insert(key);
        }
    }

    /// For results that are bulky and quick to compute, here in this time. They are left out until
    /// together they would take a later run an interval.
    pub fn is_worth_noting(&mut self, time: Duration) -> bool {
        self.bulky_work += time;
        self.interval.is_some_and(|interval| self.bulky_work > interval)
    }

    /// The notes of one task. The note of the folder itself lists their keys.
    pub fn folder(&self, folder: Key) -> Notes {
        let keys = self.recall(&folder).into_iter().flat_map(|list| &list.values);
        keys.map(Key::from_number)
            .filter_map(|key| Some((key, self.recall(&key)?.clone())))
            .collect()
    }

    pub fn add_to_folder(&mut self, folder: Key, notes: Notes) {
        for (key, note) in notes {
            self.write(key, |old| *old = note);
            self.write(folder, |list| {
                list.values.retain(|listed| Key::from_number(listed) != key);
                list.values.push(key.to_number());
            });
        }
    }

    pub fn empty_folder(&mut self, folder: Key) {
        let Some(list) = self.recall(&folder) else { return };
        let keys: Vec<_> = list.values.iter().map(Key::from_number).chain([folder]).collect();
        keys.into_iter().for_each(|key| self.write(key, |note| *note = Note::default()));
    }

    pub fn is_due(&self) -> bool {
        self.interval.is_some_and(|interval| self.taken.elapsed() >= interval)
    }

    pub fn take_changes(&mut self) -> Notes {
        self.taken = Instant::now();
        let changed = std::mem::take(&mut self.changed).into_iter();
        changed.map(|key| (key, self.notes[&key].clone())).collect()
    }

    /// Returns what it had.
    pub fn clear(&mut self) -> Notes {
        std::mem::replace(self, Self::new(Notes::new(), self.interval)).notes
    }
}
