//! The square roots modulo N of the signed primes, or in the basic method of each −D.

use crate::Error;
use crate::arith::lanes::lanes_for_a_task;
use crate::arith::notes::Key;
use crate::arith::square_root::SquareRoots;
use crate::field::discriminant::radicand;
use crate::schedule::context::Context;
use crate::schedule::coordinator::{Coordinator, Host};
use crate::schedule::parcel::Parcel;
use crate::schedule::stage::{Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::ops::ControlFlow;

#[derive(Serialize, Deserialize)]
pub struct TakeRoots {
    square_roots: SquareRoots,
    values: Vec<i64>,
}

impl Stage for TakeRoots {
    const NAME: &str = "a square root";
    /// `None` if N is composite. The `SquareRoots` returned may know more than the one given.
    type Output = Option<(SquareRoots, Vec<Natural>)>;

    fn run(&self, context: &Context<'_>) -> Self::Output {
        let mut square_roots = self.square_roots.clone();
        let values: Vec<_> = self.values.iter().map(|&value| radicand(value).into()).collect();
        let roots = context.measure(Activity::SquareRoots, || square_roots.of(&values, context))?;
        Some((square_roots, roots))
    }

    fn judge(&self, output: &Self::Output) -> Judgement {
        let Some((later, roots)) = output else { return Judgement::Doubtful };
        let is_root = |(root, &value)| self.square_roots.is_root(root, &radicand(value).into());
        Judgement::of(
            self.square_roots.leads_to(later)
                && roots.len() == self.values.len()
                && roots.iter().zip(&self.values).all(is_root),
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
    pub square_roots: SquareRoots,
    bits: u64,
}

impl Roots {
    pub fn new(n: &Natural) -> Self {
        Self {
            table: RootTable::default(),
            square_roots: SquareRoots::new(n),
            bits: n.significant_bits(),
        }
    }

    /// The roots for these values. `None` if N is composite.
    pub fn of(
        &mut self,
        values: &[i64],
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<Option<Vec<Natural>>, Error> {
        let is_prime = self.take(values.to_vec(), coordinator)?;
        let root = |&wanted| Some(self.table.iter().find(|&(value, _)| value == wanted)?.1.clone());
        Ok(values.iter().map(root).collect::<Option<_>>().filter(|_| is_prime))
    }

    /// Adds the roots that are not yet in the table. False if N is composite.
    pub fn take(
        &mut self,
        mut values: Vec<i64>,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<bool, Error> {
        let known: HashSet<_> = self.table.values.iter().copied().collect();
        let (mut noted, notebook) = (Vec::new(), coordinator.host.notebook());
        values.retain(|value| !known.contains(value));
        values.retain(|&value| {
            let first = notebook.recall(&key(value)).and_then(|note| note.values.first());
            let root =
                first.filter(|root| self.square_roots.is_root(root, &radicand(value).into()));
            noted.extend(root.map(|root| (value, root.clone())));
            root.is_none()
        });

        self.table.add(noted);

        let workers = coordinator.workers();
        let (bits, needs_generator) = (self.bits, self.square_roots.needs_generator());
        let size = lanes_for_a_task(bits, values.len() + usize::from(needs_generator), workers);
        let mut rest = &values[..];
        // One task goes ahead with the generator, or every task would compute it. It takes roots
        // along only in its spare lanes.
        if needs_generator && !values.is_empty() {
            let first;
            (first, rest) = values.split_at(values.len().min(size - 1));
            if !self.run(vec![first], coordinator)? {
                return Ok(false);
            }
        }
        self.run(rest.chunks(size).collect(), coordinator)
    }

    /// A task for each batch of values. False if N is composite.
    fn run(
        &mut self,
        batches: Vec<&[i64]>,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<bool, Error> {
        let task = |batch: &&[i64]| TakeRoots {
            square_roots: self.square_roots.clone(),
            values: batch.to_vec(),
        };
        let tasks = batches.iter().map(task).collect();
        let (mut values, mut new, mut is_prime) = (batches.into_iter().flatten(), Vec::new(), true);
        coordinator.run_each(tasks, |output, notebook| {
            is_prime = output.is_some();
            let Some((square_roots, roots)) = output else { return ControlFlow::Break(()) };
            self.square_roots = square_roots;
            for (root, &value) in roots.into_iter().zip(&mut values) {
                notebook.write(key(value), |note| note.values = vec![root.clone()]);
                new.push((value, root));
            }
            ControlFlow::Continue(())
        })?;
        self.table.add(new);
        Ok(is_prime)
    }
}

fn key(value: i64) -> Key {
    Key::of("root", [value as u64])
}
