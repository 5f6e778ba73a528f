//! The best box so far, and its checks on fresh samples.

use std::ops::Range;

use super::super::bounds::{Bounds, between};
use super::super::sampler::{Findings, Sampler};
use super::super::samples::Samples;
use super::strays::{Strays, sort_out_failures};
use crate::algorithm::Answer;

/// The fresh samples of the two checks that a box must pass during the search.
pub const CHECKS: [usize; 2] = [100, 900];
/// Those of the last check. If all are feasible, 99.7% of the box is, with 95% confidence.
const LAST_CHECK: usize = 1_000;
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
    /// The fresh samples to report, and how many of those were feasible.
    tally: [f64; 2],
    /// The samples of the last check. They are reported, and never cut off.
    reported: Range<usize>,
}

impl Candidate {
    pub fn new(bounds: Bounds, anchor: Vec<f64>) -> Self {
        Self { bounds, anchor, checks: 0, tally: [0.0; 2], reported: 0..0 }
    }

    fn count(&mut self, found: &[usize], samples: &Samples) {
        self.tally[0] += found.len() as f64;
        self.tally[1] += found.iter().filter(|&&sample| samples.is_feasible(sample)).count() as f64;
    }
}

/// What has been established.
#[derive(Default)]
pub struct Best {
    pub around: Option<Vec<f64>>,
    pub current: Option<Candidate>,
    pub strays: Strays,
    pub has_collapsed: bool,
    /// Once a check has failed, one that passes may only be the lucky one of many tries.
    has_failed_check: bool,
}

impl Best {
    pub fn new(around: Option<Vec<f64>>) -> Self {
        Self { around, ..Self::default() }
    }

    /// The samples in a box that count against it.
    pub fn faults(&self, samples: &Samples, bounds: &Bounds) -> Vec<usize> {
        let is_reported = |one: usize| self.current.as_ref().is_some_and(|best| best.reported.contains(&one));
        samples
            .inside(bounds)
            .filter(|&one| !samples.is_feasible(one) && !self.strays.contains(one) && !is_reported(one))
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

    /// The best box, less any part that is known to be infeasible. Before the first box there is only a design.
    pub fn result(&self, samples: &Samples) -> Option<Candidate> {
        let first = match &self.around {
            Some(around) => samples.find(around).filter(|&sample| samples.is_feasible(sample)),
            None => samples.feasible().next(),
        };
        let first = first.map(|sample| samples.point(sample));
        let first = first.map(|point| Candidate::new(Bounds::around(point, 0.0), point.to_vec()));
        let best = self.current.clone().or(first)?;
        let cleared = self.cleared(best.bounds.clone(), &best.anchor, samples);
        Some(if cleared == best.bounds { best } else { Candidate::new(cleared, best.anchor) })
    }
}

impl Findings for Best {
    fn answer(&self, samples: &Samples) -> Answer {
        let around = self.around.as_deref().and_then(|point| samples.find(point));
        let refused = around.filter(|&sample| !samples.is_feasible(sample));
        let best = self.result(samples);
        let inside = best.iter().flat_map(|best| samples.inside(&best.bounds));
        let front = samples.nondominated(inside.filter(|&sample| samples.is_feasible(sample)).collect());
        let tally = best.as_ref().map_or([0.0; 2], |best| best.tally);
        // Whether `around` is infeasible, and if so its constraints.
        let around = refused.map_or(vec![0.0], |sample| [&[1.0], samples.g(sample)].concat());
        let collapsed = [f64::from(self.has_collapsed)];
        let boxes = Vec::from_iter(best.map(|best| best.bounds));
        samples.answer(&front, &boxes, &[("check", &tally), ("around", &around), ("collapsed", &collapsed)])
    }
}

/// Tests a box on batches of fresh uniform samples, and says whether it passed all. It becomes the best box as
/// it does so.
pub async fn check(sampler: &mut Sampler<Best>, mut candidate: Candidate, batches: &[usize]) -> bool {
    for &count in batches {
        let found = sample_within(sampler, &candidate.bounds, count).await;
        sort_out_failures(sampler, &candidate.bounds).await;
        let Sampler { samples, findings: best, .. } = sampler;
        if !best.faults(samples, &candidate.bounds).is_empty() {
            best.has_failed_check = true;
            return false;
        }
        candidate.checks += 1;
        if !best.has_failed_check {
            candidate.count(&found, samples);
        }
        if candidate.checks == CHECKS.len() || !best.is_final(samples) {
            best.current = Some(candidate.clone());
        }
    }
    true
}

/// Makes a box the result, with one more check. Nothing is decided by it, so its share is an honest estimate.
pub async fn check_last(sampler: &mut Sampler<Best>, mut result: Candidate) {
    let first = sampler.samples.len();
    let found = sample_within(sampler, &result.bounds, LAST_CHECK).await;
    // Designs that the user has added meanwhile come after those that were asked for.
    result.reported = first..found.iter().max().map_or(first, |last| last + 1);
    result.tally = [0.0; 2];
    result.count(&found, &sampler.samples);
    sampler.findings.current = Some(result);
}

async fn sample_within(sampler: &mut Sampler<Best>, bounds: &Bounds, count: usize) -> Vec<usize> {
    let points: Vec<_> = (0..count).map(|_| bounds.random(&mut sampler.rng)).collect();
    sampler.sample(&points).await
}
