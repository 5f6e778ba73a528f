//! The best box so far, and its check on fresh samples.

use super::super::bounds::{Bounds, between};
use super::super::sampler::{Findings, Sampler};
use super::super::samples::Samples;
use super::strays::{Strays, sort_out_failures};
use crate::algorithm::Answer;

/// The fresh samples of the first check and of the last. If all 1,000 are feasible, 99.7% of the box is, with
/// 95% confidence.
pub const CHECKS: [usize; 2] = [100, 900];
/// A face that cuts off a sample passes it by this share of the way to the anchor.
const CLEARANCE: f64 = 0.005;

/// A box that may be the result.
#[derive(Clone)]
pub struct Candidate {
    pub bounds: Bounds,
    /// A feasible point that it keeps when it shrinks.
    pub anchor: Vec<f64>,
    /// How many of [`CHECKS`] it has passed.
    pub checks: usize,
    /// Their samples, and how many of those were feasible.
    tally: [f64; 2],
}

impl Candidate {
    pub fn new(bounds: Bounds, anchor: Vec<f64>) -> Self {
        Self { bounds, anchor, checks: 0, tally: [0.0; 2] }
    }
}

/// What has been established.
#[derive(Default)]
pub struct Best {
    pub around: Option<Vec<f64>>,
    pub current: Option<Candidate>,
    pub strays: Strays,
}

impl Best {
    pub fn new(around: Option<Vec<f64>>) -> Self {
        Self { around, ..Self::default() }
    }

    /// The samples in a box that count against it.
    pub fn faults(&self, samples: &Samples, bounds: &Bounds) -> Vec<usize> {
        samples
            .inside(bounds)
            .filter(|&one| !samples.is_feasible(one) && !self.strays.contains(one))
            .collect()
    }

    pub fn is_beaten_by(&self, bounds: &Bounds) -> bool {
        self.current.as_ref().is_none_or(|best| bounds.size() > best.bounds.size())
    }

    /// Whether the best box has passed every check, and no fault has turned up in it since.
    pub fn is_final(&self, samples: &Samples) -> bool {
        let passed = self.current.as_ref().filter(|best| best.checks == CHECKS.len());
        passed.is_some_and(|best| self.faults(samples, &best.bounds).is_empty())
    }

    /// The box with each fault cut off, by the face that costs least and keeps the anchor.
    pub fn cleared(&self, mut bounds: Bounds, anchor: &[f64], samples: &Samples) -> Bounds {
        for point in self.faults(samples, &bounds).into_iter().map(|fault| samples.point(fault)) {
            let trims = (0..point.len()).filter(|&axis| point[axis] != anchor[axis]).map(|axis| {
                let (end, place) =
                    (usize::from(point[axis] > anchor[axis]), between(point[axis], anchor[axis], CLEARANCE));
                ((bounds.0[axis][end] - place).abs() / bounds.width(axis), axis, end, place)
            });
            let cheapest = trims.min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, axis, end, place)) = cheapest.filter(|_| bounds.contains(point)) {
                bounds.0[axis][end] = place;
            }
        }
        bounds
    }
}

impl Findings for Best {
    fn answer(&self, samples: &Samples) -> Answer {
        let around = self.around.as_deref().and_then(|point| samples.find(point));
        let refused = around.filter(|&sample| !samples.is_feasible(sample));
        // Before the first box there is only a design.
        let first = if self.around.is_some() { around } else { samples.feasible().next() };
        let first = first.filter(|_| refused.is_none()).map(|sample| samples.point(sample));
        let first = first.map(|point| Candidate::new(Bounds::around(point, 0.0), point.to_vec()));
        let best = self.current.clone().or(first).map(|best| {
            match self.cleared(best.bounds.clone(), &best.anchor, samples) {
                cleared if cleared == best.bounds => best,
                cleared => Candidate::new(cleared, best.anchor),
            }
        });
        let inside = best.iter().flat_map(|best| samples.inside(&best.bounds));
        let front = samples.nondominated(inside.filter(|&sample| samples.is_feasible(sample)).collect());
        let tally = best.as_ref().map_or([0.0; 2], |best| best.tally);
        // Whether `around` is infeasible, and if so its constraints.
        let around = refused.map_or(vec![0.0], |sample| [&[1.0], samples.g(sample)].concat());
        let boxes = Vec::from_iter(best.map(|best| best.bounds));
        samples.answer(&front, &boxes, &[("check", &tally), ("around", &around)])
    }
}

/// Tests a box on batches of fresh uniform samples, and says whether it passed all. It becomes the best box as
/// it does so.
pub async fn check(sampler: &mut Sampler<Best>, mut candidate: Candidate, batches: &[usize]) -> bool {
    for &count in batches {
        let points: Vec<_> = (0..count).map(|_| candidate.bounds.random(&mut sampler.rng)).collect();
        let found = sampler.sample(&points).await;
        sort_out_failures(sampler, &candidate.bounds).await;
        let Sampler { samples, findings: best, .. } = sampler;
        if !best.faults(samples, &candidate.bounds).is_empty() {
            return false;
        }
        candidate.checks += 1;
        candidate.tally[0] += found.len() as f64;
        candidate.tally[1] += found.iter().filter(|&&sample| samples.is_feasible(sample)).count() as f64;
        if candidate.checks == CHECKS.len() || !best.is_final(samples) {
            best.current = Some(candidate.clone());
        }
    }
    true
}
