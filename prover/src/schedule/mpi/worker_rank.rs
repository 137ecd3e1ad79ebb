//! A rank other than 0: it runs the tasks that it is sent on its threads.

use super::mailbox::Mailbox;
use super::messages::{Command, Reply};
use crate::memory::Budget;
use crate::problems::Failure;
use crate::schedule::task::{Decoder, Kind, Saving, Task};
use crate::schedule::threads::Threads;
use crate::schedule::workers::{Event, Rank, Report, Workers};
use crate::store::States;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

pub fn serve(mut mailbox: Mailbox, budget: Budget, stages: &[Decoder]) -> Result<(), Failure> {
    let (mut kept, mut running) = (HashMap::new(), HashMap::<u64, Kind>::new());
    let mut states = States::new();
    let reply = |mailbox: &mut Mailbox, id, event| {
        mailbox.wait_for_room();
        mailbox.send(Rank(0), &Reply::Report(id, Box::new(event)))
    };
    let count = NonZeroUsize::new(mailbox.receive().1).unwrap_or(NonZeroUsize::MIN);
    let mut threads = Threads::of_process(count, budget);
    loop {
        while let Some((_, command)) = mailbox.try_receive() {
            match command {
                Command::Keep { broadcast, numbers } => {
                    drop(kept.insert(broadcast, Arc::new(numbers)))
                }
                Command::Forget { broadcast } => drop(kept.remove(&broadcast)),
                Command::Resume(key, state) => drop(states.insert(key, state)),
                Command::Run {
                    id,
                    stage,
                    work,
                    broadcasts,
                    memory,
                    team,
                    is_one_wave,
                    interval,
                    suspect,
                } => {
                    let states = std::mem::take(&mut states);
                    let saving = interval.map(|interval| Saving { states, interval });
                    let decoder = stages.iter().find(|decoder| decoder.name == stage);
                    let Some(work) = decoder.and_then(|decoder| (decoder.work)(&work)) else {
                        reply(&mut mailbox, id, Event::Ended(None, Default::default()));
                        continue;
                    };
                    for (empty, id) in work.broadcasts().iter().zip(broadcasts) {
                        if let Some(numbers) = kept.get(&id) {
                            empty.content.get_or_init(|| Arc::clone(numbers));
                        }
                    }
                    running.insert(id, work.kind());
                    threads.submit(vec![Task {
                        memory,
                        team,
                        is_one_wave,
                        saving,
                        suspect,
                        ..Task::of(id, work)
                    }])?;
                }
                Command::Cancel(ids) => threads.cancel(ids),
                Command::ClearCaches(activity) => threads.caches().clear(activity),
                Command::Call => mailbox.send(Rank(0), &Reply::Alive),
                Command::Stop => {
                    threads.leave();
                    mailbox.send(Rank(0), &Reply::Stopped);
                    mailbox.close();
                    return Ok(());
                }
            }
        }
        if let Some(Report { id, event, .. }) = threads.wait(mailbox.pause()) {
            let encode = running[&id].encode_outputs;
            if matches!(event, Event::Ended(..)) {
                running.remove(&id);
            }
            reply(&mut mailbox, id, event.and_then(|outputs| Some(encode(&outputs).into())));
        }
    }
}
