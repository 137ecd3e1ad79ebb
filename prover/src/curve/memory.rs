//! The memory that phase 2 takes, in bytes.

use crate::arith::backend::memory_for_residues;
use crate::arith::lanes::MOST_LANES;
use crate::arith::prime_factors;
use crate::downrun::Link;
use crate::field::cost::{CostModel, ample_precision};
use malachite::base::num::logic::traits::SignificantBits;

/// One table comes from another, and both are copied when they are saved.
const TABLES: u64 = 5;
/// A class can need η at several points.
const TABLES_OF_A_TOWER: u64 = 9;
/// For each coefficient of a polynomial whose root is sought.
const RESIDUES_FOR_A_COEFFICIENT: u64 = 9;

/// What most links of this size need. A large class polynomial needs several times as much, but
/// a run is not refused for one that it may never meet.
pub fn usual_memory(bits: u64) -> u64 {
    for_points(bits).max(bits * bits / 100)
}

/// The degree of the link's tower, and the bits of its complex numbers.
fn degree_and_precision(link: &Link) -> (u64, u64) {
    let &Link { number: ref n, discriminant, class_number, .. } = link;
    let degree = class_number.div_ceil(discriminant.genera());
    let invariant = CostModel::new(n).best_invariant(discriminant, class_number);
    (degree.into(), ample_precision(discriminant, invariant, degree.into()) as u64)
}

/// In bits. Another prover's link can need complex numbers that are far longer than its N.
pub fn longest_number(link: &Link) -> u64 {
    link.number.significant_bits().max(degree_and_precision(link).1)
}

/// A complex number for each class. The saved work on a tower is about as large.
pub fn table_of_a_tower(link: &Link) -> u64 {
    let (_, precision) = degree_and_precision(link);
    u64::from(link.class_number) * (128 + precision / 4)
}

pub fn for_link(link: &Link) -> u64 {
    let (bits, (degree, _)) = (link.number.significant_bits(), degree_and_precision(link));
    let tower = TABLES_OF_A_TOWER * table_of_a_tower(link);
    let largest_degree = prime_factors(degree).last().unwrap_or(1);
    let root = memory_for_residues(RESIDUES_FOR_A_COEFFICIENT * largest_degree, bits, 1);
    tower.max(TABLES * degree * bits / 8 + root).max(for_points(bits))
}

/// Most of it is the table of odd multiples.
fn for_points(bits: u64) -> u64 {
    memory_for_residues(if bits < 1 << 14 { 110 } else { 200 }, bits, MOST_LANES)
}
