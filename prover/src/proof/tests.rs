use super::checkpoint::Checkpoint;
use super::checkpoint::records::Fact;
use super::*;
use crate::Witness;
use crate::arith::notes::{Key, Note};
use crate::schedule::stage::{Output, Stage, Task};
use crate::test_support::{Serial, descent, empty_chain, next_prime, seeded_prime};
use malachite::base::num::arithmetic::traits::ModPow;
use malachite::base::num::logic::traits::SignificantBits;
use std::any::Any;

pub fn as_stage<S: Stage>(task: &dyn Task) -> Option<&S> {
    (task as &dyn Any).downcast_ref()
}

fn answer<S: Stage>(output: S::Output) -> Option<Output> {
    Some(Box::new(output))
}

fn finish(
    chain: &mut Chain,
    workers: &mut dyn Workers,
) -> Result<(Certificate, Statistics), Error> {
    let plan = &Plan { options: &Options::default(), phases: Phases::Both, verifies: true };
    let (certificate, statistics) = complete(chain, plan, workers, &mut Nobody)?;
    assert_eq!((&certificate.number, ecpp_verifier::verify(&certificate)), (&chain.number, Ok(())));
    Ok((certificate, statistics))
}

fn prove_with(
    n: &Natural,
    meddle: impl FnMut(&dyn Task) -> Option<Output>,
) -> Result<Statistics, Error> {
    Ok(finish(&mut empty_chain(n), &mut Serial::new(meddle))?.1)
}

#[test]
fn a_composite_in_the_middle_of_the_descent_is_backed_out_of() {
    for seed in 0..12 {
        let mut lies_left = 3;
        let statistics = prove_with(&seeded_prime(400, seed), |task| {
            let is_wanted =
                |n: &Natural| (70..300).contains(&n.significant_bits()) && next_prime(n) != *n;
            let lane = as_stage::<FermatTests>(task)?
                .candidates
                .iter()
                .position(|n| lies_left > 0 && is_wanted(n))?;
            lies_left -= 1;
            answer::<FermatTests>(Some(lane))
        });
        assert!(lies_left == 0 && statistics.unwrap().backtracks > 0);
    }
}

#[test]
fn a_link_is_replaced_only_if_its_phase_2_keeps_failing() {
    let n = &seeded_prime(400, 1);
    let first = &descent(n)[0];
    for (mut failures_left, is_replaced) in [(1, false), (5, false), (u8::MAX, true)] {
        let statistics = prove_with(n, |task| {
            let task = as_stage::<FindCurves>(task).filter(|task| task.links[0] == *first)?;
            failures_left = failures_left.checked_sub(1)?;
            answer::<FindCurves>(vec![None; task.links.len()])
        });
        assert_eq!(statistics.unwrap().backtracks > 0, is_replaced);
    }
}

#[test]
fn a_prime_is_not_called_composite_without_a_witness() {
    let result = prove_with(&seeded_prime(200, 1), |task| {
        as_stage::<TakeRoots>(task).and(answer::<TakeRoots>(None))
    });
    assert!(matches!(result, Err(Error::Internal(_))), "{result:?}");
}

#[test]
fn a_composite_that_passes_the_first_tests_still_gets_a_witness() {
    let mut lies_left = 1;
    let result = prove_with(&(seeded_prime(100, 1) * seeded_prime(100, 2)), |task| {
        lies_left = as_stage::<StrongTests>(task).and(u8::checked_sub(lies_left, 1))?;
        answer::<StrongTests>(None)
    });
    assert!(matches!(result, Err(Error::Composite(Witness::Base(_)))), "{result:?}");
}

#[test]
fn tasks_cut_for_many_workers_give_the_same_proof() {
    // With more factors 2 in N − 1, the generator for the square roots is found in other ways.
    for twos in [2u64, 8, 40] {
        let start = seeded_prime(700 - twos, 2) << twos;
        let mut all = (0u64..).map(|k| &start + Natural::from((k << (twos + 1)) + 1));
        let n = all.find(|n| Natural::from(3u8).mod_pow(n, n) == 3).unwrap();
        let proofs = [1, 3, 100].map(|count| {
            let workers = &mut Serial::new(|_| None);
            workers.count = count;
            finish(&mut empty_chain(&n), workers).unwrap().0
        });
        assert!(proofs[0] == proofs[1] && proofs[0] == proofs[2]);
    }
}

#[test]
fn with_workers_to_spare_the_roots_do_not_wait_for_the_class_numbers() {
    let mut stages = Vec::new();
    let mut workers = Serial::new(|task| {
        stages.push(task.kind().name);
        None
    });
    workers.count = 1000;
    finish(&mut empty_chain(&seeded_prime(700, 3)), &mut workers).unwrap();
    stages.dedup();
    let after = |name| stages.windows(2).filter(move |pair| pair[0] == name).map(|pair| pair[1]);
    assert!(after(TakeRoots::NAME).count() > 5);
    assert!(after(RateDiscriminants::NAME).all(|next| next != TakeRoots::NAME));
}

#[test]
fn the_end_refuses_bytes_that_are_not_the_checked_steps() {
    let (chain, workers) = (&mut empty_chain(&seeded_prime(200, 1)), &mut Serial::new(|_| None));
    let (certificate, _) = finish(chain, workers).unwrap();
    workers.rounds.count.set(0);
    assert!(tie(&certificate.to_bytes().unwrap(), chain, workers, &mut Nobody).is_ok());
    assert_eq!(workers.rounds.count.get(), 0);

    let [mut short, mut wrong, mut other] = [(); 3].map(|()| certificate.clone());
    short.steps.pop();
    let ecpp_cert_format::Step::EvenOrder { curve, .. } = &mut wrong.steps[1] else { panic!() };
    curve.curve = ecpp_cert_format::Curve::J(5.into());
    (other.number, other.steps) = (7u8.into(), vec![]);
    for (certificate, why) in
        [(short, "last-size"), (wrong, "condition"), (other, "another number")]
    {
        let result = tie(&certificate.to_bytes().unwrap(), chain, workers, &mut Nobody);
        assert!(
            matches!(&result, Err(Error::Internal(message)) if message.contains(why)),
            "{result:?}"
        );
    }
}

#[test]
fn outdated_notes_leave_the_checkpoint_and_nothing_else_does() {
    let (directory, n) = (tempfile::tempdir().unwrap(), seeded_prime(200, 1));
    let (path, links) = (directory.path().join("checkpoint"), descent(&n));
    let open = || Checkpoint::open(&path, &n, Duration::ZERO);
    let (mut checkpoint, _) = open().unwrap();
    let note = |done, scope| {
        let note = Note { done, values: vec![n.clone(); 100] };
        Fact::Note { scope, key: Key::of("a key", []), note }
    };
    let (lasting, ending) = (Key::of("a scope", []), checkpoint::records::search_scope(&n));
    for done in 0..200 {
        checkpoint.add(|| note(done, lasting));
        checkpoint.add(|| if done < 5 { note(done, ending) } else { note(done, lasting) });
        if let Some(link) = done.checked_sub(5).and_then(|index| links.get(index as usize)) {
            checkpoint.add(|| Fact::Link(link.clone()));
        }
        checkpoint.maintain().unwrap();
        assert!(path.metadata().unwrap().len() < 40_000);
    }
    assert!(matches!(open(), Err(Error::File(message)) if message.contains("another run")));
    drop(checkpoint);
    let (_, facts) = open().unwrap();
    assert!(links.into_iter().all(|link| facts.contains(&Fact::Link(link))));
    assert!(facts.last() == Some(&note(199, lasting)) && !facts.contains(&note(4, ending)));
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}
