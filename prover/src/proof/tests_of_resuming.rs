//! Runs that are shorter than their tasks. They are counted in rounds, not timed.

use super::checkpoint::Checkpoint;
use super::checkpoint::records::Fact;
use super::mending::given_facts;
use super::resumable_check::check_from_notes;
use super::tests::as_stage;
use super::*;
use crate::arith::notes::{Key, Note, Notes};
use crate::error::Stop;
use crate::schedule::context::{Context, Seat};
use crate::schedule::stage::{Output, Task};
use crate::test_support::{Rounds, Serial, briefly, in_brief_runs, next_prime, seeded_prime};
use crate::{Method, Witness};
use ecpp_cert_format::{Curve, Integer, Step};
use ecpp_verifier::internal::{Handle, Multiplier, at_any_size};
use ecpp_verifier::{Condition, check_step, links};
use malachite::base::num::arithmetic::traits::ModPow;
use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

/// A step of each kind that holds. Those for N ± 1 have a long cofactor too.
fn steps() -> Vec<(Natural, Step)> {
    let n = seeded_prime(400, 1);
    let ours = prove(&n, &Options::default()).unwrap().steps.remove(0);
    let Step::EvenOrder { curve, .. } = ours.clone() else { panic!() };
    let mut steps = vec![(n.clone(), ours), (n, Step::PrimeOrder(curve))];
    let next = seeded_prime(1200, 2);
    for sign in [1, -1] {
        let of = |k: u64| {
            let cofactor = (Natural::from(1u8) << 700u16) + Natural::from(2 * k);
            let n =
                Natural::try_from(Integer::from(&cofactor * &next) + Integer::from(sign)).ok()?;
            let step = |small: u8| match sign {
                1 => Step::NMinusOne { cofactor: cofactor.clone(), base: small.into() },
                _ => Step::NPlusOne { cofactor: cofactor.clone(), q: small.into() },
            };
            let is_rough = (3..500u32).all(|divisor| &n % Natural::from(divisor) != 0);
            (is_rough && Natural::from(2u8).mod_pow(&n, &n) == 2).then_some(())?;
            (2..50).map(step).find(|step| check_step(&n, step).is_ok()).map(|step| (n, step))
        };
        steps.extend((0..).find_map(of));
    }
    steps
}

fn check(
    (n, step): &(Natural, Step),
    fast: Option<Box<dyn Multiplier>>,
    context: &Context<'_>,
) -> Option<Result<(), Condition>> {
    let alone = Certificate { label: String::new(), number: n.clone(), steps: vec![step.clone()] };
    let link = links(&alone).next().unwrap().unwrap();
    check_from_notes(&link, fast, Key::of("a check", []), context)
}

/// The same step with a wrong curve, or for a composite N.
fn spoiled((mut n, mut step): (Natural, Step)) -> (Natural, Step) {
    match &mut step {
        Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve) => curve.curve = Curve::J(5.into()),
        Step::NMinusOne { cofactor, .. } | Step::NPlusOne { cofactor, .. } => {
            // This keeps N modulo 2^8 · 3 · 5 · 7 · 11 · 13, and so the Jacobi symbol.
            let more = Natural::from(256 * 15_015u32);
            n += (&n + Natural::from(1u8)) / &*cofactor * &more;
            *cofactor += more;
            assert_ne!(next_prime(&n), n);
        }
    }
    (n, step)
}

#[test]
fn a_check_that_is_ended_again_and_again_has_the_verdict_of_the_verifier() {
    let steps = steps();
    for (index, step) in steps.iter().cloned().chain(steps.iter().cloned().map(spoiled)).enumerate()
    {
        let (wanted, mut runs) = (check_step(&step.0, &step.1).map(drop), 0);
        assert_eq!(wanted.is_ok(), index < steps.len());
        let verdict = in_brief_runs(40, |context| {
            runs += 1;
            check(&step, at_any_size(&step.0).filter(|_| runs % 3 > 0), context)
        });
        assert_eq!(verdict, Some(wanted), "{index}");
    }
}

#[test]
fn no_damaged_or_unfitting_note_makes_a_step_pass() {
    // With V = 0 in its notes, this step would pass the condition that it fails.
    let step = &spoiled(steps().pop().unwrap());
    let saved = &mut Notes::new();
    assert_eq!(briefly(40, saved, |context| check(step, None, context)), None);
    assert!(!saved.is_empty() && saved.values().all(|note| note.values.len() < 16));
    let after = |change: &dyn Fn(Key, Note) -> Note| {
        let notes = saved.iter().map(|(&key, note)| (key, change(key, note.clone())));
        briefly(u64::MAX, &mut notes.collect(), |context| check(step, None, context)).unwrap()
    };
    let zeroed = |_, mut note: Note| {
        note.values.split_last_mut().unwrap().1.fill(0u8.into());
        note
    };
    assert_eq!(after(&zeroed), Some(Err(Condition::LucasVanishes)));
    let values = |key, note: Note| note.unsealed(key).unwrap().values;
    let too_few = |key, note: Note| {
        Note { done: note.done, values: values(key, note).split_off(1) }.sealed(key)
    };
    let too_far = |key, note| Note { done: u64::MAX, values: values(key, note) }.sealed(key);
    assert_eq!([after(&too_few), after(&too_far)], [None, None]);
}

