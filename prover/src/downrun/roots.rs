//! The square roots modulo N of the signed primes, or in the basic method of each −D.

use crate::Error;
use crate::arith::lanes::lanes_for_a_task;
use crate::arith::notes::{Key, Notebook};
use crate::arith::square_root::{NearRoot, ShownRoot, SquareRoots};
use crate::field::discriminant::radicand;
use crate::schedule::context::Context;
use crate::schedule::coordinator::{Coordinator, Ticket};
use crate::schedule::host::Host;
use crate::schedule::parcel::Parcel;
use crate::schedule::stage::{Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::collections::{HashSet, VecDeque};

/// With more factors 2 in N − 1, correcting the roots is too much work for the coordinator.
const MOST_TWOS_FOR_NEAR_ROOTS: u64 = 6;

#[derive(Serialize, Deserialize)]
pub struct TakeRoots {
    square_roots: SquareRoots,
    values: Vec<i64>,
    /// Another task computes the generator meanwhile, so these roots are only near.
    leaves_generator: bool,
}

impl Stage for TakeRoots {
    const NAME: &str = "a square root";
    const IS_ONE_WAVE: bool = true;
    /// `None` if N is composite. The `SquareRoots` returned may know more than the one given.
    type Output = Option<(SquareRoots, Vec<ShownRoot>)>;

    fn run(&self, context: &Context<'_>) -> Self::Output {
        let mut square_roots = self.square_roots.clone();
        let values: Vec<_> = self.values.iter().map(|&value| radicand(value).into()).collect();
        let roots = context.measure(Activity::SquareRoots, || {
            let roots = match self.leaves_generator {
                true => square_roots.near(&values, context)?,
                false => {
                    square_roots.of(&values, context)?.into_iter().map(NearRoot::exact).collect()
                }
            };
            Some(roots.into_iter().map(|root| square_roots.show(root)).collect())
        })?;
        Some((square_roots, roots))
    }

    fn judge(&self, output: &Self::Output) -> Judgement {
        let Some((later, roots)) = output else { return Judgement::Doubtful };
        let is_near = |(root, &value)| self.square_roots.is_near(root, &radicand(value).into());
        Judgement::of(
            self.square_roots.leads_to(later)
                && (self.leaves_generator || !later.needs_generator())
                && roots.len() == self.values.len()
                && roots.iter().zip(&self.values).all(is_near),
        )
    }

    fn folder(&self) -> Option<Key> {
        Some(Key::of("roots", self.values.iter().map(|&value| value as u64)))
    }
}

/// Values, and the roots of their radicands in the same order.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RootTable {
    pub values: Vec<i64>,
    pub parcels: Vec<Parcel>,
}

impl RootTable {
    #[cfg(test)]
    pub fn of(pairs: Vec<(i64, Natural)>) -> Self {
        let mut table = Self::default();
        table.add(pairs);
        table
    }

    pub fn iter(&self) -> impl Iterator<Item = (i64, &Natural)> {
        let roots = self.parcels.iter().flat_map(|parcel| parcel.numbers().iter());
        self.values.iter().copied().zip(roots)
    }

    fn add(&mut self, pairs: Vec<(i64, Natural)>) {
        if !pairs.is_empty() {
            let (values, roots): (Vec<_>, _) = pairs.into_iter().unzip();
            self.values.extend(values);
            self.parcels.push(Parcel::new(roots));
        }
    }
}

/// The roots that one search has taken.
pub struct Roots {
    pub table: RootTable,
    square_roots: SquareRoots,
    /// Roots that are not yet in the table.
    new: Vec<(i64, Natural)>,
    /// In the order in which they will be needed, each with its values.
    under_way: VecDeque<(Ticket<TakeRoots>, Vec<i64>)>,
    /// The values of all three.
    known: HashSet<i64>,
}

impl Roots {
    pub fn new(n: &Natural) -> Self {
        let (table, new, under_way, known) = Default::default();
        Self { table, square_roots: SquareRoots::new(n), new, under_way, known }
    }

