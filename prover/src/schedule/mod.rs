//! Runs the work of a proof on threads, or on the ranks of a cluster. There is no mathematics here.
//!
//! # How a task travels
//!
//! The search wants a Fermat test of 500 numbers, and calls
//! [`Executor::map`](executor::Executor::map) with the stage `FermatTest` and those 500 items.
//!
//! 1. `executor/results.rs` looks for results that an earlier run has saved. It cuts the other
//!    items into batches, of the size that `executor/cutting.rs` chooses. Each batch becomes a
//!    [`Task`](task::Task).
//! 2. The executor notes each task as pending, and gives it to
//!    [`Workers::submit`](workers::Workers::submit).
//! 3. On one machine, the task waits in the queue of `threads/pool.rs` until a thread is free and
//!    the task's memory fits the budget. In a cluster, `workers/dispatcher.rs` first chooses a rank,
//!    and `cluster/rank_zero.rs` sends the task to the pool of that rank.
//! 4. A thread calls [`Task::run`](task::Task::run), which calls the stage's `compute` and then its
//!    `check`. A long computation pauses now and then through its [`Context`](stage::Context), so
//!    that it can be cancelled, save its state, or give way to a more urgent task.
//! 5. The thread sends a [`Report`](task::Report), which the executor gets from
//!    [`Workers::wait`](workers::Workers::wait).
//! 6. `executor/attempts.rs` believes the results, or submits the task again if they are wrong or
//!    need a second computation, or if its rank has been lost.
//! 7. `executor/results.rs` saves the results, and returns them in the order of the items. So the
//!    caller sees the same results whatever the workers are.
//!
//! Two kinds of task differ. For a short N, the executor runs each task itself, *in place*, and
//! steps 3 and 5 fall away. Curves and checks are *background* tasks, for which the search does not
//! wait. The executor fetches them from its [`TaskOwner`](executor::TaskOwner), and hands their
//! results back to it.
//!
//! Idle workers may also start on an item before a list asks for it. Step 1 then takes over that
//! task from `executor/early.rs`.
//!
//! # The parts
//!
//! Each part uses only those after it.
//!
//! | Part | What it is for |
//! | --- | --- |
//! | `grid/` | Cuts a stage that runs each item against a long table. |
//! | `executor/` | Turns the items of a stage into tasks, and their reports into results. |
//! | `mpi/`, `relay/` | Carry the messages of a cluster, over MPI or through the Python package over Dask. |
//! | `cluster/` | Provides workers on several processes. |
//! | `threads/` | Provides workers on the threads of this process. |
//! | `workers/` | Says what all workers can do, and which task runs next and where. |
//! | `task/` | Wraps the items of any stage in a form that a worker can run. |
//! | `stage/` | Says what the mathematics implements, and what it may use while it computes. |
//! | `statistics.rs`, `clock.rs` | Count the processor time of each activity. |

pub mod clock;
pub mod cluster;
pub mod executor;
pub mod grid;
#[cfg(feature = "mpi")]
pub mod mpi;
pub mod relay;
pub mod stage;
pub mod statistics;
pub mod task;
#[cfg(test)]
mod tests;
pub mod threads;
pub mod workers;
