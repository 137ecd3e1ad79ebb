use super::*;
use crate::downrun::probable_prime::FermatTests;
use crate::schedule::task::{Outcome, Task};
use crate::schedule::workers::{Order, Report};
use crate::test_support::{empty_chain, seeded_prime};
use std::collections::VecDeque;
use std::time::Duration;

/// Workers that let a test change what a task found.
struct Meddling<F> {
    meddle: F,
    orders: VecDeque<Order>,
    count: usize,
    effort: f64,
}

impl<F: FnMut(&Task) -> Option<Outcome>> Workers for Meddling<F> {
    fn count(&self) -> usize {
        self.count
    }

    fn effort(&self) -> f64 {
        self.effort
    }

    fn most_bits_in_place(&self, _tasks: usize) -> u64 {
        0
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        self.orders.extend(orders);
        Ok(())
    }

    fn abandon_urgent(&mut self) {
        self.orders.retain(|order| !order.task.is_urgent());
    }

    fn wait(&mut self, _: Duration) -> Option<Report> {
        let order = self.orders.pop_front()?;
        Some(match (self.meddle)(&order.task) {
            None => order.carry_out(&Default::default(), &false.into()),
            outcome => Report { id: order.id, outcome, times: Default::default() },
        })
    }
}

fn prove_with(
    n: &Natural,
    effort: f64,
    meddle: impl FnMut(&Task) -> Option<Outcome>,
) -> Result<Statistics, Error> {
    let workers = &mut Meddling { meddle, orders: VecDeque::new(), count: 2, effort };
    let (certificate, statistics) =
        complete(&mut empty_chain(n), &Options::default(), Phases::Both, workers, &mut |_| Ok(()))?;
    assert_eq!((&certificate.number, ecpp_verifier::verify(&certificate)), (n, Ok(())));
    Ok(statistics)
}

#[test]
fn a_composite_in_the_middle_of_the_descent_is_backed_out_of() {
    for seed in 0..12 {
        let mut lies_left = 3;
        let statistics = prove_with(&seeded_prime(400, seed), 1.0, |task| {
            let Task::FermatTests(FermatTests { candidates }) = task else { return None };
            let is_composite = |n: &Natural| crate::test_support::next_prime(n) != *n;
            let lane = candidates
                .iter()
                .position(|n| lies_left > 0 && n.significant_bits() < 300 && is_composite(n))?;
            lies_left -= 1;
            Some(Outcome::FermatTests(Some(lane)))
        });
        assert!(lies_left == 0 && statistics.unwrap().backtracks > 0);
    }
}

#[test]
fn a_link_whose_phase_2_fails_is_replaced() {
    let mut failures_left = 2;
    let statistics = prove_with(&seeded_prime(400, 1), 1.0, |task| {
        let Task::FindCurves(task) = task else { return None };
        failures_left = u8::checked_sub(failures_left, 1)?;
        Some(Outcome::FindCurves(vec![None; task.links.len()]))
    });
    assert!(statistics.unwrap().backtracks >= 2);
}

#[test]
fn a_prime_is_not_called_composite_without_a_witness() {
    let result = prove_with(&seeded_prime(200, 1), 1.0, |task| {
        matches!(task, Task::TakeRoots(_)).then_some(Outcome::TakeRoots(None))
    });
    assert!(matches!(result, Err(Error::Internal(_))), "{result:?}");
}

#[test]
fn a_composite_that_passes_the_first_tests_still_gets_a_witness() {
    let mut lies_left = 1;
    let result = prove_with(&(seeded_prime(100, 1) * seeded_prime(100, 2)), 1.0, |task| {
        lies_left =
            u8::checked_sub(lies_left, 1).filter(|_| matches!(task, Task::StrongTests(_)))?;
        Some(Outcome::StrongTests(None))
    });
    assert!(matches!(result, Err(Error::Composite(Witness::Base(_)))), "{result:?}");
}

#[test]
fn more_effort_buys_fewer_steps() {
    let steps = |effort| -> usize {
        (0..4)
            .map(|seed| {
                prove_with(&seeded_prime(600, seed), effort, |_| None).unwrap().discriminants.len()
            })
            .sum()
    };
    assert!(steps(4.0) * 10 < steps(1.0) * 9);
}

#[test]
fn a_panic_in_a_task_ends_the_run() {
    let workers = &mut Threads::new(2.try_into().unwrap());
    let (chain, watcher) = (&mut empty_chain(&seeded_prime(600, 1)), &mut |_: &Chain| Ok(()));
    let result = Coordinator::new(chain, workers, watcher)
        .run_all(vec![FermatTests { candidates: vec![0u8.into()] }]);
    assert!(matches!(result, Err(Error::Internal(_))));
}

#[test]
fn the_check_refuses_a_wrong_certificate() {
    let mut certificate = prove(&seeded_prime(200, 1), &Options::default()).unwrap();
    certificate.steps.pop();
    let result =
        check::check(certificate.to_bytes().unwrap(), 1.try_into().unwrap(), &mut |_| Ok(()));
    assert!(matches!(result, Err(Error::Internal(message)) if message.contains("last-size")));
}
