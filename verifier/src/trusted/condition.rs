//! The conditions of `SPEC.md`, and the report of one that fails.

use malachite::Natural;

/// A condition that a valid certificate meets. `SPEC.md` states each under its [name](Self::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Condition {
    Modulus,
    Hasse,
    Cofactor,
    NextOdd,
    NextSize,
    Doublings,
    LastPrime,
    LastSize,
    Discriminant,
    Point,
    PsiInvertible,
    PsiVanishes,
    MultipleFinite,
    PrimeOrder,
    Fermat,
    Pocklington,
    Jacobi,
    LucasVanishes,
    LucasInvertible,
}

impl Condition {
    pub(crate) fn require(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}

/// Why a certificate does not prove its number prime.
///
/// With [`Condition::LastSize`], every step holds: the certificate's number is prime if `number` is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The step that fails, counted from 1, or `None` for the last number.
    pub step: Option<usize>,
    /// The N of that step, or the last number.
    pub number: Natural,
    /// The condition that fails.
    pub condition: Condition,
}
