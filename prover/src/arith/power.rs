//! Powers and Lucas sequences modulo N, several at once.

use super::lanes::{Backend, LANES, LARGEST_SCALE, Lanes, on_lanes};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::ModPow;
use malachite::base::num::basic::traits::{One, Two};
use malachite::base::num::logic::traits::{
    BitAccess, BitBlockAccess, BitIterable, SignificantBits,
};
use std::sync::atomic::{AtomicBool, Ordering};

/// base^exponent modulo `modulus`, for a reduced base.
pub struct Power<'a> {
    pub base: Natural,
    pub exponent: &'a Natural,
    pub modulus: &'a Natural,
}

/// The values of the powers. Once `abandoned` is set they are meaningless, and come early.
pub fn powers(powers: &[Power<'_>], abandoned: &AtomicBool) -> Vec<Natural> {
    let batch = |batch: &[Power<'_>]| {
        let moduli: Vec<_> = batch.iter().map(|power| power.modulus).collect();
        match Backend::fastest(&moduli) {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(mut lanes) => powers_on(&mut lanes, batch, abandoned),
            // malachite's own exponentiation beats its products taken one by one.
            Backend::Portable(_) => batch
                .iter()
                .map(|power| match abandoned.load(Ordering::Relaxed) {
                    true => Natural::ONE,
                    false => (&power.base).mod_pow(power.exponent, power.modulus),
                })
                .collect(),
        }
    };
    powers.chunks(LANES).flat_map(batch).collect()
}

/// [`powers`] for one batch, on the given lanes.
pub fn powers_on<L: Lanes>(
    lanes: &mut L,
    batch: &[Power<'_>],
    abandoned: &AtomicBool,
) -> Vec<Natural> {
    let bits = batch.iter().map(|power| power.exponent.significant_bits()).max().unwrap_or(0);
    let small = |power: &Power<'_>| u32::try_from(&power.base).ok().filter(|&b| b <= LARGEST_SCALE);
    let mut result = lanes.load(&vec![Natural::ONE; batch.len()]);
    let going = |_: &u64| !abandoned.load(Ordering::Relaxed);

    if let Some(bases) = batch.iter().map(small).collect::<Option<Vec<u32>>>() {
        // A small base costs no product: it scales the square before the reduction.
        for bit in (0..bits).rev().take_while(going) {
            let mut factors = [1; LANES];
            for (lane, power) in batch.iter().enumerate() {
                factors[lane] = if power.exponent.get_bit(bit) { bases[lane] } else { 1 };
            }
            lanes.square(&result);
            if factors != [1; LANES] {
                lanes.scale(factors);
            }
            lanes.reduce_into(&mut result);
        }
        return lanes.store(&result);
    }

    let width = if bits < 1500 { 4 } else { 6 };
    let bases = lanes.load(&batch.iter().map(|power| power.base.clone()).collect::<Vec<_>>());
    let mut table = vec![result.clone()];
    for index in 1..1 << width {
        table.push(lanes.product(&table[index - 1], &bases));
    }
    for window in (0..bits.div_ceil(width)).rev().take_while(going) {
        for _ in 0..width {
            lanes.square(&result);
            lanes.reduce_into(&mut result);
        }
        let factors = lanes.gather(|lane| {
            let digit = batch[lane].exponent.get_bits(window * width, (window + 1) * width);
            (&table[usize::try_from(&digit).expect("a few bits")], lane)
        });
        lanes.multiply(&result, &factors);
        lanes.reduce_into(&mut result);
    }
    lanes.store(&result)
}

/// V_index(P, 1) modulo n for each P: the trace of α^index, where α + 1/α = P.
pub fn lucas_traces(traces: &[Natural], index: &Natural, n: &Natural) -> Vec<Natural> {
    let pair = |pair: &[Natural]| {
        on_lanes!(&vec![n; 2 * pair.len()], |lanes| lucas_traces_on(lanes, pair, index))
    };
    traces.chunks(LANES / 2).flat_map(pair).collect()
}

/// Two lanes hold V_k and V_(k+1), so one product takes both to the next index.
fn lucas_traces_on<L: Lanes>(lanes: &mut L, traces: &[Natural], index: &Natural) -> Vec<Natural> {
    let start: Vec<_> = traces.iter().flat_map(|p| [Natural::TWO, p.clone()]).collect();
    let start = lanes.load(&start);
    let swapped = lanes.gather(|lane| (&start, lane ^ 1));
    let mut pairs = start.clone();
    for bit in index.bits().rev() {
        let factors = lanes.gather(|lane| (&pairs, lane & !1 | usize::from(bit)));
        let products = lanes.product(&pairs, &factors);
        pairs = lanes.combine(1, &products, -1, if bit { &swapped } else { &start });
    }
    lanes.store(&pairs).into_iter().step_by(2).collect()
}
