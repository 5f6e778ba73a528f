//! A closed box in the unit cube.

use crate::base::random::Rng;

/// Sides count as at least this long, so that flat boxes can be compared by size.
const LEAST_WIDTH: f64 = 1e-12;

/// The low and the high end of each side.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds(pub Vec<[f64; 2]>);

impl Bounds {
    /// The whole cube.
    pub fn unit(dimensions: usize) -> Self {
        Self(vec![[0.0, 1.0]; dimensions])
    }

    /// The part of the cube that is within `radius` of a point along every axis.
    pub fn around(point: &[f64], radius: f64) -> Self {
        Self(point.iter().map(|x| [(x - radius).max(0.0), (x + radius).min(1.0)]).collect())
    }

    pub fn width(&self, axis: usize) -> f64 {
        self.0[axis][1] - self.0[axis][0]
    }

    pub fn volume(&self) -> f64 {
        self.0.iter().map(|[low, high]| high - low).product()
    }

    /// The geometric mean of the widths, which unlike the volume does not underflow.
    pub fn size(&self) -> f64 {
        let logs = self.0.iter().map(|[low, high]| (high - low).max(LEAST_WIDTH).ln());
        (logs.sum::<f64>() / self.0.len().max(1) as f64).exp()
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.0.iter().zip(point).all(|([low, high], x)| low <= x && x <= high)
    }

    /// How far a point lies outside, along the axis where that is furthest.
    pub fn distance(&self, point: &[f64]) -> f64 {
        self.0.iter().zip(point).map(|([low, high], x)| (low - x).max(x - high)).fold(0.0, f64::max)
    }

    /// The point at the share of each side that `share` gives. The shares 0 and 1 give the ends exactly.
    pub fn at(&self, mut share: impl FnMut() -> f64) -> Vec<f64> {
        self.0.iter().map(|&[low, high]| between(low, high, share())).collect()
    }

    pub fn centre(&self) -> Vec<f64> {
        self.at(|| 0.5)
    }

    /// A uniformly random point.
    pub fn random(&self, rng: &mut Rng) -> Vec<f64> {
        self.at(|| rng.unit())
    }

    /// The box scaled about a point by a factor of at most 1.
    pub fn shrunk(&self, towards: &[f64], factor: f64) -> Self {
        Self(self.0.iter().zip(towards).map(|(ends, &x)| ends.map(|end| between(x, end, factor))).collect())
    }
}

/// The value at a share of the way from one to another, which rounding never puts beyond either.
pub fn between(from: f64, to: f64, share: f64) -> f64 {
    if share >= 1.0 { to } else { (from + share * (to - from)).clamp(from.min(to), from.max(to)) }
}

/// The distance between two points along the axis where they differ most.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
