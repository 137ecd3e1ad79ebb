//! Whole proofs, from the simulated cost of a bit at several sizes.

use ecpp_prover::internal::Size;
use ecpp_prover::internal::long::Room;

/// What real proofs gain in a step, in units of log₂ B.
const GAIN: f64 = 1.6;
/// A step holds j and a trace of half that length.
const NUMBERS_IN_A_STEP: f64 = 1.5;

pub struct AtOneSize {
    pub digits: u64,
    pub seconds_a_bit: f64,
    pub smooth_bound: u64,
}

/// For each of the ascending sizes, the integral over all bits up to there. Between two sizes, and
/// below the first, the values follow a power of the size.
fn integrals(sizes: &[AtOneSize], for_a_bit: impl Fn(&AtOneSize, f64) -> f64) -> Vec<f64> {
    let point = |size: &AtOneSize| {
        let bits = size.digits as f64 * std::f64::consts::LOG2_10;
        (bits, bits * for_a_bit(size, bits))
    };
    let mut sums = Vec::new();
    for pair in sizes.windows(2) {
        let ((low_bits, low), (high_bits, high)) = (point(&pair[0]), point(&pair[1]));
        let exponent = (high / low).ln() / (high_bits / low_bits).ln();
        if sums.is_empty() {
            sums.push(low / exponent);
        }
        sums.push(sums[sums.len() - 1] + (high - low) / exponent);
    }
    sums
}

/// It prints nothing for a single size.
pub fn print(sizes: &[AtOneSize]) {
    let steps_a_bit = |size: &AtOneSize| 1.0 / (GAIN * (size.smooth_bound as f64).log2());
    let seconds = integrals(sizes, |size, _| size.seconds_a_bit);
    let steps = integrals(sizes, |size, _| steps_a_bit(size));
    let bytes = integrals(sizes, |size, bits| steps_a_bit(size) * NUMBERS_IN_A_STEP * bits / 8.0);
    if !seconds.is_empty() {
        println!("\n| Digits | Core-hours | Steps | Certificate (MB) | Products of primes |");
        println!("{}|", "| --- ".repeat(5));
    }
    for (index, seconds) in seconds.iter().enumerate() {
        println!(
            "| {} | {:.1} | {:.0} | {:.1} | {} |",
            sizes[index].digits,
            seconds / 3600.0,
            steps[index],
            bytes[index] / 1e6,
            Size(Room::bytes_of_products(sizes[index].smooth_bound)),
        );
    }
}
