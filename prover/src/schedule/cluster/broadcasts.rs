//! Keeps track of which ranks have a copy of each broadcast, so that it travels to each only once.

use super::messages::Command;
use crate::schedule::task::{Rank, Task};
use malachite::Natural;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

/// The ranks that have a copy of a broadcast. They keep it for as long as rank 0 has the original.
struct Copies {
    original: Weak<Vec<Natural>>,
    ranks: Vec<Rank>,
}

/// The key is the id of the broadcast.
#[derive(Default)]
pub struct Broadcasts(HashMap<u64, Copies>);

impl Broadcasts {
    /// Gives `send` the commands that must reach this rank before the task does.
    pub fn supply(&mut self, task: &Task, rank: Rank, mut send: impl FnMut(Command)) {
        for broadcast in task.work.broadcasts() {
            let no_copies =
                || Copies { original: Arc::downgrade(broadcast.numbers()), ranks: Vec::new() };
            let copies = self.0.entry(broadcast.id).or_insert_with(no_copies);
            let is_new = !copies.ranks.contains(&rank);
            if is_new {
                copies.ranks.push(rank);
            }
            // The fault of a repeated task may be in the rank's copy.
            if is_new || task.suspect.is_some() {
                let numbers = broadcast.numbers().to_vec();
                send(Command::Keep { broadcast: broadcast.id, numbers });
            }
        }
    }

    /// Gives `send` a command for each copy whose original is gone.
    pub fn forget_unused(&mut self, mut send: impl FnMut(Rank, Command)) {
        let unused = self.0.extract_if(|_, copies| copies.original.strong_count() == 0);
        for (broadcast, copies) in unused {
            for rank in copies.ranks {
                send(rank, Command::Forget { broadcast });
            }
        }
    }
}
