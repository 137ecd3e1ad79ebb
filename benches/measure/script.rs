//! A trace, put into the order in which the replay needs it.

use crate::trace::{Line, Task};
use ecpp_prover::internal::stage::Priority;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// A task of the recording, with all that later lines say about it.
pub struct Played {
    pub task: Task,
    pub seconds_left: f64,
    pub reply_bytes: usize,
    pub followers: Vec<u64>,
    pub has_ended: bool,
}

/// What the executor does next.
pub enum Event {
    Work(f64),
    Submit(Vec<u64>),
    Await(u64),
    Cancel(Range<u64>),
    Step(u64),
    End,
}

/// The events up to the last whole step, and the tasks.
pub fn script(lines: Vec<Line>) -> (Vec<Event>, HashMap<u64, Played>) {
    let (mut runs, mut awaited) = (HashMap::new(), HashSet::new());
    for line in &lines {
        match *line {
            Line::Ran { id, seconds, reply_bytes } => drop(runs.insert(id, (seconds, reply_bytes))),
            Line::Awaited(id) => drop(awaited.insert(id)),
            _ => {}
        }
    }
    // A task that never ran is given the last mean time of its stage.
    let mut means = HashMap::new();
    let mut add = |all: &mut HashMap<u64, Played>, tasks: Vec<Task>| {
        let ids: Vec<_> = tasks.iter().map(|task| task.id).collect();
        let times: Vec<_> = ids.iter().filter_map(|id| Some(runs.get(id)?.0)).collect();
        let mean: &mut f64 = means.entry(tasks[0].stage.clone()).or_default();
        if !times.is_empty() && tasks[0].priority == Priority::Urgent {
            *mean = times.iter().sum::<f64>() / times.len() as f64;
        }
        for mut task in tasks {
            if task.priority == Priority::Urgent && !awaited.contains(&task.id) {
                task.needed = 0.0;
            }
            let (seconds_left, reply_bytes) = runs.get(&task.id).copied().unwrap_or((*mean, 0));
            let (followers, has_ended) = Default::default();
            all.insert(task.id, Played { task, seconds_left, reply_bytes, followers, has_ended });
        }
        ids
    };
    let (mut events, mut all) = (Vec::new(), HashMap::new());
    let last = lines.iter().rposition(|line| matches!(line, Line::Step(_) | Line::Proved));
    for line in lines.into_iter().take(last.map_or(0, |last| last + 1)) {
        match line {
            Line::Worked(seconds) => events.push(Event::Work(seconds)),
            Line::Submitted(tasks) => events.push(Event::Submit(add(&mut all, tasks))),
            Line::Followed(cause, tasks) => {
                let ids = add(&mut all, tasks);
                all.entry(cause).and_modify(|played| played.followers = ids);
            }
            Line::Awaited(id) => events.push(Event::Await(id)),
            Line::Cancelled(ids) => events.push(Event::Cancel(ids)),
            Line::Step(bits) => events.push(Event::Step(bits)),
            Line::Proved => events.push(Event::End),
            Line::Machine(_) | Line::Ran { .. } => {}
        }
    }
    (events, all)
}
