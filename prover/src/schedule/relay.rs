//! Several proofs on one cluster. Only the first thread may call MPI, so it relays for the others.

use super::context::Tables;
use super::dispatch::most_bits_on_rank_0;
use super::workers::{Job, News, Order, Report, Workers};
use crate::Error;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread;
use std::time::Duration;

const PAUSE: Duration = Duration::from_micros(200);

enum Request {
    Submit(Vec<Order>, Sender<Report>),
    Abandon(Range<u64>),
}

struct Client {
    count: usize,
    processes: usize,
    tables: Tables,
    requests: Sender<Request>,
    reports: (Sender<Report>, Receiver<Report>),
}

pub fn share(cluster: &mut dyn Workers, copies: usize, job: Job<'_>) {
    let (count, processes) = (cluster.count(), cluster.processes());
    thread::scope(|scope| {
        let (requests, inbox) = channel();
        let start = |requests| {
            let (tables, reports) = (Tables::default(), channel());
            let mut client = Client { count, processes, tables, requests, reports };
            thread::Builder::new().spawn_scoped(scope, move || job(&mut client)).ok()
        };
        let started = std::iter::repeat_n(requests, copies).filter_map(start).count();
        if started == 0 { job(cluster) } else { relay(cluster, &inbox) }
    });
}

/// Ends when the last client has gone.
fn relay(cluster: &mut dyn Workers, inbox: &Receiver<Request>) {
    let mut clients = HashMap::new();
    loop {
        match inbox.try_recv() {
            Ok(Request::Submit(orders, client)) => {
                clients.extend(orders.iter().map(|order| (order.id, client.clone())));
                cluster.submit(orders).expect("a cluster takes every order");
            }
            Ok(Request::Abandon(ids)) => {
                ids.clone().for_each(|id| drop(clients.remove(&id)));
                cluster.abandon(ids);
            }
            Err(TryRecvError::Disconnected) => return,
            Err(TryRecvError::Empty) => {
                let Some(report) = cluster.wait(PAUSE) else { continue };
                let client = match report.news {
                    News::Ended(..) => clients.remove(&report.id),
                    News::Notes(_) => clients.get(&report.id).cloned(),
                };
                let _ = client.map(|client| client.send(report).is_ok());
            }
        }
    }
}

impl Workers for Client {
    fn count(&self) -> usize {
        self.count
    }

    fn processes(&self) -> usize {
        self.processes
    }

    fn most_bits_in_place(&self, tasks: usize) -> u64 {
        most_bits_on_rank_0(tasks)
    }

    fn tables(&self) -> &Tables {
        &self.tables
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        let sent = self.requests.send(Request::Submit(orders, self.reports.0.clone()));
        sent.map_err(|_| Error::Internal("the link to the other ranks has ended".into()))
    }

    fn abandon(&mut self, ids: Range<u64>) {
        let _ = self.requests.send(Request::Abandon(ids));
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        self.reports.1.recv_timeout(timeout).ok()
    }

    fn side_by_side(&mut self, _copies: usize, job: Job<'_>) {
        job(self);
    }
}
