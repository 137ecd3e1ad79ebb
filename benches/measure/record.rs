use crate::Outcome;
use crate::numbers::number;
use crate::trace::{Line, Machine, Task};
use crate::waste::Waste;
use ecpp_prover::internal::context::{InPlace, Tables};
use ecpp_prover::internal::dispatch::most_bits_on_rank_0;
use ecpp_prover::internal::stage::{Kind, Priority};
use ecpp_prover::internal::threads::Threads;
use ecpp_prover::internal::workers::{Job, News, Order, Report, Workers};
use ecpp_prover::internal::{Chain, Checkpoint, Observer, Phases, Plan, Stop, complete};
use ecpp_prover::{Error, Method, Options};
use rustix::time::{ClockId, clock_gettime};
use std::collections::{HashMap, VecDeque};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// Prove a number with the tasks of many workers, and print them for `replay`
#[derive(clap::Args)]
pub struct Arguments {
    number: String,
    #[command(flatten)]
    machine: Machine,
    /// The threads that really run the tasks
    #[arg(long, default_value = "2")]
    threads: NonZeroUsize,
    /// Stop after so many seconds
    #[arg(long)]
    seconds: Option<u64>,
}

/// The processor time of this thread, which does not grow while another has its core.
fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

fn print(line: &Line) {
    println!("{}", serde_json::to_string(line).expect("plain data"));
}

/// Each task runs to its end on one thread, so that its time is its own.
#[derive(Default)]
struct Runners {
    queue: Mutex<VecDeque<Order>>,
    filled: Condvar,
    tables: Tables,
}

impl Runners {
    fn queue(&self) -> MutexGuard<'_, VecDeque<Order>> {
        self.queue.lock().expect("nothing panics under this lock")
    }

    fn run(&self, reports: &Sender<(Report, Kind, f64)>) -> Option<()> {
        loop {
            let order =
                self.filled.wait_while(self.queue(), |queue| queue.is_empty()).ok()?.pop_front()?;
            let (kind, start) = (order.task.kind(), thread_seconds());
            let report = order.carry_out(&InPlace, &self.tables);
            reports.send((report, kind, thread_seconds() - start)).ok()?;
        }
    }
}

struct Recorder {
    machine: Machine,
    /// For its rules. It is given no task.
    threads: Threads,
    runners: Arc<Runners>,
    reports: Receiver<(Report, Kind, f64)>,
    waste: Waste,
    /// The task of phase 2 that the last report was on.
    cause: Option<u64>,
    awaited: u64,
    /// An urgent task whose report came before it was awaited, and the time that each such took.
    early: Option<u64>,
    early_seconds: HashMap<u64, f64>,
    own_seconds: f64,
    returned: f64,
}

impl Recorder {
    fn outside_coordinator<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let early = self.early.take().map(|id| self.early_seconds.entry(id).or_default());
        *early.unwrap_or(&mut self.own_seconds) += thread_seconds() - self.returned;
        let result = work(self);
        self.returned = thread_seconds();
        result
    }

    /// Prints what the coordinator does next, after its work since the last such line.
    fn note(&mut self, line: impl FnOnce(&mut Self) -> Line) {
        self.outside_coordinator(|recorder| {
            print(&Line::Worked(std::mem::take(&mut recorder.own_seconds)));
            print(&line(recorder));
        });
    }

    fn add(&mut self, orders: Vec<Order>) -> Line {
        let needed = self.waste.needed(&orders);
        let task = |order: &Order| {
            let parcels = order.task.needed_parcels().iter().map(|parcel| {
                let words: u64 = parcel.numbers().iter().map(|n| n.limb_count()).sum();
                (parcel.id, 9 * words as usize)
            });
            let route = order.route();
            Task {
                id: order.id,
                stage: order.task.kind().name.into(),
                priority: route.priority,
                home: route.home,
                bytes: self.machine.ranks.map_or(0, |_| order.task.to_bytes().len()),
                parcels: parcels.collect(),
                needed,
            }
        };
        let tasks: Vec<_> = orders.iter().map(task).collect();
        let mut queue = self.runners.queue();
        for order in orders {
            // Phase 2 goes first, so that a recording of the first steps has its times too.
            match order.route().priority {
                Priority::Urgent => queue.push_back(order),
                _ => queue.push_front(order),
            }
        }
        self.runners.filled.notify_all();
        match self.cause.take().filter(|_| tasks[0].priority == Priority::Soon) {
            Some(cause) => Line::Followed(cause, tasks),
            None => Line::Ordered(tasks),
        }
    }

    fn next_report(&mut self, timeout: Duration) -> Option<Report> {
        let (report, kind, seconds) = self.reports.recv_timeout(timeout).ok()?;
        let reply_bytes = match &report.news {
            News::Ended(Some(output), _) => (kind.encode_output)(output).len(),
            _ => 0,
        };
        print(&Line::Ran { id: report.id, seconds, reply_bytes });
        self.cause = (kind.priority == Priority::Last).then_some(report.id);
        self.early =
            Some(report.id).filter(|&id| kind.priority == Priority::Urgent && id != self.awaited);
        Some(report)
    }
}

