//! A stage that runs each item against a long table is cut in two directions: the items into
//! batches, and the table into slices.

use super::dispatch::Home;
use super::executor::Executor;
use super::layout::{Grid, Layout};
use super::results::{Cutting, Results};
use super::share::Share;
use super::stage::Stage;
use super::task::{Batch, Saving, Task, encode};
use crate::problems::Failure;
use crate::store::{Key, States};
use std::ops::Range;
use std::sync::Arc;

/// Building a longer table would keep the executor from answering a signal.
const LONGEST_TABLE_IN_PLACE: u64 = 1 << 24;
/// A pass over a table up to here takes seconds, so only whole results are saved.
const LONGEST_TABLE_UNSAVED: u64 = 1 << 26;

pub trait GridStage: Stage {
    /// For tasks with so much memory.
    fn grid(&self, memory: u64) -> Grid;

    /// The same stage on a part of the table.
    fn restricted_to(&self, share: Share) -> Self;

    /// Joins the results for one item from two parts of the table.
    fn merge(first: Self::Output, second: Self::Output) -> Self::Output;
}

impl Executor<'_> {
    pub fn map_grid<S: GridStage>(
        &mut self,
        stage: S,
        items: Vec<S::Item>,
    ) -> Result<Vec<S::Output>, Failure> {
        let layouts = self
            .capacities()
            .into_iter()
            .map(|capacity| Layout::new(|memory| stage.grid(memory), capacity));
        let layout @ Layout { grid, .. } = Layout::best(layouts);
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
        let share =
            Share { key, is_kept: layout.kept > 0.0, ..Share::new(slice, layout.task_memory) };
        let task = Task::new(Arc::new(stage.restricted_to(share)), batch.to_vec());
        let count = layout.slices.count();
        Task {
            home: (count > 1).then_some(Home { index, count }),
            saving,
            team: layout.team,
            memory: task.memory * Layout::memory_factor(layout.team),
            least_workspace: layout.workspace,
            ..task
        }
    };
    layout.slices.all().enumerate().map(task).collect()
}
