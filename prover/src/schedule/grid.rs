//! A stage that runs each item against a long table is cut in two directions: the items into
//! batches, and the table into slices.
//!
//! Each further batch repeats the pass over the table, and each further slice the work on the items.

use super::context::Context;
use super::dispatch::Home;
use super::executor::Executor;
use super::results::{Cutting, Results};
use super::stage::{Cost, Stage, Verdict};
use super::statistics::Activity;
use super::task::{Batch, Task};
use crate::Error;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// Building a longer table would keep the executor from answering a signal.
const LONGEST_TABLE_IN_PLACE: u64 = 1 << 24;

pub trait GridStage: Stage {
    fn grid(&self) -> Grid;

    /// The same stage on a part of the table.
    fn restricted_to(&self, slice: Range<u64>) -> Self;

    /// Joins the results for one item from two parts of the table.
    fn merge(first: Self::Output, second: Self::Output) -> Self::Output;

    /// Caches a piece of its table. A piece is built faster if both its halves are there.
    fn prepare(&self, piece: Range<u64>, context: &Context<'_>);
}

/// The sizes of a stage. Work is counted in entries of the table.
#[derive(Clone, Copy)]
pub struct Grid {
    pub table: u64,
    /// The pieces in which the table is cached, and the least that is worth a task.
    pub widest_piece: u64,
    pub narrowest_piece: u64,
    pub work_for_an_item: u64,
    pub most_items_at_once: usize,
    /// The slices follow this and not the real number, so that they serve for many lists.
    pub usual_items: usize,
}

/// A table in slices whose width is a power of 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slices {
    table: u64,
    width: u64,
}

fn cut(range: Range<u64>, width: u64) -> impl Iterator<Item = Range<u64>> {
    range.clone().step_by(width as usize).map(move |start| start..range.end.min(start + width))
}

impl Slices {
    pub fn count(self) -> usize {
        self.table.div_ceil(self.width) as usize
    }

    fn all(self) -> impl Iterator<Item = Range<u64>> {
        cut(0..self.table, self.width)
    }
}

impl Grid {
    pub fn work(self, items: usize, batches: usize, slices: usize) -> u64 {
        batches as u64 * self.table + (slices * items) as u64 * self.work_for_an_item
    }

    /// So many that their tasks give every worker the same number.
    pub fn batches(self, items: usize, slices: usize, workers: usize) -> usize {
        items.div_ceil(self.most_items_at_once).max(1).next_multiple_of((workers / slices).max(1))
    }

    /// The slices with which the workers answer soonest.
    pub fn slices(self, workers: usize) -> Slices {
        let time = |slices: &Slices| {
            let (items, count) = (self.usual_items, slices.count());
            let batches = self.batches(items, count, workers);
            let tasks = batches * count;
            self.work(items, batches, count) / tasks as u64 * tasks.div_ceil(workers) as u64
        };
        let widths = (0..=workers.ilog2()).map(|level| self.table.next_power_of_two() >> level);
        let all = widths.map(|width| Slices { table: self.table, width: width.max(1) });
        all.min_by_key(time).expect("there is a worker")
    }
}

fn home(index: usize, count: usize) -> Option<Home> {
    (count > 1).then_some(Home { index, count })
}

impl Executor<'_> {
    pub fn map_grid<S: GridStage>(
        &mut self,
        stage: S,
        items: Vec<S::Item>,
    ) -> Result<Vec<S::Output>, Error> {
        let (grid, (workers, processes)) = (stage.grid(), self.capacity());
        let slices = grid.slices(workers);
        if workers > 1 && self.prepared.replace(slices) != Some(slices) {
            for tasks in preparation(&stage, slices, workers, processes) {
                let ids: Vec<_> = tasks.iter().map(|task| task.id).collect();
                self.submit(tasks)?;
                for id in ids {
                    self.outputs(id)?;
                }
            }
        }
        let on_slices: Vec<_> =
            slices.all().map(|slice| Arc::new(stage.restricted_to(slice))).collect();
        let tasks = |batch: &[S::Item]| {
            let task = |(index, stage): (usize, &Arc<S>)| Task {
                home: home(index, slices.count()),
                ..Task::new(stage.clone(), batch.to_vec())
            };
            on_slices.iter().enumerate().map(task).collect()
        };
        let cut = &|gap: &[S::Item]| {
            let size = gap.len().div_ceil(grid.batches(gap.len(), slices.count(), workers));
            gap.chunks(size).map(tasks).collect()
        };
        let is_in_place = self.works_in_place() && grid.table <= LONGEST_TABLE_IN_PLACE;
        let list = &Batch { stage: Arc::new(stage), items };
        Results::start(self, list, Cutting { cut, merge: S::merge, is_in_place })?.collect()
    }
}

/// Rounds of tasks that leave each slice in the cache of the processes where it will be used. The
/// first gives each worker a piece, and each later one joins the pieces in pairs.
pub fn preparation<S: GridStage>(
    stage: &S,
    slices: Slices,
    workers: usize,
    processes: usize,
) -> Vec<Vec<Task>> {
    // With more processes than slices, each needs a copy of one.
    let (grid, homes) = (stage.grid(), slices.count().max(processes));
    let threads_for_a_home = (workers / processes / homes.div_ceil(processes)).max(1);
    let widest = slices.width.min(grid.widest_piece);
    let narrowest =
        (slices.width >> threads_for_a_home.ilog2()).max(grid.narrowest_piece).min(widest);
    let all: Vec<_> = slices.all().collect();
    let round = |width: u64| {
        let mut tasks = Vec::new();
        for (index, slice) in all.iter().cycle().take(homes).enumerate() {
            for whole in cut(slice.clone(), widest) {
                let stage = Arc::new(Prepare(stage.restricted_to(whole.clone())));
                for piece in cut(whole, width) {
                    let offset = piece.start - slice.start;
                    let task = Task::new(stage.clone(), vec![piece]);
                    tasks.push((offset, Task { home: home(index, homes), ..task }));
                }
            }
        }
        // The dispatcher sees only the front of its queue, which should have a task for each home.
        tasks.sort_by_key(|&(offset, _)| offset);
        tasks.into_iter().map(|(_, task)| task).collect()
    };
    (narrowest.ilog2()..=widest.ilog2()).map(|level| round(1 << level)).collect()
}

/// Builds pieces of a table. If one is lost, the task that needs it builds it.
#[derive(Serialize, Deserialize)]
pub struct Prepare<S>(S);

impl<S: GridStage> Stage for Prepare<S> {
    const NAME: &'static str = "a piece of a table";
    const ACTIVITY: Activity = S::ACTIVITY;
    type Item = Range<u64>;
    type Output = ();

    fn compute(&self, pieces: &[Range<u64>], context: &Context<'_>) -> Vec<()> {
        pieces.iter().map(|piece| self.0.prepare(piece.clone(), context)).collect()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn check(&self, _: &Range<u64>, (): &()) -> Verdict {
        Verdict::Plausible
    }
}
