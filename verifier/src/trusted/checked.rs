//! Arithmetic by code that is not trusted. Each of its claims is an equation between integers,
//! which is tested modulo a random prime p that it never sees. `docs/auditing.md` has the proof.

use super::arithmetic::{Arithmetic, Plain, inverse};
use super::small_prime::is_prime;
use malachite::{Integer, base::num::logic::traits::SignificantBits};
use std::{any::Any, cell::Cell, cell::RefCell, iter::successors, rc::Rc, sync::LazyLock};

/// An integer, in whatever form a [`Multiplier`] likes.
pub type Handle = Rc<dyn Any>;

pub trait Multiplier {
    /// n and w, for R = β^n + 1 with β = 2^w.
    fn shape(&self) -> (usize, usize);
    fn import(&self, value: &Integer) -> Handle;
    fn export(&self, x: &Handle) -> Integer;
    fn sum(&self, j: i8, a: &Handle, k: i8, b: &Handle) -> Handle;
    /// The t of ab + mN = tR. Writes the n digits of m and of t in base β, the lowest first.
    fn product(&self, a: &Handle, b: &Handle, m: &mut [i32], t: &mut [i32]) -> Handle;
}

/// Holds x as an integer that is xR modulo N: a handle, and what that integer is modulo p.
pub struct Checked<'a> {
    plain: &'a Plain<'a>,
    fast: Box<dyn Multiplier>,
    r_and_inverse: [Integer; 2],
    /// p, and N and R modulo p.
    small: [i128; 3],
    /// 1, β, β², … modulo p.
    powers: Vec<i64>,
    digits: RefCell<Vec<i32>>,
    /// Once this is set, nothing that was computed here may be believed.
    pub has_failed: Cell<bool>,
}

/// A prime between 2^60 and 2^61. From uniform words, each is as likely as any other.
pub fn draw_prime(words: impl FnMut() -> Option<u64>) -> Option<u64> {
    std::iter::from_fn(words).map(|word| word >> 4 | 1 << 60).find(|&p| is_prime(p))
}

#[cfg(feature = "fast")]
static PRIME: LazyLock<Option<u64>> = LazyLock::new(|| draw_prime(|| getrandom::u64().ok()));
#[cfg(not(feature = "fast"))]
static PRIME: LazyLock<Option<u64>> = LazyLock::new(|| None);

fn modulo(value: &Integer, p: i128) -> i128 {
    i128::try_from(&(value % Integer::from(p))).expect("below p")
}

impl<'a> Checked<'a> {
    /// `None` if R is not coprime to N, or so long that the test would be weak.
    pub fn new(plain: &'a Plain<'a>, fast: Box<dyn Multiplier>) -> Option<Self> {
        let ((count, width), n, p) = (fast.shape(), &plain.n, i128::from((*PRIME)?));
        let is_short = (1..32).contains(&width) && (1..(1 << 21) / width).contains(&count);
        let r = Integer::from(1) << is_short.then(|| count * width)? | Integer::from(1);
        let inverse = inverse(&r, n)?;
        let powers = successors(Some(1), |&x| Some(((i128::from(x) << width) % p) as i64));
        let (powers, digits) = (powers.take(count).collect(), vec![0; 2 * count].into());
        let (small, has_failed) = ([p, modulo(n, p), modulo(&r, p)], Cell::new(false));
        Some(Self { plain, fast, r_and_inverse: [r, inverse], small, powers, digits, has_failed })
    }

    fn require(&self, holds: bool) {
        self.has_failed.set(self.has_failed.get() || !holds);
    }

    fn digits_modulo_p(&self, digits: &[i32]) -> i128 {
        let terms = digits.iter().zip(&self.powers).map(|(&d, &x)| i128::from(d) * i128::from(x));
        terms.sum::<i128>() % self.small[0]
    }
}

impl Arithmetic for Checked<'_> {
    type Residue = (Handle, i128);

    fn modulus(&self) -> &Integer {
        &self.plain.n
    }

    fn residue(&self, value: &Integer) -> Self::Residue {
        let scaled = self.plain.residue(&(value * &self.r_and_inverse[0]));
        (self.fast.import(&scaled), modulo(&scaled, self.small[0]))
    }

    fn value(&self, (x, wanted): &Self::Residue) -> Integer {
        let (scaled, p) = (self.fast.export(x), self.small[0]);
        self.require(scaled.significant_bits() < 1 << 22 && (modulo(&scaled, p) - wanted) % p == 0);
        self.plain.value(&(scaled * &self.r_and_inverse[1]))
    }

    fn sum(&self, j: i8, a: &Self::Residue, k: i8, b: &Self::Residue) -> Self::Residue {
        let small = (i128::from(j) * a.1 + i128::from(k) * b.1) % self.small[0];
        (self.fast.sum(j, &a.0, k, &b.0), small)
    }

    fn product(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue {
        (self.plain.on_product)();
        let ([p, n, r], digits) = (self.small, &mut *self.digits.borrow_mut());
        let (m, t) = digits.split_at_mut(self.powers.len());
        let handle = self.fast.product(&a.0, &b.0, m, t);
        let (m, t) = (self.digits_modulo_p(m), self.digits_modulo_p(t));
        self.require((a.1 * b.1 + m * n - t * r) % p == 0);
        (handle, t)
    }
}
