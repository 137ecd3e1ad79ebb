//! The remainders of one number by many, by a scaled remainder tree.

use super::{Divisor, LongProducts};
use malachite::Natural;
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;

/// The error of a fraction at most doubles with each level.
const GUARD_BITS: u64 = 64;

/// Its levels, from the leaves up to their product.
pub struct Tree(Vec<Vec<Natural>>);

impl Tree {
    /// There is at least one leaf.
    pub fn new(leaves: Vec<Natural>, products: &mut LongProducts<'_>) -> Self {
        let mut levels = vec![leaves];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            levels.push(parents(level, products));
        }
        Self(levels)
    }

    pub fn root(&self) -> &Natural {
        &self.0[self.0.len() - 1][0]
    }

    /// Each leaf with x modulo it, where 0 may come as the leaf itself. x is reduced by `root`.
    pub fn remainders(
        &self,
        x: &Natural,
        root: &Divisor<'_>,
        products: &mut LongProducts<'_>,
    ) -> Vec<(&Natural, Natural)> {
        let bits = precision(self.root());
        let mut fractions =
            vec![Fraction { scaled: root.fraction(x, bits, products), precision: bits }];
        let one = Natural::ONE;
        for level in self.0.iter().rev().skip(1) {
            let child = |index: usize, products: &mut LongProducts<'_>| {
                let sibling = level.get(index ^ 1).unwrap_or(&one);
                fractions[index / 2].times(sibling, precision(&level[index]), products)
            };
            fractions = products.each(level.len(), 3 * words(level), child);
        }
        let leaves = &self.0[0];
        products.each(leaves.len(), 2 * words(leaves), |index, products| {
            let (leaf, Fraction { scaled, precision }) = (&leaves[index], &fractions[index]);
            let twice = products.product(scaled, leaf) >> (precision - 1);
            (leaf, (twice + Natural::ONE) >> 1u8)
        })
    }
}

/// The products of neighbours, and a last node that has none.
pub fn parents(level: &[Natural], products: &mut LongProducts<'_>) -> Vec<Natural> {
    products.each(level.len().div_ceil(2), 2 * words(level), |index, products| {
        products.product(&level[2 * index], level.get(2 * index + 1).unwrap_or(&Natural::ONE))
    })
}

/// Of the longest node, and two more for the guard bits.
fn words(level: &[Natural]) -> usize {
    level.iter().map(|node| node.as_limbs_asc().len()).max().unwrap_or(0) + 2
}

/// The fractional part of x over a node, times 2^`precision`.
struct Fraction {
    scaled: Natural,
    precision: u64,
}

fn precision(node: &Natural) -> u64 {
    node.significant_bits() + GUARD_BITS
}

impl Fraction {
    fn times(&self, factor: &Natural, precision: u64, products: &mut LongProducts<'_>) -> Self {
        let bits = self.precision - precision..self.precision;
        Self { scaled: products.middle(factor, &self.scaled, bits), precision }
    }
}
