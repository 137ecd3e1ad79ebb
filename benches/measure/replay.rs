//! Plays a recorded proof on a simulated machine, and says what the proof would wait for.
//!
//! Each task takes the time that the recording has measured. The scheduler's own `Queue` and
//! `Dispatcher` decide when and where it runs. Threads that compete for memory are not simulated.

use crate::Outcome;
use crate::network::{Delays, Network, Way};
use crate::script::{Event, FIRST_HELPER, Played, script};
use crate::trace::{Line, SimulatedMachine, Task};
use ecpp_prover::internal::stage::Priority;
use ecpp_prover::internal::task::{Rank, Route};
use ecpp_prover::internal::workers::{Capacity, Dispatcher, Queue};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// These are assumptions for the time that rank 0 spends on a message, and on each of its bytes.
const RANK_0_SECONDS_FOR_A_MESSAGE: f64 = 1e-5;
const RANK_0_SECONDS_FOR_A_BYTE: f64 = 2e-9;

/// Play a recorded proof through the rules of the scheduler
#[derive(clap::Args)]
pub struct Arguments {
    trace: PathBuf,
    /// A recording of the same number for one worker, which gives the speed-up
    #[arg(long)]
    alone: Option<PathBuf>,
    /// Also give the figures after each so many steps
    #[arg(long)]
    every: Option<NonZeroUsize>,
    #[command(flatten)]
    delays: Delays,
}

/// One rank. Each of its threads has a stack of tasks: the last one runs, and any before it has given way.
struct Process {
    queue: Queue<()>,
    threads: Vec<Vec<Route>>,
    broadcasts: HashSet<u64>,
}

enum Command {
    Run(Route),
    Cancel(Range<u64>),
}

struct CommandOnItsWay {
    arrival: f64,
    process: usize,
    command: Command,
}

/// Says that the task with this id has ended.
struct ReplyOnItsWay {
    arrival: f64,
    id: u64,
}

/// The simulated machine at one moment. All times are seconds from the start of the proof.
struct Replay {
    now: f64,
    /// There is no dispatcher for the threads of one process.
    dispatcher: Option<Dispatcher<Route>>,
    processes: Vec<Process>,
    network: Network,
    tasks: HashMap<u64, Played>,
    /// So many background tasks have been submitted and have not ended.
    open: usize,
    /// These messages are on their way, in the order of their arrival.
    commands: VecDeque<CommandOnItsWay>,
    replies: VecDeque<ReplyOnItsWay>,
}

impl Replay {
    fn new(machine: SimulatedMachine, delays: Delays, tasks: HashMap<u64, Played>) -> Self {
        let ranks = vec![Capacity::new(machine.threads(), 0); machine.processes()];
        let process = |rank: &Capacity| Process {
            queue: Queue::default(),
            threads: vec![vec![]; rank.workers],
            broadcasts: HashSet::new(),
        };
        let processes = ranks.iter().map(process).collect();
        let dispatcher = machine.ranks.map(|_| Dispatcher::new(ranks));
        Self {
            now: 0.0,
            dispatcher,
            processes,
            network: Network::new(machine.ranks.map(|_| delays)),
            tasks,
            open: 0,
            commands: VecDeque::new(),
            replies: VecDeque::new(),
        }
    }

    /// Queues a task in a process, with its helpers.
    fn start(&mut self, process: usize, route: Route) {
        for &id in [route.id].iter().chain(&self.tasks[&route.id].helpers) {
            self.processes[process].queue.push(Route { id, ..route }, ());
        }
    }

    fn task(&mut self, id: u64) -> &mut Played {
        self.tasks.get_mut(&id).expect("it was submitted")
    }

    fn send_command(&mut self, process: usize, command: Command, bytes: usize) {
        let arrival = self.network.arrival(self.now, Way::ToRank(process), bytes);
        let place = self.commands.partition_point(|other| other.arrival <= arrival);
        self.commands.insert(place, CommandOnItsWay { arrival, process, command });
    }

    fn send_reply(&mut self, process: usize, id: u64, bytes: usize) {
        let arrival = self.network.arrival(self.now, Way::FromRank(process), bytes);
        let place = self.replies.partition_point(|other| other.arrival <= arrival);
        self.replies.insert(place, ReplyOnItsWay { arrival, id });
    }

