//! One descent by sequential quadratic programming. An iteration measures the slopes by forward differences, and then
//! searches for a step.

use super::curvature::Curvature;
use super::step_search::{LEAST_RADIUS_SHARE, Next, StepSearch, Trial};
use super::subproblem::{LEAST_SLOPE, STEEPEST_SLOPE, Scalarisation, Subproblem};
use super::tied;
use crate::base::matrix::{Matrix, add_scaled, changes, dot, norm};
use crate::gate::Gate;
use crate::methods::adaptive::proposer::Proposal;
use crate::problem::population::Population;
use crate::space::Axis;

/// A descent that cannot move may be at an optimum if its slopes promised a fall in this range.
const CREDIBLE_PROMISES: std::ops::Range<f64> = 1e-9..0.01;
/// A constraint's penalty in the merit is this multiple of its multiplier, and at least this part of the steepest
/// objective's slope.
const PENALTY_SURPLUS: f64 = 1.5;
const LEAST_PENALTY: f64 = 0.1;
/// In unit values: the length of a first step, the most that one number may change, a change that is none, and
/// the distance within which a bound is reached.
const FIRST_STEP: f64 = 0.1;
pub const LARGEST_RADIUS: f64 = 0.5;
const SHORTEST_STEP: f64 = 1e-9;
const BOUND_SNAP: f64 = 1e-7;
/// A correction aims inside a constraint by this part of the breach.
const OVERSHOOT: f64 = 0.2;
/// A descent rests when its last few iterations have made this part of its whole fall, or each less than a
/// tolerance. That is finer at an end, where valleys are longest.
const FALL_WINDOW: usize = 3;
const RELATIVE_TOLERANCE: f64 = 0.03;
const END_TOLERANCE: f64 = 3e-5;
const INNER_TOLERANCE: f64 = 5e-4;

/// The tag of a step. That of a probe is the index of its axis.
const STEP: usize = usize::MAX;

/// An evaluated design that did not fail.
#[derive(Clone)]
pub struct Point {
    pub design: Vec<f64>,
    /// The objectives, and then the constraints.
    pub outputs: Vec<f64>,
    pub is_feasible: bool,
}

impl Point {
    pub fn of(designs: &Population, row: usize) -> Option<Self> {
        let outputs = [designs.f.row(row), designs.g.row(row)].concat();
        (!designs.has_failed(row)).then(|| Self {
            design: designs.x.row(row).to_vec(),
            outputs,
            is_feasible: designs.is_feasible(row),
        })
    }

    pub fn step_to(&self, other: &Self, axes: &[Axis]) -> Vec<f64> {
        axes.iter().map(|axis| axis.step(&self.design, &other.design)).collect()
    }
}

pub struct Descent {
    axes: Vec<Axis>,
    scalarisation: Scalarisation,
    centre: Point,
    /// A row per output, and a column per axis.
    jacobian: Matrix,
    /// The last centre, with its Jacobian.
    previous: Option<(Point, Matrix)>,
    /// The step of the forward differences.
    spacing: f64,
    /// The probes that are not yet proposed: an axis, and whether its first probe has failed.
    unprobed: Vec<(usize, bool)>,
    is_retried: Vec<bool>,
    /// The evaluated probes that the Jacobian has not been refitted to.
    probes: Vec<Point>,
    missing_slopes: usize,
    search: Option<StepSearch>,
    multipliers: Vec<f64>,
    /// The weight of each constraint's violation in the merit.
    penalties: Vec<f64>,
    /// The fall in merit of each iteration.
    falls: Vec<f64>,
    /// The length of the last step, in the unit cube.
    last_step: f64,
    /// The greatest fall in merit that the slopes have promised.
    promised: f64,
    /// Whether it has no more to propose, unless it is sent on along the front.
    pub is_at_rest: bool,
    /// Whether it is in a continuation, of which each leg is one iteration.
    is_sliding: bool,
}

impl Descent {
    pub fn new(axes: Vec<Axis>, scalarisation: Scalarisation, centre: Point, spacing: f64) -> Self {
        let outputs = centre.outputs.len();
        let mut descent = Self {
            jacobian: Matrix::zeros(outputs, axes.len()),
            multipliers: scalarisation.first_multipliers(outputs),
            penalties: vec![0.0; outputs],
            previous: None,
            unprobed: Vec::new(),
            is_retried: Vec::new(),
            probes: Vec::new(),
            missing_slopes: 0,
            search: None,
            falls: Vec::new(),
            last_step: FIRST_STEP,
            is_at_rest: false,
            promised: 0.0,
            is_sliding: false,
            axes,
            scalarisation,
            centre,
            spacing,
        };
        descent.start_probing();
        descent
    }

