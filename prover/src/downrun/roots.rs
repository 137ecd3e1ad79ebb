//! The square roots modulo N of the signed primes, or in the basic method of each −D.

use crate::Error;
use crate::arith::lanes::lanes_for_a_task;
use crate::arith::notes::{Key, Notebook};
use crate::arith::square_root::{NearRoot, SquareRoots};
use crate::field::discriminant::radicand;
use crate::schedule::context::Context;
use crate::schedule::coordinator::{Coordinator, Host, Started};
use crate::schedule::parcel::Parcel;
use crate::schedule::stage::{Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

/// With more factors 2 in N − 1, correcting the roots is too much work for the coordinator.
const MOST_TWOS_FOR_NEAR_ROOTS: u64 = 6;

#[derive(Clone, Serialize, Deserialize)]
pub struct TakeRoots {
    pub square_roots: SquareRoots,
    pub values: Vec<i64>,
    /// Another task computes the generator meanwhile, so these roots are only near.
    leaves_generator: bool,
}

impl Stage for TakeRoots {
    const NAME: &str = "a square root";
    /// `None` if N is composite. The `SquareRoots` returned may know more than the one given.
    type Output = Option<(SquareRoots, Vec<NearRoot>)>;

    fn run(&self, context: &Context<'_>) -> Self::Output {
        let mut square_roots = self.square_roots.clone();
        let values: Vec<_> = self.values.iter().map(|&value| radicand(value).into()).collect();
        let roots = context.measure(Activity::SquareRoots, || match self.leaves_generator {
            true => square_roots.near(&values, context),
            false => {
                Some(square_roots.of(&values, context)?.into_iter().map(NearRoot::exact).collect())
            }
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
    /// Roots that nobody has asked for yet.
    spare: HashMap<i64, Natural>,
    under_way: Option<(Started<TakeRoots>, Vec<i64>)>,
    is_composite: bool,
}

impl Roots {
    pub fn new(n: &Natural) -> Self {
        let (table, spare, under_way, is_composite) = Default::default();
        Self { table, square_roots: SquareRoots::new(n), spare, under_way, is_composite }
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
        self.start(values, coordinator)?;
        self.collect(coordinator)?;
        let new = values.iter().filter_map(|value| self.spare.remove_entry(value));
        self.table.add(new.collect());
        Ok(!self.is_composite)
    }

    /// The values whose roots have to be computed. Notes from an earlier run may have some.
    pub fn missing(&mut self, values: &[i64], notebook: &Notebook) -> Vec<i64> {
        let known: HashSet<_> =
            self.table.values.iter().chain(self.spare.keys()).copied().collect();
        let is_missing = |&value: &i64| {
            let first = notebook.recall(&key(value)).and_then(|note| note.values.first());
            let root =
                first.filter(|root| self.square_roots.is_root(root, &radicand(value).into()));
            self.spare.extend(root.map(|root| (value, root.clone())));
            root.is_none()
        };
        values.iter().copied().filter(|value| !known.contains(value)).filter(is_missing).collect()
    }

    /// Orders the missing roots, for a later [`Self::take`].
    pub fn start(
        &mut self,
        values: &[i64],
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<(), Error> {
        self.collect(coordinator)?;
        let values = self.missing(values, coordinator.host.notebook());
        if values.is_empty() {
            return Ok(());
        }
        let (workers, lanes_lost) = (coordinator.workers(), self.lanes_lost());
        let bits = self.square_roots.number().significant_bits();
        let size = lanes_for_a_task(bits, values.len() + lanes_lost, workers);
        // Only the first task computes the generator. It takes roots along in its spare lanes.
        let (first, rest) = values.split_at(values.len().min(size - lanes_lost));
        let mut batches = std::iter::once(first).chain(rest.chunks(size));
        let goes_ahead = workers == 1 || self.square_roots.twos() > MOST_TWOS_FOR_NEAR_ROOTS;
        if lanes_lost > 0 && goes_ahead {
            self.order(batches.by_ref().take(1), coordinator)?;
            self.collect(coordinator)?;
        }
        self.order(batches, coordinator)
    }

    /// The lanes of the next batch of roots that the generator takes.
    pub fn lanes_lost(&self) -> usize {
        self.square_roots.needs_generator().into()
    }

    fn order<'a>(
        &mut self,
        batches: impl Iterator<Item = &'a [i64]>,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<(), Error> {
        let task = |(index, batch): (usize, &[i64])| TakeRoots {
            square_roots: self.square_roots.clone(),
            values: batch.to_vec(),
            leaves_generator: index > 0 && self.square_roots.needs_generator(),
        };
        let tasks: Vec<_> = batches.enumerate().map(task).filter(|_| !self.is_composite).collect();
        let values = tasks.iter().flat_map(|task| task.values.iter().copied()).collect();
        self.under_way = Some((coordinator.start(tasks)?, values));
        Ok(())
    }

    fn collect(&mut self, coordinator: &mut Coordinator<'_, impl Host>) -> Result<(), Error> {
        let Some((started, values)) = self.under_way.take() else { return Ok(()) };
        let mut values = values.into_iter();
        let mut keep = |(later, roots): (SquareRoots, Vec<NearRoot>), notebook: &mut Notebook| {
            if self.square_roots.needs_generator() {
                self.square_roots = later;
            }
            for (root, value) in roots.into_iter().zip(&mut values) {
                let root = self.square_roots.correct(root)?;
                notebook.write(key(value), |note| note.values = vec![root.clone()]);
                self.spare.insert(value, root);
            }
            Some(())
        };
        coordinator.collect(started, |output, notebook| {
            self.is_composite = output.and_then(|output| keep(output, notebook)).is_none();
            if self.is_composite { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }
}

fn key(value: i64) -> Key {
    Key::of("root", [value as u64])
}
