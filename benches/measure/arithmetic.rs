use crate::numbers::{self, Seeded, number};
use ecpp_prover::Natural;
use ecpp_prover::internal::Unmonitored;
use ecpp_prover::internal::backend::lane_count;
use ecpp_prover::internal::lanes::MOST_LANES;
use ecpp_prover::internal::power::{Power, powers};
use ecpp_prover::internal::root;
use ecpp_prover::internal::square_root::SquareRoots;
use malachite::base::num::arithmetic::traits::{CoprimeWith, Primorial};
use malachite::base::num::basic::traits::Two;
use malachite::base::num::logic::traits::SignificantBits;
use std::time::Instant;

/// Print the seconds for a squaring in a Fermat test. ECPP_ARITHMETIC chooses the back end
#[derive(clap::Args)]
pub struct Arguments {
    number: String,
    /// Time a root of a polynomial of this degree instead, modulo a prime
    degree: Option<usize>,
}

/// A whole test would take too long at 100,000 digits, so the cost of starting one is spread over
/// the bits that it would have.
fn squaring(n: &Natural) -> f64 {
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

pub fn run(arguments: Arguments) {
    let n = &number(&arguments.number);
    println!(
        "{}",
        arguments.degree.map_or_else(|| squaring(n), |degree| root_of_degree(degree, n))
    );
}
