//! How a stage that runs each item against a long table is cut, for some workers and their memory.
//!
//! Each further batch repeats the pass over the table, and each further slice the work on the items.
//! So there are few tasks, and a team of threads shares each.

use crate::memory::Budget;
use std::ops::Range;

/// With less memory for each task, fewer run at once. They end as soon, since each takes more items.
const LEAST_FOR_A_TASK: u64 = 512 << 20;
/// An entry that is not kept costs so many times as much in each pass.
const REBUILDING: f64 = 6.0;
/// In one process. So its threads do at most about twice the work that one thread would.
const MOST_TEAMS: usize = 4;
/// The share of a long task that one thread does while its team waits: it copies and shifts.
const SERIAL_SHARE: f64 = 0.1;
/// Gathering the team for each loop takes as long as the parts of so many threads, at their
/// shortest. Both are fitted to `benches/run smooth`.
const GATHERING: f64 = 2.0;

/// How many threads a stage has, in how many processes, and with what memory in each.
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
    pub work_for_an_item: u64,
    /// With fewer for each, the threads of a team wait for each other.
    pub items_for_a_thread: f64,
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
    /// The threads that share a task, the tasks that run at once, and the memory for each.
    pub team: usize,
    pub tasks_at_once: usize,
    pub task_memory: u64,
    /// Of the processes for which it is made.
    pub workspace: u64,
    /// The share of the table that the caches hold.
    pub kept: f64,
}

impl Slices {
    pub fn count(self) -> usize {
        self.table.div_ceil(self.width) as usize
    }

    pub fn all(self) -> impl Iterator<Item = Range<u64>> {
        let starts = (0..self.table).step_by(self.width as usize);
        starts.map(move |start| start..self.table.min(start + self.width))
    }
}

impl Layout {
    /// The best for these workers. `grid` gives the sizes for tasks with so much memory, of which
    /// they have more if nothing is kept.
    pub fn new(grid: impl Fn(u64) -> Grid, capacity: Capacity) -> Self {
        let Capacity { workers, processes, memory: workspace } = capacity;
        let (whole, most_cached) = (grid(workspace), Budget::for_caches(workspace));
        // Where one process cannot keep the table, they share it out.
        let needed = whole.table_bytes.div_ceil(most_cached.max(1)).next_power_of_two();
        let homes = needed.min(processes.next_power_of_two() as u64);
        let own = whole.table_bytes.div_ceil(homes.min(processes as u64)).max(1);
        let (threads, mut layouts) = ((workers / processes).max(1), Vec::new());
        let teams = (0..=threads.min(MOST_TEAMS).ilog2()).map(|halvings| threads >> halvings);
        for (team, cached) in teams.rev().flat_map(|team| [(team, own.min(most_cached)), (team, 0)])
        {
            let (tasks_at_once, task_memory) = capacity.for_teams(team, cached, whole.usual_bytes);
            let (grid, kept) = (grid(task_memory), cached as f64 / own as f64);
            for level in homes.ilog2()..=tasks_at_once.ilog2().max(homes.ilog2()) {
                let slices = Slices {
                    table: grid.table,
                    width: (grid.table.next_power_of_two() >> level).max(1),
                };
                layouts.push(Self {
                    grid,
                    slices,
                    team,
                    tasks_at_once,
                    task_memory,
                    workspace,
                    kept,
                });
            }
        }
        layouts.into_iter().min_by_key(|layout| layout.cost(workers)).expect("there is a level")
    }

    /// Of the layouts for several capacities, each with its workers.
    pub fn best(layouts: impl Iterator<Item = Self>) -> Self {
        layouts
            .min_by_key(|layout| layout.cost(layout.team * layout.tasks_at_once))
            .expect("there are workers")
    }

    /// The threads of a team have buffers of their own, beside those of the task.
    pub fn memory_factor(team: usize) -> u64 {
        team.min(2) as u64
    }

    /// So many that their tasks give every team the same number.
    pub fn batches(&self, items: usize) -> usize {
        let for_a_slice = (self.tasks_at_once / self.slices.count()).max(1);
        items.div_ceil(self.grid.most_items_at_once).max(1).next_multiple_of(for_a_slice)
    }

    /// The work on so many items, over the time that it takes.
    pub fn speedup(&self, items: usize) -> f64 {
        let batches = self.batches(items);
        let tasks = batches * self.slices.count();
        let useful = items as f64 / batches as f64 / self.grid.items_for_a_thread;
        let threads = useful.clamp(1.0, self.team as f64);
        let serial = (SERIAL_SHARE + GATHERING / useful).min(1.0);
        let of_a_task = 1.0 / (serial + (1.0 - serial) / threads);
        of_a_task * tasks as f64 / tasks.div_ceil(self.tasks_at_once) as f64
    }

    /// The elapsed time, and the work once more: it takes cores from phase 2, and strains the
    /// memory of a machine.
    fn cost(&self, workers: usize) -> u64 {
        let Grid { table, usual_items: items, work_for_an_item, .. } = self.grid;
        let pass = table as f64 * (self.kept + REBUILDING * (1.0 - self.kept));
        let work = self.batches(items) as f64 * pass
            + (self.slices.count() * items) as f64 * work_for_an_item as f64;
        (work / self.speedup(items) + work / workers as f64) as u64
    }
}

impl Capacity {
    /// How many tasks run at once and what each may take, if they would like so many bytes each,
    /// beside a cache. An eighth is left for phase 2.
    fn for_teams(self, team: usize, cached: u64, wanted: u64) -> (usize, u64) {
        let Self { workers, processes, memory } = self;
        let for_tasks = (memory - memory / 8 - cached) / Layout::memory_factor(team);
        let teams = (workers / processes / team).max(1);
        let at_once = (for_tasks / wanted.clamp(1, LEAST_FOR_A_TASK)).clamp(1, teams as u64);
        (at_once as usize * processes, for_tasks / at_once)
    }
}
