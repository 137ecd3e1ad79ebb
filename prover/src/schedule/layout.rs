//! How a stage that runs each item against a long table is cut, for some workers and their memory.
//!
//! Each further batch repeats the pass over the table, and each further slice the work on the items.

use crate::memory::Budget;
use std::ops::Range;

/// With less memory for each task, fewer run at once. They end as soon, since each takes more items.
const LEAST_FOR_A_TASK: u64 = 512 << 20;
/// An entry that is not kept costs so many times as much in each pass.
const REBUILDING: f64 = 6.0;

/// How many tasks of a stage can run at once, in how many processes, and with what memory in each.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub workers: usize,
    pub processes: usize,
    pub memory: u64,
}

/// The sizes of a stage whose tasks have some memory. Work is counted in entries of the table.
#[derive(Clone, Copy)]
pub struct Grid {
    pub table: u64,
    pub table_bytes: u64,
    /// The pieces in which the table is first built, and the least that is worth a task.
    pub widest_piece: u64,
    pub narrowest_piece: u64,
    pub work_for_an_item: u64,
    pub most_items_at_once: usize,
    /// The slices follow this and not the real number, so that they serve for many lists.
    pub usual_items: usize,
    /// What a task takes for them.
    pub usual_bytes: u64,
}

/// A table in slices whose width is a power of 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slices {
    table: u64,
    pub width: u64,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub grid: Grid,
    pub slices: Slices,
    /// The tasks that the memory lets run at once, and what each may take.
    pub capacity: Capacity,
    /// The share of the table that the caches hold.
    pub kept: f64,
}

pub fn cut(range: Range<u64>, width: u64) -> impl Iterator<Item = Range<u64>> {
    range.clone().step_by(width as usize).map(move |start| start..range.end.min(start + width))
}

impl Slices {
    pub fn count(self) -> usize {
        self.table.div_ceil(self.width) as usize
    }

    pub fn all(self) -> impl Iterator<Item = Range<u64>> {
        cut(0..self.table, self.width)
    }
}

impl Layout {
    /// The one with which the workers answer soonest. `grid` gives the sizes for tasks with so much
    /// memory, of which they have more if nothing is kept.
    pub fn new(grid: impl Fn(u64) -> Grid, capacity: Capacity) -> Self {
        let whole = grid(capacity.memory);
        let most_cached = Budget::for_caches(capacity.memory);
        // Where one process cannot keep the table, they share it out.
        let needed = whole.table_bytes.div_ceil(most_cached.max(1)).next_power_of_two();
        let homes = needed.min(capacity.processes.next_power_of_two() as u64);
        let own = whole.table_bytes.div_ceil(homes.min(capacity.processes as u64)).max(1);
        let mut layouts = Vec::new();
        for cached in [own.min(most_cached), 0] {
            let capacity = capacity.beside(cached, whole.usual_bytes);
            let (grid, kept) = (grid(capacity.memory), cached as f64 / own as f64);
            for level in homes.ilog2()..=capacity.workers.ilog2().max(homes.ilog2()) {
                let width = (grid.table.next_power_of_two() >> level).max(1);
                layouts.push(Self {
                    grid,
                    slices: Slices { table: grid.table, width },
                    capacity,
                    kept,
                });
            }
        }
        layouts.into_iter().min_by_key(Self::time).expect("there is a level")
    }

    /// So many that their tasks give every worker the same number.
    pub fn batches(&self, items: usize) -> usize {
        let for_a_slice = (self.capacity.workers / self.slices.count()).max(1);
        items.div_ceil(self.grid.most_items_at_once).max(1).next_multiple_of(for_a_slice)
    }

    fn time(&self) -> u64 {
        let Grid { table, usual_items: items, .. } = self.grid;
        let pass = table as f64 * (self.kept + REBUILDING * (1.0 - self.kept));
        let (batches, slices) = (self.batches(items), self.slices.count());
        let work = Grid { table: pass as u64, ..self.grid }.work(items, batches, slices);
        work / (batches * slices) as u64 * (batches * slices).div_ceil(self.capacity.workers) as u64
    }
}

impl Capacity {
    /// For tasks that would like so many bytes each, beside a cache. An eighth is left for phase 2.
    fn beside(self, cached: u64, wanted: u64) -> Self {
        let Self { workers, processes, memory } = self;
        let (threads, for_tasks) = ((workers / processes).max(1), memory - memory / 8 - cached);
        let at_once = (for_tasks / wanted.clamp(1, LEAST_FOR_A_TASK)).clamp(1, threads as u64);
        let workers = if at_once < threads as u64 { at_once as usize * processes } else { workers };
        Self { workers, processes, memory: for_tasks / at_once }
    }
}

impl Grid {
    pub fn work(self, items: usize, batches: usize, slices: usize) -> u64 {
        batches as u64 * self.table + (slices * items) as u64 * self.work_for_an_item
    }
}
