//! Candidates with what the models predict of them, and the steps that their gradients suggest.

use std::sync::MutexGuard;

use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::gate::{Checked, Gate};
use crate::methods::adaptive::models::{Models, OutputModel, Region};
use crate::methods::adaptive::normalisation::Normalisation;
use crate::methods::adaptive::state::State;
use crate::numeric::projection::{CONSTRAINT_SOFTNESS, LinearConstraint, shortest_step};
use crate::problem::criteria::Criteria;
use crate::space::Space;
use crate::surrogate::Encoding;

/// What a gradient step asks of an objective, in ranges of the front; how softly; and how much it may give up
/// in another for each unit of that.
const DESCENT_LENGTHS: (f64, f64) = (0.005, 1.0);
const OBJECTIVE_SOFTNESS: (f64, f64) = (1e-4, 0.3);
const TRADE_RATES: (f64, f64) = (0.3, 10.0);
/// The Newton steps that move a candidate onto the cheap constraints.
const CHEAP_STEPS: usize = 4;
/// The Newton steps that move a candidate onto the constraints. An equality needs more digits.
const REPAIR_STEPS: usize = 3;
const EQUALITY_REPAIR_STEPS: usize = 6;
/// As parts of a constraint's span: the slack within which a gradient step heeds it, that within which a repair
/// does, the breach that is slight, and the least tolerance of an equality.
const NEAR_SLACK: f64 = 0.3;
const ACTIVE_SLACK: f64 = 0.02;
const SLIGHT_BREACH: f64 = 0.03;
const LEAST_TOLERANCE: f64 = 1e-9;
/// A repair aims inside by this part of the breach and this part of the span.
const OVERSHOOT: f64 = 0.03;
const LEAST_OVERSHOOT: f64 = 1e-6;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub design: Vec<f64>,
    pub features: Vec<f64>,
    /// The predicted objectives, warped.
    warped: Vec<f64>,
    /// The predicted objectives, normalised.
    pub objectives: Vec<f64>,
    /// How far each warped constraint is predicted to be above its limit. Empty until it is asked for.
    pub excesses: Vec<f64>,
    /// What the gate has found of it. Empty if there is no gate.
    checked: Checked,
    /// The objectives' gradients and the linearised constraints nearby, once it has been a parent.
    slopes: Option<(Vec<Vec<f64>>, Vec<LinearConstraint>)>,
}

pub struct Predictor<'a> {
    pub models: &'a Models,
    encoding: &'a Encoding,
    space: &'a Space,
    criteria: &'a Criteria,
    gate: Option<MutexGuard<'a, Gate>>,
    normalisation: &'a Normalisation,
    pub region: &'a Region,
    /// What is taken off every normalised objective.
    head_start: f64,
    /// Room for the models to work in.
    point: Vec<f64>,
}

impl<'a> Predictor<'a> {
    pub fn new(models: &'a Models, state: &'a State, head_start: f64) -> Self {
        let State { encoding, archive, .. } = state;
        let point = vec![0.0; encoding.width()];
        Self {
            models,
            encoding,
            space: &state.task.space,
            criteria: &state.task.criteria,
            gate: state.gate(),
            normalisation: &archive.normalisation,
            region: &models.region,
            head_start,
            point,
        }
    }

    /// How many calls of the cheap function have been made on credit.
    pub fn debt(&self) -> f64 {
        self.gate.as_ref().map_or(0.0, |gate| gate.debt())
    }

    /// The candidate nearest to `design` within the region and the cheap constraints, with its objectives.
    pub fn candidate(&mut self, mut design: Vec<f64>) -> Candidate {
        self.region.fixed.iter().for_each(|&(column, value)| design[column] = value);
        let mut features = vec![0.0; self.encoding.width()];
        self.encoding.encode(&design, &mut features);
        for ((axis, unit), &(low, high)) in
            self.encoding.numbers.iter().zip(&mut features).zip(&self.region.bounds)
        {
            // A grid's next value may lie outside a small box, and must stay within reach.
            if axis.grid.is_none() && !(low..=high).contains(unit) {
                design[axis.column] = axis.value(unit.clamp(low, high));
                *unit = axis.unit(design[axis.column]);
            }
        }
        let mut checked = Checked::default();
        if let Some(gate) = &mut self.gate {
            let settled = gate.check(design);
            checked = gate.project(settled, CHEAP_STEPS);
            design = checked.design.clone();
            self.encoding.encode(&design, &mut features);
        }
        let (mut warped, mut objectives) = (Vec::new(), Vec::new());
        for (objective, model) in self.models.objectives.iter().enumerate() {
            let exact = self.cheap_objective(objective).map(|(place, sign)| sign * checked.outputs[place]);
            // A design for which the cheap function has no value does not pass, whatever stands here.
            let exact = exact.map(|value| if value.is_finite() { value } else { f64::from(f32::MAX) });
            warped.push(
                exact
                    .filter(|_| model.is_exact())
                    .unwrap_or_else(|| model.predict(&features, &mut self.point)),
            );
            objectives.push(match exact {
                Some(value) => self.normalisation.scale(objective, value) - self.head_start,
                None => self.scaled(objective, warped[objective]),
            });
        }
        Candidate { design, features, warped, objectives, excesses: Vec::new(), checked, slopes: None }
    }

