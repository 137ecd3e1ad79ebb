//! Which back end runs a computation, and its repetition after too much round-off.

use super::fft::Fft;
use super::plain::Plain;
use super::shape::shapes;
use super::{Demand, Lanes, MOST_LANES};
use crate::arith::setting::{Backend, Setting, Vectors};
use crate::arith::transform::Transform;
use fearless_simd::{Simd, dispatch};
use malachite::Natural;
use malachite::base::num::logic::traits::SignificantBits;

/// Above this size a transform with a number in each lane outgrows the second-level cache.
pub const MOST_BITS_ON_FFT_LANES: u64 = 70_000;
/// By FFT a further term of a sum costs next to nothing, but a transform has a least length.
const FEWEST_BITS_FOR_SUMS_BY_FFT: u64 = 500;

/// Mathematics that is written once, for any back end.
pub trait Computation {
    type Output;

    fn demand(&self) -> Demand;
    fn run<L: Lanes>(&self, lanes: &L) -> Self::Output;
}

/// The fastest back end for this many computations on numbers of this size.
pub fn fastest(setting: Setting, bits: u64, count: usize) -> Backend {
    // For 1, 2, … lanes in use, the sizes up to which schoolbook lanes and then lanes by FFT win.
    // These are the crossovers of `benches/run arithmetic` with the back ends forced.
    const ALL: u64 = MOST_BITS_ON_FFT_LANES;
    let (schoolbook, most_bits, most_bits_by_fft): (_, &[u64], &[u64]) = match setting.vectors {
        Vectors::Avx512 => {
            (Backend::IfmaLanes, &[900, 1600, 2100, 3300, 3900, 4500], &[0, 0, 0, 0, 0, 8000, ALL])
        }
        Vectors::Avx2 => (Backend::Avx2Lanes, &[600, 1600, 2200, 2400], &[0, 0, 3500, ALL]),
        Vectors::Portable => (Backend::Plain, &[1200, 1000], &[0, ALL]),
    };
    let is_within = |most: &[u64]| bits <= most[count.clamp(1, most.len()) - 1];
    setting.forced.unwrap_or(match (is_within(most_bits), is_within(most_bits_by_fft)) {
        (true, _) => schoolbook,
        (_, true) => Backend::FftLanes,
        _ => Backend::Fft,
    })
}

/// The lanes of that back end: so many computations take the time of one.
pub fn lane_count(bits: u64, count: usize) -> usize {
    let setting = Setting::current();
    match (fastest(setting, bits, count), setting.vectors) {
        (Backend::Plain | Backend::Fft, _) => 1,
        (_, Vectors::Portable) => 2,
        (_, Vectors::Avx2) => 4,
        (_, Vectors::Avx512) => MOST_LANES,
    }
}

/// How many of `count` such computations a task should hold, for the soonest answer from `workers`.
pub fn lanes_for_a_task(bits: u64, count: usize, workers: usize) -> usize {
    let share = count.div_ceil(workers).max(1);
    share.min(lane_count(bits, share))
}

/// Cuts the items, which are computations on numbers of this size, into batches for [`compute`].
pub fn batches<T>(mut items: &[T], bits: u64) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        items.split_off(..lane_count(bits, items.len()).min(items.len().max(1)))
    })
}

/// Runs a computation on a batch of moduli.
pub fn compute<C: Computation>(moduli: &[&Natural], computation: &C) -> C::Output {
    compute_with(Setting::current(), moduli, computation)
}

pub fn compute_with<C: Computation>(
    setting: Setting,
    moduli: &[&Natural],
    computation: &C,
) -> C::Output {
    let bits = moduli.iter().map(|n| n.significant_bits()).max().unwrap_or(0);
    let demand = computation.demand();
    let has_long_sums =
        demand.terms > 2 && bits >= FEWEST_BITS_FOR_SUMS_BY_FFT && setting.forced.is_none();
    let output = match fastest(setting, bits, moduli.len()) {
        _ if has_long_sums => None,
        Backend::Plain => Some(computation.run(&Plain::new(moduli))),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2Lanes => {
            super::avx2::Avx2::new(moduli, demand).map(|lanes| computation.run(&lanes))
        }
        #[cfg(target_arch = "x86_64")]
        Backend::IfmaLanes => (setting.level.as_avx512())
            .and_then(|simd| super::ifma::Ifma::new(simd, moduli, demand))
            .map(|lanes| computation.run(&lanes)),
        Backend::FftLanes => {
            dispatch!(setting.level, simd => by_fft::<_, _, true>(simd, moduli, computation))
        }
        _ => None,
    };
    let by_fft = || {
        // The shortest transform of a narrower vector is shorter.
        let level = match setting.vectors {
            Vectors::Avx512 if bits < 4000 && setting.forced.is_none() => Vectors::Avx2.level()?,
            _ => setting.level,
        };
        dispatch!(level, simd => by_fft::<_, _, false>(simd, moduli, computation))
    };
    output.or_else(by_fft).unwrap_or_else(|| computation.run(&Plain::new(moduli)))
}

/// Tries longer transforms until one is exact. `None` if none is.
#[inline(never)]
fn by_fft<S: Simd, C: Computation, const MANY: bool>(
    simd: S,
    moduli: &[&Natural],
    computation: &C,
) -> Option<C::Output> {
    let bits = moduli.iter().map(|n| n.significant_bits()).max()?;
    shapes(bits, computation.demand(), Transform::<S, MANY>::LEAF).find_map(|shape| {
        let lanes = Fft::<S, MANY>::new(simd, moduli, shape)?;
        Some(computation.run(&lanes)).filter(|_| !lanes.is_spoiled())
    })
}
