//! Workers on the threads of this process.

use super::workers::{Order, Queue, Report, Workers};
use crate::Error;
use crate::downrun::primorial::Primorials;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

/// With one thread, a task up to this size ends soon enough for a signal to be answered promptly.
const MOST_BITS_IN_PLACE_ALONE: u64 = 2500;
/// Up to this size a task takes about as long as waking a thread.
const MOST_BITS_IN_PLACE: u64 = 400;

type Orders = Queue<(Order, Arc<AtomicBool>)>;

struct Shared {
    /// `None` once the threads should end.
    orders: Mutex<Option<Orders>>,
    changed: Condvar,
    primorials: Primorials,
}

/// Threads start when there is work for them, and are not waited for: a task can take hours.
pub struct Threads {
    shared: Arc<Shared>,
    count: usize,
    started: usize,
    abandoned: Arc<AtomicBool>,
    reports: (Sender<Report>, Receiver<Report>),
}

impl Threads {
    pub fn new(count: NonZeroUsize) -> Self {
        let orders = Mutex::new(Some(Queue::EMPTY));
        let shared =
            Arc::new(Shared { orders, changed: Condvar::new(), primorials: Primorials::default() });
        Self {
            shared,
            count: count.get(),
            started: 0,
            abandoned: Arc::default(),
            reports: channel(),
        }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Option<Orders>> {
        self.orders.lock().expect("nothing panics under this lock")
    }

    fn next_order(&self) -> Option<(Order, Arc<AtomicBool>)> {
        let mut orders = self.lock();
        loop {
            if let Some(order) = orders.as_mut()?.pop() {
                return Some(order);
            }
            orders = self.changed.wait(orders).ok()?;
        }
    }

    fn work(&self, reports: &Sender<Report>) {
        while let Some((order, abandoned)) = self.next_order() {
            let _ = reports.send(order.carry_out(&self.primorials, &abandoned));
        }
    }
}

impl Workers for Threads {
    fn count(&self) -> usize {
        self.count
    }

    fn most_bits_in_place(&self, _tasks: usize) -> u64 {
        if self.count == 1 { MOST_BITS_IN_PLACE_ALONE } else { MOST_BITS_IN_PLACE }
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        for _ in 0..orders.len().min(self.count - self.started) {
            let (shared, reports) = (self.shared.clone(), self.reports.0.clone());
            match thread::Builder::new().spawn(move || shared.work(&reports)) {
                Ok(_) => self.started += 1,
                Err(error) if self.started == 0 => {
                    return Err(Error::Internal(format!("cannot start a thread: {error}")));
                }
                Err(_) => break,
            }
        }
        if let Some(queue) = &mut *self.shared.lock() {
            for order in orders {
                let is_urgent = order.task.is_urgent();
                let abandoned = if is_urgent { self.abandoned.clone() } else { Arc::default() };
                queue.push(is_urgent, (order, abandoned));
            }
        }
        self.shared.changed.notify_all();
        Ok(())
    }

    fn abandon_urgent(&mut self) {
        std::mem::take(&mut self.abandoned).store(true, Ordering::Relaxed);
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        self.reports.1.recv_timeout(timeout).ok()
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.abandon_urgent();
        *self.shared.lock() = None;
        self.shared.changed.notify_all();
    }
}
