//! Candidates with what a surrogate predicts of them, and the steps that its gradients suggest.

use super::projection::{Demand, shortest_step};
use crate::algorithms::adaptive::frame::Frame;
use crate::algorithms::adaptive::model::{Encoding, Response, Surrogate};
use crate::matrix::Matrix;
use crate::random::Rng;
use crate::space::Axis;

/// The softness of a constraint in a step: all but rigid, yet enough to keep the system regular.
const FIRM: f64 = 1e-7;
// As parts of a constraint's span: the slack within which a step heeds it, and the breach that is slight.
const NEAR: f64 = 0.3;
const SLIGHT: f64 = 0.03;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub design: Vec<f64>,
    pub features: Vec<f64>,
    /// The predicted objectives, warped.
    warped: Vec<f64>,
    /// The predicted objectives in the frame of the front.
    pub objectives: Vec<f64>,
    /// How far each warped constraint is predicted to be above its limit. Empty until it is asked for.
    pub excesses: Vec<f64>,
    /// The objectives' gradients and the demands of the constraints nearby, once it has been a parent.
    slopes: Option<(Vec<Vec<f64>>, Vec<Demand>)>,
}

pub struct Forecaster<'a> {
    pub surrogate: &'a Surrogate,
    pub encoding: &'a Encoding,
    pub frame: &'a Frame,
    /// For each number, the unit values that a candidate must stay between.
    pub bounds: &'a [(f64, f64)],
    /// Room for the models to work in.
    pub point: Vec<f64>,
}

