//! Runs the first steps of phase 1, then phase 2 and the verifier for the first few of those.
//! Prints one JSON object for each, with the seconds so far, summed over the threads.
//!
//! Usage: steps NUMBER STEPS CURVES THREADS [CHECKPOINT], which goes on from the checkpoint, as
//! `ecpp-prove` can afterwards.

use ecpp_prover::internal::checkpoint::Checkpoint;
use ecpp_prover::internal::coordinator::Coordinator;
use ecpp_prover::internal::statistics::{Activity, Times};
use ecpp_prover::internal::threads::Threads;
use ecpp_prover::internal::{Chain, Found, Shared, find_link};
use ecpp_prover::{Method, Natural, Options};
use ecpp_verifier::Condition;
use serde_json::{Value, json};
use std::time::Instant;

fn seconds(times: &Times) -> Value {
    let of = |activity| times[activity].as_secs_f64();
    json!({
        "discriminants": of(Activity::Discriminants),
        "SQRT": of(Activity::SquareRoots),
        "CORN": of(Activity::Cornacchia),
        "EXTRACT": of(Activity::SmoothParts),
        "PRP": of(Activity::ProbablePrimes),
        "HD": of(Activity::ClassPolynomials),
        "jmod": of(Activity::Roots),
        "points": of(Activity::Points),
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [expression, steps, curves, threads, path @ ..] = &arguments[..] else {
        return Err("usage: steps NUMBER STEPS CURVES THREADS [CHECKPOINT]".into());
    };
    let n = Natural::try_from(ecpp_cert_format::evaluate(expression)?).map_err(|_| "negative")?;
    let workers = &mut Threads::new(threads.parse()?);
    let opened = path.first().map(|path| Checkpoint::open(path.as_ref(), &n)).transpose()?;
    let (checkpoint, found) = opened.unwrap_or_default();
    let mut chain = Chain::new(n.clone(), Method::Fast, checkpoint, found.contents.facts);
    let watcher = &mut |_: &Chain| Ok(());
    let mut coordinator = Coordinator::new(&mut chain, workers, watcher);
    let options = &Options::default();
    let shared = &mut Shared { options, effort: 1.0, class_numbers: Default::default() };

    for _ in 0..steps.parse()? {
        let tip = coordinator.chain.tip().clone();
        let Found::Link(link) = find_link(&tip, &Default::default(), shared, &mut coordinator)?
        else {
            return Err("composite".into());
        };
        let (d, h, before) =
            (link.discriminant.0, link.class_number, coordinator.chain.bits_left());
        coordinator.chain.add_link(link)?;
        let (gain, seconds) =
            (before - coordinator.chain.bits_left(), seconds(&coordinator.times()));
        println!("{}", json!({"phase": 1, "D": d, "h": h, "gain": gain, "seconds": seconds}));
    }
    let mut checks = 0.0;
    for index in 0..curves.parse()? {
        let link = coordinator.chain.rungs.get(index).ok_or("more curves than steps")?.link.clone();
        coordinator.find_curves(vec![link.clone()])?;
        while coordinator.chain.curve_count() == index && coordinator.failures.is_empty() {
            coordinator.wait()?;
        }
        let curve = coordinator.chain.rungs[index].curve.as_ref().ok_or("phase 2 failed")?;
        let start = Instant::now();
        ecpp_verifier::check_step(&link.number, &curve.step(&link)).map_err(Condition::name)?;
        checks += start.elapsed().as_secs_f64();
        let mut seconds = seconds(&coordinator.times());
        seconds["check"] = checks.into();
        println!("{}", json!({"phase": 2, "seconds": seconds}));
    }
    coordinator.chain.checkpoint.save()?;
    Ok(())
}
