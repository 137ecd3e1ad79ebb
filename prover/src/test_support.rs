//! Seeded numbers and descents for the unit tests.

use crate::arith::notes::{Note, Notebook, Notes};
use crate::downrun::Link;
use crate::error::Stop;
use crate::proof::chain::Chain;
use crate::proof::{Nobody, Phases, Plan, complete};
use crate::schedule::context::{Context, InPlace, Seat};
use crate::schedule::threads::Threads;
use crate::{Error, Options, internal};
use malachite::Natural;
use std::cell::{Cell, RefCell};
use std::num::NonZeroUsize;
use std::time::Duration;

#[allow(dead_code)]
#[path = "../../tests/support/numbers.rs"]
mod numbers;
#[allow(dead_code)]
#[path = "../../tests/support/tools.rs"]
pub mod tools;

#[path = "../../tests/support/serial.rs"]
mod serial;

pub use numbers::{Seeded, next_prime, seeded_prime, with_roots};
pub use serial::{Rounds, Serial};

pub fn in_place<T>(work: impl FnOnce(&Context<'_>) -> T) -> T {
    work(&Context::new(&InPlace, &Default::default(), None))
}

/// Keeps every note, and ends its task after so many rounds and handings in.
struct Brief {
    rounds_left: Cell<u64>,
    saved: RefCell<Notes>,
}

impl Seat for Brief {
    fn is_abandoned(&self) -> bool {
        self.rounds_left.get() == 0
    }

    fn give_way(&self) -> Duration {
        self.rounds_left.update(|left| left.saturating_sub(1));
        Duration::ZERO
    }

    fn hand_in(&self, notes: Notes) {
        self.give_way();
        self.saved.borrow_mut().extend(notes);
    }
}

/// The result, if the work gets from these notes to its end in so many rounds.
pub fn briefly<T>(
    rounds: u64,
    notes: &mut Notes,
    work: impl FnOnce(&Context<'_>) -> T,
) -> Option<T> {
    let brief = Brief { rounds_left: rounds.into(), saved: notes.clone().into() };
    let notebook = Notebook::new(notes.clone(), Some(Duration::ZERO));
    let result = work(&Context::new(&brief, &Default::default(), Some(notebook)));
    *notes = brief.saved.take();
    notes.retain(|_, note| *note != Note::default());
    (!brief.is_abandoned()).then_some(result)
}

/// The result of work that is ended again and again, and cannot be done in one of these runs.
pub fn in_brief_runs<T>(rounds: u64, mut work: impl FnMut(&Context<'_>) -> T) -> T {
    let notes = &mut Notes::new();
    assert!(briefly(rounds, notes, &mut work).is_none(), "one run is enough");
    (0..1000).find_map(|_| briefly(rounds, notes, &mut work)).expect("the runs get no further")
}

pub fn empty_chain(n: &Natural) -> Chain {
    Chain::unsaved(n.clone())
}

pub fn descent_with(n: &Natural, options: &Options) -> Vec<Link> {
    let mut chain = empty_chain(n);
    let workers = &mut Threads::new(NonZeroUsize::MIN);
    let result = complete(
        &mut chain,
        &Plan { options, phases: Phases::First, verifies: false },
        workers,
        &mut Nobody,
    );
    assert!(matches!(result, Err(Error::Stopped(Stop::AfterPhaseOne))), "{result:?}");
    chain.rungs.into_iter().filter_map(|rung| rung.link).collect()
}

pub fn descent(n: &Natural) -> Vec<Link> {
    descent_with(n, &Options::default())
}
