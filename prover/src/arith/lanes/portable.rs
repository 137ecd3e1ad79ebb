//! Lanes on malachite, one after the other: for any processor, and for the largest numbers.

use super::{LANES, Lanes};
use malachite::base::num::arithmetic::traits::{AddMulAssign, Mod, Square, UnsignedAbs};
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Natural};

pub struct Portable {
    moduli: Vec<Integer>,
    accumulator: Vec<Integer>,
}

impl Portable {
    pub fn new(moduli: &[&Natural]) -> Self {
        Self { moduli: moduli.iter().map(|&n| n.into()).collect(), accumulator: Vec::new() }
    }
}

impl Lanes for Portable {
    type Residues = Vec<Integer>;

    fn load(&self, values: &[Natural]) -> Vec<Integer> {
        values.iter().map(Integer::from).collect()
    }

    fn store(&self, residues: &Vec<Integer>) -> Vec<Natural> {
        residues.iter().zip(&self.moduli).map(|(x, n)| x.mod_op(n).unsigned_abs()).collect()
    }

    fn gather<'a>(&self, source: impl Fn(usize) -> (&'a Vec<Integer>, usize)) -> Vec<Integer> {
        (0..self.moduli.len()).map(source).map(|(from, lane)| from[lane].clone()).collect()
    }

    fn combine(&self, j: i8, a: &Vec<Integer>, k: i8, b: &Vec<Integer>) -> Vec<Integer> {
        a.iter().zip(b).map(|(a, b)| a * Integer::from(j) + b * Integer::from(k)).collect()
    }

    fn square(&mut self, a: &Vec<Integer>) {
        self.accumulator = a.iter().map(Square::square).collect();
    }

    fn multiply(&mut self, a: &Vec<Integer>, b: &Vec<Integer>) {
        self.accumulator = a.iter().zip(b).map(|(a, b)| a * b).collect();
    }

    fn multiply_add(&mut self, a: &Vec<Integer>, b: &Vec<Integer>) {
        for (sum, (a, b)) in self.accumulator.iter_mut().zip(a.iter().zip(b)) {
            sum.add_mul_assign(a, b);
        }
    }

    fn scale(&mut self, factors: [u32; LANES]) {
        for (value, factor) in self.accumulator.iter_mut().zip(factors) {
            *value *= Integer::from(factor);
        }
    }

    fn reduce_into(&mut self, result: &mut Vec<Integer>) {
        *result = self.accumulator.drain(..).zip(&self.moduli).map(|(x, n)| x % n).collect();
    }

    fn zero(&self) -> Vec<Integer> {
        vec![Integer::ZERO; self.moduli.len()]
    }
}