    /// Lets the workers go on until the next event, or until the time `limit`. They are slower if the
    /// executor has taken a core from them.
    fn advance(&mut self, limit: f64, lost_cores: usize) {
        for process in &mut self.processes {
            process.start_tasks();
        }
        let threads = self.processes.iter().flat_map(|process| &process.threads);
        let running: Vec<_> =
            threads.clone().filter_map(|tasks| tasks.last()).map(|route| route.id).collect();
        let speed = ((threads.count() - lost_cores) as f64 / running.len() as f64).min(1.0);
        let ends = running.iter().map(|id| self.now + self.tasks[id].seconds_left / speed);
        let next =
            ends.chain(self.commands.front().map(|command| command.arrival)).fold(limit, f64::min);
        assert!(next.is_finite(), "the executor waits for nothing");
        for id in running {
            let done = speed * (next - self.now);
            self.task(id).seconds_left -= done;
        }
        self.now = next;

        while self.commands.front().is_some_and(|command| command.arrival <= self.now) {
            let CommandOnItsWay { process, command, .. } =
                self.commands.pop_front().expect("it is there");
            match command {
                Command::Run(route) => self.start(process, route),
                Command::Cancel(ids) => self.cancel_in(process, &ids),
            }
        }
        for process in 0..self.processes.len() {
            let has_ended = |route: &mut Route| self.tasks[&route.id].seconds_left < 1e-9;
            let threads = self.processes[process].threads.iter_mut();
            let ended: Vec<_> = threads.filter_map(|tasks| tasks.pop_if(has_ended)).collect();
            for Route { id, .. } in ended.into_iter().filter(|route| route.id < FIRST_HELPER) {
                self.send_reply(process, id, self.tasks[&id].reply_bytes);
            }
        }
    }

    /// Ends these tasks in a process, whether they wait or run.
    fn cancel_in(&mut self, process: usize, ids: &Range<u64>) {
        for (Route { id, .. }, ()) in self.processes[process].queue.remove(ids) {
            self.send_reply(process, id, 0);
        }
        let process = &self.processes[process];
        for route in process.threads.iter().flatten().filter(|route| ids.contains(&route.id)) {
            self.tasks.entry(route.id).and_modify(|played| played.seconds_left = 0.0);
        }
    }

    /// Lets the executor work for so many seconds, on the core of a worker.
    fn work_alone(&mut self, seconds: f64) {
        let end = self.now + seconds;
        while self.now < end {
            self.advance(end, 1);
        }
    }

    /// Charges rank 0 for a message of so many bytes.
    fn carry(&mut self, bytes: usize) {
        if self.dispatcher.is_some() {
            self.work_alone(
                RANK_0_SECONDS_FOR_A_MESSAGE + RANK_0_SECONDS_FOR_A_BYTE * bytes as f64,
            );
        }
    }

    fn supply(&mut self) {
        while let Some((rank, route)) = self.dispatcher.as_mut().and_then(Dispatcher::assign) {
            let task = &self.tasks[&route.id].task;
            let kept = &mut self.processes[rank.0].broadcasts;
            let new =
                task.broadcasts.iter().filter(|(id, _)| kept.insert(*id)).map(|(_, bytes)| bytes);
            let bytes = task.bytes + new.sum::<usize>();
            self.carry(bytes);
            self.send_command(rank.0, Command::Run(route), bytes);
        }
    }

    fn submit(&mut self, ids: Vec<u64>) {
        for id in ids {
            let Task { priority, is_one_wave, home, team_size, .. } = self.tasks[&id].task;
            let route = Route {
                id,
                priority,
                least_workspace: 0,
                team_size,
                is_one_wave,
                home,
                suspect: None,
            };
            self.open += usize::from(priority != Priority::Urgent);
            match &mut self.dispatcher {
                Some(dispatcher) => dispatcher.push(route, route),
                None => self.start(0, route),
            }
        }
        self.supply();
    }

    /// Waits until the executor hears that a task has ended.
    fn wait(&mut self) {
        while self.replies.front().is_none_or(|reply| reply.arrival > self.now) {
            self.advance(self.replies.front().map_or(f64::INFINITY, |reply| reply.arrival), 0);
        }
        let id = self.replies.pop_front().expect("it has arrived").id;
        self.carry(self.tasks[&id].reply_bytes);
        if let Some(dispatcher) = &mut self.dispatcher {
            dispatcher.end(id);
        }
        self.open -= usize::from(self.tasks[&id].task.priority != Priority::Urgent);
        self.task(id).has_ended = true;
        let followers = std::mem::take(&mut self.task(id).followers);
        self.submit(followers);
    }

