//! The verifier's check of a long step, on arithmetic that can go on from a note.
//!
//! The verifier knows nothing of this. Between two looks at a value it asks for a fixed sequence of
//! operations, here called a stretch. A note says how many of those are done, and has the residues
//! from the stretch that the verifier still holds. A later run answers that many operations with
//! empty residues, and then fills those that are still held. Short stretches are computed again.

use crate::arith::notes::{Key, Note};
use crate::arith::oversight::Overseer;
use ecpp_verifier::internal::{Arithmetic, Checked, Multiplier, Plain, check_costly_conditions};
use ecpp_verifier::{Condition, Link};
use malachite::Integer;
use malachite::base::num::arithmetic::traits::UnsignedAbs;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

const OPERATIONS_BETWEEN_LOOKS: u64 = 64;

/// The verdict of the verifier's `check_link`. `None` if the overseer stops it, or if a note comes
/// from a verifier with other formulas.
pub fn check_from_notes(
    link: &Link<'_>,
    fast: Option<Box<dyn Multiplier>>,
    key: Key,
    overseer: &dyn Overseer,
) -> Option<Result<(), Condition>> {
    let plain = Plain { n: (&link.number).into(), on_product: &|| {} };
    let by_fast = fast.and_then(|fast| {
        let fast = Checked::new(&plain, fast)?;
        Resuming::check(link, &fast, &fast.has_failed, key, overseer)
    });
    by_fast.or_else(|| Resuming::check(link, &plain, &Cell::new(false), key, overseer))
}

struct Resuming<'a, A: Arithmetic> {
    inner: &'a A,
    /// Once this is set, by the inner arithmetic or here, nothing is computed, noted or believed.
    is_void: &'a Cell<bool>,
    key: Key,
    overseer: &'a dyn Overseer,
    stretch: RefCell<Stretch<A::Residue>>,
}

struct Stretch<R> {
    index: u64,
    key: Key,
    done: u64,
    /// Its results in their order, as far as they may still be held.
    results: Vec<Weak<OnceCell<R>>>,
    /// The note up to which operations are skipped.
    ahead: Option<Note>,
    has_note: bool,
}

impl<R> Stretch<R> {
    fn new(check: Key, index: u64, overseer: &dyn Overseer) -> Self {
        let key = check.part(index);
        let ahead = overseer.recall(&key).and_then(|note| note.unsealed(key));
        Self { index, key, done: 0, results: Vec::new(), has_note: ahead.is_some(), ahead }
    }

    fn held(&self) -> impl Iterator<Item = Rc<OnceCell<R>>> {
        self.results.iter().filter_map(Weak::upgrade)
    }
}

impl<'a, A: Arithmetic> Resuming<'a, A> {
    fn check(
        link: &Link<'_>,
        inner: &'a A,
        is_void: &'a Cell<bool>,
        key: Key,
        overseer: &'a dyn Overseer,
    ) -> Option<Result<(), Condition>> {
        let stretch = Stretch::new(key, 0, overseer).into();
        let resuming = Self { inner, is_void, key, overseer, stretch };
        let verdict = check_costly_conditions(&resuming, &link.next, link.step);
        (!is_void.get()).then_some(verdict)
    }

    /// Counts an operation, and computes it unless it is skipped. An empty operand makes all void.
    fn operate<T>(&self, is_last: bool, compute: impl FnOnce() -> Option<T>) -> Option<T> {
        let stretch = &mut *self.stretch.borrow_mut();
        if let Some(note) = stretch.ahead.take_if(|note| note.done == stretch.done) {
            self.restore(stretch, note);
        }
        let looks = stretch.done % OPERATIONS_BETWEEN_LOOKS == OPERATIONS_BETWEEN_LOOKS - 1;
        if looks {
            stretch.results.retain(|result| result.strong_count() > 0);
        }
        let computes = stretch.ahead.is_none() && !self.is_void.get();
        if computes && (looks && self.overseer.wants_a_note() || is_last && stretch.has_note) {
            self.note(stretch);
        }
        stretch.done += 1;
        let goes_on = || !(looks || is_last) || self.overseer.goes_on();
        let result = (computes && goes_on()).then(compute).flatten();
        self.require(result.is_some() || stretch.ahead.is_some() && !is_last);
        result
    }

    fn require(&self, holds: bool) {
        self.is_void.set(self.is_void.get() || !holds);
    }

    fn restore(&self, stretch: &Stretch<A::Residue>, Note { values, .. }: Note) {
        self.require(stretch.held().count() == values.len());
        for (result, value) in stretch.held().zip(values) {
            result.get_or_init(|| self.inner.residue(&value.into()));
        }
    }

    fn note(&self, stretch: &mut Stretch<A::Residue>) {
        let value = |result: Rc<OnceCell<_>>| Some(self.inner.value(result.get()?).unsigned_abs());
        let values = stretch.held().map(value).collect::<Option<_>>();
        // Taking the values has tested them too.
        if let Some(values) = values.filter(|_| !self.is_void.get()) {
            let note = Note { done: stretch.done, values };
            self.overseer.note(stretch.key, note.sealed(stretch.key));
            stretch.has_note = true;
        }
    }

    fn result(&self, compute: impl FnOnce() -> Option<A::Residue>) -> Rc<OnceCell<A::Residue>> {
        let result = Rc::new(self.operate(false, compute).map_or_else(OnceCell::new, Into::into));
        self.stretch.borrow_mut().results.push(Rc::downgrade(&result));
        result
    }
}

impl<A: Arithmetic> Arithmetic for Resuming<'_, A> {
    type Residue = Rc<OnceCell<A::Residue>>;

    fn modulus(&self) -> &Integer {
        self.inner.modulus()
    }

    fn residue(&self, value: &Integer) -> Self::Residue {
        self.result(|| Some(self.inner.residue(value)))
    }

    fn value(&self, x: &Self::Residue) -> Integer {
        let value = self.operate(true, || Some(self.inner.value(x.get()?)));
        self.stretch.replace_with(|ended| Stretch::new(self.key, ended.index + 1, self.overseer));
        value.unwrap_or_default()
    }

    fn sum(&self, j: i8, a: &Self::Residue, k: i8, b: &Self::Residue) -> Self::Residue {
        self.result(|| Some(self.inner.sum(j, a.get()?, k, b.get()?)))
    }

    fn product(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue {
        self.result(|| Some(self.inner.product(a.get()?, b.get()?)))
    }
}
