//! Times the first step of each phase, and counts the tasks and the bytes that MPI would carry.
//!
//! Usage: one_step NUMBER [EFFORT], where the effort is the e of `docs/clusters.md`.

use ecpp_prover::internal::checkpoint::Checkpoint;
use ecpp_prover::internal::coordinator::Coordinator;
use ecpp_prover::internal::statistics::Activity;
use ecpp_prover::internal::threads::Threads;
use ecpp_prover::internal::workers::{Order, Report, Workers};
use ecpp_prover::internal::{Chain, Found, Shared, find_link};
use ecpp_prover::{Certificate, Error, Method, Natural, Options};
use std::time::{Duration, Instant};

struct Counting {
    threads: Threads,
    reports: usize,
    bytes: usize,
    class_numbers: Duration,
}

fn size(message: &impl serde::Serialize) -> usize {
    bincode::serde::encode_to_vec(message, bincode::config::standard()).unwrap().len()
}

impl Workers for Counting {
    fn count(&self) -> usize {
        self.threads.count()
    }

    fn most_bits_in_place(&self, _tasks: usize) -> u64 {
        0
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        self.bytes += orders.iter().map(size).sum::<usize>();
        self.threads.submit(orders)
    }

    fn abandon_urgent(&mut self) {
        self.threads.abandon_urgent();
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        let report = self.threads.wait(timeout)?;
        self.reports += usize::from(report.outcome.is_some());
        self.bytes += size(&report);
        self.class_numbers += report.times[Activity::Discriminants];
        Some(report)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let expression = std::env::args().nth(1).ok_or("usage: one_step NUMBER [EFFORT]")?;
    let effort = std::env::args().nth(2).map_or(Ok(1.0), |text| text.parse())?;
    let n = Natural::try_from(ecpp_cert_format::evaluate(&expression)?).map_err(|_| "negative")?;
    let mut workers = Counting {
        threads: Threads::new(std::thread::available_parallelism()?),
        reports: 0,
        bytes: 0,
        class_numbers: Duration::ZERO,
    };
    let mut chain = Chain::new(n.clone(), Method::Fast, Checkpoint::default(), Vec::new());
    let watcher = &mut |_: &Chain| Ok(());
    let mut coordinator = Coordinator::new(&mut chain, &mut workers, watcher);

    let start = Instant::now();
    let shared =
        &mut Shared { options: &Options::default(), effort, class_numbers: Default::default() };
    let Found::Link(link) = find_link(&n, &Default::default(), shared, &mut coordinator)? else {
        return Err("composite".into());
    };
    println!(
        "phase 1: {:.0?}; D = {}, h = {}, cofactor {}",
        start.elapsed(),
        link.discriminant.0,
        link.class_number,
        link.cofactor
    );
    let times = coordinator.times();
    let discriminants = times[Activity::Discriminants];
    println!(
        "  SQRT {:.1?}, CORN {:.1?}",
        times[Activity::SquareRoots],
        times[Activity::Cornacchia]
    );
    println!(
        "  EXTRACT {:.1?}, PRP {:.1?}",
        times[Activity::SmoothParts],
        times[Activity::ProbablePrimes]
    );

    let start = Instant::now();
    coordinator.chain.add_link(link.clone())?;
    coordinator.find_curves(vec![link.clone()])?;
    while coordinator.chain.curve_count() == 0 && coordinator.failures.is_empty() {
        coordinator.wait()?;
    }
    let times = coordinator.times();
    println!("phase 2: {:.0?}", start.elapsed());
    println!(
        "  HD {:.1?}, jmod {:.1?}, points {:.1?}",
        times[Activity::ClassPolynomials],
        times[Activity::Roots],
        times[Activity::Points]
    );
    let shared_out = workers.class_numbers;
    let serial = discriminants.saturating_sub(shared_out);
    println!("class numbers {shared_out:.1?}, the coordinator's own work {serial:.1?}");
    println!("{} tasks, {} bytes of messages", workers.reports, workers.bytes);

    let start = Instant::now();
    let steps = vec![chain.rungs[0].curve.as_ref().ok_or("phase 2 failed")?.step(&link)];
    match ecpp_verifier::verify(&Certificate { label: expression, number: n, steps }) {
        Err(rejection) if rejection.step.is_some() => return Err(rejection.into()),
        _ => println!("check: {:.0?}, and the step holds", start.elapsed()),
    }
    Ok(())
}
