//! How a long computation is stopped, paused, given more threads, and saved part of the way.

use super::lanes::Lanes;
use super::notes::{Key, Note, Notebook, Notes};
use malachite::Natural;
use std::cell::RefCell;

/// The clock is read, and a note may be taken, when a multiple of so many rounds is left.
pub const ROUNDS_BETWEEN_LOOKS: u64 = 8;

/// Whoever runs a long computation.
pub trait Overseer {
    /// Is asked often, and may do other work before it answers. After `false` the values of the
    /// computation are meaningless, and come early.
    fn goes_on(&self) -> bool {
        true
    }

    /// How many threads the computation may use for now.
    fn threads(&self) -> usize {
        1
    }

    fn notebook(&self) -> Option<&RefCell<Notebook>> {
        None
    }

    /// Takes the notes that have changed to where they outlast the process.
    fn hand_in(&self, _notes: Notes) {}

    fn recall(&self, key: &Key) -> Option<Note> {
        self.notebook()?.borrow().recall(key).cloned()
    }

    /// Whether a note would now be handed in at once.
    fn wants_a_note(&self) -> bool {
        self.notebook().is_some_and(|notebook| notebook.borrow().is_due())
    }

    fn note(&self, key: Key, note: Note) {
        let Some(notebook) = self.notebook() else { return };
        let notebook = &mut *notebook.borrow_mut();
        notebook.write(key, |old| *old = note);
        if notebook.is_due() {
            self.hand_in(notebook.take_changes());
        }
    }
}

/// For tests and benchmarks: it lets a computation run to its end.
pub struct Unwatched;

impl Overseer for Unwatched {}

/// A loop on residues that can go on from a note.
pub struct Resumable<'a> {
    /// Together, the name, the moduli and the inputs decide every round.
    pub name: &'static str,
    pub moduli: Vec<&'a Natural>,
    pub inputs: Vec<&'a Natural>,
    pub overseer: &'a dyn Overseer,
}

impl Resumable<'_> {
    /// Calls `round` with each number below `rounds`, from the largest down.
    pub fn repeat<L: Lanes>(
        &self,
        lanes: &L,
        rounds: u64,
        state: &mut [L::Residues],
        mut round: impl FnMut(u64, &mut [L::Residues]),
    ) {
        let overseer = self.overseer;
        let numbers = self.moduli.iter().chain(&self.inputs).copied();
        let key = overseer.notebook().map(|_| Key::of_numbers(self.name, numbers));
        let note = key.and_then(|key| overseer.recall(&key));
        let done = note.and_then(|note| self.restore(lanes, &note, rounds, state)).unwrap_or(0);
        for left in (0..rounds - done).rev() {
            if !overseer.goes_on() || lanes.is_spoiled() {
                return;
            }
            round(left, state);
            if let Some(key) = key
                && left.is_multiple_of(ROUNDS_BETWEEN_LOOKS)
                && (left == 0 || overseer.wants_a_note())
            {
                let values = state.iter().flat_map(|residues| lanes.store(residues)).collect();
                if !lanes.is_spoiled() {
                    overseer.note(key, Note { done: rounds - left, values });
                }
            }
        }
    }

    /// The rounds that the note has done, if it fits this loop.
    fn restore<L: Lanes>(
        &self,
        lanes: &L,
        Note { done, values }: &Note,
        rounds: u64,
        state: &mut [L::Residues],
    ) -> Option<u64> {
        let fits = *done <= rounds
            && values.len() == state.len() * self.moduli.len()
            && values.iter().zip(self.moduli.iter().cycle()).all(|(value, &n)| value < n);
        fits.then(|| {
            for (residues, values) in state.iter_mut().zip(values.chunks(self.moduli.len())) {
                *residues = lanes.load(values);
            }
            *done
        })
    }
}
