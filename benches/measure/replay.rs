use crate::Outcome;
use crate::script::{Event, Played, script};
use crate::trace::{Line, Machine, Task};
use ecpp_prover::internal::dispatch::{Dispatcher, Queue, Route};
use ecpp_prover::internal::stage::Priority;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;

/// Of a message, with the polling at both its ends.
const LATENCY: f64 = 1e-3;
/// What a message costs rank 0, and each of its bytes.
const SECONDS_FOR_A_MESSAGE: f64 = 1e-5;
const SECONDS_FOR_A_BYTE: f64 = 2e-9;

/// Play a recorded proof through the rules of the scheduler
#[derive(clap::Args)]
pub struct Arguments {
    trace: PathBuf,
    /// Also give the figures after each so many steps
    #[arg(long)]
    every: Option<NonZeroUsize>,
}

/// A rank's threads, by their tasks: the last one runs, and any before it has given way.
struct Process {
    queue: Queue<()>,
    threads: Vec<Vec<Route>>,
    broadcasts: HashSet<u64>,
}

enum Command {
    Run(Route),
    Cancel(Range<u64>),
}

struct Replay {
    now: f64,
    /// `None` on the threads of one machine.
    dispatcher: Option<Dispatcher<Route>>,
    processes: Vec<Process>,
    tasks: HashMap<u64, Played>,
    open: usize,
    /// Messages on their way, with their times of arrival.
    commands: VecDeque<(f64, usize, Command)>,
    replies: VecDeque<(f64, u64)>,
    useful_seconds: f64,
}

impl Replay {
    fn new(Machine { workers, ranks }: Machine, tasks: HashMap<u64, Played>) -> Self {
        let threads = vec![workers / ranks.unwrap_or(1); ranks.unwrap_or(1)];
        let process = |&count| Process {
            queue: Queue::default(),
            threads: vec![vec![]; count],
            broadcasts: HashSet::new(),
        };
        let processes = threads.iter().map(process).collect();
        let (now, open, commands, replies, useful_seconds) = Default::default();
        let dispatcher = ranks.map(|_| Dispatcher::new(threads));
        Self { now, dispatcher, processes, tasks, open, commands, replies, useful_seconds }
    }

    fn task(&mut self, id: u64) -> &mut Played {
        self.tasks.get_mut(&id).expect("it was submitted")
    }

    fn latency(&self) -> f64 {
        if self.dispatcher.is_some() { LATENCY } else { 0.0 }
    }

    /// Lets the workers go on until the next event, or `limit`. One may have lost its core.
    fn step(&mut self, limit: f64, lost_cores: usize) {
        for process in &mut self.processes {
            process.start_tasks();
        }
        let threads = self.processes.iter().flat_map(|process| &process.threads);
        let running: Vec<_> =
            threads.clone().filter_map(|tasks| tasks.last()).map(|route| route.id).collect();
        let speed = ((threads.count() - lost_cores) as f64 / running.len() as f64).min(1.0);
        let ends = running.iter().map(|id| self.now + self.tasks[id].seconds_left / speed);
        let next = ends.chain(self.commands.front().map(|command| command.0)).fold(limit, f64::min);
        assert!(next.is_finite(), "the executor waits for nothing");
        for id in running {
            let done = speed * (next - self.now);
            self.task(id).seconds_left -= done;
            self.useful_seconds += done * self.tasks[&id].task.needed;
        }
        self.now = next;

        let arrival = self.now + self.latency();
        while self.commands.front().is_some_and(|command| command.0 <= self.now) {
            match self.commands.pop_front().expect("it is there") {
                (_, index, Command::Run(route)) => self.processes[index].queue.push(route, ()),
                (_, index, Command::Cancel(ids)) => {
                    let process = &mut self.processes[index];
                    self.replies.extend(
                        process.queue.remove(&ids).iter().map(|(route, _)| (arrival, route.id)),
                    );
                    for route in
                        process.threads.iter().flatten().filter(|route| ids.contains(&route.id))
                    {
                        self.tasks.entry(route.id).and_modify(|played| played.seconds_left = 0.0);
                    }
                }
            }
        }
        for tasks in self.processes.iter_mut().flat_map(|process| &mut process.threads) {
            let ended = tasks.pop_if(|route| self.tasks[&route.id].seconds_left < 1e-9);
            self.replies.extend(ended.map(|route| (arrival, route.id)));
        }
    }

    /// Without MPI, the executor takes the core of a worker.
    fn work_alone(&mut self, seconds: f64) {
        let end = self.now + seconds;
        while self.now < end {
            self.step(end, usize::from(self.dispatcher.is_none()));
        }
    }

    fn carry(&mut self, bytes: usize) {
        if self.dispatcher.is_some() {
            self.work_alone(SECONDS_FOR_A_MESSAGE + SECONDS_FOR_A_BYTE * bytes as f64);
        }
    }

    fn supply(&mut self) {
        while let Some((rank, route)) = self.dispatcher.as_mut().and_then(Dispatcher::assign) {
            let (task, kept) =
                (&self.tasks[&route.id].task, &mut self.processes[rank.0 - 1].broadcasts);
            let new =
                task.broadcasts.iter().filter(|(id, _)| kept.insert(*id)).map(|(_, bytes)| bytes);
            let bytes = task.bytes + new.sum::<usize>();
            self.carry(bytes);
            self.commands.push_back((self.now + LATENCY, rank.0 - 1, Command::Run(route)));
        }
    }

