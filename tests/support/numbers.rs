//! Seeded numbers: the same on every machine.

use ecpp_cert_format::{Natural, evaluate};

/// SplitMix64.
pub struct Seeded(pub u64);

impl Seeded {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    /// A number of exactly this many bits.
    pub fn natural(&mut self, bits: u64) -> Natural {
        let top = Natural::from(1u8) << (bits - 1);
        Natural::from_owned_limbs_asc((0..bits.div_ceil(64)).map(|_| self.word()).collect()) % &top
            + top
    }
}

pub fn number(expression: &str) -> Natural {
    evaluate(expression).unwrap().try_into().unwrap()
}

pub fn next_prime(start: &Natural) -> Natural {
    number(&format!("nextprime({start})"))
}

/// A probable prime of exactly this many bits, at least 2.
pub fn seeded_prime(bits: u64, seed: u64) -> Natural {
    let mut seeded = Seeded(seed << 20 ^ bits);
    let primes = std::iter::repeat_with(|| next_prime(&seeded.natural(bits)));
    primes.into_iter().find(|prime| prime >> bits == 0).unwrap()
}

/// The monic polynomial with these roots modulo n, from the constant upwards.
pub fn with_roots(roots: &[Natural], n: &Natural) -> Vec<Natural> {
    let zero = || Natural::from(0u8);
    roots.iter().fold(vec![1u8.into()], |factor, root| {
        let shifted = [&[zero()], &factor[..]].concat();
        let lower = factor.into_iter().chain([zero()]);
        shifted.iter().zip(lower).map(|(high, low)| (high + low * (n - root)) % n).collect()
    })
}
