use super::context::Context;
use super::coordinator::Coordinator;
use super::dispatch::{Dispatcher, Queue, Route};
use super::host::Host;
use super::stage::{Home, Judgement, Output, Priority, Stage};
use super::threads::Threads;
use super::workers::{Order, Rank, new_ids};
use crate::Error;
use crate::arith::notes::{Key, Note, Notebook, erasing};
use crate::arith::oversight::Overseer;
use serde::{Deserialize, Serialize};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

struct Listener {
    warnings: Vec<String>,
    orders: Vec<Order>,
    notebook: Notebook,
}

impl Host for Listener {
    fn look(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn warn(&mut self, message: &str) {
        self.warnings.push(message.into());
    }

    fn bits(&self) -> u64 {
        u64::MAX
    }

    fn notebook(&mut self) -> &mut Notebook {
        &mut self.notebook
    }

    fn interval_within_tasks(&self) -> Option<Duration> {
        self.notebook.interval()
    }

    fn orders(&mut self, _: usize) -> Vec<Order> {
        std::mem::take(&mut self.orders)
    }

    fn receive(&mut self, _: u64, _: Output, _: Rank) {
        panic!("an endless task has ended");
    }
}

/// Gives the outputs of its script in turn: 0 is a panic, 1 is wrong, and 2 and 3 are doubtful.
#[derive(Serialize, Deserialize)]
struct Scripted(Vec<u8>, AtomicUsize);

impl Stage for Scripted {
    const NAME: &str = "the script";
    type Output = u8;

    fn run(&self, _: &Context<'_>) -> u8 {
        let output = self.0[self.1.fetch_add(1, Relaxed)];
        if output == 0 { std::panic::resume_unwind(Box::new(())) } else { output }
    }

    fn judge(&self, &output: &u8) -> Judgement {
        Judgement::of(output > 1).doubted_if(output < 4)
    }
}

static ENDLESS_TASKS: AtomicUsize = AtomicUsize::new(0);

#[derive(Serialize, Deserialize)]
struct Endless;

impl Stage for Endless {
    const NAME: &str = "the endless task";
    const PRIORITY: Priority = Priority::Last;
    type Output = ();

    fn run(&self, context: &Context<'_>) {
        ENDLESS_TASKS.fetch_add(1, Relaxed);
        while context.goes_on() {
            std::thread::yield_now();
        }
    }

    fn judge(&self, (): &()) -> Judgement {
        Judgement::Sound
    }
}

/// The output that is believed, and the number of warnings.
fn believed(script: &[u8], endless: usize) -> Option<(u8, usize)> {
    let orders = new_ids(endless).map(|id| Order::new(id, Endless)).collect();
    let host =
        Listener { warnings: vec![], orders, notebook: Notebook::new(Default::default(), None) };
    let workers = &mut Threads::new(2.try_into().unwrap());
    let (mut coordinator, mut last) = (Coordinator::new(host, workers), None);
    coordinator.serve_host().unwrap();
    while ENDLESS_TASKS.load(Relaxed) < endless {
        coordinator.wait().unwrap();
    }
    let take = |output, _: &mut Notebook| {
        last = Some(output);
        ControlFlow::Continue(())
    };
    coordinator.run_each(vec![Scripted(script.into(), 0.into())], take).ok()?;
    assert!(coordinator.host.warnings.iter().all(|warning| warning.contains("rank 0")));
    Some((last?, coordinator.host.warnings.len()))
}

#[test]
fn a_failed_task_runs_again_and_a_doubt_needs_agreement() {
    assert_eq!(believed(&[7], 0), Some((7, 0)));
    assert_eq!(believed(&[0, 1, 7], 0), Some((7, 2)));
    assert_eq!(believed(&[2, 2], 0), Some((2, 0)));
    assert_eq!(believed(&[2, 7], 0), Some((7, 1)));
    assert_eq!(believed(&[2, 3, 3], 0), Some((3, 1)));
    assert_eq!(believed(&[0, 1, 0, 1, 0, 7], 0), None);
}

/// Hands in a note, and then panics. It tells whether it had that note from the start.
#[derive(Serialize, Deserialize)]
struct Forgetful(AtomicUsize);

impl Stage for Forgetful {
    const NAME: &str = "the forgetful task";
    type Output = bool;

    fn run(&self, context: &Context<'_>) -> bool {
        let key = Key::of("a note", []);
        if self.0.fetch_add(1, Relaxed) == 0 {
            context.note(key, Note { done: 1, values: Vec::new() });
            std::panic::resume_unwind(Box::new(()));
        }
        context.recall(&key).is_some()
    }

    fn judge(&self, _: &bool) -> Judgement {
        Judgement::Sound
    }