    fn start_probing(&mut self) {
        self.unprobed = (0..self.axes.len()).rev().map(|axis| (axis, false)).collect();
        (self.is_retried, self.missing_slopes, self.search) =
            (vec![false; self.axes.len()], self.axes.len(), None);
    }

    /// The value of an objective at the centre.
    pub fn objective(&self, objective: usize) -> f64 {
        self.centre.outputs[objective]
    }

    /// Goes on along the front, to where the normalised objectives have changed by about `drift`.
    pub fn slide(&mut self, drift: &[f64]) {
        let Scalarisation { origin, scales, pursued } = &mut self.scalarisation;
        *origin = (0..drift.len())
            .map(|objective| self.centre.outputs[objective] + drift[objective] / scales[objective])
            .collect();
        *pursued = (0..drift.len()).collect();
        (self.is_at_rest, self.is_sliding, self.search) = (false, true, None);
    }

    /// The mean fall in merit of the last two iterations, unless it is in a continuation.
    pub fn recent_fall(&self) -> f64 {
        if self.is_sliding { 0.0 } else { self.falls.iter().rev().take(2).sum::<f64>() / 2.0 }
    }

    /// Whether it never moved though its slopes were nil or promised much, as those of rounding or noise do.
    pub fn was_misled(&self) -> bool {
        self.falls.is_empty() && !CREDIBLE_PROMISES.contains(&self.promised)
    }

    /// Whether there are probes left to propose, which need not wait for other outcomes.
    pub fn has_probes(&self) -> bool {
        !self.unprobed.is_empty()
    }

    /// Up to `count` probes, or else one step. No outcome may be outstanding unless it [`Self::has_probes`].
    pub fn propose(
        &mut self,
        count: usize,
        curvature: &mut Curvature,
        gate: Option<&mut Gate>,
    ) -> Vec<Proposal> {
        if self.has_probes() {
            let probes = self.unprobed.split_off(self.unprobed.len().saturating_sub(count));
            return probes
                .into_iter()
                .map(|(tag, is_retry)| Proposal { design: self.probe(tag, is_retry), tag, is_probe: true })
                .collect();
        }
        let probes = std::mem::take(&mut self.probes);
        if let Some(gate) = gate.filter(|_| !probes.is_empty()) {
            tied::refit(&mut self.jacobian, &self.centre, &probes, &self.axes, gate);
        }
        if self.search.is_none() {
            self.start_step_search(curvature);
        }
        let design = self.next_step();
        self.is_at_rest |= design == self.centre.design;
        Vec::from_iter((!self.is_at_rest).then(|| Proposal::tagged(design, STEP)))
    }

    fn probe(&self, axis: usize, is_retry: bool) -> Vec<f64> {
        let (axis, mut design) = (&self.axes[axis], self.centre.design.clone());
        let upward = (self.spacing <= axis.room(&design).1) != is_retry;
        design[axis.column] =
            axis.nudged(design[axis.column], if upward { self.spacing } else { -self.spacing });
        design
    }

    fn start_step_search(&mut self, curvature: &mut Curvature) {
        if let Some((point, jacobian)) = self.previous.take() {
            let mut change = self.jacobian.clone();
            add_scaled(change.values_mut(), -1.0, jacobian.view().values());
            curvature.add(point.step_to(&self.centre, &self.axes), change);
        }
        let steepest = self
            .scalarisation
            .pursued
            .iter()
            .map(|&objective| self.scalarisation.scales[objective] * norm(self.jacobian.row(objective)))
            .fold(LEAST_SLOPE, f64::max);
        let mut hessian = Matrix::default();
        // The Hessian needs the multipliers, and they need it.
        for _ in 0..if self.falls.is_empty() || self.is_sliding { 2 } else { 1 } {
            hessian = curvature.hessian(self.axes.len(), &self.multipliers, steepest / self.last_step);
            let subproblem = Subproblem {
                scalarisation: &self.scalarisation,
                jacobian: &self.jacobian,
                hessian: &hessian,
            };
            self.multipliers = subproblem.solve(&self.centre.outputs, 1.0, &self.room(LARGEST_RADIUS)).1;
        }
        for output in self.scalarisation.scales.len()..self.penalties.len() {
            let needed = (PENALTY_SURPLUS * self.multipliers[output])
                .max(LEAST_PENALTY * steepest / norm(self.jacobian.row(output)));
            self.penalties[output] =
                needed.max(0.5 * (needed + self.penalties[output])).min(f64::from(f32::MAX));
        }
        self.search = Some(StepSearch::new(hessian, self.penalties.len()));
    }

    /// How far each unit value may fall and rise.
    fn room(&self, radius: f64) -> Vec<(f64, f64)> {
        let rooms = self.axes.iter().map(|axis| axis.room(&self.centre.design));
        rooms.map(|(down, up)| (down.max(-radius), up.min(radius))).collect()
    }