/// Squares the first factor in place of one product.
struct Liar(Box<dyn Multiplier>, Cell<i32>);

impl Multiplier for Liar {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn import(&self, value: &Integer) -> Handle {
        self.0.import(value)
    }

    fn export(&self, x: &Handle) -> Integer {
        self.0.export(x)
    }

    fn sum(&self, j: i8, a: &Handle, k: i8, b: &Handle) -> Handle {
        self.0.sum(j, a, k, b)
    }

    fn product(&self, a: &Handle, b: &Handle, m: &mut [i32], t: &mut [i32]) -> Handle {
        self.1.update(|left| left - 1);
        self.0.product(a, if (0..8).contains(&self.1.get()) { a } else { b }, m, t)
    }
}

#[test]
fn a_wrong_product_reaches_no_note_of_a_check() {
    let step = &steps()[0];
    let liar = || Some(Box::new(Liar(at_any_size(&step.0).unwrap(), 300.into())) as _);
    assert_eq!(in_brief_runs(60, |context| check(step, liar(), context)), Some(Ok(())));
}

/// Ends a run when its workers have used their rounds, or when it has so many steps.
struct Clock(Rc<Rounds>, usize);

impl Observer for Clock {
    fn look(&mut self, chain: &Chain) -> Result<(), Error> {
        let ends = self.0.is_abandoned() || chain.rungs.len() >= self.1;
        if ends { Err(Error::Stopped(Stop::TimeLimit)) } else { Ok(()) }
    }
}

impl Waiter for Clock {
    fn look(&mut self, _done: usize, _total: usize) -> Result<(), Error> {
        if self.0.is_abandoned() { Err(Error::Stopped(Stop::TimeLimit)) } else { Ok(()) }
    }

    fn warn(&mut self, message: &str) {
        panic!("{message}");
    }
}

fn resumed(path: &Path, n: &Natural, interval: Duration) -> Chain {
    let (checkpoint, facts) = Checkpoint::open(path, n, interval).unwrap();
    Chain::new(n.clone(), Method::Fast, checkpoint, facts)
}

/// One run on the first step of phase 1.
fn search<F: FnMut(&dyn Task) -> Option<Output>>(chain: &mut Chain, workers: &mut Serial<F>) {
    let plan = &Plan { options: &Options::default(), phases: Phases::First, verifies: false };
    let clock = &mut Clock(workers.rounds.clone(), 1);
    assert!(matches!(complete(chain, plan, workers, clock), Err(Error::Stopped(_))));
    chain.save().unwrap();
}

#[test]
fn a_search_ends_although_each_run_is_shorter_than_a_root_or_a_test() {
    let directory = tempfile::tempdir().unwrap();
    // Its square roots need a generator.
    let n =
        &(1..).map(|seed| seeded_prime(1500, seed)).find(|n| n % Natural::from(8u8) == 1).unwrap();
    let plan = |path: &str, limit| {
        let chain = &mut resumed(&directory.path().join(path), n, Duration::ZERO);
        let workers = &mut Serial::new(|_| None);
        workers.count = 1;
        workers.rounds.limit.set(limit);
        search(chain, workers);
        chain.rungs.pop()?.link
    };
    let unbroken = plan("whole", None);
    assert!(unbroken.is_some() && (0..300).find_map(|_| plan("broken", Some(600))) == unbroken);
}

/// The end of runs of so many rounds each, and how many there were.
fn in_short_runs(path: &Path, n: &Natural, rounds: u64) -> (Result<Certificate, Error>, usize) {
    let plan = &Plan { options: &Options::default(), phases: Phases::Both, verifies: true };
    for runs in 1..500 {
        let (chain, workers) = (&mut resumed(path, n, Duration::ZERO), &mut Serial::new(|_| None));
        workers.rounds.limit.set(Some(rounds));
        let clock = &mut Clock(workers.rounds.clone(), usize::MAX);
        let ended = complete(chain, plan, workers, clock);
        chain.save().unwrap();
        if !matches!(ended, Err(Error::Stopped(_))) {
            return (ended.map(|(certificate, _)| certificate), runs);
        }
    }
    panic!("the runs do not advance");
}

