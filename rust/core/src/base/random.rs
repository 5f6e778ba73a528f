//! The one source of randomness.
//!
//! The generator is named and the distributions are written out, because a run file is resumed by
//! replaying its seed, and the streams of general libraries may change between their versions.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng as _, SeedableRng};

/// A seeded Xoshiro256++ stream.
#[derive(Clone, Debug)]
pub struct Rng(Xoshiro256PlusPlus);

impl Rng {
    /// The stream of `seed`.
    pub fn new(seed: u64) -> Self {
        #[cfg(test)]
        let seed = seed.wrapping_add(crate::testing::seed_offset());
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A new stream seeded from this one.
    pub fn split(&mut self) -> Self {
        Self::new(self.bits())
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in [low, high).
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Uniform in the logarithm between two positive values.
    pub fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.unit())
    }

    /// `true` with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Uniform in `0..count`, to within `count / 2^64`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// An index, in proportion to its weight.
    pub fn weighted(&mut self, weights: &[f64]) -> usize {
        let mut left = self.unit() * weights.iter().sum::<f64>();
        let is_reached = |weight: &f64| {
            left -= weight;
            left <= 0.0
        };
        weights.iter().position(is_reached).unwrap_or(0)
    }

    /// Uniform in `0..count` without `taken`. Needs a count of two or more.
    #[inline]
    pub fn other_than(&mut self, taken: usize, count: usize) -> usize {
        let drawn = self.below(count - 1);
        drawn + usize::from(drawn >= taken)
    }

    /// Standard normal, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let (u, v) = (self.between(-1.0, 1.0), self.between(-1.0, 1.0));
            let square = u * u + v * v;
            if square > 0.0 && square < 1.0 {
                return u * (-2.0 * square.ln() / square).sqrt();
            }
        }
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_pinned() {
        // Xoshiro256++ seeded through SplitMix64, as its authors specify.
        let mut rng = Rng::new(crate::testing::seed_offset().wrapping_neg());
        assert_eq!(rng.bits(), 5987356902031041503);
        assert_eq!(rng.bits(), 7051070477665621255);
        assert_eq!(rng.unit(), (6633766593972829180u64 >> 11) as f64 / 2f64.powi(53));
    }

    #[test]
    fn normal_has_the_standard_moments() {
        let mut rng = Rng::new(1);
        let draws: Vec<f64> = (0..100_000).map(|_| rng.normal()).collect();
        let moment = |power| draws.iter().map(|draw| draw.powi(power)).sum::<f64>() / draws.len() as f64;
        assert!(moment(1).abs() < 0.02 && (moment(2) - 1.0).abs() < 0.02 && (moment(4) - 3.0).abs() < 0.1);
    }

    #[test]
    fn other_than_reaches_all_the_others() {
        let mut rng = Rng::new(2);
        let drawn: std::collections::BTreeSet<_> = (0..200).map(|_| rng.other_than(2, 5)).collect();
        assert_eq!(Vec::from_iter(drawn), [0, 1, 3, 4]);
    }
}
