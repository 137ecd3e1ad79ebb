//! Two complex numbers in a vector, as the FFT library lays them out. All of this is inlined into
//! a `dispatch!`, which chooses the instructions at run time.

use fearless_simd::{f64x4, prelude::*};

/// Digit j, and as its imaginary part digit j + h. Or an entry of a spectrum.
pub type Pair = num_complex::Complex64;

#[inline(always)]
pub fn load<S: Simd>(simd: S, pairs: &[Pair; 2]) -> f64x4<S> {
    f64x4::from_slice(simd, bytemuck::cast_slice(pairs))
}

#[inline(always)]
pub fn pairs<S: Simd>(x: f64x4<S>) -> [Pair; 2] {
    bytemuck::cast(x.to_array())
}

/// The real and the imaginary parts change places.
#[inline(always)]
pub fn swapped<S: Simd>(x: f64x4<S>) -> f64x4<S> {
    x.slide_within_blocks::<1>(x)
}

#[inline(always)]
pub fn times<S: Simd>(x: f64x4<S>, y: &[Pair; 2]) -> f64x4<S> {
    let y = load(x.simd, y);
    let re: f64x4<S> = [y[0], y[0], y[2], y[2]].simd_into(x.simd);
    let im: f64x4<S> = [y[1], y[1], y[3], y[3]].simd_into(x.simd);
    (swapped(x) * im).mul_add([-1.0, 1.0, -1.0, 1.0], x * re)
}

/// Sets each vector of `$out` to `$value`, in which each `$name` is the same two entries of a slice.
macro_rules! update {
    ($out:expr, $old:pat_param $(, $name:ident in $slice:expr)* => $value:expr) => {{
        let out = $out.as_chunks_mut::<2>().0;
        $(let $name = &$slice.as_chunks::<2>().0[..out.len()];)*
        for index in 0..out.len() {
            let $old = &out[index];
            $(let $name = &$name[index];)*
            out[index] = $crate::fast::vector::pairs($value);
        }
    }};
}
pub(crate) use update;