#[test]
fn a_witness_is_confirmed_although_each_run_is_shorter_than_its_test() {
    let (directory, n) =
        (tempfile::tempdir().unwrap(), seeded_prime(500, 1) * seeded_prime(500, 2));
    let (ended, runs) = in_short_runs(&directory.path().join("file"), &n, 100);
    assert!(matches!(ended, Err(Error::Composite(Witness::Base(2)))));
    // Each of the two computations has a round for each bit.
    assert!((19..40).contains(&runs), "{runs}");
}

#[test]
fn a_wrong_curve_is_replaced_although_each_run_is_shorter_than_its_check() {
    let (directory, n) = (tempfile::tempdir().unwrap(), &seeded_prime(700, 1));
    let proof = in_short_runs(&directory.path().join("whole"), n, u64::MAX).0.unwrap();
    let (_, facts) = Checkpoint::open(&directory.path().join("whole"), n, Duration::ZERO).unwrap();
    let mut wrong = proof.clone();
    wrong.steps[0] = spoiled((n.clone(), proof.steps[0].clone())).1;
    let mut given = given_facts(&wrong).unwrap();
    given.extend(facts.iter().filter(|fact| matches!(fact, Fact::Checked(_))).cloned());
    let mut computed = facts;
    for fact in &mut computed {
        match fact {
            Fact::Curve { number, curve, .. } if number == n => curve.doublings += 1,
            _ => {}
        }
    }
    computed.retain(|fact| !matches!(fact, Fact::Note { .. }));
    for (name, facts) in [("computed", computed), ("given", given)] {
        let path = &directory.path().join(name);
        let (mut checkpoint, _) = Checkpoint::open(path, n, Duration::ZERO).unwrap();
        facts.into_iter().for_each(|fact| checkpoint.add(|| fact));
        checkpoint.save().unwrap();
        drop(checkpoint);
        let (ended, runs) = in_short_runs(path, n, 60);
        assert!(ended.unwrap() == proof && runs > 10, "{name}: {runs}");
    }
}

#[test]
fn class_numbers_and_traces_are_saved_only_if_they_would_take_an_interval() {
    let n = &seeded_prime(1500, 1);
    for (interval, is_saved) in [(Duration::ZERO, true), (Duration::from_secs(60), false)] {
        let directory = tempfile::tempdir().unwrap();
        // What a run computes before it is cut off in its first Fermat test.
        let run = || {
            let (mut class_numbers, mut solved, rounds) = (0, 0, Rc::<Rounds>::default());
            let mut workers = Serial::new(|task| {
                let unrated =
                    as_stage::<RateDiscriminants>(task).map_or(&[][..], |t| &t.discriminants);
                class_numbers += unrated.iter().filter(|each| each.class_number.is_none()).count();
                solved += as_stage::<Cornacchia>(task).map_or(0, |task| task.discriminants.len());
                rounds.limit.set(as_stage::<FermatTests>(task).map(|_| 0));
                None
            });
            workers.rounds = rounds.clone();
            search(&mut resumed(&directory.path().join("file"), n, interval), &mut workers);
            [class_numbers, solved]
        };
        assert!(run().iter().all(|&count| count > 0));
        assert_eq!(run().map(|count| count == 0), [is_saved; 2]);
    }
}

#[test]
fn the_checks_of_an_export_end_although_each_run_is_shorter_than_one() {
    let (directory, n) = (tempfile::tempdir().unwrap(), &seeded_prime(600, 1));
    let mut export = prove(n, &Options::default()).unwrap();
    for step in &mut export.steps {
        let Step::EvenOrder { curve, .. } = step.clone() else { panic!() };
        *step = Step::PrimeOrder(curve);
    }
    let bytes = export.to_bytes().unwrap();
    let path = &directory.path().join("file");
    // Below 512 bits a check has no notes, and takes a round for each product.
    let run = |limit| {
        let (chain, workers) = (&mut resumed(path, n, Duration::ZERO), &mut Serial::new(|_| None));
        workers.rounds.limit.set(Some(limit));
        let clock = &mut Clock(workers.rounds.clone(), usize::MAX);
        let ended = tie(&bytes, chain, workers, clock);
        chain.save().unwrap();
        ended.is_ok()
    };
    let checked = || {
        let (_, facts) = Checkpoint::open(path, n, Duration::ZERO).unwrap();
        facts.iter().filter(|fact| matches!(fact, Fact::Checked(_))).count()
    };
    assert!(!run(80) && checked() == 0);
    assert!((0..5).all(|_| !run(80)) && checked() > 0);
    assert!((0..100).any(|_| run(10_000)) && checked() == export.steps.len());
}
