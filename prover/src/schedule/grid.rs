//! A stage that runs each item against a long table is cut in two directions: the items into
//! batches, and the table into slices.

use super::context::Context;
use super::dispatch::Home;
use super::executor::Executor;
use super::layout::{Capacity, Grid, Layout, cut};
use super::results::{Cutting, Results};
use super::share::Share;
use super::stage::{Cost, Stage, Verdict};
use super::statistics::Activity;
use super::task::{Batch, Saving, Task, encode};
use crate::problems::Failure;
use crate::store::{Key, States};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// Building a longer table would keep the executor from answering a signal.
const LONGEST_TABLE_IN_PLACE: u64 = 1 << 24;
/// A pass over a table up to here takes seconds, so only whole results are saved.
const LONGEST_TABLE_UNSAVED: u64 = 1 << 26;

pub trait GridStage: Stage {
    /// For a display of progress.
    const TABLE: &str = "tables";

    /// For tasks with so much memory.
    fn grid(&self, memory: u64) -> Grid;

    /// The same stage on a part of the table.
    fn restricted_to(&self, share: Share) -> Self;

    /// Joins the results for one item from two parts of the table.
    fn merge(first: Self::Output, second: Self::Output) -> Self::Output;

    /// Caches a piece of its table. A piece is built faster if both its halves are there.
    fn prepare(&self, piece: Range<u64>, context: &Context<'_>);
}

fn home(index: usize, count: usize) -> Option<Home> {
    (count > 1).then_some(Home { index, count })
}

impl Executor<'_> {
    pub fn map_grid<S: GridStage>(
        &mut self,
        stage: S,
        items: Vec<S::Item>,
    ) -> Result<Vec<S::Output>, Failure> {
        let layout = Layout::new(|memory| stage.grid(memory), self.capacity());
        let Layout { grid, slices, capacity: Capacity { workers, .. }, .. } = layout;
        if workers > 1 && layout.kept > 0.0 && self.books.prepared.replace(slices) != Some(slices) {
            let rounds = preparation(&stage, layout);
            self.meter.start(S::TABLE, 0, rounds.iter().map(Vec::len).sum());
            for tasks in rounds {
                let ids: Vec<_> = tasks.iter().map(|task| task.id).collect();
                self.submit(tasks)?;
                for id in ids {
                    self.outputs(id)?;
                    self.meter.count(1);
                }
            }
        }
        let saving = self.saving().filter(|_| grid.table > LONGEST_TABLE_UNSAVED);
        let list = &Batch { stage: Arc::new(stage), items };
        // The size follows the whole list, so that a later run finds the same batches.
        let count = list.items.len();
        let size = count.div_ceil(layout.batches(count));
        let cut = &|gap: &[S::Item]| {
            gap.chunks(size)
                .map(|batch| tasks(&*list.stage, batch, layout, saving.as_ref()))
                .collect()
        };
        let is_in_place = self.works_in_place() && grid.table <= LONGEST_TABLE_IN_PLACE;
        Results::start(self, list, Cutting { cut, merge: S::merge, is_in_place })?.collect()
    }

    /// All that earlier runs have saved in the current scope.
    fn saving(&mut self) -> Option<Saving> {
        let saved = self.client.saved_work();
        let states = saved.states(self.scope?).cloned().unwrap_or_default();
        Some(Saving { states, interval: saved.interval()? })
    }
}

fn share(slice: Range<u64>, layout: Layout) -> Share {
    Share { is_kept: layout.kept > 0.0, ..Share::new(slice, layout.capacity.memory) }
}

/// One for each slice, with the state that an earlier run has saved for it.
fn tasks<S: GridStage>(
    stage: &S,
    batch: &[S::Item],
    layout: Layout,
    saving: Option<&Saving>,
) -> Vec<Task> {
    let batch_key = saving.map(|_| Key::of_bytes(S::NAME, &encode(batch)));
    let task = |(index, slice): (usize, Range<u64>)| {
        let key = batch_key.map(|key| key.part(slice.start).part(slice.end));
        let saving = saving.zip(key).map(|(Saving { states, interval }, key)| {
            let own = states.get(&key).map(|state| (key, state.clone()));
            Saving { states: States::from_iter(own), interval: *interval }
        });
        let stage = Arc::new(stage.restricted_to(Share { key, ..share(slice, layout) }));
        Task {
            home: home(index, layout.slices.count()),
            saving,
            ..Task::new(stage, batch.to_vec())
        }
    };
    layout.slices.all().enumerate().map(task).collect()
}

/// Rounds of tasks that leave the first piece of each slice in the cache of the processes where it
/// will be used. The first round gives each worker a part, and each later one joins the parts in
/// pairs. Further pieces are built on the way, so that a short job gets results too.
pub fn preparation<S: GridStage>(stage: &S, layout: Layout) -> Vec<Vec<Task>> {
    let Layout { grid, slices, capacity: Capacity { workers, processes, .. }, .. } = layout;
    // With more processes than slices, each needs a copy of one.
    let homes = slices.count().max(processes);
    let threads_for_a_home = (workers / processes / homes.div_ceil(processes)).max(1);
    let widest = slices.width.min(grid.widest_piece);
    let narrowest = (widest >> threads_for_a_home.ilog2()).max(grid.narrowest_piece).min(widest);
    let firsts: Vec<_> = slices.all().filter_map(|slice| cut(slice, widest).next()).collect();
    let round = |width: u64| {
        let mut tasks = Vec::new();
        for (index, first) in firsts.iter().cycle().take(homes).enumerate() {
            let stage = Arc::new(Prepare(stage.restricted_to(share(first.clone(), layout))));
            for part in cut(first.clone(), width) {
                let offset = part.start - first.start;
                let task = Task::new(stage.clone(), vec![part]);
                tasks.push((offset, Task { home: home(index, homes), ..task }));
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

    fn memory(&self, _: &[Range<u64>]) -> u64 {
        self.0.memory(&[])
    }

    fn check(&self, _: &Range<u64>, (): &()) -> Verdict {
        Verdict::Plausible
    }
}
