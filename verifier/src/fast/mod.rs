//! Montgomery's product, in two ways. Nothing here is trusted.

mod fft;
mod short;

use crate::trusted::checked::attempt;
use crate::trusted::theorem::Attempt;
use ecpp_cert_format::{Natural, Step};
use fft::Fft;
use short::Short;

/// The formulas multiply sums of up to 19 residues, so R needs this many bits more than N.
const SPARE_BITS: u64 = 12;

/// The arithmetic that suits the size of `n`.
pub fn fastest(n: &Natural, step: &Step, on_product: &dyn Fn()) -> Attempt {
    // With a known length the compiler unrolls the loops. Above the last, the FFT is faster.
    macro_rules! in_limbs {
        ($($length:literal)*) => {$(
            if let Some(short) = Short::<$length>::new(n) {
                return attempt(n, step, short, on_product);
            }
        )*};
    }
    in_limbs!(3 4 5 6 8 10 12 15 18 21 24);
    by_fft(n, step, on_product)
}

/// The FFT, at sizes where it is slower too.
pub fn by_fft(n: &Natural, step: &Step, on_product: &dyn Fn()) -> Attempt {
    Fft::new(n).map_or(Attempt::NotMade, |fft| attempt(n, step, fft, on_product))
}
