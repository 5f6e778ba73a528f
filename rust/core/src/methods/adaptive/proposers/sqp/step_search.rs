//! The search for a step, once the slopes are known. A step that does better than its model is extended, one that
//! does worse is shortened, and one that ends outside the constraints gets second-order corrections, since only
//! feasible designs add to the front.

use super::descent::{LARGEST_RADIUS, Point};
use crate::base::matrix::Matrix;

/// A step is corrected if its merit falls by less than this part of its Lagrangian, or for as long as its
/// violation shrinks by this factor, up to so many times. It must be the best so far, or have this ratio.
const LEAST_REALISED: f64 = 0.5;
const VIOLATION_SHRINKAGE: f64 = 0.7;
const MOST_CORRECTIONS: usize = 3;
const LEAST_RATIO: f64 = 0.1;
/// A step with this ratio, and within this part of the radius, is extended so often and by up to this factor.
const EXTENSION_RATIO: f64 = 0.7;
const EXTENSIBLE_SHARE: f64 = 0.9;
const MOST_EXTENSIONS: usize = 3;
const LONGEST_EXTENSION: f64 = 3.0;
/// The factors by which a poor step and a failed one are shortened, so often, and down to this part of the spacing.
const CONTRACTIONS: (f64, f64) = (0.15, 0.5);
const FAILURE_CONTRACTION: f64 = 0.3;
const MOST_CONTRACTIONS: usize = 4;
pub const LEAST_RADIUS_SHARE: f64 = 0.1;

pub struct StepSearch {
    pub hessian: Matrix,
    /// The multiple of the Newton step that is being tried.
    pub length: f64,
    /// The most that any unit value may change.
    pub radius: f64,
    /// What the outputs are expected to differ by from their linear prediction.
    pub residuals: Vec<f64>,
    corrections: usize,
    /// The violation before the last correction.
    last_violation: f64,
    extensions: usize,
    contractions: usize,
    /// The best step so far, with its fall in merit.
    best: Option<(f64, Point)>,
    /// The length, residuals and violation of a step that is to be corrected if its extension fails.
    fallback: Option<(f64, Vec<f64>, f64)>,
}

/// A step that has been evaluated.
pub struct Trial {
    pub point: Point,
    /// The greatest change of a unit value.
    pub size: f64,
    /// The fall in merit, and the fall of the Lagrangian that the slopes promised.
    pub fall: f64,
    pub promised: f64,
    /// The fall of the Lagrangian over that promise: a half for a perfect Newton step.
    pub ratio: f64,
    /// The part of the merit that is due to the constraints.
    pub violation: f64,
    /// What to add to the linear prediction of the outputs in a correction.
    pub residuals: Vec<f64>,
}

/// What is to follow a trial.
pub enum Next {
    AnotherStep,
    /// With its fall in merit.
    Accept(f64, Point),
    GiveUp,
}

impl StepSearch {
    pub fn new(hessian: Matrix, outputs: usize) -> Self {
        Self {
            hessian,
            length: 1.0,
            radius: LARGEST_RADIUS,
            residuals: vec![0.0; outputs],
            corrections: 0,
            last_violation: f64::INFINITY,
            extensions: 0,
            contractions: 0,
            best: None,
            fallback: None,
        }
    }

    /// Takes the last step, or `None` if it failed. It gives up when the radius is below `least_radius`.
    pub fn learn(&mut self, trial: Option<Trial>, least_radius: f64) -> Next {
        let (factor, size) = trial.as_ref().map_or((FAILURE_CONTRACTION, self.radius), |trial| {
            ((0.5 / (1.0 - trial.ratio.min(0.0))).clamp(CONTRACTIONS.0, CONTRACTIONS.1), trial.size)
        });
        if trial.is_some_and(|trial| self.extends_or_corrects(trial)) {
            return Next::AnotherStep;
        }
        if let Some(fallback) = self.fallback.take() {
            (self.length, self.residuals, self.last_violation) = fallback;
            (self.corrections, self.extensions) = (1, MOST_EXTENSIONS);
            return Next::AnotherStep;
        }
        if let Some((fall, point)) = self.best.take() {
            return Next::Accept(fall, point);
        }
        self.rescale(factor);
        (self.radius, self.contractions) = (factor * size, self.contractions + 1);
        if self.contractions > MOST_CONTRACTIONS || self.radius < least_radius {
            Next::GiveUp
        } else {
            Next::AnotherStep
        }
    }

    /// Prepares a longer or a corrected step if the trial calls for one, and says whether it did.
    fn extends_or_corrects(&mut self, trial: Trial) -> bool {
        let Trial { point, size, fall, promised, ratio, violation, residuals } = trial;
        self.residuals = residuals;
        // The merit may lag behind the Lagrangian because the objectives have changed unevenly.
        let is_unbalanced = fall < LEAST_REALISED * ratio * promised && self.corrections == 0;
        let needs_correction =
            is_unbalanced || (!point.is_feasible && violation < VIOLATION_SHRINKAGE * self.last_violation);
        let is_best = fall > self.best.as_ref().map_or(0.0, |best| best.0);
        if is_best {
            (self.best, self.fallback) = (Some((fall, point)), None);
        }
        let may_extend = self.contractions == 0
            && self.extensions < MOST_EXTENSIONS
            && size < EXTENSIBLE_SHARE * self.radius;
        if is_best && may_extend && ratio > EXTENSION_RATIO {
            self.fallback = needs_correction.then(|| (self.length, self.residuals.clone(), violation));
            self.extensions += 1;
            self.rescale((0.5 / (1.0 - ratio).max(0.0)).min(LONGEST_EXTENSION));
            return true;
        }
        let corrects =
            (is_best || ratio > LEAST_RATIO) && needs_correction && self.corrections < MOST_CORRECTIONS;
        if corrects {
            (self.corrections, self.last_violation) = (self.corrections + 1, violation);
        }
        corrects
    }

    /// Goes on to a step that is `factor` times as long.
    fn rescale(&mut self, factor: f64) {
        self.length *= factor;
        self.residuals.iter_mut().for_each(|residual| *residual *= factor * factor);
        (self.corrections, self.last_violation) = (0, f64::INFINITY);
    }
}
