//! Simulates the search for one step, and fits the parameters of `downrun/tuning.rs`.
//!
//! The discriminants and class numbers are real, as a weighted sample for several N. Curve orders
//! and their gains are expected values, and times are fitted to runs on one core. For each
//! size this prints today's parameters, and the best that a descent from them finds.

use crate::numbers::Seeded;
use ecpp_prover::internal::backend::lane_count;
use ecpp_prover::internal::class_number::class_numbers;
use ecpp_prover::internal::cost::{class_number_time, cornacchia_time};
use ecpp_prover::internal::discriminant::Discriminant;
use ecpp_prover::internal::lanes::MOST_LANES;
use ecpp_prover::internal::richness::richness;
use ecpp_prover::internal::smooth::MOST_BITS_IN_A_TREE;
use ecpp_prover::internal::squares::square_signed_primes;
use ecpp_prover::internal::tuning::{LARGEST_DEFAULT_SMOOTH_BOUND, MERTENS, Tuning};
use ecpp_prover::{Natural, Options};
use malachite::base::num::factorization::traits::Primes;

/// Simulate the search for one step, and fit its parameters
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true)]
    digits: Vec<u64>,
}

const NUMBERS: u64 = 32;
const SAMPLES: usize = 700;
const MOST_ROUNDS: usize = 60;
/// Scores are counted in whole bits, from minus to plus this.
const SCORES: usize = 200;
const PARTS: [&str; 6] = ["discriminants", "SQRT", "CORN", "EXTRACT", "PRP", "2nd"];

/// A discriminant that stands for `count` like it.
struct Sample {
    discriminant: u64,
    /// How many signed primes the pool needs before it has this one.
    primes: usize,
    count: f64,
    orders: f64,
    phase_two: f64,
}

struct Number {
    richness: f64,
    tuning: Tuning,
    samples: Vec<Sample>,
}

/// The discriminants of one N, in the order of their rank. Each signed prime q is a factor with
/// odds of 2 to q^0.85, which favours the discriminants that give many orders.
fn samples(bits: u64, seed: u64) -> Number {
    let mut seeded = Seeded(seed);
    let is_rough = |n: &Natural| u64::primes_less_than(&100).all(|p| n % Natural::from(p) != 0);
    let n = std::iter::repeat_with(|| seeded.natural(bits)).find(is_rough).expect("endless");
    let tuning = Tuning::new(&n, &Options::default());
    let supply: Vec<_> =
        square_signed_primes(&n).take(MOST_ROUNDS / 2 * tuning.primes_per_round).collect();
    let odds: Vec<_> = supply.iter().map(|&q| 2.0 / (q.abs() as f64).powf(0.85)).collect();
    let chance_of_none: f64 = odds.iter().map(|odds| 1.0 / (1.0 + odds)).product();
    let bound = 30.0 * tuning.discriminant_bound as f64;
    let (mut drawn, mut draws) = (Vec::new(), 0.0);
    while drawn.len() < SAMPLES {
        draws += 1.0;
        let (mut product, mut chance, mut primes) = (1.0, chance_of_none, 0);
        for (index, (&prime, odds)) in supply.iter().zip(&odds).enumerate() {
            if (seeded.word() as f64) < u64::MAX as f64 * odds / (1.0 + odds) {
                (product, chance, primes) = (product * prime as f64, chance * odds, index + 1);
            }
        }
        let discriminant = Discriminant(-product as u64);
        if -product < bound && discriminant.is_fundamental() {
            drawn.push((discriminant, primes, chance));
        }
    }
    let class_numbers = class_numbers(&drawn.iter().map(|draw| draw.0).collect::<Vec<_>>());
    let mut rated: Vec<_> = drawn.into_iter().zip(class_numbers).collect();
    rated.sort_by_cached_key(|&((discriminant, ..), h)| h / discriminant.genera());
    let sample = |((discriminant, primes, chance), h): ((Discriminant, usize, f64), u32)| Sample {
        discriminant: discriminant.0,
        primes,
        count: 1.0 / (chance * draws),
        orders: discriminant.expected_orders(h, discriminant.genera()) / (chance * draws),
        phase_two: tuning.costs.total(discriminant, h, discriminant.genera()),
    };
    let samples = rated.into_iter().map(sample).collect();
    Number { richness: richness(&n), tuning, samples }
}