    fn cancel(&mut self, ids: &Range<u64>) {
        let ranks = match &mut self.dispatcher {
            Some(dispatcher) => dispatcher.cancel(ids),
            None => vec![Rank(0)],
        };
        for Rank(process) in ranks {
            self.send_command(process, Command::Cancel(ids.clone()), 0);
        }
    }

    /// Plays one act of the executor, and returns what its time was spent on.
    fn play(&mut self, event: Event) -> &str {
        match event {
            Event::Work(seconds) => self.work_alone(seconds),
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
    /// Starts tasks as the real pool does: an idle thread takes any task, and one in phase 2 an urgent one.
    fn start_tasks(&mut self) {
        for tasks in self.threads.iter_mut().filter(|tasks| tasks.is_empty()) {
            tasks.extend(self.queue.pop().map(|(route, _)| route));
        }
        let is_in_background = |route: &&Route| route.priority != Priority::Urgent;
        let running = self.threads.iter().flatten().filter(is_in_background).map(|route| route.id);
        let running = running.collect::<BTreeSet<_>>();
        let count = self.threads.len();
        for tasks in &mut self.threads {
            let Some(route) = tasks.last().filter(is_in_background) else { continue };
            let first = self.queue.first_to_give_way(count, 0, running.iter().copied());
            if first.is_some_and(|first| route.id >= first) {
                tasks.extend(self.queue.pop().map(|(route, _)| route));
            }
        }
    }
}

/// How far a replay has come at the end of a step, or of the proof.
struct Mark {
    bits_left: u64,
    seconds: f64,
    /// The messages so far have had so many bytes.
    traffic: usize,
    /// This has the seconds that the proof has waited for each stage.
    waits: BTreeMap<String, f64>,
}

fn marks(
    trace: &Path,
    delays: Delays,
    builds_tables: bool,
) -> Result<Vec<Mark>, Box<dyn std::error::Error>> {
    let text = std::fs::read_to_string(trace)?;
    let lines: Vec<Line> = text.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let Some(&Line::Machine(machine)) = lines.first() else {
        return Err("a trace starts with its machine".into());
    };
    let (events, tasks) = script(lines, builds_tables);
    let mut replay = Replay::new(machine, delays, tasks);
    let mut waits = BTreeMap::<String, f64>::new();
    let mut marks = Vec::new();
    for event in events {
        let start = replay.now;
        let bits_left = match event {
            Event::Step(bits) => Some(bits),
            Event::End => Some(0),
            _ => None,
        };
        let awaited = replay.play(event).to_owned();
        *waits.entry(awaited).or_default() += replay.now - start;
        if let Some(bits_left) = bits_left {
            let traffic = replay.network.bytes;
            marks.push(Mark { bits_left, seconds: replay.now, traffic, waits: waits.clone() });
        }
    }
    Ok(marks)
}

pub fn run(Arguments { trace, alone, every, delays }: Arguments) -> Outcome {
    let with_tables = marks(&trace, delays, true)?;
    let without = marks(&trace, delays, false)?;
    let alone = alone.map(|trace| marks(&trace, delays, false)).transpose()?.unwrap_or_default();
    println!(
        "| Steps | Bits left | Simulated time (s) | Products of primes (s) | One thread (s) \
         | Speed-up | Traffic of a step (MB) | The proof waits for |"
    );
    println!("{}|", "| --- ".repeat(8));
    for (steps, Mark { bits_left, seconds, traffic, waits }) in (1..).zip(&without) {
        if steps < without.len() && every.is_none_or(|every| steps % every != 0) {
            continue;
        }
        let tables = with_tables[steps - 1].seconds - seconds;
        let compared = match alone.iter().find(|mark| mark.bits_left == *bits_left) {
            Some(mark) => format!("{:.1} | {:.1}", mark.seconds, mark.seconds / seconds),
            None => "|".into(),
        };
        let waits = waits.iter().filter(|(_, wait)| **wait >= seconds / 200.0);
        let waits: Vec<_> =
            waits.map(|(what, wait)| format!("{what} {:.0}%", 100.0 * wait / seconds)).collect();
        println!(
            "| {steps} | {bits_left} | {seconds:.2} | {tables:.2} | {compared} | {:.1} | {} |",
            *traffic as f64 / 1e6 / steps as f64,
            waits.join(", ")
        );
    }
    Ok(())
}
