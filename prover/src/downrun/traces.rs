//! Cornacchia's algorithm for a whole round, and its notes.
//!
//! One note says how many discriminants are done, and which of those have a trace. A later run
//! solves these again, unless that would take so long that the traces have notes too.

use super::cornacchia::{Cornacchia, is_possible_trace};
use super::pool::Rated;
use super::roots::RootTable;
use super::sharing;
use crate::Error;
use crate::arith::lanes::MOST_LANES;
use crate::arith::notes::{Key, Note};
use crate::field::cost::cornacchia_time;
use crate::schedule::coordinator::Coordinator;
use crate::schedule::host::Host;
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::time::Duration;

/// Enough to pay for loading their roots, and few enough to keep them in memory.
const DISCRIMINANTS_PER_TASK: (usize, usize) = (96, 2048);
/// A solution is computed exactly, and shares no products of roots with its neighbours.
const FAILURES_FOR_A_SOLUTION: f64 = 5.0;

/// The even traces of a round's discriminants, in the order of their rank.
pub fn traces(
    n: &Natural,
    mut round: Vec<Rated>,
    roots: &RootTable,
    coordinator: &mut Coordinator<'_, impl Host>,
) -> Result<Vec<(Rated, Integer)>, Error> {
    round.sort_unstable_by_key(|rated| rated.sequence);
    let key = Key::of("traces", round.iter().map(|rated| rated.discriminant.0));
    let (workers, notebook) = (coordinator.workers(), coordinator.host.notebook());
    let Note { done, values } = notebook.recall(&key).cloned().unwrap_or_default();
    let solved: HashSet<_> = values.iter().map(u64::wrapping_from).collect();
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for place in (0..round.len()).filter(|&at| at as u64 >= done || solved.contains(&(at as u64))) {
        let noted = ((place as u64) < done).then(|| notebook.recall(&key.part(place as u64)));
        let noted = noted.flatten().map_or(&[][..], |note| &note.values);
        match !noted.is_empty() && noted.iter().all(|trace| is_possible_trace(trace, n)) {
            true => found.extend(noted.iter().map(|trace| (place, trace.clone()))),
            false => open.push(place),
        }
    }

    let (fewest, most) = DISCRIMINANTS_PER_TASK;
    let size = (open.len() / (4 * sharing(workers))).clamp(fewest, most);
    let mut batches = open.chunks(size.next_multiple_of(MOST_LANES));
    let task = |batch: &[usize]| Cornacchia {
        n: n.clone(),
        discriminants: batch.iter().map(|&place| round[place].discriminant).collect(),
        roots: roots.clone(),
    };
    let time = FAILURES_FOR_A_SOLUTION * cornacchia_time(n.significant_bits());
    let time = Duration::from_secs_f64(time / 1e6 / workers as f64);
    coordinator.run_each(batches.clone().map(task).collect(), |new, notebook| {
        let batch = batches.next().expect("one for each task");
        notebook.write(key, |note| {
            let places = new.iter().map(|&(index, _)| batch[index] as u64);
            note.values.extend(places.filter(|&place| place >= done).map(Natural::from));
            note.done = done.max(batch[batch.len() - 1] as u64 + 1);
        });
        for solutions in new.chunk_by(|a, b| a.0 == b.0) {
            if notebook.is_worth_noting(time) {
                let traces = solutions.iter().map(|(_, trace)| trace.clone()).collect();
                notebook.write(key.part(batch[solutions[0].0] as u64), |note| note.values = traces);
            }
        }
        found.extend(new.into_iter().map(|(index, trace)| (batch[index], trace)));
        ControlFlow::Continue(())
    })?;
    found.sort_by_key(|&(place, _)| round[place].rank());
    let both =
        |(place, trace): (usize, Natural)| [(round[place], -&trace), (round[place], trace.into())];
    Ok(found.into_iter().flat_map(both).collect())
}