impl Workers for Recorder {
    fn count(&self) -> usize {
        self.machine.workers
    }

    fn processes(&self) -> usize {
        self.machine.ranks.unwrap_or(1)
    }

    fn most_bits_in_place(&self, tasks: usize) -> u64 {
        self.machine
            .ranks
            .map_or(self.threads.most_bits_in_place(tasks), |_| most_bits_on_rank_0(tasks))
    }

    fn tables(&self) -> &Tables {
        &self.runners.tables
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        self.note(|recorder| recorder.add(orders));
        Ok(())
    }

    fn abandon(&mut self, ids: Range<u64>) {
        self.note(|recorder| {
            recorder.runners.queue().retain(|order| !ids.contains(&order.id));
            Line::Abandoned(ids)
        });
    }

    fn depend_on(&mut self, id: u64) {
        self.note(|_| Line::Awaited(id));
        self.awaited = id;
        self.own_seconds += self.early_seconds.remove(&id).unwrap_or_default();
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        self.outside_coordinator(|recorder| recorder.next_report(timeout))
    }

    fn side_by_side(&mut self, _: usize, job: Job<'_>) {
        job(self);
    }
}

/// Marks the steps, and ends the recording.
struct Watcher {
    end: Option<Instant>,
    steps: usize,
}

impl Observer for Watcher {
    fn look(&mut self, chain: &Chain) -> Result<(), Error> {
        if std::mem::replace(&mut self.steps, chain.rungs.len()) < self.steps {
            print(&Line::Step(chain.bits_left()));
        }
        let is_over = self.end.is_some_and(|end| Instant::now() > end);
        if is_over { Err(Error::Stopped(Stop::TimeLimit)) } else { Ok(()) }
    }
}

pub fn run(Arguments { number: expression, machine, threads, seconds }: Arguments) -> Outcome {
    let chain = &mut Chain::new(number(&expression), Method::Fast, Checkpoint::default(), vec![]);
    let plan = &Plan { options: &Options::default(), phases: Phases::Both, verifies: true };
    let (runners, (sender, reports)) = (Arc::<Runners>::default(), channel());
    for _ in 0..threads.get() {
        let (runners, sender) = (runners.clone(), sender.clone());
        std::thread::spawn(move || runners.run(&sender));
    }
    let end = seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let (waste, cause, awaited, early, early_seconds, own_seconds) = Default::default();
    let (threads, returned) = (Threads::new(machine.workers.try_into()?), thread_seconds());
    let recorder = &mut Recorder {
        machine,
        threads,
        runners,
        reports,
        waste,
        cause,
        awaited,
        early,
        early_seconds,
        own_seconds,
        returned,
    };
    print(&Line::Machine(machine));
    match complete(chain, plan, recorder, &mut Watcher { end, steps: 0 }) {
        Ok(_) => recorder.note(|_| Line::Proved),
        Err(Error::Stopped(_)) => {}
        Err(error) => return Err(error.into()),
    }
    Ok(())
}
