//! The memory that phase 2 takes, in bytes.

use crate::arith::backend::memory_for_residues;
use crate::arith::lanes::MOST_LANES;
use crate::arith::prime_factors;
use crate::downrun::Link;
use crate::field::cost::{CostModel, precision};
use malachite::base::num::logic::traits::SignificantBits;

/// One table comes from another, and both are copied when they are saved.
const TABLES: u64 = 5;
/// A class can need η at several points.
const TABLES_OF_A_TOWER: u64 = 9;
/// For each coefficient of a polynomial whose root is sought.
const RESIDUES_FOR_A_COEFFICIENT: u64 = 9;

/// What nearly no link of this size passes.
pub fn usual_memory(bits: u64) -> u64 {
    for_points(bits).max(bits * bits / 100)
}

pub fn for_link(link: &Link) -> u64 {
    let &Link { number: ref n, discriminant, class_number, .. } = link;
    let (bits, classes) = (n.significant_bits(), u64::from(class_number));
    let degree = classes.div_ceil(discriminant.genera().into());
    let invariant = CostModel::new(n).best_invariant(discriminant, class_number);
    let complex_number = 128 + precision(discriminant, invariant, degree as f64) as u64 / 4;
    let tower = TABLES_OF_A_TOWER * classes * complex_number;
    let largest_degree = prime_factors(degree).last().unwrap_or(1);
    let root = memory_for_residues(RESIDUES_FOR_A_COEFFICIENT * largest_degree, bits, 1);
    tower.max(TABLES * degree * bits / 8 + root).max(for_points(bits))
}

/// Most of it is the table of odd multiples.
fn for_points(bits: u64) -> u64 {
    memory_for_residues(if bits < 1 << 14 { 110 } else { 200 }, bits, MOST_LANES)
}
