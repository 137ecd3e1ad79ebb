//! Hands tasks to the workers and collects their reports. While it waits, it files the finished
//! steps of phase 2 and lets the watcher look.

use super::statistics::{Activity, Times};
use super::task::{Job, Stages};
use super::workers::{Order, Report, Workers};
use crate::Error;
use crate::curve::FindCurves;
use crate::downrun::Link;
use crate::downrun::primorial::Primorials;
use crate::proof::chain::Chain;
use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// The longest that the watcher goes without a look.
pub const TICK: Duration = Duration::from_millis(50);

/// Shows progress, and ends the run by returning an error.
pub type Watcher<'a> = &'a mut dyn FnMut(&Chain) -> Result<(), Error>;

pub struct Coordinator<'a> {
    pub chain: &'a mut Chain,
    /// Links for which phase 2 failed.
    pub failures: Vec<Link>,
    workers: &'a mut dyn Workers,
    watcher: Watcher<'a>,
    curves_under_way: HashMap<u64, Vec<Link>>,
    primorials: Primorials,
    times: Times,
    started: Instant,
    /// Time in which the coordinator did no work of its own.
    waited: Duration,
}

/// Ids are never used twice, since a cluster may still report on an earlier number of a list.
fn new_ids(count: usize) -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(count as u64, Ordering::Relaxed)
}

fn lost_task() -> Error {
    Error::Internal("a task panicked".into())
}

impl<'a> Coordinator<'a> {
    pub fn new(chain: &'a mut Chain, workers: &'a mut dyn Workers, watcher: Watcher<'a>) -> Self {
        let (failures, curves_under_way, primorials, times, waited) = Default::default();
        let started = Instant::now();
        Self {
            chain,
            failures,
            workers,
            watcher,
            curves_under_way,
            primorials,
            times,
            started,
            waited,
        }
    }

    pub fn times(&self) -> Times {
        let mut times = self.times.clone();
        times[Activity::Discriminants] += self.started.elapsed().saturating_sub(self.waited);
        times
    }

    pub fn look(&mut self) -> Result<(), Error> {
        self.chain.checkpoint.maintain()?;
        (self.watcher)(self.chain)
    }

    fn works_in_place(&self, tasks: usize) -> bool {
        self.chain.bits_left() <= self.workers.most_bits_in_place(tasks)
    }

    fn in_place(&mut self, order: Order) -> Report {
        let start = Instant::now();
        let report = order.carry_out(&self.primorials, &AtomicBool::new(false));
        self.waited += start.elapsed();
        self.times += &report.times;
        report
    }

    /// Starts phase 2 for these links. With one worker it runs to its end, so that the
    /// coordinator does not become a second one.
    pub fn find_curves(&mut self, links: Vec<Link>) -> Result<(), Error> {
        let id = new_ids(1);
        self.curves_under_way.insert(id, links.clone());
        self.workers.submit(vec![Order { id, task: FindCurves { links }.into() }])?;
        while self.workers.count() == 1 && self.curves_under_way.contains_key(&id) {
            self.wait()?;
        }
        Ok(())
    }

    /// Waits a moment for a report. One from phase 2 is filed, and any other is returned.
    pub fn wait(&mut self) -> Result<Option<Report>, Error> {
        self.look()?;
        self.receive(TICK)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Option<Report>, Error> {
        let start = Instant::now();
        let report = self.workers.wait(timeout);
        self.waited += start.elapsed();
        let Some(report) = report else { return Ok(None) };
        self.times += &report.times;
        let Some(links) = self.curves_under_way.remove(&report.id) else { return Ok(Some(report)) };
        for (link, curve) in
            links.into_iter().zip(FindCurves::output(report.outcome.ok_or_else(lost_task)?))
        {
            match curve {
                Some(curve) => self.chain.add_curve(&link, curve)?,
                None => self.failures.push(link),
            }
        }
        Ok(None)
    }
}

impl Stages for Coordinator<'_> {
    fn run_until<T: Job>(
        &mut self,
        tasks: Vec<T>,
        is_last: fn(&T::Output) -> bool,
    ) -> Result<Vec<T::Output>, Error> {
        let (count, first_id) = (tasks.len(), new_ids(tasks.len()));
        let mut orders: VecDeque<_> =
            (first_id..).zip(tasks).map(|(id, task)| Order { id, task: task.into() }).collect();
        if !self.works_in_place(count) {
            self.workers.submit(std::mem::take(&mut orders).into())?;
        }
        let (mut outputs, mut arrived) = (Vec::new(), HashMap::new());
        while outputs.len() < count && !outputs.last().is_some_and(is_last) {
            if let Some(outcome) = arrived.remove(&(first_id + outputs.len() as u64)) {
                outputs.push(T::output(Option::ok_or_else(outcome, lost_task)?));
                continue;
            }
            let report = match orders.pop_front() {
                Some(order) => {
                    self.look()?;
                    if !self.curves_under_way.is_empty() {
                        self.receive(Duration::ZERO)?;
                    }
                    Some(self.in_place(order))
                }
                None => self.wait()?,
            };
            arrived.extend(report.map(|report| (report.id, report.outcome)));
        }
        if outputs.len() < count {
            self.workers.abandon_urgent();
        }
        Ok(outputs)
    }

    fn workers(&self) -> usize {
        let count = self.workers.count();
        if self.works_in_place(count) { 1 } else { count }
    }
}
