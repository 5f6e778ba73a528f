//! Tells a stray failure, such as a mesh that did not come out, from a region in which the function fails.
//!
//! A box must keep out of such a region. If it had to avoid strays too, it would shrink to nothing.

use std::collections::HashMap;

use super::super::bounds::Bounds;
use super::super::sampler::Sampler;
use super::best::Best;

/// A failure is tested on so many pairs of designs on opposite sides of it, within this share of each width.
const PAIRS: usize = 4;
const NEARBY: f64 = 0.002;
/// It is a stray if at most this many of those fail. On the edge of a region, one of each pair does.
const MOST_FAILURES: usize = 1;
/// The box is known to fail once this many are no strays, and the others are left untested.
const ENOUGH_FAULTS: usize = 3;

/// For each failed sample that has been tested, whether it is a stray.
#[derive(Default)]
pub struct Strays(HashMap<usize, bool>);

impl Strays {
    pub fn contains(&self, sample: usize) -> bool {
        self.0.get(&sample) == Some(&true)
    }
}

/// Tests the failed samples in a box that break no known constraint.
pub async fn sort_out_failures(sampler: &mut Sampler<Best>, bounds: &Bounds) {
    let mut faults = 0;
    for sample in Vec::from_iter(sampler.samples.inside(bounds)) {
        if faults == ENOUGH_FAULTS {
            return;
        }
        if sampler.samples.designs.is_informative(sample) || sampler.findings.strays.0.contains_key(&sample) {
            continue;
        }
        let (point, mut points) = (sampler.samples.point(sample), Vec::new());
        for _ in 0..PAIRS {
            let step: Vec<f64> = (0..point.len())
                .map(|axis| bounds.width(axis) * sampler.rng.between(-NEARBY, NEARBY))
                .collect();
            let moved = |sign: f64| {
                Vec::from_iter(point.iter().zip(&step).map(|(x, step)| (x + sign * step).clamp(0.0, 1.0)))
            };
            points.extend([-1.0, 1.0].map(moved));
        }
        let mut failed = sampler.sample(&points).await;
        failed.retain(|&other| sampler.samples.designs.has_failed(other));
        let is_stray = failed.len() <= MOST_FAILURES;
        faults += usize::from(!is_stray);
        failed.retain(|&other| !sampler.samples.designs.is_informative(other));
        sampler.findings.strays.0.extend(failed.into_iter().chain([sample]).map(|one| (one, is_stray)));
    }
}
