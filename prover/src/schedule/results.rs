//! The results of a stage for a list of items.
//!
//! They come in the order of the items, and are saved by their place in the list. So nothing that
//! the caller sees depends on the workers, or on how often the run was ended.

use super::cutting::task_size;
use super::executor::Executor;
use super::stage::{Stage, Verdict};
use super::task::{Batch, Task, Work, check_all, decode, encode, merged, outputs_of};
use crate::problems::Failure;
use crate::store::{Change, Key};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// Runs of results, each by the place of its first item.
pub type KnownResults<S> = BTreeMap<usize, Vec<<S as Stage>::Output>>;

impl<'a> Executor<'a> {
    pub fn map<S: Stage>(
        &mut self,
        stage: S,
        items: Vec<S::Item>,
    ) -> Result<Vec<S::Output>, Failure> {
        self.results(stage, items)?.collect()
    }

    /// The place of the first item whose result is wanted. Work on the later ones stops there.
    pub fn position<S: Stage>(
        &mut self,
        stage: S,
        items: Vec<S::Item>,
        is_wanted: impl Fn(&S::Output) -> bool,
    ) -> Result<Option<usize>, Failure> {
        for (place, output) in self.results(stage, items)?.enumerate() {
            if is_wanted(&output?) {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// The results one by one. Dropping them stops the work on the rest.
    pub fn results<S: Stage>(
        &mut self,
        stage: S,
        items: Vec<S::Item>,
    ) -> Result<Results<'_, 'a, S>, Failure> {
        let (cost, bits, workers) = (stage.cost(), self.bits, self.workers());
        let is_in_place = self.works_in_place();
        let list = &Batch { stage: Arc::new(stage), items };
        let cut = &|gap: &[S::Item]| {
            let batches = gap.chunks(task_size(cost, gap.len(), bits, workers));
            batches.map(|batch| vec![Task::new(list.stage.clone(), batch.to_vec())]).collect()
        };
        Results::start(self, list, Cutting { cut, merge: |first, _| first, is_in_place })
    }

    /// What earlier runs have left for the list, as far as the stage's check finds it plausible.
    fn saved<S: Stage>(&mut self, key: Option<Key>, list: &Batch<S>) -> KnownResults<S> {
        let Some((scope, key)) = self.scope.zip(key) else { return BTreeMap::new() };
        let migrated = self.client.migrated(scope, list).and_then(|known| known.downcast().ok());
        let mut known: KnownResults<S> = *migrated.unwrap_or_default();
        for (start, bytes) in self.client.saved_work().take_results(scope, key) {
            if let Some(outputs) = decode(&bytes) {
                known.insert(start as usize, outputs);
            }
        }
        known.retain(|&start, outputs| {
            let items = list.items.get(start..).and_then(|rest| rest.get(..outputs.len().max(1)));
            items.is_some_and(|items| check_all(&*list.stage, items, outputs) == Verdict::Plausible)
        });
        known
    }
}

/// For each batch of these items in turn, the tasks that work on it.
type Cut<'c, Item> = &'c dyn Fn(&[Item]) -> Vec<Vec<Task>>;

/// How the items without a result become tasks.
pub(super) struct Cutting<'c, S: Stage> {
    pub cut: Cut<'c, S::Item>,
    /// Joins the results of two tasks for one item.
    pub merge: fn(S::Output, S::Output) -> S::Output,
    pub is_in_place: bool,
}

/// Where the results for some neighbouring items come from.
enum Source<S: Stage> {
    Saved(Vec<S::Output>),
    Submitted(Vec<u64>),
    /// The executor runs them when their turn comes.
    InPlace(Vec<Task>),
}

pub struct Results<'e, 'a, S: Stage> {
    executor: &'e mut Executor<'a>,
    /// Names the stage and its items, if the results are saved.
    key: Option<Key>,
    sources: VecDeque<Source<S>>,
    merge: fn(S::Output, S::Output) -> S::Output,
    /// How many results have been fetched, and those of them that the caller has not taken.
    fetched: usize,
    ready: std::vec::IntoIter<S::Output>,
}

impl<'e, 'a, S: Stage> Results<'e, 'a, S> {
    pub(super) fn start(
        executor: &'e mut Executor<'a>,
        list: &Batch<S>,
        Cutting { cut, merge, is_in_place }: Cutting<'_, S>,
    ) -> Result<Self, Failure> {
        let key = executor.scope.map(|_| Key::of_bytes(S::NAME, &list.to_bytes()));
        let mut saved = executor.saved(key, list);
        // So that the last gap ends at saved results too.
        saved.insert(list.items.len(), Vec::new());
        let (mut sources, mut new_tasks, mut place) = (VecDeque::new(), Vec::new(), 0);
        let mut from_earlier_runs = 0;
        for (start, outputs) in saved {
            // Results that other workers have saved may overlap.
            let Some(gap) = list.items.get(place..start) else { continue };
            for tasks in if gap.is_empty() { Vec::new() } else { cut(gap) } {
                if is_in_place {
                    sources.push_back(Source::InPlace(tasks));
                } else {
                    sources
                        .push_back(Source::Submitted(tasks.iter().map(|task| task.id).collect()));
                    new_tasks.extend(tasks);
                }
            }
            place = start + outputs.len();
            from_earlier_runs += outputs.len();
            sources.push_back(Source::Saved(outputs));
        }
        executor.submit(new_tasks)?;
        executor.meter.start(S::TITLE, from_earlier_runs, list.items.len());
        Ok(Self { executor, key, sources, merge, fetched: 0, ready: Vec::new().into_iter() })
    }

    fn fetch(&mut self, source: Source<S>) -> Result<Vec<S::Output>, Failure> {
        let executor = &mut *self.executor;
        let parts: Result<Vec<_>, _> = match source {
            Source::Saved(outputs) => return Ok(outputs),
            Source::Submitted(ids) => ids.into_iter().map(|id| executor.outputs(id)).collect(),
            Source::InPlace(tasks) => {
                tasks.into_iter().map(|task| executor.outputs_in_place(task)).collect()
            }
        };
        let merge = |first, second| merged(first, second, self.merge);
        let outputs = parts?.into_iter().map(outputs_of::<S>).reduce(merge).unwrap_or_default();
        if let Some((scope, list)) = executor.scope.zip(self.key) {
            let (start, bytes) = (self.fetched as u64, encode(&outputs[..]));
            executor.client.saved_work().add(scope, Change::Results { list, start, bytes });
        }
        Ok(outputs)
    }
}

impl<S: Stage> Iterator for Results<'_, '_, S> {
    type Item = Result<S::Output, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 {
            let source = self.sources.pop_front()?;
            match self.fetch(source) {
                Ok(outputs) => self.ready = outputs.into_iter(),
                Err(error) => return Some(Err(error)),
            }
            self.fetched += self.ready.len();
            self.executor.meter.count(self.ready.len());
        }
        self.ready.next().map(Ok)
    }
}

impl<S: Stage> Drop for Results<'_, '_, S> {
    fn drop(&mut self) {
        let mut unwanted = Vec::new();
        for source in &self.sources {
            if let Source::Submitted(ids) = source {
                unwanted.extend(ids);
            }
        }
        self.executor.cancel(unwanted);
        self.executor.meter.stop();
    }
}
