//! Steps to better designs, planned on local models of the outputs. A model only proposes: every verdict rests
//! on evaluations.

use super::bounds::distance;
use super::sampler::{Findings, Sampler};
use crate::base::matrix::dot;
use crate::numeric::barrier::{Sum, minimise};

/// The weights of the constraints' barriers, beside 1 for an objective's.
const WEIGHTS: [f64; 2] = [0.1, 0.003];
/// The knee of an objective's gain, as a share of its change over the radius.
const GAIN_KNEE: f64 = 1e-4;
/// The knee of a constraint per weight: far smaller, so that no gain is worth breaking one.
const LIMIT_KNEE: f64 = 1e-6;
/// A step that ends within this share of the radius from a bound ends on it.
const NEAR_BOUND: f64 = 2e-3;

/// How many of the least violating samples [`find_feasible`] starts from, and how far apart they must be.
const REPAIRS: usize = 4;
const LEAST_SEPARATION: f64 = 0.1;
/// A repair takes at most this many steps, and this many more for each variable.
const MOST_REPAIR_STEPS: [usize; 2] = [20, 3];
const FIRST_RADIUS: f64 = 0.25;
const LEAST_RADIUS: f64 = 1e-9;
/// The step of a finite difference, as a share of the radius.
const DIFFERENCE: f64 = 0.25;
/// The shares of a repair's step that are tried together.
const STEP_SHARES: [f64; 3] = [1.0, 0.3, 0.1];

/// An output near a point, as `value + slopes·s + s·curvature·s / 2` for a step `s`.
pub struct Quadratic {
    pub value: f64,
    pub slopes: Vec<f64>,
    /// Row by row. Empty for a linear model.
    pub curvature: Vec<f64>,
}

impl Quadratic {
    /// The most that it can change within a radius.
    pub fn change(&self, radius: f64) -> f64 {
        let sum = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        radius * (sum(&self.slopes) + radius * sum(&self.curvature) / 2.0)
    }
}

/// The condition that a model stays below a level.
struct Ceiling<'a> {
    model: &'a Quadratic,
    /// How far below it the model is at the start.
    room: f64,
    scale: f64,
    is_objective: bool,
}

impl Ceiling<'_> {
    fn add_to(&self, sum: &mut Sum, step: &[f64], weight: f64, slopes: &mut Vec<(usize, f64)>) {
        let (model, size, mut slack) = (self.model, step.len(), self.room);
        slopes.clear();
        for (axis, slope) in model.slopes.iter().enumerate() {
            let bend = model.curvature.get(axis * size..(axis + 1) * size).map_or(0.0, |row| dot(row, step));
            slack -= (slope + bend / 2.0) * step[axis];
            slopes.push((axis, -(slope + bend) / self.scale));
        }
        let (weight, knee) = if self.is_objective { (1.0, GAIN_KNEE) } else { (weight, weight * LIMIT_KNEE) };
        let force = sum.barrier(weight, knee, slack / self.scale, slopes) / self.scale;
        for (place, curvature) in model.curvature.iter().enumerate() {
            sum.curve(place / size, place % size, force * curvature);
        }
    }
}

/// The point within `radius` of `from` that meets the constraints and has the largest product of gains in the
/// objectives. By the models, it dominates `from` if any point does, and is Pareto optimal there.
pub fn step(from: &[f64], radius: f64, objectives: &[Quadratic], constraints: &[Quadratic]) -> Vec<f64> {
    let ceiling =
        |model, room, is_objective| Ceiling { model, room, scale: model.change(radius), is_objective };
    let ceilings: Vec<Ceiling> = (objectives.iter().map(|model| ceiling(model, 0.0, true)))
        .chain(constraints.iter().map(|model| ceiling(model, -model.value, false)))
        .filter(|ceiling| {
            ceiling.scale.is_normal() && ceiling.room.is_finite() && ceiling.room < ceiling.scale
        })
        .collect();
    if ceilings.is_empty() {
        return from.to_vec();
    }
    let limits: Vec<[f64; 2]> = from.iter().map(|x| [-x.min(radius), (1.0 - x).min(radius)]).collect();
    let start = limits.iter().map(|[low, high]| NEAR_BOUND / 2.0 * (low + high)).collect();
    let mut slopes = Vec::new();
    let step = minimise(start, &WEIGHTS, |step, weight, sum| {
        ceilings.iter().for_each(|ceiling| ceiling.add_to(sum, step, weight, &mut slopes));
        for (axis, [low, high]) in limits.iter().enumerate() {
            sum.barrier(weight, weight * LIMIT_KNEE, (step[axis] - low) / radius, &[(axis, 1.0 / radius)]);
            sum.barrier(weight, weight * LIMIT_KNEE, (high - step[axis]) / radius, &[(axis, -1.0 / radius)]);
        }
    });
    let end = |(x, step): (&f64, f64)| match x + step.clamp(-radius, radius) {
        end if end < NEAR_BOUND * radius => 0.0,
        end if end > 1.0 - NEAR_BOUND * radius => 1.0,
        end => end,
    };
    from.iter().zip(step).map(end).collect()
}