    /// An objective's place among the cheap outputs and its sign, if it is cheap.
    fn cheap_objective(&self, objective: usize) -> Option<(usize, f64)> {
        let objective = &self.criteria.objectives[objective];
        Some((self.criteria.cheap_place(objective.output)?, objective.sign))
    }

    fn scaled(&self, objective: usize, warped: f64) -> f64 {
        let scaled = self.normalisation.scale(objective, self.models.objectives[objective].unwarp(warped));
        (if self.normalisation.has_floor[objective] { scaled.max(0.0) } else { scaled }) - self.head_start
    }

    /// Lowers the candidates' objectives by `optimism` standard deviations.
    pub fn lower_confidence_bounds(&self, candidates: &mut [Candidate], optimism: f64) {
        let features =
            Matrix::from_rows(self.encoding.width(), candidates.iter().map(|candidate| &candidate.features));
        let models = self.models.objectives.iter().enumerate();
        for (objective, model) in models.filter(|&(objective, _)| self.cheap_objective(objective).is_none()) {
            for (candidate, deviation) in candidates.iter_mut().zip(model.deviations(&features)) {
                candidate.objectives[objective] =
                    self.scaled(objective, candidate.warped[objective] - optimism * deviation);
            }
        }
    }

    fn check(&mut self, candidate: &mut Candidate) {
        if candidate.excesses.is_empty() {
            let excess =
                |model: &OutputModel| model.predict(&candidate.features, &mut self.point) - model.limit;
            candidate.excesses = self.models.constraints.iter().map(excess).collect();
        }
    }

    /// The predicted violation: 0 if feasible.
    pub fn violation(&mut self, candidate: &mut Candidate) -> f64 {
        self.check(candidate);
        let constraints = self.models.constraints.iter().zip(&candidate.excesses);
        constraints.map(|(model, &excess)| breach(model, excess) / model.span()).sum::<f64>()
            + candidate.checked.violation
    }

    /// Moves a candidate onto the predicted feasible set, and `margins` inside it, by Newton steps.
    pub fn repair(&mut self, mut candidate: Candidate, margins: &[f64]) -> Candidate {
        let constraints = &self.models.constraints;
        let has_equality = constraints.iter().any(|model| model.tolerance.is_some());
        let mut has_bound = vec![false; constraints.len()];
        for round in 0..if has_equality { EQUALITY_REPAIR_STEPS } else { REPAIR_STEPS } {
            self.check(&mut candidate);
            let excess = |index: usize| candidate.excesses[index] + margins.get(index).unwrap_or(&0.0);
            let is_broken = |index: usize| breach(&constraints[index], excess(index)) > 0.0;
            if !(0..constraints.len()).any(is_broken) || self.region.bounds.is_empty() {
                break;
            }
            let mut linear = Vec::new();
            for (index, model) in constraints.iter().enumerate() {
                has_bound[index] |= is_broken(index)
                    || excess(index) > -ACTIVE_SLACK * model.span()
                    || model.tolerance.is_some();
                if has_bound[index] {
                    linear.extend(self.linearised(model, &candidate, excess(index)));
                }
            }
            let is_slight = |index: usize| {
                !is_broken(index) || excess(index).abs() < SLIGHT_BREACH * constraints[index].span()
            };
            let holds_bounds = round < 2 && (0..constraints.len()).all(is_slight);
            let may_move = |is_discrete: bool, unit: f64| match is_discrete {
                // Rounding undoes a small step on a grid, so the later rounds leave it to the reals.
                true => round == 0 && margins.is_empty(),
                // A number on a bound is usually there for a reason.
                false => !(holds_bounds && (unit == 0.0 || unit == 1.0)),
            };
            candidate = self.step(&candidate, linear, may_move);
        }
        candidate
    }

    fn linearised(
        &mut self,
        model: &OutputModel,
        candidate: &Candidate,
        excess: f64,
    ) -> Option<LinearConstraint> {
        let gradient = model.gradient(&candidate.features, self.region.bounds.len(), &mut self.point);
        // Aiming a little inside makes up for the curvature, so that the step ends on the feasible side.
        let inside = if model.tolerance.is_some() {
            0.0
        } else {
            OVERSHOOT * excess.max(0.0) + LEAST_OVERSHOOT * model.span()
        };
        LinearConstraint::new(gradient, excess + inside, CONSTRAINT_SOFTNESS, model.tolerance.is_some())
    }

