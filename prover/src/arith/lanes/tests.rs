use super::*;
use crate::arith::power::{Power, powers_on};
use crate::test_support::Seeded;
use malachite::Integer;
use malachite::base::num::arithmetic::traits::{Mod, ModPow};
use malachite::base::num::basic::traits::One;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::sync::atomic::AtomicBool;

/// Runs `$body` on every backend that this processor has.
macro_rules! on_each_backend {
    ($moduli:expr, |$lanes:ident| $body:expr) => {{
        let moduli: Vec<&Natural> = $moduli.iter().collect();
        let $lanes = &mut Portable::new(&moduli);
        $body;
        #[cfg(target_arch = "x86_64")]
        if let Some($lanes) = &mut Avx2::new(&moduli) {
            $body;
        }
    }};
}

/// Every operation against malachite, at the largest weights that the trait allows.
fn check_operations<L: Lanes>(lanes: &mut L, moduli: &[Natural], a: &[Natural], b: &[Natural]) {
    let wanted = |formula: &dyn Fn(Integer, Integer) -> Integer| -> Vec<_> {
        let lane =
            |i: usize| formula((&a[i]).into(), (&b[i]).into()).mod_op(Integer::from(&moduli[i]));
        (0..moduli.len()).map(lane).collect()
    };
    let int = |value: u32| Integer::from(value);
    let (x, y) = (lanes.load(a), lanes.load(b));
    assert_eq!(lanes.store(&x), a);
    let (product, square) = (lanes.product(&x, &y), lanes.squared(&x));
    assert_eq!(lanes.store(&product), wanted(&|a, b| a * b));
    assert_eq!(lanes.store(&square), wanted(&|a, _| &a * &a));
    assert_eq!(lanes.store(&lanes.combine(7, &x, -9, &y)), wanted(&|a, b| a * int(7) - b * int(9)));

    lanes.square(&product);
    lanes.scale([LARGEST_SCALE; LANES]);
    let scaled = lanes.reduce();
    assert_eq!(lanes.store(&scaled), wanted(&|a, b| &a * &a * &b * &b * int(LARGEST_SCALE)));

    let heavy = |light| [8, 8, 2].iter().fold(light, |x, &k| lanes.combine(k, &x, k, &x));
    let (heavy_x, heavy_product) = (heavy(x), heavy(product));
    lanes.multiply(&heavy_x, &heavy_product);
    (0..3).for_each(|_| lanes.multiply_add(&heavy_x, &heavy_product));
    let sum = lanes.reduce();
    assert_eq!(lanes.store(&sum), wanted(&|a, b| (&a * &a * b) << 22u8));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn operations_agree_with_malachite(sizes in prop::collection::vec(2u64..5000, 1..=LANES), seed: u64) {
        let mut seeded = Seeded(seed);
        let moduli: Vec<_> = sizes.iter().map(|&bits| seeded.natural(bits)).collect();
        let [a, b] = [(); 2].map(|()| moduli.iter().map(|n| seeded.natural(5000) % n).collect::<Vec<_>>());
        on_each_backend!(moduli, |lanes| check_operations(lanes, &moduli, &a, &b));
    }

    #[test]
    fn powers_agree_with_malachite(
        sizes in prop::collection::vec((24u64..700, 1u64..1600), 1..=LANES),
        base_bits in prop_oneof![2u64..23, 23u64..700],
        seed: u64,
    ) {
        let mut seeded = Seeded(seed);
        let (moduli, exponents): (Vec<_>, Vec<_>) = sizes.iter().map(|&(n, e)| (seeded.natural(n), seeded.natural(e))).unzip();
        let power = |(modulus, exponent)| Power { base: seeded.natural(base_bits) % modulus, exponent, modulus };
        let batch: Vec<_> = moduli.iter().zip(&exponents).map(power).collect();
        let wanted: Vec<_> = batch.iter().map(|p| (&p.base).mod_pow(p.exponent, p.modulus)).collect();
        on_each_backend!(moduli, |lanes| assert_eq!(powers_on(lanes, &batch, &AtomicBool::new(false)), wanted));
    }
}

/// All ones is the worst case of unsigned limbs; limbs of ±β/2 are that of signed ones.
#[cfg(target_arch = "x86_64")]
#[test]
fn extreme_limbs_are_exact_wherever_the_width_changes() {
    use limbs::Layout;
    let width = |bits| Layout::for_bits(bits).width;
    let changes: Vec<u64> = (2..90_000).filter(|&bits| width(bits) != width(bits + 1)).collect();
    assert!(changes.len() >= 6);
    for bits in changes.iter().flat_map(|&bits| [bits, bits + 1]).chain(2..400) {
        let top = Natural::ONE << bits;
        let all_ones = &top - Natural::ONE;
        let half = 1u64 << (width(bits) - 1);
        let repeated = |limb: u64| {
            (0..Layout::for_bits(bits).count)
                .fold(Natural::from(0u8), |sum, _| (sum << width(bits)) + Natural::from(limb))
                % &top
        };
        let patterns =
            [&all_ones - Natural::ONE, repeated(half), repeated(half - 1), all_ones.clone()];
        let high_bit = &top >> 1u8;
        let moduli = [
            all_ones.clone(),
            &high_bit + Natural::ONE,
            repeated(half) | &high_bit,
            repeated(half - 1) | &high_bit,
        ];
        for (first, second) in [(0, 0), (1, 1), (2, 2), (1, 2), (0, 3)] {
            let [a, b] = [first, second]
                .map(|index| moduli.iter().map(|n| &patterns[index] % n).collect::<Vec<_>>());
            on_each_backend!(moduli, |lanes| check_operations(lanes, &moduli, &a, &b));
        }
    }
}