/// Searches for a feasible design from the least violating of the samples from number `first` on.
pub async fn find_feasible<F: Findings>(sampler: &mut Sampler<F>, first: usize) {
    let designs = &sampler.samples.designs;
    let mut candidates: Vec<usize> =
        (first..designs.len()).filter(|&one| designs.is_informative(one)).collect();
    candidates.sort_by(|&a, &b| designs.infeasibility(a).order(&designs.infeasibility(b)));
    for _ in 0..REPAIRS {
        let Some(&start) = candidates.first() else { return };
        let end = repair(sampler, start).await;
        let samples = &sampler.samples;
        if samples.is_feasible(end) {
            return;
        }
        candidates.retain(|&other| distance(samples.point(other), samples.point(start)) > LEAST_SEPARATION);
    }
}

/// Lowers a sample's violation by steps on finite differences in a trust region, and returns the last sample.
async fn repair<F: Findings>(sampler: &mut Sampler<F>, mut sample: usize) -> usize {
    let mut radius = FIRST_RADIUS;
    for _ in 0..MOST_REPAIR_STEPS[0] + MOST_REPAIR_STEPS[1] * sampler.samples.dimensions() {
        if sampler.samples.is_feasible(sample) || radius < LEAST_RADIUS {
            break;
        }
        let from = sampler.samples.point(sample).to_vec();
        let constraints = model_constraints(sampler, sample, DIFFERENCE * radius).await;
        let to = step(&from, radius, &[], &constraints);
        if to == from {
            break;
        }
        let part = |share| from.iter().zip(&to).map(|(&a, &b)| super::bounds::between(a, b, share)).collect();
        let tried = sampler.sample(&STEP_SHARES.map(part)).await;
        let designs = &sampler.samples.designs;
        let order = |&a: &usize, &b: &usize| designs.infeasibility(a).order(&designs.infeasibility(b));
        let best = [sample].into_iter().chain(tried).min_by(order).unwrap_or(sample);
        radius = match best == sample {
            true => radius * DIFFERENCE,
            false => (2.0 * distance(&from, sampler.samples.point(best))).max(radius / 2.0).min(FIRST_RADIUS),
        };
        sample = best;
    }
    sample
}

/// A model of each constraint from two further values of each variable, `length` apart. It has the curvature
/// along the axes, without which the steps would zigzag across every kink.
async fn model_constraints<F: Findings>(
    sampler: &mut Sampler<F>,
    sample: usize,
    length: f64,
) -> Vec<Quadratic> {
    let from = sampler.samples.point(sample).to_vec();
    let offsets = |&x: &f64| match x {
        x if x < length => [length, 2.0 * length],
        x if x > 1.0 - length => [-length, -2.0 * length],
        _ => [-length, length],
    };
    let (offsets, size): (Vec<[f64; 2]>, _) = (from.iter().map(offsets).collect(), from.len());
    let moved = |axis: usize| offsets[axis].map(|offset| with(&from, axis, from[axis] + offset));
    let moved = sampler.evaluate(&Vec::from_iter((0..size).flat_map(moved))).await;
    let model = |(constraint, &value): (usize, &f64)| {
        let mut model = Quadratic { value, slopes: vec![0.0; size], curvature: vec![0.0; size * size] };
        for (axis, offsets) in offsets.iter().enumerate() {
            let chord = |side: usize| {
                let rise = sampler.samples.g(moved[2 * axis + side]?)[constraint] - value;
                Some(rise / offsets[side]).filter(|slope| slope.is_finite())
            };
            let bend = chord(0).zip(chord(1)).map_or(0.0, |(a, b)| (b - a) / (offsets[1] - offsets[0]));
            model.slopes[axis] = chord(0).map(|slope| slope - bend * offsets[0]).or(chord(1)).unwrap_or(0.0);
            model.curvature[axis * size + axis] = 2.0 * bend.max(0.0);
        }
        model
    };
    sampler.samples.g(sample).iter().enumerate().map(model).collect()
}

/// A point with one coordinate changed.
pub fn with(point: &[f64], axis: usize, value: f64) -> Vec<f64> {
    let mut point = point.to_vec();
    point[axis] = value;
    point
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The squared distance from a centre, near a point.
    fn bowl(centre: [f64; 2], near: [f64; 2]) -> Quadratic {
        let offsets = [0, 1].map(|axis| near[axis] - centre[axis]);
        let slopes = offsets.map(|offset| 2.0 * offset).to_vec();
        Quadratic { value: dot(&offsets, &offsets), slopes, curvature: vec![2.0, 0.0, 0.0, 2.0] }
    }

    #[test]
    fn a_step_lands_on_the_pareto_set_or_on_the_constraint_that_bars_it() {
        let from = [0.4, 0.53];
        let objectives = [bowl([0.1, 0.5], from), bowl([0.9, 0.5], from)];
        assert!(distance(&step(&from, 0.1, &objectives, &[]), &[0.4, 0.5]) < 2e-3);
        let above = Quadratic { value: -0.01, slopes: vec![0.0, -1.0], curvature: Vec::new() };
        let to = step(&from, 0.1, &objectives, &[above]);
        assert!(to[1] >= 0.52 && distance(&to, &[0.4, 0.52]) < 1e-3, "{to:?}");
    }

    #[test]
    fn an_objective_that_is_at_its_least_does_not_hold_up_the_other() {
        let line =
            |slopes: [f64; 2]| Quadratic { value: 0.0, slopes: slopes.to_vec(), curvature: Vec::new() };
        assert_eq!(step(&[0.0, 0.05], 0.1, &[line([1.0, 0.0]), line([-1.0, 1.0])], &[]), [0.0, 0.0]);
    }
}