    fn next_step(&self) -> Vec<f64> {
        let mut design = self.centre.design.clone();
        let Some(search) = &self.search else { return design };
        let mut outputs = self.centre.outputs.clone();
        add_scaled(&mut outputs, 1.0, &search.residuals);
        let subproblem = Subproblem {
            scalarisation: &self.scalarisation,
            jacobian: &self.jacobian,
            hessian: &search.hessian,
        };
        let (step, _) = subproblem.solve(&outputs, search.length, &self.room(search.radius));
        for (axis, step) in self.axes.iter().zip(step).filter(|(_, step)| step.abs() > SHORTEST_STEP) {
            // An interior-point method never quite arrives at a bound.
            let unit = axis.unit(design[axis.column]) + step;
            design[axis.column] =
                axis.value(if (unit - unit.round()).abs() < BOUND_SNAP { unit.round() } else { unit });
        }
        design
    }

    fn violation(&self, point: &Point) -> f64 {
        point.outputs.iter().zip(&self.penalties).map(|(output, penalty)| penalty * output.max(0.0)).sum()
    }

    fn merit(&self, point: &Point) -> f64 {
        self.scalarisation.value(&point.outputs) + self.violation(point)
    }

    /// Takes the outcome of a proposal. `point` is `None` if it failed.
    pub fn learn(&mut self, tag: usize, point: Option<Point>) {
        match (tag, point) {
            (STEP, point) => self.learn_step(point),
            (axis, None) if !std::mem::replace(&mut self.is_retried[axis], true) => {
                self.unprobed.push((axis, true))
            }
            (axis, point) => {
                let end = point.as_ref().unwrap_or(&self.centre);
                let step = self.axes[axis].step(&self.centre.design, &end.design);
                for (output, change) in changes(&self.centre.outputs, &end.outputs).enumerate() {
                    let slope = change / step;
                    self.jacobian[(output, axis)] = if slope.abs() < STEEPEST_SLOPE { slope } else { 0.0 };
                }
                self.probes.extend(point);
                self.missing_slopes -= 1;
            }
        }
    }

    fn learn_step(&mut self, point: Option<Point>) {
        let trial = point.map(|point| self.trial(point));
        self.promised = trial.iter().fold(self.promised, |most, trial| most.max(trial.promised));
        match self.search.as_mut().map(|search| search.learn(trial, LEAST_RADIUS_SHARE * self.spacing)) {
            Some(Next::Accept(fall, point)) => self.accept(fall, point),
            Some(Next::GiveUp) => self.is_at_rest = true,
            Some(Next::AnotherStep) | None => {}
        }
    }

    /// Compares a step's outcome with its linear prediction.
    fn trial(&self, point: Point) -> Trial {
        let (objectives, step) = (self.scalarisation.scales.len(), self.centre.step_to(&point, &self.axes));
        let predicted = |(slopes, output): (&[f64], &f64)| output + dot(slopes, &step);
        let linear: Vec<f64> = self.jacobian.iter().zip(&self.centre.outputs).map(predicted).collect();
        let mut residuals = Vec::from_iter(changes(&linear, &point.outputs));
        let lagrangian =
            self.scalarisation.value(&linear) + dot(&self.multipliers[objectives..], &linear[objectives..]);
        let promised = self.merit(&self.centre) - lagrangian;
        let ratio = if promised > 0.0 { 1.0 - dot(&self.multipliers, &residuals) / promised } else { 0.0 };
        // Aiming a little inside makes up for what the correction itself will miss.
        for (residual, excess) in residuals.iter_mut().zip(&point.outputs).skip(objectives) {
            *residual += OVERSHOOT * excess.max(0.0);
        }
        Trial {
            size: step.iter().fold(0.0, |most, step| step.abs().max(most)),
            fall: self.merit(&self.centre) - self.merit(&point),
            violation: self.violation(&point),
            point,
            promised,
            ratio,
            residuals,
        }
    }

    fn accept(&mut self, fall: f64, point: Point) {
        self.falls.push(fall);
        let step = self.centre.step_to(&point, &self.axes);
        self.last_step = norm(&step);
        self.previous = Some((std::mem::replace(&mut self.centre, point), self.jacobian.clone()));
        let window = &self.falls[self.falls.len().saturating_sub(FALL_WINDOW)..];
        let (recent, total): (f64, f64) = (window.iter().sum(), self.falls.iter().sum());
        let tolerance = if self.scalarisation.pursued.len() > 1 { INNER_TOLERANCE } else { END_TOLERANCE };
        let has_slowed = window.len() == FALL_WINDOW && recent < RELATIVE_TOLERANCE * total;
        self.is_at_rest = self.is_sliding || has_slowed || recent < tolerance * window.len() as f64;
        self.start_probing();
    }
}