    fn folder(&self) -> Option<Key> {
        Some(Key::of("a folder", []))
    }
}

#[test]
fn the_notes_of_a_task_that_went_wrong_are_erased_before_it_runs_again() {
    let notebook = Notebook::new(Default::default(), Some(Duration::ZERO));
    let host = Listener { warnings: vec![], orders: vec![], notebook };
    let (workers, task) = (&mut Threads::new(2.try_into().unwrap()), Forgetful(0.into()));
    let (mut coordinator, folder) = (Coordinator::new(host, workers), task.folder().unwrap());
    let ticket = coordinator.start(vec![task]).unwrap().remove(0);
    while coordinator.host.warnings.is_empty() {
        coordinator.wait().unwrap();
    }
    assert_eq!(coordinator.host.notebook.folder(folder), erasing([Key::of("a note", [])]));
    assert!(!coordinator.output(ticket).unwrap());
    assert!(coordinator.host.notebook.folder(folder).is_empty());
}

#[test]
fn an_urgent_task_runs_although_phase_2_holds_every_thread() {
    assert_eq!(believed(&[7], 2), Some((7, 0)));
}

fn route(id: u64, priority: Priority) -> Route {
    Route { id, priority, is_one_wave: false, home: None, suspect: None }
}

#[test]
fn the_oldest_tasks_of_phase_2_give_way_only_to_a_stage_of_one_wave() {
    let mut queue = Queue::default();
    queue.push(route(20, Priority::Urgent), ());
    queue.push(Route { is_one_wave: true, ..route(21, Priority::Urgent) }, ());
    queue.push(route(22, Priority::Soon), ());
    let first = |threads, idle| queue.first_to_give_way(threads, idle, [3, 5, 8]);
    assert_eq!([7, 8, 16, 24].map(|threads| first(threads, 0)), [Some(3), Some(5), Some(8), None]);
    assert_eq!([first(24, 1), first(24, 2)], [Some(3), None]);
}

fn assigned(dispatcher: &mut Dispatcher<u64>, routes: &[Route]) -> Vec<(usize, u64)> {
    routes.iter().for_each(|&route| dispatcher.push(route, route.id));
    std::iter::from_fn(|| dispatcher.assign()).map(|(rank, id)| (rank.0, id)).collect()
}

#[test]
fn urgent_orders_go_to_idle_ranks_first_and_then_past_phase_2() {
    let dispatcher = &mut Dispatcher::new([1, 1]);
    assert_eq!(assigned(dispatcher, &[route(0, Priority::Last)]), [(1, 0)]);
    let more = [route(1, Priority::Last), route(2, Priority::Urgent), route(3, Priority::Urgent)];
    assert_eq!(assigned(dispatcher, &more), [(2, 2), (1, 3)]);
    assert_eq!(dispatcher.abandon(&(3..4)), [Rank(1)]);
    dispatcher.end(2);
    assert_eq!(assigned(dispatcher, &[route(4, Priority::Soon)]), [(2, 4)]);
}

#[test]
fn a_stage_of_one_wave_does_not_queue_at_the_rank_that_is_free_first() {
    let root = |id| Route { is_one_wave: true, ..route(id, Priority::Urgent) };
    let dispatcher = &mut Dispatcher::new([2, 2]);
    let tests = [0, 1, 2, 3].map(|id| route(id, Priority::Urgent));
    assert_eq!(assigned(dispatcher, &tests), [(1, 0), (2, 1), (1, 2), (2, 3)]);
    [0, 2].into_iter().for_each(|id| dispatcher.end(id));
    assert_eq!(assigned(dispatcher, &[4, 5, 6, 7].map(root)), [(1, 4), (1, 5)]);
    [1, 3].into_iter().for_each(|id| dispatcher.end(id));
    assert_eq!(assigned(dispatcher, &[]), [(2, 6), (2, 7)]);
    // With further waves to come, one waits at each rank.
    assert_eq!(assigned(dispatcher, &[8, 9, 10, 11, 12].map(root)), [(1, 8), (2, 9)]);
}

#[test]
fn an_order_goes_home_and_avoids_its_suspect() {
    let at_home =
        |id, index| Route { home: Some(Home { index, count: 3 }), ..route(id, Priority::Urgent) };
    let orders = [at_home(0, 2), at_home(1, 2), at_home(2, 0)];
    assert_eq!(assigned(&mut Dispatcher::new([1; 3]), &orders), [(3, 0), (1, 2), (2, 1)]);
    let repeated = [Route { suspect: Some(Rank(1)), ..route(0, Priority::Urgent) }];
    assert_eq!(assigned(&mut Dispatcher::new([8, 1]), &repeated), [(2, 0)]);
    assert_eq!(assigned(&mut Dispatcher::new([1]), &repeated), [(1, 0)]);
}
