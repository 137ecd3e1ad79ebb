//! How the primes up to B are cut into ranges, and how all workers build the products of those.

use super::primorial::Primorials;
use crate::arith::long::Multiplier;
use crate::schedule::context::Context;
use crate::schedule::stage::{Home, Judgement, Stage};
use crate::schedule::statistics::Activity;
use serde::{Deserialize, Serialize};

/// A product has 1.44 bits for each number in its range, so the widest takes 48 MB.
const WIDEST_PRODUCT: u64 = 1 << 28;
/// Its product takes a few milliseconds, so sharing it out would gain nothing.
const NARROWEST_PIECE: u64 = 1 << 19;

/// The primes p with `low` < p ≤ `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Range {
    pub low: u64,
    pub high: u64,
}

impl Range {
    fn cut(self, width: u64) -> impl Iterator<Item = Self> {
        let piece = move |low| Self { low, high: self.high.min(low + width) };
        (self.low..self.high).step_by(width as usize).map(piece)
    }

    /// The parts whose products are kept.
    pub fn products(self) -> impl Iterator<Item = Self> {
        self.cut(WIDEST_PRODUCT)
    }
}

/// The primes up to `bound`, in ranges whose width is a power of 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ranges {
    pub bound: u64,
    pub width: u64,
}

impl Ranges {
    pub fn count(self) -> usize {
        self.bound.div_ceil(self.width) as usize
    }

    pub fn get(self, index: usize) -> Range {
        let low = index as u64 * self.width;
        Range { low, high: self.bound.min(low + self.width) }
    }

    /// Stages that leave the products of each range where its smooth parts will run. The first
    /// gives each worker a piece, and each later one joins the pieces in pairs.
    pub fn stages(self, workers: usize, processes: usize) -> Vec<Vec<BuildProduct>> {
        // With more processes than ranges, each needs a copy of one.
        let count = self.count().max(processes);
        let threads_each = (workers / processes / count.div_ceil(processes)).max(1);
        let widest = self.width.min(WIDEST_PRODUCT);
        let narrowest = (self.width >> threads_each.ilog2()).max(NARROWEST_PIECE).min(widest);
        let stage = |width: u64| {
            let mut tasks = Vec::new();
            for index in 0..count {
                let (home, bound) = (Home { index, count }, self.bound);
                for whole in self.get(index % self.count()).products() {
                    let task = |piece| BuildProduct { piece, whole, bound, home };
                    tasks.extend(whole.cut(width).map(task));
                }
            }
            // The homes take turns, since the dispatcher sees only the front of its queue.
            tasks.sort_by_key(|task| task.piece.low % self.width);
            tasks
        };
        (narrowest.ilog2()..=widest.ilog2()).map(|level| stage(1 << level)).collect()
    }
}

/// Leaves a product in the tables of its process. If it is lost, the task that needs it builds it.
#[derive(Serialize, Deserialize)]
pub struct BuildProduct {
    pub piece: Range,
    whole: Range,
    bound: u64,
    home: Home,
}

impl Stage for BuildProduct {
    const NAME: &str = "a product of primes";
    const IS_ONE_WAVE: bool = true;
    type Output = ();

    fn run(&self, context: &Context<'_>) {
        let primorials = context.table::<Primorials>();
        primorials.forget_above(self.bound);
        if !primorials.has(self.whole) {
            let build = || primorials.product(self.piece, &mut Multiplier::default());
            context.measure(Activity::SmoothParts, build);
        }
    }

    fn judge(&self, (): &()) -> Judgement {
        Judgement::Sound
    }

    fn home(&self) -> Option<Home> {
        Some(self.home).filter(|home| home.count > 1)
    }
}