    /// The roots for these values. `None` if N is composite.
    pub fn of(
        &mut self,
        values: &[i64],
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<Option<Vec<Natural>>, Error> {
        let is_prime = self.take(values, coordinator)?;
        let root = |&wanted| Some(self.table.iter().find(|&(value, _)| value == wanted)?.1.clone());
        Ok(values.iter().map(root).collect::<Option<_>>().filter(|_| is_prime))
    }

    /// Adds the roots that are not yet in the table. False if N is composite.
    pub fn take(
        &mut self,
        values: &[i64],
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<bool, Error> {
        let mut missing = self.missing(values, coordinator.host.notebook());
        if !missing.is_empty() && self.lanes_lost() > 0 && !self.can_overlap(coordinator.workers())
        {
            // One task goes ahead with the generator.
            let size = self.task_size(missing.len(), coordinator.workers());
            let rest = missing.split_off(missing.len().min(size - 1));
            self.order(&missing, size, coordinator)?;
            if !self.collect(|_| true, coordinator)? {
                return Ok(false);
            }
            missing = rest;
        }
        self.start(&missing, coordinator)?;
        let wanted: HashSet<_> = values.iter().collect();
        let is_prime = self.collect(|value| wanted.contains(value), coordinator)?;
        self.table.add(std::mem::take(&mut self.new));
        Ok(is_prime)
    }

    /// The values whose roots have to be ordered. Notes from an earlier run may have some.
    pub fn missing(&mut self, values: &[i64], notebook: &Notebook) -> Vec<i64> {
        if self.lanes_lost() > 0
            && let Some(noted) =
                notebook.recall(&generator_key()).and_then(|note| note.values.first())
        {
            self.square_roots.adopt_generator(noted);
        }
        let is_missing = |&value: &i64| {
            if self.known.contains(&value) {
                return false;
            }
            let first = notebook.recall(&key(value)).and_then(|note| note.values.first());
            let root =
                first.filter(|root| self.square_roots.is_root(root, &radicand(value).into()));
            self.new.extend(root.map(|root| (value, root.clone())));
            self.known.extend(root.map(|_| value));
            root.is_none()
        };
        values.iter().copied().filter(is_missing).collect()
    }

    /// The lanes of the next batch of roots that the generator takes.
    pub fn lanes_lost(&self) -> usize {
        (self.square_roots.needs_generator() && self.under_way.is_empty()).into()
    }

    /// Whether all roots can start at once.
    pub fn can_overlap(&self, workers: usize) -> bool {
        self.lanes_lost() == 0
            || workers > 1 && self.square_roots.twos() <= MOST_TWOS_FOR_NEAR_ROOTS
    }

    /// Orders missing roots, for a later [`Self::take`].
    pub fn start(
        &mut self,
        missing: &[i64],
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<(), Error> {
        let size = self.task_size(missing.len(), coordinator.workers());
        if missing.is_empty() { Ok(()) } else { self.order(missing, size, coordinator) }
    }

    fn task_size(&self, count: usize, workers: usize) -> usize {
        let bits = self.square_roots.number().significant_bits();
        lanes_for_a_task(bits, count + self.lanes_lost(), workers)
    }

    /// Only the first task computes the generator. It takes roots along in its spare lanes.
    fn order(
        &mut self,
        values: &[i64],
        size: usize,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<(), Error> {
        let (first, rest) = values.split_at(values.len().min(size - self.lanes_lost()));
        let batches = std::iter::once(first).chain(rest.chunks(size)).map(<[_]>::to_vec);
        let task = |(earlier_tasks, values)| TakeRoots {
            square_roots: self.square_roots.clone(),
            values,
            leaves_generator: earlier_tasks > 0 && self.square_roots.needs_generator(),
        };
        let tasks = (self.under_way.len()..).zip(batches.clone()).map(task).collect();
        self.under_way.extend(coordinator.start(tasks)?.into_iter().zip(batches));
        self.known.extend(values);
        Ok(())
    }

    /// Waits for the tasks up to the last with a wanted value. False if N is composite.
    fn collect(
        &mut self,
        is_wanted: impl Fn(&i64) -> bool,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<bool, Error> {
        let is_needed =
            |(_, values): &(_, Vec<_>)| values.is_empty() || values.iter().any(&is_wanted);
        let count = self.under_way.iter().rposition(is_needed).map_or(0, |last| last + 1);
        for (ticket, values) in self.under_way.drain(..count) {
            let Some((later, roots)) = coordinator.output(ticket)? else { return Ok(false) };
            if self.square_roots.needs_generator() {
                self.square_roots = later;
                let generator = self.square_roots.generator().cloned().into_iter().collect();
                coordinator.host.notebook().write(generator_key(), |note| note.values = generator);
            }
            for (value, root) in values.into_iter().zip(roots) {
                let Some(root) = self.square_roots.correct(root.near) else { return Ok(false) };
                coordinator
                    .host
                    .notebook()
                    .write(key(value), |note| note.values = vec![root.clone()]);
                self.new.push((value, root));
            }
        }
        Ok(true)
    }
}

fn generator_key() -> Key {
    Key::of("generator", [])
}

fn key(value: i64) -> Key {
    Key::of("root", [value as u64])
}
