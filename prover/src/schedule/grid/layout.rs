//! Chooses how a grid is cut, for some workers and their memory.
//!
//! Each further batch repeats the pass over the table, and each further slice repeats the work on the
//! items. So it pays to have few tasks, with a team of threads on each. [`Layout::new`] tries each
//! size of team and each number of slices, with and without a cached table, and takes the cheapest.

use crate::memory::Budget;
use crate::schedule::workers::Capacity;
use std::ops::Range;

/// If the tasks would get fewer bytes than this each, fewer of them run at once. They end as soon,
/// since each then takes more items.
const LEAST_FOR_A_TASK: u64 = 512 << 20;
/// An entry that is not cached costs about so many times as much, since each pass builds it anew.
const REBUILDING: f64 = 6.0;
/// A pass gets slower as its batch grows, since its products get longer and leave the processor's caches.
/// It is taken to grow as this power of the work for the batch's items, once that exceeds `SMALL_BATCH`.
/// Both values are fitted to `benches/run smooth` at 5000 and 10,000 digits.
const PASS_GROWTH: f64 = 0.3;
const SMALL_BATCH: f64 = 5e7;
/// The work of a layout counts for this much beside its elapsed time, since it takes cores from phase 2.
/// The value is fitted to replays of 2000 digits on 64 threads.
const WEIGHT_OF_WORK: f64 = 0.25;
/// One thread does this fraction of a long task while its team waits: it copies and shifts. The
/// value is fitted to `benches/run smooth`.
const SERIAL_FRACTION: f64 = 0.2;
/// Gathering the team for each loop takes as long as so many of the shortest parts of that loop. The
/// value is fitted to `benches/run smooth`.
const GATHERING: f64 = 2.0;

/// The sizes of a grid, for tasks with a given memory. Work is counted in entries of the table.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The table has so many entries, which take `table_bytes` in a cache.
    pub table: u64,
    pub table_bytes: u64,
    /// Each slice costs so much for each item, however wide the slice is.
    pub work_for_an_item: u64,
    /// With fewer items for each thread, the threads of a team wait for each other.
    pub items_for_a_thread: f64,
    /// A batch of more items would not fit the task's memory.
    pub most_items_at_once: usize,
    /// A list usually has so many items. The slices follow this number and not the real one, so that
    /// the cached slices serve for many lists.
    pub usual_items: usize,
    /// A task would like so many bytes for the usual items.
    pub usual_bytes: u64,
}

/// A table in slices whose width is a power of 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slices {
    table: u64,
    pub width: u64,
}

/// One way to cut a grid.
#[derive(Clone, Copy)]
pub struct Layout {
    pub grid: Grid,
    pub slices: Slices,
    /// So many threads work on each task.
    pub team_size: usize,
    pub tasks_at_once: usize,
    /// Each task may take so many bytes.
    pub task_memory: u64,
    /// The layout is made for processes with at least this workspace.
    pub workspace: u64,
    /// The caches hold this fraction of the table.
    pub kept: f64,
}

impl Slices {
    /// Halves the table so many times.
    fn new(table: u64, halvings: u32) -> Self {
        Self { table, width: (table.next_power_of_two() >> halvings).max(1) }
    }

    pub fn count(self) -> usize {
        self.table.div_ceil(self.width) as usize
    }

    pub fn all(self) -> impl Iterator<Item = Range<u64>> {
        let starts = (0..self.table).step_by(self.width as usize);
        starts.map(move |start| start..self.table.min(start + self.width))
    }
}