/// The chance of each gain in bits. The smooth part of a random number has u·log B bits with
/// density ρ(u)/e^γ, and that of an even order about two bits more.
/// A rich N' counts as a larger gain.
fn gains(tuning: &Tuning, numbers: &[Number]) -> Vec<f64> {
    let smooth_bits = (tuning.smooth_bound as f64).log2();
    let mean = numbers.iter().map(|number| number.richness).sum::<f64>() / numbers.len() as f64;
    const STEPS: usize = 200;
    let mut dickman = vec![1.0; STEPS + 1];
    for index in STEPS + 1..8 * STEPS {
        let delayed = (dickman[index - STEPS] + dickman[index - STEPS - 1]) / 2.0;
        dickman.push((dickman[index - 1] - delayed / (index as f64 - 0.5)).max(0.0));
    }
    let mut gains = vec![0.0; SCORES];
    for (index, density) in dickman.iter().enumerate() {
        for number in numbers {
            let bonus = tuning.richness_value * (number.richness - mean);
            let gain = 2.0 + smooth_bits * index as f64 / STEPS as f64 + bonus;
            gains[(gain as usize).min(SCORES - 1)] +=
                density / (MERTENS * (STEPS * numbers.len()) as f64);
        }
    }
    gains
}

/// Expected values for one step. Times are microseconds.
#[derive(Default)]
struct Step {
    times: [f64; PARTS.len()],
    gain: f64,
    rounds: f64,
}

/// How many signed primes a round ends with.
fn pool_size(
    tuning: &Tuning,
    samples: &[Sample],
    is_open: &dyn Fn(usize) -> bool,
    mut primes: usize,
) -> usize {
    let most = primes + tuning.primes_per_round;
    let mut orders = vec![0.0; most + 1];
    for (_, sample) in
        samples.iter().enumerate().filter(|&(index, s)| s.primes <= most && is_open(index))
    {
        orders[sample.primes] += sample.orders;
    }
    while primes < most && orders.iter().take(primes + 1).sum::<f64>() < tuning.orders_per_round {
        primes = tuning.primes_after(primes);
    }
    primes
}