    /// A step of random length toward better objectives, along the constraints that are in the way.
    pub fn descend(&mut self, parent: &mut Candidate, rng: &mut Rng) -> Candidate {
        self.check(parent);
        if parent.slopes.is_none() {
            let constraints = self.models.constraints.iter().zip(&parent.excesses);
            let near = constraints
                .filter(|(model, excess)| model.tolerance.is_some() || **excess > -NEAR_SLACK * model.span());
            let linear = near.filter_map(|(model, &excess)| self.linearised(model, parent, excess)).collect();
            self.gate.iter_mut().for_each(|gate| gate.look_at(&parent.checked));
            let (models, length) = (&self.models.objectives, self.region.bounds.len());
            let gradient = |objective: usize| match (&self.gate, self.cheap_objective(objective)) {
                (Some(gate), Some((place, sign))) if models[objective].is_exact() => {
                    gate.slopes_of(place, sign, length)
                }
                _ => models[objective].gradient(&parent.features, length, &mut self.point),
            };
            parent.slopes = Some(((0..models.len()).map(gradient).collect(), linear));
        }
        let (gradients, mut linear) = parent.slopes.clone().unwrap_or_default();
        let softness = rng.log_uniform(OBJECTIVE_SOFTNESS.0, OBJECTIVE_SOFTNESS.1);
        let length = rng.log_uniform(DESCENT_LENGTHS.0, DESCENT_LENGTHS.1);
        // Asking less than nothing of some objectives moves along the front, and out past its ends.
        let (trades, favourite) = (rng.chance(0.5), rng.below(parent.warped.len()));
        for (objective, (model, gradient)) in self.models.objectives.iter().zip(gradients).enumerate() {
            let wish = match (objective == favourite, trades) {
                (true, _) => 1.0,
                (false, true) => {
                    (rng.between(-1.0, 1.0) * rng.log_uniform(TRADE_RATES.0, TRADE_RATES.1)).min(1.0)
                }
                (false, false) => rng.unit(),
            };
            let now = parent.warped[objective];
            let target = model.warp(model.unwarp(now) - length * wish * self.normalisation.range[objective]);
            linear.extend(LinearConstraint::new(gradient, now - target, softness, false));
        }
        self.step(parent, linear, |_, _| true)
    }

    /// `may_move` gets whether a feature is discrete, and its value.
    fn step(
        &mut self,
        from: &Candidate,
        mut linear: Vec<LinearConstraint>,
        may_move: impl Fn(bool, f64) -> bool,
    ) -> Candidate {
        let Encoding { numbers, catalogues, .. } = self.encoding;
        let mut frozen = Vec::new();
        if let Some(gate) = &self.gate {
            linear.extend(gate.linearised(&from.checked, self.region.bounds.len()));
            frozen = self.space.frozen_columns(&from.design);
        }
        let properties = catalogues
            .iter()
            .flat_map(|(column, catalogue)| std::iter::repeat_n((*column, true), catalogue.width()));
        let owners = numbers.iter().map(|axis| (axis.column, axis.grid.is_some())).chain(properties);
        let room = owners.zip(&from.features).zip(&self.region.bounds).map(
            |(((column, is_discrete), unit), (low, high))| {
                let is_free = frozen.get(column) != Some(&true) && may_move(is_discrete, *unit);
                if is_free { ((low - unit).min(0.0), (high - unit).max(0.0)) } else { (0.0, 0.0) }
            },
        );
        let step = shortest_step(&linear, &Vec::from_iter(room));
        let (mut design, mut moves) = (from.design.clone(), from.features.iter().zip(step));
        for (axis, (unit, step)) in numbers.iter().zip(&mut moves).filter(|&(_, (_, step))| step != 0.0) {
            design[axis.column] = axis.value(unit + step);
        }
        for (column, catalogue) in catalogues {
            let point =
                Vec::from_iter(moves.by_ref().take(catalogue.width()).map(|(unit, step)| unit + step));
            if point != catalogue.features(design[*column] as usize) {
                design[*column] = catalogue.nearest(&point, None) as f64;
            }
        }
        self.candidate(design)
    }
}

/// By how much a predicted excess breaks its constraint. Half of an equality's tolerance is left for the error.
fn breach(model: &OutputModel, excess: f64) -> f64 {
    model
        .tolerance
        .map_or(excess, |tolerance| excess.abs() - (0.5 * tolerance).max(LEAST_TOLERANCE * model.span()))
        .max(0.0)
}
