//! How many items go into one task.

use super::stage::Cost;
use crate::arith::backend::{MOST_BITS_FOR_FULL_LANES, lane_count};
use crate::arith::lanes::MOST_LANES;

/// In microseconds. A shorter task does not pay for being handed over and set up, and a longer one
/// would delay a cancellation.
const SHORTEST_TASK: f64 = 1e3;
const LONGEST_TASK: f64 = 1e6;
/// Bounds the memory of a task, which may hold a long number for each item.
const MOST_ITEMS: usize = 2048;
/// Short items take uneven times, which several tasks for each worker even out.
const TASKS_FOR_A_WORKER: usize = 4;
/// Only the last trials of the points of such a group leave lanes empty.
pub const MOST_CURVES_IN_A_TASK: usize = 3 * MOST_LANES;

/// The size that brings the soonest answer from these workers, modulo numbers of so many bits.
pub fn task_size(cost: Cost, items: usize, bits: u64, workers: usize) -> usize {
    let powers = |count: usize| {
        let share = count.div_ceil(workers).max(1);
        share.min(lane_count(bits, share))
    };
    match cost {
        Cost::Power => powers(items),
        Cost::PowerAmong(usual) => powers(items.min(usual)),
        Cost::Microseconds(time) => {
            let [fewest, most] = [SHORTEST_TASK, LONGEST_TASK].map(|task| (task / time) as usize);
            match (items / (TASKS_FOR_A_WORKER * workers)).clamp(fewest, most).clamp(1, MOST_ITEMS)
            {
                few @ ..MOST_LANES => few,
                many => many.next_multiple_of(MOST_LANES),
            }
        }
        Cost::Long => 1,
    }
}

/// How many curves to find at once, from the step at this position on. A group fills the lanes, but
/// workers would idle while it gathers: many of them always, and two at the start. For a long N it
/// would gain little, and leave hours of steps without their curves.
pub fn curves_in_a_task(position: usize, bits: u64, workers: usize) -> usize {
    if bits > MOST_BITS_FOR_FULL_LANES || lane_count(bits, MOST_LANES) == 1 {
        return 1;
    }
    match workers {
        1 => MOST_CURVES_IN_A_TASK,
        _ => MOST_CURVES_IN_A_TASK.div_ceil((workers / 2).pow(2)).min(position + 1),
    }
}
