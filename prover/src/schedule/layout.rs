//! How a stage that runs each item against a long table is cut, for some workers and their memory.
//!
//! Each further batch repeats the pass over the table, and each further slice the work on the items.

use std::ops::Range;

/// With less memory for each task, fewer run at once. They end as soon, since each takes more items.
const LEAST_FOR_A_TASK: u64 = 512 << 20;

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
    pub keeps_table: bool,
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
    /// `grid` gives the sizes for tasks with so much memory.
    pub fn new(
        grid: impl Fn(u64) -> Grid,
        Capacity { workers, processes, memory }: Capacity,
    ) -> Self {
        let Grid { table_bytes, usual_bytes, .. } = grid(memory);
        // The caches get up to half of the memory, and an eighth is left for phase 2.
        let (for_caches, for_stage) = (memory / 2, memory / 8 * 7);
        let homes = table_bytes.div_ceil(for_caches.max(1)).next_power_of_two();
        let threads = (workers / processes).max(1) as u64;
        // Keeping a part of the table gains less than larger batches do.
        let keeps_table =
            homes <= processes as u64 || threads * usual_bytes <= for_stage - for_caches;
        let homes = homes.min(processes.next_power_of_two() as u64);
        let for_tasks =
            for_stage - if keeps_table { for_caches.min(table_bytes / homes) } else { 0 };
        let at_once = (for_tasks / usual_bytes.clamp(1, LEAST_FOR_A_TASK)).clamp(1, threads);
        let workers = if at_once < threads { at_once as usize * processes } else { workers };
        let capacity = Capacity { workers, processes, memory: for_tasks / at_once };
        let grid = grid(capacity.memory);
        Self { grid, slices: grid.slices(workers, homes), capacity, keeps_table }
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

    /// The slices with which the workers answer soonest, among those with at least so many homes.
    fn slices(self, workers: usize, homes: u64) -> Slices {
        let time = |slices: &Slices| {
            let (items, count) = (self.usual_items, slices.count());
            let batches = self.batches(items, count, workers);
            let tasks = batches * count;
            self.work(items, batches, count) / tasks as u64 * tasks.div_ceil(workers) as u64
        };
        let levels = homes.ilog2()..=workers.ilog2().max(homes.ilog2());
        let widths = levels.map(|level| self.table.next_power_of_two() >> level);
        let all = widths.map(|width| Slices { table: self.table, width: width.max(1) });
        all.min_by_key(time).expect("there is a level")
    }
}
