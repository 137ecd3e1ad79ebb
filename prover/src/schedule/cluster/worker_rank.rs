//! The life of a rank other than 0. It runs the tasks that it is sent on its own threads.

use super::mailbox::Mailbox;
use super::messages::{Bytes, Command, EncodedTask, Reply, unreadable};
use super::transport::{Arrival, Transport};
use crate::problems::Failure;
use crate::schedule::statistics::Times;
use crate::schedule::task::{Decoder, Event, Kind, Rank, Report, Saving, Task, decode};
use crate::schedule::threads::Threads;
use crate::schedule::workers::Workers;
use crate::store::States;
use malachite::Natural;
use std::collections::HashMap;
use std::sync::Arc;

struct WorkerRank<'a, T> {
    mailbox: Mailbox<'a, T>,
    threads: &'a mut Threads,
    stages: &'a [Decoder],
    /// The key is the id of the broadcast.
    broadcasts: HashMap<u64, Arc<Vec<Natural>>>,
    /// These saved states have come for the next task.
    states: States,
    /// The kind of each running task says how its results are encoded. The key is its id.
    running: HashMap<u64, Kind>,
}

/// Obeys rank 0 until that has ended or is lost. Tasks may then still be running on the threads.
pub fn serve(
    transport: &mut impl Transport,
    threads: &mut Threads,
    stages: &[Decoder],
) -> Result<(), Failure> {
    let mut rank = WorkerRank {
        mailbox: Mailbox::new(transport),
        threads,
        stages,
        broadcasts: HashMap::new(),
        states: States::new(),
        running: HashMap::new(),
    };
    loop {
        while let Some(arrival) = rank.mailbox.receive() {
            let Arrival::Message(sender, bytes) = arrival else { return Ok(()) };
            let Some(command) = decode(&bytes) else {
                rank.mailbox.transport.disconnect(sender, &unreadable(sender));
                return Ok(());
            };
            rank.obey(command)?;
        }
        if let Some(report) = rank.threads.wait(rank.mailbox.pause())? {
            rank.pass_on(report);
        }
    }
}

impl<T: Transport> WorkerRank<'_, T> {
    fn obey(&mut self, command: Command) -> Result<(), Failure> {
        match command {
            Command::Keep { broadcast, numbers } => {
                self.broadcasts.insert(broadcast, Arc::new(numbers));
            }
            Command::Forget { broadcast } => {
                self.broadcasts.remove(&broadcast);
            }
            Command::Resume(key, state) => {
                self.states.insert(key, state);
            }
            Command::Run(task) => self.start(task)?,
            Command::Cancel(ids) => self.threads.cancel(ids),
            Command::ClearCaches(activity) => self.threads.caches().clear(activity),
        }
        Ok(())
    }

    fn start(&mut self, encoded: EncodedTask) -> Result<(), Failure> {
        let EncodedTask { id, memory, team_size, is_one_wave, interval, suspect, .. } = encoded;
        let states = std::mem::take(&mut self.states);
        let decoder = self.stages.iter().find(|decoder| decoder.name == encoded.stage);
        let Some(work) = decoder.and_then(|decoder| (decoder.work)(&encoded.work)) else {
            // The message is damaged. Rank 0 repeats a task that ends without results.
            self.reply(id, Event::Ended(None, Times::default()));
            return Ok(());
        };
        for (empty, id) in work.broadcasts().iter().zip(encoded.broadcasts) {
            if let Some(numbers) = self.broadcasts.get(&id) {
                empty.content.get_or_init(|| Arc::clone(numbers));
            }
        }
        self.running.insert(id, work.kind());
        let saving = interval.map(|interval| Saving { states, interval });
        let task = Task::with_id(id, work);
        // Another processor has another back end, which may take more memory than rank 0 has expected.
        let memory = memory.max(task.memory);
        self.threads.submit(vec![Task { memory, team_size, is_one_wave, saving, suspect, ..task }])
    }

    fn pass_on(&mut self, Report { id, event, .. }: Report) {
        let encode = self.running[&id].encode_outputs;
        if matches!(event, Event::Ended(..)) {
            self.running.remove(&id);
        }
        self.reply(id, event.convert(|outputs| Some(encode(&outputs).into())));
    }

    fn reply(&mut self, id: u64, event: Event<Bytes>) {
        while !self.mailbox.transport.has_room() {
            std::thread::sleep(self.mailbox.pause());
        }
        self.mailbox.send(Rank(0), &Reply { id, event });
    }
}
