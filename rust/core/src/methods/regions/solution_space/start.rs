//! Finds feasible designs to grow boxes from.

use super::super::bounds::{Bounds, distance};
use super::super::descent::find_feasible;
use super::super::sampler::Sampler;
use super::super::samples::Samples;
use super::best::Best;

/// The first scan of the cube, and how many scans of doubling size look for a feasible design.
const FIRST_SCAN: usize = 200;
const MOST_SCANS: usize = 4;
/// The starts are picked from so many feasible samples, by their distance from so many infeasible ones.
const MOST_CANDIDATES: usize = 1_000;
/// The least violating samples that each generation of [`close_in`] learns from, and its samples for each.
const ELITES: usize = 20;
const SAMPLES_PER_ELITE: usize = 5;
/// Its generations, and how many of them in a row may bring no better sample.
const MOST_GENERATIONS: usize = 200;
const PATIENCE: usize = 8;
/// It draws this much wider than the elites lie, so as not to stall on a slope.
const WIDENING: f64 = 1.2;

/// Searches until it has a feasible sample, or gives up.
pub async fn find_starts(sampler: &mut Sampler<Best>) {
    let cube = Bounds::unit(sampler.samples.dimensions());
    let has_none = |sampler: &Sampler<Best>| sampler.samples.feasible().next().is_none();
    for round in 0..MOST_SCANS {
        let first = if round == 0 { 0 } else { sampler.samples.len() };
        let points: Vec<_> = (0..FIRST_SCAN << round).map(|_| cube.random(&mut sampler.rng)).collect();
        let scan = sampler.sample(&points).await;
        if has_none(sampler) {
            find_feasible(sampler, first).await;
        }
        if has_none(sampler) && round == 0 {
            close_in(sampler, scan).await;
        }
        if !has_none(sampler) {
            return;
        }
    }
}

/// The cross-entropy method on the violation, for where slopes lead nowhere, as on the largest of many stresses.
async fn close_in(sampler: &mut Sampler<Best>, mut elites: Vec<usize>) {
    let (mut best, mut idle) = (None, 0);
    for _ in 0..MOST_GENERATIONS {
        let (samples, designs) = (&sampler.samples, &sampler.samples.designs);
        elites.retain(|&sample| designs.is_informative(sample));
        elites.sort_by(|&a, &b| designs.infeasibility(a).order(&designs.infeasibility(b)));
        elites.truncate(ELITES);
        let Some(&first) = elites.first() else { return };
        idle = if best.replace(first) == Some(first) { idle + 1 } else { 0 };
        if samples.is_feasible(first) || idle == PATIENCE {
            return;
        }
        let average = |value: &dyn Fn(&[f64]) -> f64| {
            elites.iter().map(|&elite| value(samples.point(elite))).sum::<f64>() / elites.len() as f64
        };
        let normal = |axis: usize| {
            let mean = average(&|point| point[axis]);
            (mean, WIDENING * average(&|point| (point[axis] - mean).powi(2)).sqrt())
        };
        let (normals, rng) = (Vec::from_iter((0..samples.dimensions()).map(normal)), &mut sampler.rng);
        let draw =
            |_| normals.iter().map(|(mean, spread)| (mean + spread * rng.normal()).clamp(0.0, 1.0)).collect();
        let points: Vec<Vec<f64>> = (0..ELITES * SAMPLES_PER_ELITE).map(draw).collect();
        elites.extend(sampler.sample(&points).await);
    }
}

/// Feasible samples, each with its distance from the nearest infeasible one.
pub fn clearances(samples: &Samples) -> Vec<(usize, f64)> {
    let infeasible = (0..samples.len()).filter(|&one| !samples.is_feasible(one)).rev().take(MOST_CANDIDATES);
    let infeasible: Vec<&[f64]> = infeasible.map(|one| samples.point(one)).collect();
    let clearance =
        |one| infeasible.iter().map(|other| distance(samples.point(one), other)).fold(1.0, f64::min);
    let feasible = (0..samples.len()).filter(|&one| samples.is_feasible(one)).rev().take(MOST_CANDIDATES);
    feasible.map(|one| (one, clearance(one))).collect()
}