impl Forecaster<'_> {
    /// The candidate nearest to `design` within the bounds, with its objectives.
    pub fn candidate(&mut self, mut design: Vec<f64>) -> Candidate {
        let mut features = vec![0.0; self.encoding.len()];
        self.encoding.encode(&design, &mut features);
        for ((axis, unit), &(low, high)) in self.encoding.numbers.iter().zip(&mut features).zip(self.bounds) {
            // A grid's next value may lie outside a small box, and must stay within reach.
            if axis.grid.is_none() && !(low..=high).contains(unit) {
                design[axis.column] = axis.value(unit.clamp(low, high));
                *unit = axis.unit(design[axis.column]);
            }
        }
        let models = self.surrogate.objectives.iter();
        let warped: Vec<f64> = models.map(|model| model.predict(&features, &mut self.point)).collect();
        let objectives =
            warped.iter().enumerate().map(|(objective, &value)| self.scaled(objective, value)).collect();
        Candidate { design, features, warped, objectives, excesses: Vec::new(), slopes: None }
    }

    fn scaled(&self, objective: usize, warped: f64) -> f64 {
        self.frame.scale(objective, self.surrogate.objectives[objective].unwarp(warped))
    }

    /// Lowers the candidates' objectives by `optimism` standard deviations.
    pub fn flatter(&self, candidates: &mut [Candidate], optimism: f64) {
        let features =
            Matrix::from_rows(self.encoding.len(), candidates.iter().map(|candidate| &candidate.features));
        for (objective, model) in self.surrogate.objectives.iter().enumerate() {
            for (candidate, deviation) in candidates.iter_mut().zip(model.deviations(&features)) {
                candidate.objectives[objective] =
                    self.scaled(objective, candidate.warped[objective] - optimism * deviation);
            }
        }
    }

    fn check(&mut self, candidate: &mut Candidate) {
        if candidate.excesses.is_empty() {
            let excess = |model: &Response| model.predict(&candidate.features, &mut self.point) - model.limit;
            candidate.excesses = self.surrogate.constraints.iter().map(excess).collect();
        }
    }

    /// The predicted violation: 0 if feasible.
    pub fn violation(&mut self, candidate: &mut Candidate) -> f64 {
        self.check(candidate);
        let constraints = self.surrogate.constraints.iter().zip(&candidate.excesses);
        constraints.map(|(model, &excess)| breach(model, excess) / model.span()).sum()
    }

    /// Moves a candidate onto the predicted feasible set, and `margins` inside it, by Newton steps.
    pub fn repair(&mut self, mut candidate: Candidate, margins: &[f64]) -> Candidate {
        let constraints = &self.surrogate.constraints;
        let has_equality = constraints.iter().any(|model| model.tolerance.is_some());
        let mut has_bound = vec![false; constraints.len()];
        for round in 0..if has_equality { 6 } else { 3 } {
            self.check(&mut candidate);
            let excess = |index: usize| candidate.excesses[index] + margins.get(index).unwrap_or(&0.0);
            let is_broken = |index: usize| breach(&constraints[index], excess(index)) > 0.0;
            if !(0..constraints.len()).any(is_broken) || self.bounds.is_empty() {
                break;
            }
            let mut demands = Vec::new();
            for (index, model) in constraints.iter().enumerate() {
                has_bound[index] |=
                    is_broken(index) || excess(index) > -0.02 * model.span() || model.tolerance.is_some();
                if has_bound[index] {
                    demands.extend(self.demand(model, &candidate, excess(index)));
                }
            }
            let is_slight =
                |index: usize| !is_broken(index) || excess(index).abs() < SLIGHT * constraints[index].span();
            let holds_bounds = round < 2 && (0..constraints.len()).all(is_slight);
            let may_move = |axis: &Axis, unit: f64| match axis.grid {
                // Rounding undoes a small step on a grid, so the later rounds leave it to the reals.
                Some(_) => round == 0 && margins.is_empty(),
                // A number on a bound is usually there for a reason.
                None => !(holds_bounds && (unit == 0.0 || unit == 1.0)),
            };
            candidate = self.step(&candidate, &demands, may_move);
        }
        candidate
    }

    fn demand(&mut self, model: &Response, candidate: &Candidate, excess: f64) -> Option<Demand> {
        let gradient = model.gradient(&candidate.features, self.bounds.len(), &mut self.point);
        // Aiming a little inside makes up for the curvature, so that the step ends on the feasible side.
        let inside =
            if model.tolerance.is_some() { 0.0 } else { 0.03 * excess.max(0.0) + 1e-6 * model.span() };
        Demand::new(gradient, excess + inside, FIRM, model.tolerance.is_some())
    }

    /// A step of random length toward better objectives, along the constraints that are in the way.
    pub fn descend(&mut self, parent: &mut Candidate, rng: &mut Rng) -> Candidate {
        self.check(parent);
        if parent.slopes.is_none() {
            let constraints = self.surrogate.constraints.iter().zip(&parent.excesses);
            let near = constraints
                .filter(|(model, excess)| model.tolerance.is_some() || **excess > -NEAR * model.span());
            let demands = near.filter_map(|(model, &excess)| self.demand(model, parent, excess)).collect();
            let gradient =
                |model: &Response| model.gradient(&parent.features, self.bounds.len(), &mut self.point);
            parent.slopes = Some((self.surrogate.objectives.iter().map(gradient).collect(), demands));
        }
        let (gradients, mut demands) = parent.slopes.clone().unwrap_or_default();
        let softness = rng.log_uniform(1e-4, 0.3);
        let length = rng.log_uniform(0.005, 1.0);
        // Asking less than nothing of some objectives moves along the front, and out past its ends.
        let (trades, favourite) = (rng.chance(0.5), rng.below(parent.warped.len()));
        for (objective, (model, gradient)) in self.surrogate.objectives.iter().zip(gradients).enumerate() {
            let wish = match (objective == favourite, trades) {
                (true, _) => 1.0,
                (false, true) => (rng.between(-1.0, 1.0) * rng.log_uniform(0.3, 10.0)).min(1.0),
                (false, false) => rng.unit(),
            };
            let now = parent.warped[objective];
            let target = model.warp(model.unwarp(now) - length * wish * self.frame.range[objective]);
            demands.extend(Demand::new(gradient, now - target, softness, false));
        }
        self.step(parent, &demands, |_, _| true)
    }

    fn step(
        &mut self,
        from: &Candidate,
        demands: &[Demand],
        may_move: impl Fn(&Axis, f64) -> bool,
    ) -> Candidate {
        let numbers = self.encoding.numbers.iter().zip(&from.features);
        let room = |((axis, unit), (low, high)): ((&Axis, &f64), &(f64, f64))| {
            if may_move(axis, *unit) { ((low - unit).min(0.0), (high - unit).max(0.0)) } else { (0.0, 0.0) }
        };
        let step = shortest_step(demands, &numbers.clone().zip(self.bounds).map(room).collect::<Vec<_>>());
        let mut design = from.design.clone();
        for ((axis, unit), step) in numbers.zip(step).filter(|&(_, step)| step != 0.0) {
            design[axis.column] = axis.value(unit + step);
        }
        self.candidate(design)
    }
}

/// By how much a predicted excess breaks its constraint. Half of an equality's tolerance is left for the error.
fn breach(model: &Response, excess: f64) -> f64 {
    model
        .tolerance
        .map_or(excess, |tolerance| excess.abs() - (0.5 * tolerance).max(1e-9 * model.span()))
        .max(0.0)
}
