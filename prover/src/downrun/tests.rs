use super::class_number::class_numbers;
use super::cornacchia::Cornacchia;
use super::discriminant::{Discriminant, radicand, square_signed_primes};
use super::primorial::Primorials;
use super::smooth::{SmoothParts, smooth_parts};
use crate::arith::square_root::SquareRoots;
use crate::arith::{log2, prime_factors};
use crate::curve::class_group::reduced_forms;
use crate::test_support::tools::{gp, is_installed};
use crate::test_support::{Seeded, descent, descent_with, next_prime, seeded_prime};
use crate::{Method, Options};
use malachite::base::num::arithmetic::traits::Primorial;
use malachite::{Integer, Natural};

fn fundamental(range: std::ops::Range<u64>) -> Vec<Discriminant> {
    range.map(Discriminant).filter(|d| d.is_fundamental()).collect()
}

#[test]
fn class_numbers_count_the_reduced_forms() {
    let all = [fundamental(1..20_000), fundamental(3_000_000..3_000_200)].concat();
    let counts: Vec<_> = all.iter().map(|d| reduced_forms(d.0).len() as u32).collect();
    assert_eq!(class_numbers(&all), counts);
}

#[test]
fn class_numbers_agree_with_pari() {
    if !is_installed("gp", "class numbers against PARI/GP") {
        return;
    }
    for start in [1, 1_000_000, 60_000_000] {
        let all = fundamental(start..start + 150);
        let ours: Vec<_> =
            all.iter().zip(class_numbers(&all)).map(|(d, h)| format!("{} {h}\n", d.0)).collect();
        let script = format!(
            "for(d={start}, {start}+149, if(isfundamental(-d), print(d, \" \", qfbclassno(-d))))"
        );
        assert_eq!(ours.concat(), gp(&script));
    }
}

/// Against a search through all U and V with 4N = U² + DV², which also finds the extra twists.
#[test]
fn cornacchia_finds_every_even_trace() {
    let mut found_any = std::collections::HashSet::new();
    for n in (0..30u64).map(|index| next_prime(&Natural::from(1_000_000 + 5000 * index))) {
        let small = u64::try_from(&n).unwrap();
        let primes: Vec<_> = square_signed_primes(&n).take(60).collect();
        let radicands: Vec<_> =
            primes.iter().map(|&prime| Integer::from(radicand(prime))).collect();
        let roots = SquareRoots::new(&n).of(&radicands).unwrap().into_iter().map(Into::into);
        let roots = primes.iter().copied().zip(roots).collect();
        let mut discriminants = fundamental(1..300);
        discriminants.retain(|d| d.signed_primes().iter().all(|prime| primes.contains(prime)));

        let mut wanted = Vec::new();
        for (&d, trace) in
            discriminants.iter().flat_map(|d| (-1100i64..1100).map(move |u| (d, 2 * u)))
        {
            let rest = (4 * small).checked_sub((trace * trace) as u64);
            if rest.is_some_and(|rest| (rest / d.0).isqrt().pow(2) * d.0 == rest) {
                wanted.push((d, Integer::from(trace)));
            }
        }
        let mut traces = Cornacchia { n, discriminants, roots }.traces();
        traces.sort();
        assert_eq!(traces, wanted);
        found_any.extend(traces.into_iter().map(|(d, _)| d.0));
    }
    assert!([3, 4, 7, 8, 11, 15, 20].iter().all(|d| found_any.contains(d)));
}

#[test]
fn smooth_parts_agree_with_factoring_however_they_are_shared_out() {
    let mut seeded = Seeded(1);
    let (primorials, bound) = (Primorials::default(), 300_000);
    assert_eq!(*primorials.product(0, bound), Natural::primorial(bound));
    let small: Vec<_> =
        (0..70).map(|_| seeded.word() >> 26).chain([1 << 37, 3u64.pow(23)]).collect();
    let orders: Vec<_> = small.iter().map(|&order| Natural::from(order)).collect();
    let wanted: Vec<u64> =
        small.iter().map(|&order| prime_factors(order).filter(|&p| p <= bound).product()).collect();
    for workers in [1, 3, 8] {
        let (tasks, ranges) = SmoothParts::tasks(&orders, 38, bound, workers);
        assert_eq!(ranges > 1, workers > 1);
        let parts: Vec<_> = tasks
            .iter()
            .map(|task| smooth_parts(&task.orders, &primorials.product(task.low, task.high)))
            .collect();
        let products: Vec<Natural> = (0..orders.len())
            .map(|index| parts.iter().map(|range| &range[index]).product())
            .collect();
        assert_eq!(products, wanted);
    }
}

#[test]
fn each_bound_of_the_options_is_kept() {
    let (n, default) = (seeded_prime(600, 1), Options::default);
    let largest_prime = |value: u64| prime_factors(value).last().unwrap_or(1);
    type Holds<'a> = &'a dyn Fn(&super::Link) -> bool;
    let bounds: [(Options, Holds<'_>); 6] = [
        (Options { max_discriminant: Some(6000), ..default() }, &|link| {
            link.discriminant.0 <= 6000
        }),
        (Options { max_class_number: Some(16), ..default() }, &|link| link.class_number <= 16),
        (Options { max_class_prime: Some(2), ..default() }, &|link| {
            largest_prime(link.class_number.into()) <= 2
        }),
        (Options { min_gain: Some(16), ..default() }, &|link| log2(&link.cofactor) >= 16.0),
        (Options { smooth_bound: Some(100), ..default() }, &|link| {
            u64::try_from(&link.cofactor).is_ok_and(|cofactor| largest_prime(cofactor) <= 100)
        }),
        (Options { method: Method::Basic, ..default() }, &|link| link.cofactor == 2),
    ];
    let unbounded = descent(&n);
    for (options, holds) in bounds {
        assert!(!unbounded.iter().all(holds), "{options:?} would change nothing");
        let n = if options.method == Method::Basic { seeded_prime(120, 1) } else { n.clone() };
        assert!(
            descent_with(&n, &options).iter().all(|link| link.is_consistent() && holds(link)),
            "{options:?}"
        );
    }
}
