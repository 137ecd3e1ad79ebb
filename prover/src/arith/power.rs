//! Powers and Lucas sequences modulo N, several at once where that is faster.

use super::lanes::{
    Computation, Demand, LARGEST_SCALE, Lanes, MOST_LANES, batches, compute, fastest,
};
use super::oversight::{Overseer, ROUNDS_BETWEEN_LOOKS, Resumable};
use super::setting::{Backend, Setting};
use malachite::Natural;
use malachite::base::num::arithmetic::traits::ModPow;
use malachite::base::num::basic::traits::{One, Two};
use malachite::base::num::logic::traits::{BitAccess, SignificantBits};

/// malachite's own exponentiation beats its products taken one by one, but cannot be interrupted.
/// Up to this size it ends within milliseconds.
const MOST_BITS_UNINTERRUPTED: u64 = 4000;
/// The most bits of an exponent that share one scaling. A note counts bits on every back end, so it
/// must not be taken among them.
const WIDEST_SCALING: u64 = 4;
const _: () = assert!(ROUNDS_BETWEEN_LOOKS.is_multiple_of(WIDEST_SCALING));

/// base^exponent modulo `modulus`, for a reduced base.
pub struct Power<'a> {
    pub base: Natural,
    pub exponent: &'a Natural,
    pub modulus: &'a Natural,
}

impl Power<'_> {
    /// So many bits of the exponent, from `start` up.
    fn window(&self, start: u64, width: u64) -> u32 {
        (0..width).map(|place| u32::from(self.exponent.get_bit(start + place)) << place).sum()
    }
}

/// The values of the powers. A batch is computed when its first value is asked for.
pub fn powers<'a>(
    powers: &'a [Power<'a>],
    overseer: &'a dyn Overseer,
) -> impl Iterator<Item = Natural> {
    let bits = powers.iter().map(|power| power.modulus.significant_bits()).max().unwrap_or(0);
    batches(powers, bits).flat_map(move |batch| match batch {
        [Power { base, exponent, modulus }]
            if fastest(Setting::current(), bits, 1) == Backend::Plain
                && bits.max(exponent.significant_bits()) <= MOST_BITS_UNINTERRUPTED =>
        {
            vec![base.mod_pow(*exponent, *modulus)]
        }
        _ => {
            let moduli: Vec<_> = batch.iter().map(|power| power.modulus).collect();
            compute(&moduli, &Powers { batch, overseer })
        }
    })
}

/// One batch of [`powers`].
pub struct Powers<'a> {
    pub batch: &'a [Power<'a>],
    pub overseer: &'a dyn Overseer,
}

impl Powers<'_> {
    /// A small base costs no product: it scales the square.
    fn small_bases(&self) -> Option<Vec<u32>> {
        let small =
            |power: &Power<'_>| u32::try_from(&power.base).ok().filter(|&b| b <= LARGEST_SCALE);
        self.batch.iter().map(small).collect()
    }
}

impl Computation for Powers<'_> {
    type Output = Vec<Natural>;

    fn demand(&self) -> Demand {
        Demand {
            scale: self.small_bases().into_iter().flatten().fold(1, u32::max),
            ..Demand::PRODUCTS
        }
    }

    fn run<L: Lanes>(&self, lanes: &L) -> Vec<Natural> {
        let &Self { batch, overseer } = self;
        let bits = batch.iter().map(|power| power.exponent.significant_bits()).max().unwrap_or(0);
        let mut result = [lanes.load(&vec![Natural::ONE; batch.len()])];
        let factors = &mut [1; MOST_LANES][..batch.len()];
        let squarings = Resumable {
            name: "power",
            moduli: batch.iter().map(|power| power.modulus).collect(),
            inputs: batch.iter().flat_map(|power| [&power.base, power.exponent]).collect(),
            overseer,
        };

        if let Some(bases) = self.small_bases() {
            let largest = bases.iter().copied().fold(2, u32::max);
            let fits = |&width: &u64| {
                largest.checked_pow((1 << width) - 1).is_some_and(|f| f <= lanes.largest_scale())
            };
            let width = [WIDEST_SCALING, 2].into_iter().find(fits).unwrap_or(1);
            squarings.repeat(lanes, bits, &mut result, |bit, result| {
                if bit & (width - 1) == 0 {
                    for ((factor, power), &base) in factors.iter_mut().zip(batch).zip(&bases) {
                        *factor = base.pow(power.window(bit, width));
                    }
                    lanes.square_and_scale(&mut result[0], width, factors);
                }
            });
            return lanes.store(&result[0]);
        }

        let width = if bits < 1500 { 4 } else { 6 };
        let bases = lanes.load(&batch.iter().map(|power| power.base.clone()).collect::<Vec<_>>());
        let mut table = result.to_vec();
        for index in 1..1 << width {
            table.push(lanes.product(&table[index - 1], &bases));
        }
        squarings.repeat(lanes, bits.div_ceil(width), &mut result, |window, result| {
            lanes.square_and_scale(&mut result[0], width, factors);
            let entry = |lane: usize| &table[batch[lane].window(window * width, width) as usize];
            result[0] = lanes.product(&result[0], &lanes.gather(entry));
        });
        lanes.store(&result[0])
    }
}

/// V_index(P, 1) modulo n for each P: the trace of α^index, where α + 1/α = P.
pub fn lucas_traces(
    traces: &[Natural],
    index: &Natural,
    n: &Natural,
    overseer: &dyn Overseer,
) -> Vec<Natural> {
    let batch =
        |traces: &[Natural]| compute(&vec![n; traces.len()], &Lucas { traces, index, n, overseer });
    batches(traces, n.significant_bits()).flat_map(batch).collect()
}

struct Lucas<'a> {
    traces: &'a [Natural],
    index: &'a Natural,
    n: &'a Natural,
    overseer: &'a dyn Overseer,
}

impl Computation for Lucas<'_> {
    type Output = Vec<Natural>;

    fn demand(&self) -> Demand {
        Demand { weight: 4, ..Demand::PRODUCTS }
    }

    fn run<L: Lanes>(&self, lanes: &L) -> Vec<Natural> {
        let &Self { traces, index, n, overseer } = self;
        let (two, p) = (lanes.load(&vec![Natural::TWO; traces.len()]), lanes.load(traces));
        let inputs = traces.iter().chain([index]).collect();
        let doublings =
            Resumable { name: "Lucas", moduli: vec![n; traces.len()], inputs, overseer };
        // V_k and V_(k+1).
        let mut pair = [two.clone(), p.clone()];
        doublings.repeat(lanes, index.significant_bits(), &mut pair, |bit, pair| {
            let side = usize::from(index.get_bit(bit));
            let odd = lanes.combine(1, &lanes.product(&pair[0], &pair[1]), -1, &p);
            pair[side] = lanes.combine(1, &lanes.squared(&pair[side]), -1, &two);
            pair[1 - side] = odd;
        });
        lanes.store(&pair[0])
    }
}
