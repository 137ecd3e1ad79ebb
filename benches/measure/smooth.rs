use crate::Outcome;
use crate::ends::ends;
use crate::numbers::{Seeded, next_prime};
use ecpp_prover::internal::cornacchia::CurveOrder;
use ecpp_prover::internal::forecast::{Machine, unit_costs::smooth_layout};
use ecpp_prover::internal::grid::GridStage;
use ecpp_prover::internal::share::Share;
use ecpp_prover::internal::smooth::SmoothPart;
use ecpp_prover::internal::statistics::Activity;
use ecpp_prover::internal::task::{Task, decode, outputs_of};
use ecpp_prover::internal::threads::Threads;
use ecpp_prover::internal::tuning::Tuning;
use ecpp_prover::internal::workers::Workers;
use ecpp_prover::internal::{Size, log2};
use ecpp_prover::{Natural, Options};
use malachite::Integer;
use malachite::base::num::arithmetic::traits::DivisibleBy;
use std::sync::Arc;

/// Time one real batch of smooth parts with the default B, on two threads
#[derive(clap::Args)]
pub struct Arguments {
    digits: u64,
    #[arg(long, default_value = "16G")]
    memory: Size,
}

pub fn run(Arguments { digits, memory: Size(memory) }: Arguments) -> Outcome {
    let (mut seeded, mut options) = (Seeded(1), Options::default());
    (options.threads, options.memory) = (Some(2.try_into()?), Some(memory));
    let bits = (digits as f64 * std::f64::consts::LOG2_10) as u64;
    let n = &(seeded.natural(bits) | Natural::from(1u8));
    let tuning = &Tuning::new(n, &options);
    let layout = smooth_layout(n, tuning, Machine { workers: 2, memory });
    let count = layout.grid.usual_items.div_ceil(layout.batches(layout.grid.usual_items));

    // Each order is a multiple of a random prime below B, which the batch must find.
    let rated = decode(&[0; 40]).ok_or("any bytes should make a rating")?;
    let planted: Vec<_> = (0..count)
        .map(|_| next_prime(&(seeded.word() % (tuning.smooth_bound - 1000)).into()))
        .collect();
    let order = |prime: &Natural| {
        let value = (n - seeded.natural(bits / 2)) / prime * prime;
        CurveOrder {
            rated,
            trace: (Integer::from(n) + Integer::from(1) - Integer::from(value)).into(),
        }
    };
    let orders: Vec<_> = planted.iter().map(order).collect();
    let task = |slice| {
        let mut share = Share::new(slice, layout.task_memory);
        share.is_kept = layout.kept > 0.0;
        let stage = Arc::new(SmoothPart::new(n, tuning).restricted_to(share));
        Task { team: layout.team, ..Task::new(stage, orders.clone()) }
    };
    let mut threads = Threads::for_options(&options);
    threads.submit(layout.slices.all().map(task).collect())?;
    let (mut parts, mut seconds) = (vec![Natural::from(1u8); count], 0.0);
    for (outputs, times) in ends(&mut threads).take(layout.slices.count()) {
        let outputs = outputs.ok_or("a task has failed")?;
        for (part, more) in parts.iter_mut().zip(outputs_of::<SmoothPart>(outputs)) {
            *part *= more;
        }
        seconds += times[Activity::SmoothParts].as_secs_f64();
    }
    if !parts.iter().zip(&planted).all(|(part, prime)| part.divisible_by(prime)) {
        Err("a planted prime was missed")?;
    }
    let mean =
        parts.iter().zip(&planted).map(|(part, prime)| log2(part) - log2(prime)).sum::<f64>()
            / count as f64;
    println!(
        "{count} orders, B = 2^{}: {seconds:.0} s, and {mean:.1} bits in a part beside its planted prime",
        tuning.smooth_bound.ilog2()
    );
    Ok(())
}
