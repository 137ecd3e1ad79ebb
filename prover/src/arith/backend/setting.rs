//! The instruction set in use, and the environment variable that restricts it.

use fearless_simd::Level;
use std::sync::LazyLock;

const VARIABLE: &str = "ECPP_ARITHMETIC";

/// An implementation of arithmetic modulo N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Plain,
    Avx2Lanes,
    IfmaLanes,
    FftLanes,
    Fft,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vectors {
    /// SSE2, NEON or none.
    Portable,
    Avx2,
    /// With IFMA.
    Avx512,
}

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub vectors: Vectors,
    pub level: Level,
    /// Runs wherever it can, in place of the fastest.
    pub forced: Option<Backend>,
}

const NAMES: [(&str, Vectors, Option<Backend>); 12] = [
    ("avx512", Vectors::Avx512, None),
    ("avx2", Vectors::Avx2, None),
    ("portable", Vectors::Portable, None),
    ("avx512-lanes", Vectors::Avx512, Some(Backend::IfmaLanes)),
    ("avx2-lanes", Vectors::Avx2, Some(Backend::Avx2Lanes)),
    ("avx512-fft-lanes", Vectors::Avx512, Some(Backend::FftLanes)),
    ("avx2-fft-lanes", Vectors::Avx2, Some(Backend::FftLanes)),
    ("portable-fft-lanes", Vectors::Portable, Some(Backend::FftLanes)),
    ("avx512-fft", Vectors::Avx512, Some(Backend::Fft)),
    ("avx2-fft", Vectors::Avx2, Some(Backend::Fft)),
    ("portable-fft", Vectors::Portable, Some(Backend::Fft)),
    ("malachite", Vectors::Portable, Some(Backend::Plain)),
];

impl Vectors {
    /// `None` if this processor lacks them.
    pub fn level(self) -> Option<Level> {
        match self {
            Self::Portable => Some(Level::baseline()),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(not(target_arch = "x86_64"))]
            _ => None,
        }
    }
}

impl Setting {
    /// Every setting that this processor can run, with its name. The first is the default.
    pub fn available() -> impl Iterator<Item = (&'static str, Self)> {
        NAMES.into_iter().filter_map(|(name, vectors, forced)| {
            Some((name, Self { vectors, level: vectors.level()?, forced }))
        })
    }

    /// The setting that the environment asks for, or what is wrong with it.
    pub fn from_environment() -> Result<Self, String> {
        let wanted = std::env::var_os(VARIABLE).filter(|value| !value.is_empty());
        let found = Self::available().find(|(name, _)| wanted.as_ref().is_none_or(|w| w == name));
        found.map(|(_, setting)| setting).ok_or_else(|| {
            let names: Vec<_> = Self::available().map(|(name, _)| name).collect();
            format!("on this processor, {VARIABLE} must be one of {}", names.join(", "))
        })
    }

    /// A bad value counts as none here. The command line refuses it.
    pub fn current() -> Self {
        static CURRENT: LazyLock<Setting> = LazyLock::new(|| {
            let default = || Setting::available().next().expect("the portable one always runs").1;
            Setting::from_environment().unwrap_or_else(|_| default())
        });
        *CURRENT
    }
}

#[cfg(all(test, target_arch = "aarch64"))]
mod tests {
    #[test]
    fn every_setting_on_arm_has_neon() {
        let has_neon = |(_, setting): (_, super::Setting)| setting.level.as_neon().is_some();
        assert_eq!(super::Setting::available().map(has_neon).collect::<Vec<_>>(), [true; 4]);
    }
}
