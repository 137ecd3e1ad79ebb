//! Dedekind's η at imaginary quadratic points.

use super::form::Form;
use crate::arith::complex::Complex;
use malachite::Float;
use malachite::base::num::arithmetic::traits::Sqrt;
use std::collections::HashMap;
use std::f64::consts::{LOG2_E, PI};

/// Evaluates η at one precision.
pub struct Eta {
    precision: u64,
    pi: Float,
    roots_of_unity: Vec<Complex>,
    /// √d, by d.
    radicals: HashMap<i128, Float>,
    /// |q^(1/24)| for the last (a, d), on which alone it depends.
    modulus: Option<((i128, i128), Float)>,
}

/// The reduced points at which the series is summed. Each serves its class and the mirror image.
pub struct ReducedPoints(pub Vec<Form>);

/// η at each of some reduced points.
#[derive(Clone, Copy)]
pub struct EtaValues<'a> {
    pub points: &'a ReducedPoints,
    pub values: &'a [Complex],
}

fn place(z: &Form) -> (i128, i128, i128) {
    (z.a, z.d(), z.b)
}

fn unmirrored(z: Form) -> Form {
    Form { b: z.b.abs(), ..z }
}

impl ReducedPoints {
    pub fn of(points: impl Iterator<Item = Form>) -> Self {
        let mut reduced: Vec<_> =
            points.map(|point| unmirrored(point.reduced_with_matrix().0)).collect();
        reduced.sort_unstable_by_key(place);
        reduced.dedup();
        Self(reduced)
    }
}

impl EtaValues<'_> {
    fn at(self, z: Form) -> Complex {
        let index = self.points.0.binary_search_by_key(&place(&unmirrored(z)), place);
        let value = self.values[index.expect("the table is made for this point")].clone();
        if z.b < 0 { value.conjugate() } else { value }
    }
}

/// log₂|η(τ)|, nearly: |η|·(Im τ)^¼ is invariant, and at a reduced point η is close to q^(1/24).
pub fn log2_magnitude(point: Form) -> f64 {
    let (reduced, _) = point.reduced_with_matrix();
    let height = (point.d() as f64).sqrt() / (2 * reduced.a) as f64;
    -PI * LOG2_E * height / 12.0 + libm::log2(point.a as f64 / reduced.a as f64) / 4.0
}

/// 12c·s(d, c) for the Dedekind sum s, by its reciprocity law.
fn dedekind_sum(d: i128, c: i128) -> i128 {
    match d.rem_euclid(c) {
        0 => 0,
        d => (d * d + c * c + 1 - 3 * c * d - c * dedekind_sum(c, d)) / d,
    }
}

impl Eta {
    pub fn new(precision: u64) -> Self {
        // ζ₄₈ is the fourth root of ζ₁₂ = (√3 + i)/2.
        let one = Complex::integer(1, precision);
        let twice_zeta_12 = Complex { re: Complex::root_of(3, precision).re, im: one.re.clone() };
        let zeta = twice_zeta_12.scaled(&(&one.re >> 1u8)).square_root().square_root();
        let mut roots_of_unity: Vec<_> =
            std::iter::successors(Some(one), |power| Some(power * &zeta)).take(12).collect();
        for index in 0..36 {
            let Complex { re, im } = roots_of_unity[index].clone();
            roots_of_unity.push(Complex { re: -im, im: re });
        }
        let pi = Float::pi_prec(precision).0;
        Self { precision, pi, roots_of_unity, radicals: HashMap::new(), modulus: None }
    }

    pub fn precision(&self) -> u64 {
        self.precision
    }

    fn real(&self, value: i128) -> Float {
        Float::from_signed_prec(value, self.precision).0
    }

    fn radical(&mut self, d: i128) -> Float {
        let square = self.real(d);
        self.radicals.entry(d).or_insert_with(|| square.sqrt()).clone()
    }

    /// ζ₄₈^turn · Π η(numerator) / Π η(denominator), for equally many points above and below.
    pub fn quotient(
        &mut self,
        numerator: &[Form],
        denominator: &[Form],
        mut turn: i128,
        table: EtaValues<'_>,
    ) -> Complex {
        let mut product = |points: &[Form], sign: i128| {
            let factors = points.iter().map(|&point| {
                let (value, exponent) = self.up_to_root_of_unity(point, table);
                turn += 2 * sign * exponent;
                value
            });
            factors.reduce(|product, factor| &product * &factor).expect("at least one point")
        };
        let quotient = product(numerator, 1).divided_by(&product(denominator, -1));
        &quotient * &self.roots_of_unity[turn.rem_euclid(48) as usize]
    }

    /// (v, k) with η(τ) = ζ₂₄^k · v, by the transformation law of η.
    fn up_to_root_of_unity(&mut self, point: Form, table: EtaValues<'_>) -> (Complex, i128) {
        let (z, matrix) = point.reduced_with_matrix();
        let [p, q, r, s] =
            if (matrix[2], matrix[3]) < (0, 0) { matrix.map(|x| -x) } else { matrix };
        let value = table.at(z);
        if r == 0 {
            return (value, q);
        }
        // −i(rz + s)
        let re = self.radical(z.d()) * Float::from(r) / Float::from(2 * z.a);
        let im = self.real(r * z.b - 2 * z.a * s) / Float::from(2 * z.a);
        (&value * &Complex { re, im }.square_root(), (p + s - dedekind_sum(s, r)) / r)
    }

    pub fn at_reduced(&mut self, z: Form) -> Complex {
        let unit = &self.pi / Float::from(24 * z.a);
        let logarithm = -(self.radical(z.d()) * &unit);
        let (precision, shape) = (self.precision, (z.a, z.d()));
        self.modulus.take_if(|(last, _)| *last != shape);
        let (_, modulus) =
            self.modulus.get_or_insert_with(|| (shape, logarithm.exp_prec(precision).0));
        let (im, re, ..) = (unit * Float::from(-z.b)).sin_cos_prec(precision);
        let q_24th = Complex { re, im }.scaled(modulus);
        &q_24th * &self.pentagonal_series(q_24th.power(24))
    }

    /// 1 + Σ (−1)^k (q^(k(3k−1)/2) + q^(k(3k+1)/2)). Small terms need few bits.
    fn pentagonal_series(&self, q: Complex) -> Complex {
        let mut sum = Complex::integer(1, self.precision);
        let (mut term, mut q_k, mut q) = (-q.clone(), q.clone(), q);
        loop {
            let Ok(bits @ 1..) = u64::try_from(self.precision as i64 + term.magnitude()) else {
                return sum;
            };
            [term, q_k, q] = [term, q_k, q].map(|value| value.rounded_to(bits + 8));
            let second = &term * &q_k;
            let q_next = &q_k * &q;
            sum = sum + &term + &second;
            term = -(&(&second * &q_k) * &q_next);
            q_k = q_next;
        }
    }
}
