//! A rank other than 0: it runs the orders that it is sent on its threads.

use super::mailbox::{Load, Mailbox};
use super::messages::{Command, Packed, Reply};
use super::stage::{Kind, Priority};
use super::threads::Threads;
use super::workers::{News, Order, Rank, Report, Saving, Workers};
use crate::Error;
use crate::arith::notes::Notes;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

pub fn serve(mut mailbox: Mailbox, threads: NonZeroUsize, kinds: &[Kind]) -> Result<(), Error> {
    let mut workers = Threads::announcing(threads, mailbox.announcement());
    let (mut parcels, mut open) = (HashMap::new(), HashMap::<u64, Kind>::new());
    let mut notes = Notes::new();
    let reply =
        |mailbox: &mut Mailbox, id, news| mailbox.send(Rank(0), &Reply::News(id, Box::new(news)));
    mailbox.send(Rank(0), &threads);
    loop {
        while let Some((_, command)) = mailbox.try_receive() {
            match command {
                Command::Keep { parcel, numbers: Packed(numbers) } => {
                    parcels.insert(parcel, Arc::new(numbers));
                }
                Command::Forget { parcel } => drop(parcels.remove(&parcel)),
                Command::Recall { key, note } => drop(notes.insert(key, note)),
                Command::Run { id, stage, task, interval, suspect } => {
                    let notes = std::mem::take(&mut notes);
                    let saving = interval.map(|interval| Saving { notes, interval });
                    let kind = kinds.iter().find(|kind| kind.name == stage);
                    let Some(task) = kind.and_then(|kind| (kind.decode_task)(&task)) else {
                        reply(&mut mailbox, id, News::Ended(None, Default::default()));
                        continue;
                    };
                    for parcel in task.needed_parcels() {
                        let _ =
                            parcels.get(&parcel.id).map(|kept| parcel.content.set(kept.clone()));
                    }
                    open.insert(id, task.kind());
                    workers.submit(vec![Order { id, task, saving, suspect }])?;
                }
                Command::Abandon(ids) => workers.abandon(ids),
                Command::Stop => {
                    mailbox.send(Rank(0), &Reply::Stopped);
                    mailbox.close();
                    return Ok(());
                }
            }
        }
        let urgent = open.values().filter(|kind| kind.priority == Priority::Urgent).count();
        let load = match open.is_empty() {
            true => Load::Idle,
            false if urgent < threads.get() => Load::HasRoom,
            false => Load::Full,
        };
        if let Some(Report { id, news, .. }) = mailbox.wait_for_report(&mut workers, load) {
            let kind = open[&id];
            if matches!(news, News::Ended(..)) {
                open.remove(&id);
            }
            reply(
                &mut mailbox,
                id,
                news.and_then(|output| Some((kind.encode_output)(&output).into())),
            );
        }
    }
}
