use crate::numbers::{self, Seeded, number};
use ecpp_prover::Natural;
use ecpp_prover::internal::Unmonitored;
use ecpp_prover::internal::backend::lane_count;
use ecpp_prover::internal::cornacchia::Cornacchia;
use ecpp_prover::internal::discriminant::Discriminant;
use ecpp_prover::internal::lanes::MOST_LANES;
use ecpp_prover::internal::polynomial_power::power_of_x;
use ecpp_prover::internal::power::{Power, powers};
use ecpp_prover::internal::root;
use ecpp_prover::internal::roots::RootTable;
use ecpp_prover::internal::square_root::SquareRoots;
use malachite::base::num::arithmetic::traits::{CoprimeWith, Primorial};
use malachite::base::num::basic::traits::Two;
use malachite::base::num::factorization::traits::Primes;
use malachite::base::num::logic::traits::SignificantBits;
use std::time::Instant;

/// Print the seconds for a squaring in a Fermat test. ECPP_ARITHMETIC chooses the back end
#[derive(clap::Args)]
pub struct Arguments {
    number: String,
    /// Time a root of a polynomial of this degree instead, modulo a prime
    degree: Option<usize>,
    /// Time only one square modulo that polynomial
    #[arg(long, requires = "degree")]
    square: bool,
    /// Time one discriminant in Cornacchia's algorithm instead
    #[arg(long, conflicts_with = "degree")]
    discriminant: bool,
}

/// A whole test would take too long at 100,000 digits, so the cost of starting one is spread over
/// the bits that it would have.
pub fn squaring(n: &Natural) -> f64 {
    let bits = n.significant_bits();
    // As in a search, the moduli differ and have no small factors.
    let small = Natural::primorial(1 << 12);
    let numbers = (0u32..).map(|offset| n + Natural::from(offset));
    let mut rough = numbers.filter(|number| number.coprime_with(&small));
    let moduli = [(); MOST_LANES].map(|()| rough.next().expect("they are endless"));
    let time = |exponent_bits: u64| {
        let exponent = &Seeded(1).natural(exponent_bits);
        let tests =
            moduli.each_ref().map(|modulus| Power { base: Natural::TWO, exponent, modulus });
        let (start, mut count) = (Instant::now(), 0);
        while start.elapsed().as_secs_f64() < 0.1 {
            count += powers(&tests[..lane_count(bits, tests.len())], &Unmonitored).count();
        }
        start.elapsed().as_secs_f64() / count as f64
    };
    if bits <= 4000 {
        return time(bits) / bits as f64;
    }
    let set_up = time(1);
    (time(4000) - set_up) / 4000.0 + set_up / bits as f64
}

fn root_of_degree(degree: usize, n: &Natural) -> f64 {
    let mut seeded = Seeded(2);
    let roots: Vec<_> = (0..degree).map(|_| seeded.natural(n.significant_bits() - 1)).collect();
    let polynomial = numbers::with_roots(&roots, n);
    let start = Instant::now();
    let found = root(polynomial, n, &mut SquareRoots::new(n), &Unmonitored);
    assert!(found.is_some_and(|found| roots.contains(&found)), "the number must be prime");
    start.elapsed().as_secs_f64()
}

/// Modulo a polynomial. The difference of two powers leaves out the cost of starting one.
pub fn polynomial_square(degree: usize, n: &Natural) -> f64 {
    let (mut seeded, bits) = (Seeded(2), n.significant_bits());
    let modulus: Vec<_> =
        (0..degree).map(|_| seeded.natural(bits - 1)).chain([1u8.into()]).collect();
    let time = |exponent_bits| {
        let start = Instant::now();
        power_of_x(&Seeded(1).natural(exponent_bits), &modulus, n, &Unmonitored);
        start.elapsed().as_secs_f64()
    };
    let more = 20 + 500_000_000 / (bits * degree as u64);
    (time(10 + more) - time(10)) / more as f64
}

/// Nearly every discriminant fails, so random numbers can stand for the roots. As in a search,
/// neighbours differ in their smallest prime.
pub fn discriminant(n: &Natural) -> f64 {
    let (mut seeded, bits) = (Seeded(3), n.significant_bits());
    let odd_primes = u64::primes().skip(1).take(300).map(u64::cast_signed);
    let primes: Vec<_> = odd_primes.map(|p| if p % 4 == 1 { p } else { -p }).collect();
    let mut roots = RootTable::default();
    roots.add(&primes, primes.iter().map(|_| seeded.natural(bits - 1)).collect());
    let products = primes[200..].iter().flat_map(|p| primes[100..200].iter().map(move |q| p * q));
    let products = products.flat_map(|pq| primes[..30].iter().map(move |r| pq * r));
    let all: Vec<_> = products.filter(|&d| d < 0).map(|d| Discriminant(d.unsigned_abs())).collect();
    let (stage, start) = (Cornacchia { n: n.clone(), roots }, Instant::now());
    let mut count = 0;
    for task in all.chunks(512).take_while(|_| start.elapsed().as_secs() < 2) {
        count += stage.traces(task).len();
    }
    start.elapsed().as_secs_f64() / count as f64
}

pub fn run(arguments: Arguments) {
    let n = &number(&arguments.number);
    let seconds = match arguments.degree {
        Some(degree) if arguments.square => polynomial_square(degree, n),
        Some(degree) => root_of_degree(degree, n),
        None if arguments.discriminant => discriminant(n),
        None => squaring(n),
    };
    println!("{seconds}");
}
