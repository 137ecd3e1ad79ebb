//! Four residues at once, each modulo its own number. Only `avx2` knows an instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod limbs;
mod portable;
#[cfg(test)]
mod tests;

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;
pub use portable::Portable;

use malachite::Natural;
use std::sync::LazyLock;

pub const LANES: usize = 4;
/// The largest factor for [`Lanes::scale`].
pub const LARGEST_SCALE: u32 = 1 << 22;

/// Arithmetic on up to [`LANES`] residues at once.
///
/// Products go to an accumulator, so that a sum of them is reduced once. Call the *weight* of
/// loaded or reduced residues 1, and let weights add and multiply as the values do. Then residues
/// may weigh up to 2^10, and the accumulator up to [`LARGEST_SCALE`].
pub trait Lanes {
    type Residues: Clone;

    /// One value for each modulus, already reduced.
    fn load(&self, values: &[Natural]) -> Self::Residues;
    /// One reduced value for each modulus.
    fn store(&self, residues: &Self::Residues) -> Vec<Natural>;
    /// Lane i of the result is the lane that `source(i)` names, which must have the same modulus.
    fn gather<'a>(&self, source: impl Fn(usize) -> (&'a Self::Residues, usize)) -> Self::Residues
    where
        Self::Residues: 'a;
    /// ja + kb, for |j| + |k| ≤ 16.
    fn combine(&self, j: i8, a: &Self::Residues, k: i8, b: &Self::Residues) -> Self::Residues;

    /// Sets the accumulator to a².
    fn square(&mut self, a: &Self::Residues);
    /// Sets the accumulator to ab.
    fn multiply(&mut self, a: &Self::Residues, b: &Self::Residues);
    /// Adds ab to the accumulator.
    fn multiply_add(&mut self, a: &Self::Residues, b: &Self::Residues);
    /// Multiplies each lane of the accumulator by its factor.
    fn scale(&mut self, factors: [u32; LANES]);
    /// Reduces the accumulator, which is undefined afterwards.
    fn reduce_into(&mut self, result: &mut Self::Residues);
    fn zero(&self) -> Self::Residues;

    fn reduce(&mut self) -> Self::Residues {
        let mut result = self.zero();
        self.reduce_into(&mut result);
        result
    }

    fn product(&mut self, a: &Self::Residues, b: &Self::Residues) -> Self::Residues {
        self.multiply(a, b);
        self.reduce()
    }

    fn squared(&mut self, a: &Self::Residues) -> Self::Residues {
        self.square(a);
        self.reduce()
    }
}

/// Which implementation of [`Lanes`] runs. The results are the same.
pub enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    Portable(Portable),
}

impl Backend {
    /// Whether the lanes run side by side for these moduli, so that a spare one costs nothing.
    pub fn is_vector(moduli: &[&Natural]) -> bool {
        static FORCED_PORTABLE: LazyLock<bool> =
            LazyLock::new(|| std::env::var_os("ECPP_PORTABLE").is_some_and(|value| value != "0"));
        #[cfg(target_arch = "x86_64")]
        let pays = Avx2::is_supported() && Avx2::pays(moduli);
        #[cfg(not(target_arch = "x86_64"))]
        let pays = moduli.is_empty();
        pays && !*FORCED_PORTABLE
    }

    /// The faster implementation for one to [`LANES`] moduli.
    pub fn fastest(moduli: &[&Natural]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if Self::is_vector(moduli)
            && let Some(lanes) = Avx2::new(moduli)
        {
            return Self::Avx2(lanes);
        }
        Self::Portable(Portable::new(moduli))
    }
}

/// Evaluates an expression that is generic in `$lanes: &mut impl Lanes` on the fastest backend.
macro_rules! on_lanes {
    ($moduli:expr, |$lanes:ident| $body:expr) => {
        match &mut $crate::arith::lanes::Backend::fastest($moduli) {
            #[cfg(target_arch = "x86_64")]
            $crate::arith::lanes::Backend::Avx2($lanes) => $body,
            $crate::arith::lanes::Backend::Portable($lanes) => $body,
        }
    };
}
pub(crate) use on_lanes;
