//! Vector instructions, chosen at run time so that one wheel suits every processor.

use pulp::Arch;

/// The floats in the widest vector.
pub(crate) const LANES: usize = 8;
pub(crate) type Lanes = [f64; LANES];

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    arch: Arch,
}

impl InstructionSet {
    /// All that this processor can run, from the portable fallback to the fastest.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> {
        let sets = [
            ("portable", Some(Arch::Scalar)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", pulp::x86::V3::try_new().map(Arch::V3)),
            #[cfg(target_arch = "x86_64")]
            ("avx512", pulp::x86::V4::try_new().map(Arch::V4)),
            #[cfg(target_arch = "aarch64")]
            ("neon", pulp::aarch64::Neon::try_new().map(Arch::Neon)),
        ];
        sets.into_iter().filter_map(|(name, arch)| Some(Self { name, arch: arch? }))
    }

    /// The fastest that this processor can run.
    pub fn fastest() -> Self {
        Self::available().next_back().unwrap_or(Self { name: "portable", arch: Arch::Scalar })
    }

    /// Its usual name, in lower case.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Runs `work` compiled for these instructions. That reaches only what is inlined into it, so the
    /// closure and the functions that it calls must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.arch.dispatch(work)
    }
}

/// `std::array::from_fn`, but certain to be inlined.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut lanes = [T::default(); N];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

/// One instruction, where `min` takes several to handle NaN.
#[inline(always)]
pub(crate) fn lesser<T: PartialOrd>(one: T, other: T) -> T {
    if one < other { one } else { other }
}

/// See [`lesser`].
#[inline(always)]
pub(crate) fn greater<T: PartialOrd>(one: T, other: T) -> T {
    if one > other { one } else { other }
}
