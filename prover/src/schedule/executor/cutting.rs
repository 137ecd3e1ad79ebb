//! Decides how many items go into one task.

use crate::arith::backend::{MOST_BITS_FOR_FULL_LANES, lane_count};
use crate::arith::lanes::MOST_LANES;
use crate::schedule::stage::Cost;

/// A task of fewer microseconds does not pay for being handed over and set up.
pub const SHORTEST_TASK: f64 = 1e3;
/// A task of more microseconds would noticeably delay a cancellation.
const LONGEST_TASK: f64 = 1e6;
/// This bounds the memory of a task, which may hold a long number for each item.
const MOST_ITEMS: usize = 2048;
/// Short items take uneven times, which several tasks for each worker even out.
const TASKS_FOR_A_WORKER: usize = 4;
/// With three curves for each lane, only the last trials of their points leave lanes empty.
pub const MOST_CURVES_IN_A_TASK: usize = 3 * MOST_LANES;

/// Returns the number of items in a task that brings the soonest answer from these workers, when
/// the stage works modulo numbers of so many bits.
pub fn task_size(cost: Cost, items: usize, bits: u64, workers: usize) -> usize {
    match cost {
        Cost::Power => powers_in_a_task(items, bits, workers),
        Cost::PowerAmong(usual) => tests_in_a_task(items, usual, bits, workers),
        Cost::Microseconds(time) => short_items_in_a_task(items, time, workers),
        Cost::Long => 1,
    }
}

/// A task fills the lanes once, unless that would leave workers without a task.
fn powers_in_a_task(powers: usize, bits: u64, workers: usize) -> usize {
    let for_a_worker = powers.div_ceil(workers).max(1);
    for_a_worker.min(lane_count(bits, for_a_worker))
}

/// Chooses between lanes and lone numbers for a list that usually ends after so many powers.
///
/// Lanes get through more numbers in a given time. But lone numbers give their first results sooner,
/// and those may already end the list.
fn tests_in_a_task(tests: usize, usual: usize, bits: u64, workers: usize) -> usize {
    let in_lanes = powers_in_a_task(tests.min(usual), bits, workers);
    let Some(fewest_in_lanes) = (1..=in_lanes).find(|&count| lane_count(bits, count) > 1) else {
        return 1;
    };
    // Lanes first beat lone numbers at `fewest_in_lanes`. So a task in lanes takes between that many
    // lone powers and one fewer.
    let time_of_lanes = fewest_in_lanes as f64 - 0.5;
    let expected_waves = |size: usize| {
        // A wave is needed if no test before it has ended the list. These chances are a geometric series.
        let wave = workers * size;
        let ratio = (-(wave as f64) / usual.max(1) as f64).exp();
        (1.0 - ratio.powi(tests.div_ceil(wave) as i32)) / (1.0 - ratio)
    };
    if expected_waves(1) < time_of_lanes * expected_waves(in_lanes) { 1 } else { in_lanes }
}

fn short_items_in_a_task(items: usize, microseconds: f64, workers: usize) -> usize {
    let fewest = (SHORTEST_TASK / microseconds) as usize;
    let most = (LONGEST_TASK / microseconds) as usize;
    let size = (items / (TASKS_FOR_A_WORKER * workers)).clamp(fewest, most).clamp(1, MOST_ITEMS);
    if size < MOST_LANES { size } else { size.next_multiple_of(MOST_LANES) }
}

/// Returns how many curves one task should find, from the step at this position on.
///
/// A group of curves fills the lanes, but workers idle while its links are being found. So groups
/// are small if there are many workers, and at the start of the chain. For a long N a group would
/// gain little, and leave hours of steps without their curves.
pub fn curves_in_a_task(position: usize, bits: u64, workers: usize) -> usize {
    if bits > MOST_BITS_FOR_FULL_LANES || lane_count(bits, MOST_LANES) == 1 {
        return 1;
    }
    if workers == 1 {
        return MOST_CURVES_IN_A_TASK;
    }
    // Up to three workers get full groups, and ten or more get single curves.
    MOST_CURVES_IN_A_TASK.div_ceil((workers / 2).pow(2)).min(position + 1)
}