impl Layout {
    /// Returns the best layout for these workers. `grid_for` gives the sizes for tasks of so many
    /// bytes.
    pub fn new(grid_for: impl Fn(u64) -> Grid, capacity: Capacity) -> Self {
        let Capacity { workers, processes, workspace, .. } = capacity;
        let whole = grid_for(workspace);
        let most_cached = Budget::for_caches(workspace);
        // If one process cannot cache the table, each caches a part of it, which is its home.
        let homes_needed = whole.table_bytes.div_ceil(most_cached.max(1)).next_power_of_two();
        let homes = homes_needed.min(processes.next_power_of_two() as u64);
        let bytes_of_a_home = whole.table_bytes.div_ceil(homes.min(processes as u64)).max(1);
        let threads = (workers / processes).max(1);

        let mut layouts = Vec::new();
        for team_halvings in (0..=threads.ilog2()).rev() {
            let team_size = threads >> team_halvings;
            // The tasks have more memory if nothing is cached.
            for cached in [bytes_of_a_home.min(most_cached), 0] {
                let for_tasks = bytes_for_tasks(workspace, cached, team_size);
                let teams = (threads / team_size) as u64;
                let wanted = whole.usual_bytes.clamp(1, LEAST_FOR_A_TASK);
                let tasks_in_a_process = (for_tasks / wanted).clamp(1, teams);
                let task_memory = for_tasks / tasks_in_a_process;
                let tasks_at_once = tasks_in_a_process as usize * processes;
                let grid = grid_for(task_memory);
                for halvings in homes.ilog2()..=tasks_at_once.ilog2().max(homes.ilog2()) {
                    layouts.push(Self {
                        grid,
                        slices: Slices::new(grid.table, halvings),
                        team_size,
                        tasks_at_once,
                        task_memory,
                        workspace,
                        kept: cached as f64 / bytes_of_a_home as f64,
                    });
                }
            }
        }
        layouts.into_iter().min_by_key(|layout| layout.cost(workers)).expect("there is a layout")
    }

    /// Chooses among the layouts for several groups of workers.
    pub fn best(layouts: impl Iterator<Item = Self>) -> Self {
        let cost = |layout: &Self| layout.cost(layout.team_size * layout.tasks_at_once);
        layouts.min_by_key(cost).expect("there are workers")
    }

    /// A task takes so many times its memory, since the helpers of a team have buffers of their own.
    pub fn memory_factor(team_size: usize) -> u64 {
        team_size.min(2) as u64
    }

    /// Returns the number of batches for so many items. Every team gets the same number of tasks.
    pub fn batches(&self, items: usize) -> usize {
        let teams_for_a_slice = (self.tasks_at_once / self.slices.count()).max(1);
        items.div_ceil(self.grid.most_items_at_once).max(1).next_multiple_of(teams_for_a_slice)
    }

    /// Returns the processor time for so many items, divided by the elapsed time.
    pub fn speedup(&self, items: usize) -> f64 {
        let batches = self.batches(items);
        let tasks = batches * self.slices.count();
        let useful_threads = items as f64 / batches as f64 / self.grid.items_for_a_thread;
        let threads = useful_threads.clamp(1.0, self.team_size as f64);
        let serial = (SERIAL_FRACTION + GATHERING / useful_threads).min(1.0);
        // This is Amdahl's law.
        let speedup_of_a_task = 1.0 / (serial + (1.0 - serial) / threads);
        let waves = tasks.div_ceil(self.tasks_at_once);
        speedup_of_a_task * tasks as f64 / waves as f64
    }

    /// Returns the elapsed time for the usual items, plus a part of their work spread over all workers.
    fn cost(&self, workers: usize) -> u64 {
        let Grid { table, usual_items: items, work_for_an_item, .. } = self.grid;
        let batches = self.batches(items) as f64;
        let work_for_the_items = items as f64 * work_for_an_item as f64;
        let growth = (work_for_the_items / batches / SMALL_BATCH).max(1.0).powf(PASS_GROWTH);
        let pass = table as f64 * (growth + (REBUILDING - 1.0) * (1.0 - self.kept));
        let work = batches * pass + self.slices.count() as f64 * work_for_the_items;
        (work / self.speedup(items) + WEIGHT_OF_WORK * work / workers as f64) as u64
    }
}

/// Returns what the tasks of one process may plan with, beside a cache of so many bytes. An eighth
/// of the workspace is left for phase 2.
fn bytes_for_tasks(workspace: u64, cached: u64, team_size: usize) -> u64 {
    (workspace - workspace / 8 - cached) / Layout::memory_factor(team_size)
}
