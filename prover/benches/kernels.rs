//! The kernels of the prover, one step of the verifier, and the readers.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use ecpp_cert_format::{Certificate, evaluate, parse};
use ecpp_prover::internal::discriminant::Discriminant;
use ecpp_prover::internal::power::{Power, powers};
use ecpp_prover::internal::primorial::Primorials;
use ecpp_prover::internal::square_root::SquareRoots;
use ecpp_prover::internal::{Invariant, Tower, class_number, cornacchia, polynomial_power, smooth};
use ecpp_prover::{Options, prove};
use malachite::base::num::arithmetic::traits::{FloorSqrt, ModPow};
use malachite::base::num::basic::traits::{One, Two};
use malachite::base::num::factorization::traits::Primes;
use malachite::{Integer, Natural};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

fn number(expression: &str) -> Natural {
    evaluate(expression).unwrap().try_into().unwrap()
}

/// Numbers of at most this many digits, with no pattern in their bits.
fn residues(digits: u32, count: u32) -> Vec<Natural> {
    let modulus = number(&format!("10^{digits}"));
    (0..count)
        .map(|index| Natural::from(7u8).mod_pow(Natural::from(9 * digits + 99 * index), &modulus))
        .collect()
}

/// Four powers of 2, with an exponent of 1000 bits. `benches/compare.py` reads these.
fn exponentiation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("exponentiation");
    let (exponent, going) = (&number("3^630*2+1"), &AtomicBool::new(false));
    for digits in [1000, 2000, 5000, 10000, 20000] {
        let moduli = residues(digits, 4);
        let batch: Vec<_> =
            moduli.iter().map(|modulus| Power { base: Natural::TWO, exponent, modulus }).collect();
        #[cfg(target_arch = "x86_64")]
        if let Some(mut lanes) =
            ecpp_prover::internal::lanes::Avx2::new(&moduli.iter().collect::<Vec<_>>())
        {
            group.bench_function(BenchmarkId::new("lanes", digits), |bencher| {
                bencher.iter(|| ecpp_prover::internal::power::powers_on(&mut lanes, &batch, going))
            });
        }
        group.bench_function(BenchmarkId::new("malachite", digits), |bencher| {
            bencher.iter(|| {
                moduli.iter().map(|n| Natural::TWO.mod_pow(exponent, n)).collect::<Vec<_>>()
            })
        });
        group.bench_function(BenchmarkId::new("chosen", digits), |bencher| {
            bencher.iter(|| powers(&batch, going))
        });
    }
}

fn kernels(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("kernels");
    let (n, values) = (&number("10^999+7"), residues(999, 64));
    group.bench_function("four square roots", |bencher| {
        bencher.iter(|| SquareRoots::new(n).of(&[4, 9, 25, 49].map(Integer::from)).unwrap())
    });
    let limit = n.floor_sqrt();
    group.bench_function("cornacchia", |bencher| {
        bencher.iter(|| cornacchia::solve(n, 1_000_003, &values[0], &limit))
    });
    let primorial = Primorials::default().product(0, 1 << 24);
    group.bench_function("64 smooth parts", |bencher| {
        bencher.iter(|| smooth::smooth_parts(&values, &primorial))
    });
    let discriminants = [Discriminant(3 * 5 * 7 * 11 * 13 * 17); 100];
    group.bench_function("100 class numbers", |bencher| {
        bencher.iter(|| class_number::class_numbers(&discriminants))
    });
    group.bench_function("tower of degree 336", |bencher| {
        bencher.iter(|| Tower::new(Discriminant(100_007), Invariant::Weber).unwrap())
    });
    for degree in [3, 5, 7] {
        let modulus = [&values[..degree], &[Natural::ONE]].concat();
        group.bench_function(BenchmarkId::new("power of x", degree), |bencher| {
            bencher.iter(|| polynomial_power::power_of_x(&(n >> 1u8), &modulus, n))
        });
    }
}

/// Section 5.3 of the paper: p divides N + 1 ∓ U if U ≡ ±(N + 1). Primes share a word.
fn sieve(n_plus_1: &Natural, traces: &[Natural], words: &[(Natural, Vec<u64>)]) -> usize {
    let mut hits = 0;
    for (product, primes) in words {
        let residue = |value: &Natural| u64::try_from(&(value % product)).unwrap();
        let wanted: Vec<_> = primes.iter().map(|prime| residue(n_plus_1) % prime).collect();
        for trace in traces.iter().map(residue) {
            let divides = |&(prime, wanted): &(&u64, &u64)| {
                [*wanted, prime - wanted].contains(&(trace % prime))
            };
            hits += primes.iter().zip(&wanted).filter(divides).count();
        }
    }
    hits
}

/// One round's orders at the default B. The sieve is spared dividing out what it finds.
fn sieve_against_tree(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("smooth parts");
    for (digits, orders, bound) in
        [(30, 6, 1 << 10), (30, 6, 1 << 12), (100, 14, 1 << 14), (300, 32, 1 << 19)]
    {
        let (n_plus_1, traces) = (residues(digits, 1).remove(0), residues(digits / 2, orders / 2));
        let mut words: Vec<(Natural, Vec<u64>)> = Vec::new();
        for prime in u64::primes_less_than(&bound) {
            match words.last_mut().filter(|(product, _)| *product <= u64::MAX / prime) {
                Some((product, primes)) => {
                    *product *= Natural::from(prime);
                    primes.push(prime);
                }
                None => words.push((prime.into(), vec![prime])),
            }
        }
        let orders: Vec<_> =
            traces.iter().flat_map(|trace| [&n_plus_1 + trace, &n_plus_1 - trace]).collect();
        let (primorial, name) =
            (Primorials::default().product(0, bound), format!("{digits} digits, B = {bound}"));
        group.bench_function(BenchmarkId::new("sieve", &name), |bencher| {
            bencher.iter(|| sieve(&n_plus_1, &traces, &words))
        });
        group.bench_function(BenchmarkId::new("tree", &name), |bencher| {
            bencher.iter(|| smooth::smooth_parts(&orders, &primorial))
        });
    }
}

fn verifier(criterion: &mut Criterion) {
    let certificate =
        std::sync::LazyLock::new(|| prove(&number("10^499+153"), &Options::default()).unwrap());
    criterion.bench_function("verifier/one step of 500 digits", |bencher| {
        let first_step =
            Certificate { steps: certificate.steps[..1].to_vec(), ..certificate.clone() };
        bencher.iter(|| assert_eq!(ecpp_verifier::verify(&first_step).unwrap_err().step, None))
    });
    criterion.bench_function("verifier/reading 500 digits", |bencher| {
        let bytes = certificate.to_bytes().unwrap();
        bencher.iter(|| parse(&bytes).unwrap())
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = exponentiation, kernels, sieve_against_tree, verifier
}
criterion_main!(benches);
