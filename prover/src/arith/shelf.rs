//! Arrays that are computed row by row, each from the one before, and can outgrow any one note.
//!
//! Nothing is saved until the work amounts to an interval. Then the array being filled and its
//! input are saved in sealed pieces, as far as they are new, and only then are older arrays erased.
//! So a run that ends in the middle of this loses nothing that it had.

use super::notes::{Key, Note, Notes, erasing};
use super::oversight::Overseer;
use super::stored::Stored;
use std::time::{Duration, Instant};

/// 16 MB, and a row more.
const WORDS_IN_A_PIECE: u64 = 1 << 21;

pub struct Array<T> {
    key: Key,
    rows: usize,
    width: usize,
    /// Row after row, as far as they are known.
    pub values: Vec<T>,
}

impl<T> Array<T> {
    pub fn is_complete(&self) -> bool {
        self.rows_done() == self.rows
    }

    pub fn row(&self, index: usize) -> &[T] {
        &self.values[index * self.width..][..self.width]
    }

    fn rows_done(&self) -> usize {
        self.values.len() / self.width
    }
}

/// The rows of an array that one note has.
struct Piece {
    array: Key,
    start: usize,
    end: usize,
}

impl Piece {
    fn key(&self) -> Key {
        self.array.part(self.start as u64)
    }
}

pub struct Shelf<'a> {
    pub overseer: &'a dyn Overseer,
    interval: Option<Duration>,
    saved: Vec<Piece>,
    unsaved_work: Duration,
}

impl<'a> Shelf<'a> {
    pub fn new(overseer: &'a dyn Overseer) -> Self {
        let interval = overseer.notebook().and_then(|notebook| notebook.borrow().interval());
        Self { overseer, interval, saved: Vec::new(), unsaved_work: Duration::ZERO }
    }

    /// An array with the rows that an earlier run has left.
    pub fn recall<T: Stored>(&mut self, key: Key, rows: usize, width: usize) -> Array<T> {
        let mut array = Array { key, rows, width, values: Vec::new() };
        let mut next_piece = || {
            let mut piece = Piece { array: key, start: array.rows_done(), end: 0 };
            let note = self.overseer.notebook()?.borrow_mut().remove(&piece.key())?;
            let numbers = &mut note.unsealed(piece.key())?.values.into_iter();
            array.values.extend(std::iter::from_fn(|| T::load(numbers)));
            piece.end = array.rows_done();
            Some(piece)
        };
        self.saved.extend(std::iter::from_fn(&mut next_piece));
        array
    }

    /// Computes the missing rows. `None` if one of them is, or if the overseer stops it.
    pub fn fill<T: Stored, Row: IntoIterator<Item = T>>(
        &mut self,
        mut array: Array<T>,
        input: Option<&Array<impl Stored>>,
        mut row: impl FnMut(usize) -> Option<Row>,
    ) -> Option<Array<T>> {
        for index in array.rows_done()..array.rows {
            self.overseer.goes_on().then_some(())?;
            let start = Instant::now();
            array.values.extend(row(index)?);
            self.unsaved_work += start.elapsed();
            if self.interval.is_some_and(|interval| self.unsaved_work >= interval) {
                let input = input.filter(|_| !array.is_complete());
                input.into_iter().for_each(|input| self.save(input));
                self.save(&array);
                self.erase_all_but(&[input.map_or(array.key, |input| input.key), array.key]);
            }
        }
        Some(array)
    }

    /// Before other long work: if the notes have older arrays, this one takes their place. The
    /// rows that they have of `next` stay.
    pub fn settle<T: Stored>(&mut self, array: &Array<T>, next: Option<&Array<T>>) {
        if !self.saved.is_empty() {
            self.save(array);
            self.erase_all_but(&[array.key, next.unwrap_or(array).key]);
        }
    }

    fn save(&mut self, array: &Array<impl Stored>) {
        let ends = self.saved.iter().filter(|piece| piece.array == array.key);
        let mut end = ends.map(|piece| piece.end).max().unwrap_or(0);
        while end < array.rows_done() {
            let (start, mut values, mut words) = (end, Vec::new(), 0);
            while end < array.rows_done() && words < WORDS_IN_A_PIECE {
                let numbers = array.row(end).iter().flat_map(Stored::store);
                values.extend(numbers.inspect(|number| words += 1 + number.limb_count()));
                end += 1;
            }
            let piece = Piece { array: array.key, start, end };
            let note = Note { done: end as u64, values }.sealed(piece.key());
            self.overseer.hand_in(Notes::from([(piece.key(), note)]));
            self.saved.push(piece);
        }
        self.unsaved_work = Duration::ZERO;
    }

    fn erase_all_but(&mut self, arrays: &[Key]) {
        let outdated = self.saved.extract_if(.., |piece| !arrays.contains(&piece.array));
        let notes = erasing(outdated.map(|piece| piece.key()));
        if !notes.is_empty() {
            self.overseer.hand_in(notes);
        }
    }
}
