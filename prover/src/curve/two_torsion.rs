//! What the points of order 2 tell about the power of 2 in the order of a point, without a ladder.
//!
//! For each root e of the cubic, the Jacobi symbol of x − e is a character of the group of points,
//! and together they are 1 just on the doubles. On a twist, each is multiplied by the twist's symbol.

use crate::arith::residue;
use crate::arith::roots::cubic_roots;
use crate::arith::square_root::SquareRoots;
use crate::store::Monitor;
use malachite::base::num::arithmetic::traits::{JacobiSymbol, Square};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};
use std::iter::zip;

/// x³ + ax + b modulo n.
pub struct Cubic<'a> {
    pub n: &'a Natural,
    pub a: &'a Natural,
    pub b: &'a Natural,
}

/// All the roots of each cubic, which are one or three. `None` where no formula gives them.
pub fn all_roots(cubics: &[Cubic<'_>], monitor: &dyn Monitor) -> Vec<Option<Vec<Integer>>> {
    let polynomial =
        |cubic: &Cubic<'_>| [cubic.b.clone(), cubic.a.clone(), Natural::ZERO, Natural::ONE];
    let polynomials: Vec<_> = cubics.iter().map(polynomial).collect();
    let equations: Vec<_> =
        zip(&polynomials, cubics).map(|(polynomial, cubic)| (&polynomial[..], cubic.n)).collect();
    let firsts = cubic_roots(&equations, monitor);
    // Beside a root e, the others are (−e ± √(−3e² − 4a))/2.
    let discriminant = |(first, &Cubic { n, a, .. }): (&Option<Natural>, &Cubic<'_>)| {
        let value =
            residue(-Integer::from(first.as_ref()?.square() * Natural::from(3u8) + (a << 2u8)), n);
        ((&value).jacobi_symbol(n) == 1).then(|| (SquareRoots::new(n), Integer::from(value)))
    };
    let mut discriminants: Vec<_> = zip(&firsts, cubics).map(discriminant).collect();
    let values = discriminants.iter_mut().flatten().map(|(modulo, value)| (modulo, value.clone()));
    let mut square_roots = SquareRoots::side_by_side(values.collect(), monitor).into_iter();
    let all = |((first, discriminant), cubic): ((Option<Natural>, Option<_>), &Cubic<'_>)| {
        let first = Integer::from(first?);
        if discriminant.is_none() {
            return Some(vec![first]);
        }
        let half = Integer::from((cubic.n + Natural::ONE) >> 1u8);
        let second =
            Integer::from(residue((Integer::from(square_roots.next()??) - &first) * half, cubic.n));
        Some(vec![-&first - &second, first, second])
    };
    zip(zip(firsts, discriminants), cubics).map(all).collect()
}

/// The points of one twist whose order is a power of 2.
pub struct TwoPart {
    roots: Vec<Integer>,
    character: i8,
    /// A point with these characters has less than the largest order.
    lesser: Vec<Vec<i8>>,
    /// A point with others has the order 2^(doublings + 1) there. `None` if only a ladder can tell.
    pub doublings: Option<u64>,
}

impl TwoPart {
    /// `None` if this twist cannot have 2^twos such points.
    pub fn new(roots: &[Integer], character: i8, twos: u64, n: &Natural) -> Option<Self> {
        let mut part = Self {
            roots: roots.into(),
            character,
            lesser: vec![vec![1; roots.len()]],
            doublings: None,
        };
        let of_order_two: Vec<_> = roots.iter().map(|root| part.characters(root, n)).collect();
        let doubles =
            of_order_two.iter().filter(|&characters| *characters == part.lesser[0]).count();
        part.doublings = match (roots.len(), doubles, twos) {
            // The group is cyclic.
            (1, _, 1..) => Some(twos - 1),
            // It is the product of two of order 2.
            (3, 0, 2) => Some(0),
            // It is the product of one of order 2 and a longer one.
            (3, 1, 3..) => {
                part.lesser.extend(of_order_two);
                Some(twos - 2)
            }
            (3, 3, 4..) => None,
            _ => return None,
        };
        Some(part)
    }

    /// The product of all three is 1, which also gives the one at a root itself.
    fn characters(&self, abscissa: &Integer, n: &Natural) -> Vec<i8> {
        let symbol = |root| self.character * residue(abscissa - root, n).jacobi_symbol(n);
        let symbols: Vec<_> = self.roots.iter().map(symbol).collect();
        let product = symbols.iter().filter(|&&symbol| symbol != 0).product();
        symbols.into_iter().map(|symbol| if symbol == 0 { product } else { symbol }).collect()
    }

    /// Whether the point with this abscissa is sure to have even order, and the doublings if they are known.
    pub fn suits(&self, abscissa: u64, n: &Natural) -> bool {
        !self.lesser.contains(&self.characters(&abscissa.into(), n))
    }
}