fn simulate(bits: f64, mut tuning: Tuning, samples: &[Sample], gains: &[f64]) -> Step {
    let mut step = Step::default();
    let (thousands, costs) = (bits / 1000.0, tuning.costs.clone());
    let bound = tuning.smooth_bound as f64;
    let chance = MERTENS * bound.log2() / bits;
    let test = costs.test_in_lanes;
    let cornacchia = cornacchia_time(bits as u64);
    let per_order = 28.0 * thousands + 0.35 * thousands * thousands;
    let fold = bound * if bound > 1e8 { 1.8e-3 } else { 1e-3 };
    // The products of primes are built once, for steps that together weigh as bits/4 of this one.
    step.times[3] += 0.022 * bound * 1.7 * bound.log2() / (bits / 4.0);
    // The trials of a point, and the check of the step.
    step.times[5] += 30.0 * test + 20.0 * costs.lone_power;

    let (mut is_used, mut is_rated) = (vec![false; samples.len()], vec![false; samples.len()]);
    // For each score, the waiting candidates and the sum of their times in phase 2.
    let mut waiting = [[0.0; 2]; 2 * SCORES];
    let (mut primes, mut searching) = (0, 1.0);
    for _ in 0..MOST_ROUNDS {
        let penalty = |sample: &Sample| sample.phase_two / tuning.time_per_bit;
        let is_open = |index: usize| {
            let sample = &samples[index];
            !is_used[index]
                && sample.discriminant <= tuning.discriminant_bound
                && tuning.burden(penalty(sample), sample.orders / sample.count)
                    <= tuning.largest_burden
        };
        let more = pool_size(&tuning, samples, &is_open, primes) - primes;
        primes += more;
        let round: Vec<_> =
            (0..samples.len()).filter(|&i| samples[i].primes <= primes && is_open(i)).collect();
        let mut times = [0.0; PARTS.len()];
        for (sample, is_rated) in samples.iter().zip(&mut is_rated) {
            if !*is_rated
                && sample.primes <= primes
                && sample.discriminant <= tuning.discriminant_bound
            {
                *is_rated = true;
                times[0] += sample.count * class_number_time(Discriminant(sample.discriminant));
            }
        }
        let (mut orders, mut by_penalty) = (0.0, [[0.0; 2]; SCORES]);
        for index in round {
            let sample = &samples[index];
            if orders > 1.25 * tuning.orders_per_round {
                break;
            }
            (is_used[index], orders) = (true, orders + sample.orders);
            times[2] += sample.count * cornacchia;
            let [count, time] = &mut by_penalty[(penalty(sample).round() as usize).min(SCORES - 1)];
            (*count, *time) = (*count + sample.orders, *time + sample.orders * sample.phase_two);
        }
        for (penalty, sums) in by_penalty.iter().enumerate().filter(|(_, sums)| sums[0] > 0.0) {
            for (slot, share) in waiting[SCORES - penalty..].iter_mut().zip(gains) {
                *slot = [slot[0] + sums[0] * share, slot[1] + sums[1] * share];
            }
        }
        times[1] = more as f64 * test;
        times[3] =
            30.0 + orders * per_order + fold * (orders * bits / MOST_BITS_IN_A_TREE as f64).ceil();
        times[4] = test * (lane_count(bits as u64, MOST_LANES) - 1) as f64 / 2.0;
        step.times.iter_mut().zip(times).for_each(|(sum, time)| *sum += searching * time);
        step.rounds += searching;

        for (slot, [count, time]) in
            waiting.iter_mut().enumerate().rev().filter(|(_, sums)| sums[0] > 0.0)
        {
            let score = slot as f64 - SCORES as f64 + 0.5;
            let share = (score + 0.5 - tuning.least_score).clamp(0.0, 1.0);
            let (found, phase_two) =
                (searching * -(-chance * share * *count).exp_m1(), *time / *count);
            step.times[4] += found / chance * test;
            step.times[5] += found * phase_two;
            step.gain += found * (score + phase_two / tuning.time_per_bit);
            (searching, *count, *time) =
                (searching - found, *count * (1.0 - share), *time * (1.0 - share));
        }
        if searching < 1e-3 {
            break;
        }
        tuning.widen();
    }
    // Else the fit would gain by never finishing a hard step.
    step.times[4] += searching * 10.0 * test / chance;
    step
}

/// Each is the binary logarithm of a factor on a parameter.
type Changes = [f64; 8];

fn changed(tuning: &Tuning, changes: Changes) -> Tuning {
    let [smooth, orders, primes, bound, burden, score, step, rarity] = changes.map(f64::exp2);
    let mut tuning = tuning.clone();
    tuning.smooth_bound =
        ((tuning.smooth_bound as f64 * smooth) as u64).clamp(64, LARGEST_DEFAULT_SMOOTH_BOUND);
    tuning.orders_per_round *= orders;
    tuning.primes_per_round = (tuning.primes_per_round as f64 * primes.min(3.0)).ceil() as usize;
    tuning.discriminant_bound = (tuning.discriminant_bound as f64 * bound.min(8.0)) as u64;
    tuning.largest_burden *= burden;
    tuning.least_score *= score;
    tuning.score_step *= step;
    tuning.rarity_weight *= rarity;
    tuning
}

