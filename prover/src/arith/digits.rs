//! Integers as digits in base β = 2^width, for a width of at most 52.

use malachite::{Integer, Natural};

/// The endless digits of `value`, each in 0..β.
pub fn unsigned(value: &Natural, width: u32) -> impl Iterator<Item = i64> {
    let words = value.as_limbs_asc();
    let word = move |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
    (0usize..).map(move |index| {
        let start = index * width as usize;
        let window = word(start / 64) | word(start / 64 + 1) << 64;
        (window >> (start % 64)) as i64 & ((1 << width) - 1)
    })
}

/// The endless digits of `value`, each at most β/2 in absolute value.
pub fn balanced(value: &Natural, width: u32) -> impl Iterator<Item = f64> {
    let mut carry = 0;
    unsigned(value, width).map(move |digit| {
        let incoming = std::mem::replace(&mut carry, digit >> (width - 1));
        (digit - (carry << width) + incoming) as f64
    })
}

/// The value of digits of any sign, the lowest first.
pub fn join(digits: impl Iterator<Item = i64>, width: u32) -> Integer {
    let mut words = Vec::with_capacity(digits.size_hint().0 * width as usize / 64 + 2);
    let (mut pending, mut filled) = (0i128, 0);
    digits.for_each(|digit| {
        pending += i128::from(digit) << filled;
        filled += width;
        if filled >= 64 {
            words.push(pending as u64);
            (pending, filled) = (pending >> 64, filled - 64);
        }
    });
    words.extend([pending as u64, (pending >> 64) as u64]);
    Integer::from_owned_twos_complement_limbs_asc(words)
}
