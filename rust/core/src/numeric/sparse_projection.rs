//! The shortest step onto many linear limits that each involve few numbers, such as those of a profile that must rise.
//!
//! It is the active-set iteration of [`super::projection`], with conjugate gradients in the place of a dense system.

use super::projection::CONSTRAINT_SOFTNESS;
use crate::base::matrix::{add_scaled, dot, length};

/// The most guesses of what binds, and the most multiplications for all of them together.
const MOST_ROUNDS: usize = 60;
const MOST_WORK: usize = 50_000_000;
/// A limit counts as met within this distance.
const TOLERANCE: f64 = 1e-9;

/// That `excess + gradient·step` be at most 0, or exactly 0. The gradient has length 1.
pub struct SparseLimit {
    gradient: Vec<(usize, f64)>,
    excess: f64,
    is_equality: bool,
}

impl SparseLimit {
    /// `None` if no step has an effect on it.
    pub fn new(mut gradient: Vec<(usize, f64)>, excess: f64, is_equality: bool) -> Option<Self> {
        let length = length(gradient.iter().map(|&(_, slope)| slope));
        gradient.iter_mut().for_each(|(_, slope)| *slope /= length);
        let excess = excess / length;
        (length > 0.0 && excess.is_finite()).then_some(Self { gradient, excess, is_equality })
    }

    fn change(&self, step: &[f64]) -> f64 {
        self.gradient.iter().map(|&(number, slope)| slope * step[number]).sum()
    }
}

/// The step with each coordinate within its `room`, and the multiplications that it took.
pub fn shortest_step(mut limits: Vec<SparseLimit>, room: &[(f64, f64)]) -> (Vec<f64>, usize) {
    for (number, &(low, high)) in room.iter().enumerate().filter(|(_, (low, high))| low < high) {
        limits.extend(SparseLimit::new(vec![(number, -1.0)], low, false));
        limits.extend(SparseLimit::new(vec![(number, 1.0)], -high, false));
    }
    let (mut step, mut multipliers) = (vec![0.0; room.len()], vec![0.0; limits.len()]);
    let (mut binding, mut work) = (Vec::new(), 0);
    for _ in 0..MOST_ROUNDS {
        let binds = |&place: &usize| {
            let (limit, multiplier) = (&limits[place], multipliers[place]);
            let is_broken = || limit.excess + limit.change(&step) > TOLERANCE;
            limit.is_equality || multiplier > 0.0 || (multiplier == 0.0 && is_broken())
        };
        let now_binding = Vec::from_iter((0..limits.len()).filter(binds));
        if now_binding == binding || work > MOST_WORK {
            break;
        }
        binding = now_binding;
        let active = Vec::from_iter(binding.iter().map(|&place| &limits[place]));
        let mut solution = Vec::from_iter(binding.iter().map(|&place| multipliers[place]));
        solve(&active, &mut solution, &mut step, &mut work);
        multipliers.fill(0.0);
        binding.iter().zip(solution).for_each(|(&place, multiplier)| multipliers[place] = multiplier);
    }
    step.iter_mut().zip(room).for_each(|(step, &(low, high))| *step = step.max(low).min(high));
    (step, work)
}

/// The step that these multipliers of the limits stand for.
fn step_of(limits: &[&SparseLimit], multipliers: &[f64], step: &mut [f64]) {
    step.fill(0.0);
    for (limit, multiplier) in limits.iter().zip(multipliers) {
        limit.gradient.iter().for_each(|&(number, slope)| step[number] -= multiplier * slope);
    }
}

/// Improves the multipliers until their `step` meets all the limits exactly.
fn solve(limits: &[&SparseLimit], multipliers: &mut [f64], step: &mut [f64], work: &mut usize) {
    let cost = step.len() + 2 * limits.iter().map(|limit| 2 + limit.gradient.len()).sum::<usize>();
    step_of(limits, multipliers, step);
    let miss = |(limit, multiplier): (&&SparseLimit, &f64)| {
        limit.excess + limit.change(step) - CONSTRAINT_SOFTNESS * multiplier
    };
    let mut residual = Vec::from_iter(limits.iter().zip(&*multipliers).map(miss));
    let (mut direction, mut size) = (residual.clone(), dot(&residual, &residual));
    for _ in 0..=limits.len() {
        if size <= TOLERANCE * TOLERANCE || *work > MOST_WORK {
            break;
        }
        *work += cost;
        step_of(limits, &direction, step);
        let effect = |(limit, own): (&&SparseLimit, &f64)| CONSTRAINT_SOFTNESS * own - limit.change(step);
        let effects = Vec::from_iter(limits.iter().zip(&direction).map(effect));
        let length = size / dot(&direction, &effects);
        add_scaled(multipliers, length, &direction);
        add_scaled(&mut residual, -length, &effects);
        let last_size = std::mem::replace(&mut size, dot(&residual, &residual));
        direction.iter_mut().zip(&residual).for_each(|(own, miss)| *own = miss + size / last_size * *own);
    }
    step_of(limits, multipliers, step);
}
