//! The conditions of `SPEC.md`, and the report of one that fails.

use malachite::Natural;
use std::fmt;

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
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::Modulus => ("modulus", "N > 1 and gcd(N, 6) = 1"),
            Self::Hasse => ("hasse", "t^2 <= 4N"),
            Self::Cofactor => ("cofactor", "the cofactor divides the group order"),
            Self::NextOdd => ("next-odd", "N' is odd"),
            Self::NextSize => ("next-size", "N' is large enough"),
            Self::Doublings => ("doublings", "2^(e+1) divides the cofactor"),
            Self::LastPrime => ("last-prime", "the last number is prime"),
            Self::LastSize => ("last-size", "the last number is below 2^64"),
            Self::Discriminant => ("discriminant", "the curve's discriminant is invertible"),
            Self::Point => ("point", "Q is finite with invertible y"),
            Self::PsiInvertible => ("psi-invertible", "psi_N'(Q) is invertible"),
            Self::PsiVanishes => ("psi-vanishes", "psi_2N'(Q) = 0"),
            Self::MultipleFinite => ("multiple-finite", "[N'-1]Q is finite"),
            Self::PrimeOrder => ("prime-order", "[N'-1]Q = -Q"),
            Self::Fermat => ("fermat", "B^(N-1) = 1"),
            Self::Pocklington => ("pocklington", "B^c - 1 is invertible"),
            Self::Jacobi => ("jacobi", "the Jacobi symbol (P^2-4Q | N) is -1"),
            Self::LucasVanishes => ("lucas-vanishes", "V_((N+1)/2) = 0"),
            Self::LucasInvertible => ("lucas-invertible", "V_(c/2) is invertible"),
        }
    }

    /// The name in `SPEC.md`.
    pub fn name(self) -> &'static str {
        self.wording().0
    }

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

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, statement) = self.condition.wording();
        match self.step {
            Some(step) => write!(f, "step {step} fails condition {name} ({statement})"),
            None => write!(f, "the end of the chain fails condition {name} ({statement})"),
        }
    }
}

impl std::error::Error for Rejection {}