fn total(steps: &[Step]) -> Step {
    steps.iter().fold(Step::default(), |sum, step| Step {
        times: std::array::from_fn(|part| sum.times[part] + step.times[part]),
        gain: sum.gain + step.gain,
        rounds: sum.rounds + step.rounds,
    })
}

fn time_per_bit(steps: &[Step]) -> f64 {
    let step = total(steps);
    step.times.iter().sum::<f64>() / step.gain
}

/// The slope of the net gain of a step in the richness of its N.
fn richness_value(numbers: &[Number], steps: &[Step]) -> f64 {
    let net = |step: &Step| step.gain - step.times.iter().sum::<f64>() / time_per_bit(steps);
    let mean = numbers.iter().map(|number| number.richness).sum::<f64>() / numbers.len() as f64;
    let deviations = || numbers.iter().map(|number| number.richness - mean);
    deviations().zip(steps).map(|(x, step)| x * net(step)).sum::<f64>()
        / deviations().map(|x| x * x).sum::<f64>()
}

fn report(digits: u64, name: &str, tuning: &Tuning, numbers: &[Number], steps: &[Step]) {
    let step = total(steps);
    let total: f64 = step.times.iter().sum();
    let shares = step.times.map(|time| format!("{:.0}", 100.0 * time / total)).join(" | ");
    println!(
        "| {digits} | {name} | {} | {:.0} | {} | {:.1e} | {:.0} | {:.1} | {:.0} | {:.0} | {:.0} | {:.0} | {:.1} | {:.1} | {:.1} | {:.2} | {shares} |",
        tuning.smooth_bound.ilog2(),
        tuning.orders_per_round,
        tuning.primes_per_round,
        tuning.discriminant_bound,
        tuning.largest_burden,
        tuning.rarity_weight,
        tuning.least_score,
        tuning.score_step,
        tuning.richness_value,
        richness_value(numbers, steps),
        tuning.time_per_bit / tuning.costs.test_in_lanes,
        step.rounds / NUMBERS as f64,
        step.gain / NUMBERS as f64,
        total / step.gain / tuning.costs.test_in_lanes,
    );
}

pub fn run(arguments: Arguments) {
    println!(
        "| Digits | Parameters | log₂ B | Orders | Primes | D | Burden | Rarity | Score | Its step | Assumed value of richness | Found | Assumed tests a bit | Rounds | Gain | Tests a bit | {} |",
        PARTS.map(|part| format!("{part} (%)")).join(" | ")
    );
    println!("{}|", "| --- ".repeat(16 + PARTS.len()));
    for digits in arguments.digits {
        let bits = (digits as f64 * std::f64::consts::LOG2_10) as u64;
        let numbers: Vec<_> = (0..NUMBERS).map(|seed| samples(bits, seed)).collect();
        let mean = |changes: Changes| {
            let gains = gains(&changed(&numbers[0].tuning, changes), &numbers);
            let step = |number: &Number| {
                simulate(bits as f64, changed(&number.tuning, changes), &number.samples, &gains)
            };
            let steps: Vec<_> = numbers.iter().map(step).collect();
            (time_per_bit(&steps), steps)
        };
        let (mut changes, mut best) = (Changes::default(), mean(Changes::default()));
        report(digits, "today's", &numbers[0].tuning, &numbers, &best.1);
        for stride in [1.0, 1.0, 1.0, 0.5, 0.5, 0.5, 0.25, 0.25, 0.125, 0.125] {
            for (index, sign) in (0..changes.len()).flat_map(|index| [(index, 1.0), (index, -1.0)])
            {
                let mut trial = changes;
                // B is a power of 2.
                trial[index] += sign * if index == 0 { 1.0 } else { stride };
                let result = mean(trial);
                if result.0 < best.0 {
                    (changes, best) = (trial, result);
                }
            }
        }
        report(digits, "best", &changed(&numbers[0].tuning, changes), &numbers, &best.1);
    }
}