    fn submit(&mut self, ids: Vec<u64>) {
        for id in ids {
            let Task { priority, is_one_wave, home, .. } = self.tasks[&id].task;
            let route = Route { id, priority, is_one_wave, home, suspect: None };
            self.open += usize::from(priority != Priority::Urgent);
            match &mut self.dispatcher {
                Some(dispatcher) => dispatcher.push(route, route),
                None => self.processes[0].queue.push(route, ()),
            }
        }
        self.supply();
    }

    /// Until the next task ends.
    fn wait(&mut self) {
        while self.replies.front().is_none_or(|reply| reply.0 > self.now) {
            self.step(self.replies.front().map_or(f64::INFINITY, |reply| reply.0), 0);
        }
        let (_, id) = self.replies.pop_front().expect("it has arrived");
        self.carry(self.tasks[&id].reply_bytes);
        self.dispatcher.iter_mut().for_each(|dispatcher| dispatcher.end(id));
        self.open -= usize::from(self.tasks[&id].task.priority != Priority::Urgent);
        self.task(id).has_ended = true;
        let followers = std::mem::take(&mut self.task(id).followers);
        self.submit(followers);
    }

    fn cancel(&mut self, ids: &Range<u64>) {
        let ranks = self.dispatcher.as_mut().map(|dispatcher| dispatcher.cancel(ids));
        let arrival = self.now + self.latency();
        for index in ranks.map_or(vec![0], |ranks| ranks.iter().map(|rank| rank.0 - 1).collect()) {
            self.commands.push_back((arrival, index, Command::Cancel(ids.clone())));
        }
    }

    /// Returns what the time was spent on.
    fn play(&mut self, event: Event) -> &str {
        match event {
            Event::Work(seconds) => {
                self.work_alone(seconds);
                self.useful_seconds += seconds;
            }
            Event::Submit(ids) => self.submit(ids),
            Event::Await(id) => {
                while !self.tasks[&id].has_ended {
                    self.wait();
                }
                return &self.tasks[&id].task.stage;
            }
            Event::Cancel(ids) => self.cancel(&ids),
            Event::Step(_) => {}
            Event::End => {
                while self.open > 0 {
                    self.wait();
                }
                return "the last curves";
            }
        }
        "the executor"
    }
}

impl Process {
    /// As `Threads` does: an idle thread takes any task, and one in phase 2 an urgent one.
    fn start_tasks(&mut self) {
        for tasks in self.threads.iter_mut().filter(|tasks| tasks.is_empty()) {
            tasks.extend(self.queue.pop().map(|(route, _)| route));
        }
        let is_in_background = |route: &&Route| route.priority != Priority::Urgent;
        let running = self.threads.iter().flatten().filter(is_in_background).map(|route| route.id);
        let (running, count) = (running.collect::<BTreeSet<_>>(), self.threads.len());
        for tasks in &mut self.threads {
            let Some(route) = tasks.last().filter(is_in_background) else { continue };
            let first = self.queue.first_to_give_way(count, 0, running.iter().copied());
            if first.is_some_and(|first| route.id >= first) {
                tasks.extend(self.queue.pop().map(|(route, _)| route));
            }
        }
    }
}

pub fn run(Arguments { trace, every }: Arguments) -> Outcome {
    let text = std::fs::read_to_string(trace)?;
    let lines: Vec<Line> = text.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let Some(&Line::Machine(machine)) = lines.first() else {
        return Err("a trace starts with its machine".into());
    };
    let (events, tasks) = script(lines);
    let last = events.len().checked_sub(1).ok_or("the trace has no whole step")?;
    let (mut replay, mut waits) = (Replay::new(machine, tasks), BTreeMap::<String, f64>::new());
    let (mut steps, mut bits) = (0, 0);
    println!(
        "| Steps | Bits left | Useful work (s) | Simulated time (s) | Busy with it | The proof waits for |"
    );
    println!("{}|", "| --- ".repeat(6));
    for (index, event) in events.into_iter().enumerate() {
        let (start, mut is_shown) = (replay.now, index == last);
        if let Event::Step(left) = event {
            (steps, bits) = (steps + 1, left);
            is_shown |= every.is_some_and(|every| steps % every == 0);
        }
        let awaited = replay.play(event).to_owned();
        let Replay { now, useful_seconds, .. } = replay;
        *waits.entry(awaited).or_default() += now - start;
        if is_shown {
            let share = |(what, seconds)| format!("{what} {:.0}%", 100.0 * seconds / now);
            let waits = waits.iter().filter(|(_, seconds)| **seconds >= now / 200.0);
            let waits = waits.map(share).collect::<Vec<_>>().join(", ");
            let busy = 100.0 * useful_seconds / now / machine.workers as f64;
            println!(
                "| {steps} | {bits} | {useful_seconds:.1} | {now:.2} | {busy:.1}% | {waits} |"
            );
        }
    }
    Ok(())
}
