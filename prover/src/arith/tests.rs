use super::half_gcd::first_remainder_at_most;
use super::lanes::{LANES, Portable};
use super::polynomial::evaluate;
use super::polynomial_power::{by_lanes, by_long_products, power_of_x};
use super::square_root::{SquareRoots, non_residue};
use crate::curve::roots::root;
use crate::test_support::{Seeded, next_prime, seeded_prime};
use malachite::base::num::arithmetic::traits::{FloorSqrt, ModPow, ModSquare};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::{Integer, Natural};

#[test]
fn lehmer_steps_stop_where_euclid_does() {
    let mut seeded = Seeded(1);
    for bits in (8..1500).step_by(3) {
        let n = seeded.natural(bits);
        // Short and nearly equal operands give the long quotients that Lehmer steps cannot take.
        let short = seeded.natural(bits / 2 + 2);
        for t in [seeded.natural(bits + 9) % &n, &n - &short, short] {
            let limit = (&n).floor_sqrt();
            let (mut a, mut b, mut u, mut v) = (n.clone(), t.clone(), Natural::ZERO, Natural::ONE);
            while b > limit {
                let quotient = &a / &b;
                (a, b, u, v) = (b.clone(), a % b, v.clone(), u + quotient * v);
            }
            assert_eq!(
                first_remainder_at_most(&n, &t, &limit),
                (b, u64::wrapping_from(&v)),
                "{n} {t}"
            );
        }
    }
}

#[test]
fn square_roots_are_found_for_any_power_of_2_in_n_minus_1() {
    let mut seeded = Seeded(2);
    for twos in [1u64, 2, 3, 5, 9, 14, 15, 40, 150] {
        let candidates = std::iter::repeat_with(|| {
            ((seeded.natural(200 - twos) | Natural::ONE) << twos) + Natural::ONE
        });
        let n = candidates
            .into_iter()
            .find(|n| Natural::from(3u8).mod_pow(n - Natural::ONE, n) == 1)
            .unwrap();
        let squares: Vec<_> =
            (0..9).map(|_| seeded.natural(190).mod_square(&n)).chain([Natural::ZERO]).collect();
        let values: Vec<_> =
            squares.iter().map(|square| Integer::from(square) - Integer::from(&n)).collect();
        let mut square_roots = SquareRoots::new(&n);
        let roots = square_roots.of(&values).unwrap();
        assert_eq!(roots.iter().map(|root| root.mod_square(&n)).collect::<Vec<_>>(), squares);
        assert_eq!(square_roots.of(&[non_residue(&n).unwrap().into()]), None);
    }
}

fn with_roots(roots: &[Natural], n: &Natural) -> Vec<Natural> {
    roots.iter().fold(vec![Natural::ONE], |factor, root| {
        let shifted = [&[Natural::ZERO], &factor[..]].concat();
        let lower = factor.into_iter().chain([Natural::ZERO]);
        shifted.iter().zip(lower).map(|(high, low)| (high + low * (n - root)) % n).collect()
    })
}

#[test]
fn powers_of_x_take_the_right_values_at_the_roots() {
    let (mut seeded, n) = (Seeded(3), seeded_prime(150, 1));
    for degree in 2..20 {
        let roots: Vec<_> = (0..degree).map(|_| seeded.natural(149)).collect();
        let (modulus, exponent) = (with_roots(&roots, &n), seeded.natural(70));
        let power = power_of_x(&exponent, &modulus, &n);
        assert!(roots.iter().all(|root| evaluate(&power, root, &n) == root.mod_pow(&exponent, &n)));
        assert_eq!(by_long_products(&exponent, &modulus, &n), power);
        assert_eq!(by_lanes(&mut Portable::new(&[&n; LANES]), &exponent, &modulus, &n), power);
    }
}

#[test]
fn a_root_is_found_in_every_degree_and_residue_class() {
    let (mut seeded, mut n) = (Seeded(4), seeded_prime(100, 2));
    for degree in (1..14).chain([3; 40]) {
        n = next_prime(&(n + Natural::ONE));
        let roots: Vec<_> = (0..degree).map(|_| seeded.natural(99)).collect();
        assert!(
            roots.contains(&root(with_roots(&roots, &n), &n, &mut SquareRoots::new(&n)).unwrap())
        );
    }
}
