//! Gaussian processes of the objectives and constraints, fitted to a [`Region`] of the archive.

mod elements;
mod guides;
mod region;
mod targets;

use std::sync::Arc;

use self::elements::long_arrays;
pub use self::elements::most_modelled;
pub use self::guides::Guides;
pub use self::region::Region;
pub use self::targets::Target;
use self::targets::{Requirement, targets};
use super::archive::Archive;
use crate::base::matrix::{Matrix, extent};
use crate::base::random::Rng;
use crate::base::threads;
use crate::problem::Task;
use crate::problem::criteria::{Criteria, Objective};
use crate::surrogate::noisy::Lattice;
use crate::surrogate::{Effort, Encoding, GaussianProcess, Guide, Trainer, TrainingSet};

/// A global model has a base and so many designs for each feature, within limits. Its cost is cubic in that.
const GLOBAL_SIZE_BASE: usize = 40;
const GLOBAL_SIZE_PER_FEATURE: usize = 8;
const GLOBAL_SIZES: (usize, usize) = (100, 200);
/// Below so many designs, the hyperparameters climb so many steps in each fit: the data still change much.
const EARLY_STEPS: [(usize, f64); 2] = [(40, 4.5), (80, 3.0)];
/// Later they climb so many, and beyond this age, fewer.
const LATE_STEPS: f64 = 1.5;
const GLOBAL_STEP_AGE: f64 = 200.0;
/// A model with a smaller relative error has little left to learn, and gets down to this share of the steps.
const GOOD_ERROR: f64 = 1e-3;
const LEAST_STEP_SHARE: f64 = 0.2;
/// Fresh hyperparameters are tried each time the age doubles, up to these ages.
const RESTART_AGE_PER_FEATURE: usize = 10;
const LAST_RESTART_AGE: usize = 320;
const LAST_CONSTRAINT_RESTART_AGE: usize = 60;
/// The error that calls for them grows with the age, from this one on.
const RESTART_PATIENCE: f64 = 50.0;
/// An inequality with a smaller error does without a step more of its data in each fit, up to a limit.
const EASY_ERROR: f64 = 2e-3;
const SPARING_STEP: f64 = 0.1;
const MOST_SPARED: f64 = 0.7;
/// It keeps enough designs for the lines and parabolas of its trend.
const LEAST_TRAINING_BASE: usize = 11;
const LEAST_TRAINING_PER_FEATURE: usize = 3;
/// From this much work for each output, about a millisecond, fitting them side by side repays the threads.
const THREADED_WORK: usize = 4_000_000;
/// A prediction is believed up to so many spans of the data below and above them.
const EXTRAPOLATION_SPANS: (f64, f64) = (2.0, 1.0);

/// What models are fitted to.
pub struct Evidence<'a> {
    pub task: &'a Task,
    pub encoding: &'a Encoding,
    pub archive: &'a Archive,
    pub guides: &'a Guides,
    /// The designs told so far, repeats included.
    pub age: usize,
    /// How far to stay from where evaluations fail.
    pub failure_margin: f64,
}

impl Evidence<'_> {
    /// What there is to model in a region. See [`targets`] for `lattice`.
    pub fn targets(&self, region: &Region, lattice: impl Fn(usize) -> Option<Lattice>) -> Vec<Target> {
        let Archive { members, normalisation, .. } = self.archive;
        targets(
            &self.task.criteria,
            members,
            &region.members,
            &normalisation.range,
            self.failure_margin,
            lattice,
        )
    }

    /// The model that the guiding rows give of a target.
    pub fn guide(&self, target: &Target) -> Option<&Arc<Guide>> {
        self.guides.of(target.slot, self.task, self.encoding)
    }

    /// All of that is yet to be fitted.
    fn unfitted(&self, region: &Region) -> Vec<Ready> {
        self.targets(region, |_| None).into_iter().map(|target| (target, None)).collect()
    }
}

/// A target, and its process if a judge has fitted one.
type Ready = (Target, Option<GaussianProcess>);

/// The model of one output.
pub struct OutputModel {
    /// `None` if the output has been constant.
    process: Option<GaussianProcess>,
    /// The least and the greatest value seen, warped if there is a model.
    seen: (f64, f64),
    /// For a constraint, the warped value not to exceed, or to aim at.
    pub limit: f64,
    /// For an equality, how far from `limit` a warped value may be.
    pub tolerance: Option<f64>,
}

impl OutputModel {
    /// What stands for a cheap objective: it has no warp, and cuts nothing off.
    const EXACT: Self =
        Self { process: None, seen: (f64::NEG_INFINITY, f64::INFINITY), limit: 0.0, tolerance: None };

    /// `None` if the output has no process and yet cannot be taken as a harmless constant.
    fn new(target: &Target, process: Option<GaussianProcess>) -> Option<Self> {
        let (least, greatest) = extent(&target.values);
        if least >= greatest {
            let value = if least.is_finite() { least } else { 0.0 };
            let is_met = match target.requirement {
                _ if least.is_infinite() => true,
                Requirement::Minimise => true,
                Requirement::AtMost(limit) => value <= limit,
                Requirement::Equal { target, tolerance } => (value - target).abs() <= tolerance,
            };
            return is_met.then_some(Self {
                process: None,
                seen: (value, value),
                limit: 0.0,
                tolerance: None,
            });
        }
        let warp = process.as_ref()?.warp;
        let (limit, tolerance) = match target.requirement {
            Requirement::Minimise => (0.0, None),
            Requirement::AtMost(limit) => (warp.apply(limit), None),
            Requirement::Equal { target, tolerance } => (
                warp.apply(target),
                Some(0.5 * (warp.apply(target + tolerance) - warp.apply(target - tolerance))),
            ),
        };
        Some(Self { process, seen: (warp.apply(least), warp.apply(greatest)), limit, tolerance })
    }

    /// Whether the values and slopes are to come from the gate.
    pub fn is_exact(&self) -> bool {
        self.seen == Self::EXACT.seen
    }

    /// The warped output. `point` is room to work in, as long as the features.
    pub fn predict(&self, features: &[f64], point: &mut [f64]) -> f64 {
        self.process.as_ref().map_or(self.seen.0, |process| process.predict(features, point))
    }

    /// The derivatives of the warped output by the `numbers` first features.
    pub fn gradient(&self, features: &[f64], numbers: usize, point: &mut [f64]) -> Vec<f64> {
        self.process.as_ref().map_or_else(|| vec![0.0; numbers], |process| process.gradient(features, point))
    }

    /// The standard deviation of the warped output at each row of `features`.
    pub fn deviations(&self, features: &Matrix) -> Vec<f64> {
        self.process
            .as_ref()
            .map_or_else(|| vec![0.0; features.rows()], |process| process.deviations(features))
    }

    /// The spread of the warped values seen.
    pub fn span(&self) -> f64 {
        self.seen.1 - self.seen.0
    }

    /// The output in its own units. An extrapolation is cut off before an exponential makes it absurd.
    pub fn unwarp(&self, warped: f64) -> f64 {
        let (below, above) = EXTRAPOLATION_SPANS;
        let warped = warped.clamp(self.seen.0 - below * self.span(), self.seen.1 + above * self.span());
        self.process.as_ref().map_or(warped, |process| process.warp.invert(warped))
    }

    /// The inverse of [`Self::unwarp`].
    pub fn warp(&self, value: f64) -> f64 {
        self.process.as_ref().map_or(value, |process| process.warp.apply(value))
    }
}

/// The models of all outputs in one region.
pub struct Models {
    pub region: Region,
    pub objectives: Vec<OutputModel>,
    /// Those that may bind.
    pub constraints: Vec<OutputModel>,
}

/// The models of the whole space, which several proposers share, and what they say about the problem.
pub struct GlobalModels {
    pub trainers: Trainers,
    /// `None` if the data give nothing to steer by.
    pub current: Option<Models>,
    /// How many designs the archive had admitted at the last fit.
    pub fitted_at: usize,
    /// For each number, how quickly the outputs turn along it. Empty until there is a model.
    pub sensitivities: Vec<f64>,
}

impl GlobalModels {
    pub fn new(criteria: &Criteria) -> Self {
        let slots = criteria.objectives.len() + criteria.limits.len() + 1 + long_arrays(criteria).count();
        let trainers = Trainers(vec![OutputTrainer::default(); slots]);
        Self { trainers, current: None, fitted_at: 0, sensitivities: Vec::new() }
    }

    /// These models, fitted again.
    pub fn refitted(&self, evidence: &Evidence, rng: &mut Rng) -> Self {
        let size = (GLOBAL_SIZE_BASE + GLOBAL_SIZE_PER_FEATURE * evidence.encoding.width())
            .clamp(GLOBAL_SIZES.0, GLOBAL_SIZES.1);
        let region = Region::whole(evidence.archive, evidence.encoding, size, rng);
        let targets = evidence.unfitted(&region);
        self.completed(region, targets, evidence)
    }

    /// The models of the whole space, of which some may have been fitted elsewhere.
    pub fn completed(&self, region: Region, targets: Vec<Ready>, evidence: &Evidence) -> Self {
        let early = EARLY_STEPS.iter().find(|(members, _)| region.members.len() < *members);
        let steps =
            early.map_or(LATE_STEPS * (GLOBAL_STEP_AGE / evidence.age as f64).min(1.0), |&(_, steps)| steps);
        let mut trainers = self.trainers.clone();
        let current = trainers.complete(region, targets, steps, evidence);
        let sensitivities = trainers.sensitivities(evidence.encoding.numbers.len());
        Self { trainers, current, fitted_at: evidence.archive.admitted, sensitivities }
    }
}

/// What has been learnt of each output, by [`Target::slot`].
#[derive(Clone)]
pub struct Trainers(Vec<OutputTrainer>);

impl Trainers {
    /// The models of a region, or `None` if its data give nothing to steer by. The hyperparameters climb about so
    /// many `steps`.
    pub fn fit(&mut self, region: Region, steps: f64, evidence: &Evidence) -> Option<Models> {
        let targets = evidence.unfitted(&region);
        self.complete(region, targets, steps, evidence)
    }

    fn complete(
        &mut self,
        region: Region,
        targets: Vec<Ready>,
        steps: f64,
        evidence: &Evidence,
    ) -> Option<Models> {
        let task = evidence.task;
        let size = region.members.len();
        let work = size * size * (size + evidence.encoding.width());
        // The gate has no slopes by properties, so with a catalogue a model supplies the slopes.
        let is_cheap = |objective: &Objective| task.criteria.cheap_place(objective.output).is_some();
        let is_exact = |slot: usize| {
            task.criteria.objectives.get(slot).is_some_and(is_cheap)
                && evidence.encoding.catalogues.is_empty()
        };
        let fitted = threads::map(work >= THREADED_WORK, targets.len(), |index| {
            let (target, ready) = &targets[index];
            let mut trainer = self.for_slot(target.slot, &task.criteria).clone();
            let is_needed = ready.is_none() && !is_exact(target.slot);
            (is_needed.then(|| trainer.fit(target, &region, steps, evidence)).flatten(), trainer)
        });
        let mut models = Vec::new();
        for ((target, ready), (process, trainer)) in targets.into_iter().zip(fitted) {
            self.0[target.slot] = trainer;
            models.push(if is_exact(target.slot) {
                Some(OutputModel::EXACT)
            } else {
                OutputModel::new(&target, ready.or(process))
            });
        }
        let mut objectives = models.into_iter().collect::<Option<Vec<OutputModel>>>()?;
        let mut constraints = objectives.split_off(task.objectives());
        constraints.retain(|model| model.process.is_some());
        Some(Models { region, objectives, constraints })
    }

    /// An output's own trainer. An element of a long array that has none starts from that of the nearest that has.
    fn for_slot(&self, slot: usize, criteria: &Criteria) -> &OutputTrainer {
        let first = criteria.objectives.len();
        let mut arrays = long_arrays(criteria).map(|array| array.start + first..array.end + first);
        let slots = arrays.find(|slots| slots.contains(&slot)).unwrap_or_default();
        let trained = slots.filter(|&other| self.0[other].trainer.error().is_some());
        &self.0[trained.min_by_key(|other| other.abs_diff(slot)).unwrap_or(slot)]
    }

    /// The relative error of the model of each of so many objectives, or 0 if it has none.
    pub fn errors(&self, objectives: usize) -> Vec<f64> {
        self.0[..objectives].iter().map(|output| output.trainer.error().unwrap_or(0.0)).collect()
    }

    /// For each of the first `numbers` features, the sum of its shares of each output's relevances.
    fn sensitivities(&self, numbers: usize) -> Vec<f64> {
        let mut shares = vec![0.0; numbers];
        for relevances in self.0.iter().filter_map(|output| output.trainer.relevances()) {
            let total: f64 = relevances.iter().sum();
            shares.iter_mut().zip(relevances).for_each(|(share, relevance)| *share += relevance / total);
        }
        shares
    }
}

/// Decides how much data and work the model of one output gets.
#[derive(Clone, Default)]
struct OutputTrainer {
    trainer: Trainer,
    /// The age of the run at which to try fresh hyperparameters again.
    next_restart: usize,
    /// The part of the data that it does without.
    spared: f64,
}

impl OutputTrainer {
    /// `None` if the output has been constant, or if rounding defeats the fit.
    fn fit(
        &mut self,
        target: &Target,
        region: &Region,
        steps: f64,
        evidence: &Evidence,
    ) -> Option<GaussianProcess> {
        let (least, greatest) = extent(&target.values);
        if least >= greatest {
            return None;
        }
        let mut known: Vec<(usize, f64)> =
            region.members.iter().copied().zip(target.values.iter().copied()).collect();
        known.retain(|(_, value)| !value.is_nan());
        let size = self.training_size(target, known.len(), evidence.encoding.width());
        // An even choice keeps the mix of the region's members, and the two extremes keep the values apart.
        let is_chosen = |&(place, &(_, value)): &(usize, &(usize, f64))| {
            place * size % known.len() < size || value == least || value == greatest
        };
        let (members, values): (Vec<usize>, Vec<f64>) =
            known.iter().enumerate().filter(is_chosen).map(|(_, pair)| *pair).unzip();
        let (encoding, features) = (evidence.encoding, evidence.archive.features.select(&members));
        let (radius, may_warp) = (region.radius, !target.is_pass_fail);
        let (effort, guide) = (self.effort(target, steps, evidence), evidence.guide(target));
        self.trainer
            .fit(&TrainingSet { encoding, features, values, radius, may_warp, scatter: None, guide }, effort)
    }

    /// How many of `available` designs to fit. An inequality that is modelled accurately does with fewer, which
    /// matters because there may be many, and each is predicted for every candidate.
    fn training_size(&mut self, target: &Target, available: usize, features: usize) -> usize {
        let is_easy = matches!(target.requirement, Requirement::AtMost(_))
            && self.trainer.error().is_some_and(|error| error < EASY_ERROR);
        self.spared =
            (self.spared + if is_easy { SPARING_STEP } else { -SPARING_STEP }).clamp(0.0, MOST_SPARED);
        let least = LEAST_TRAINING_BASE + LEAST_TRAINING_PER_FEATURE * features;
        (((1.0 - self.spared) * available as f64) as usize).max(least).min(available)
    }

    /// A model that fits well has little left to learn.
    fn effort(&mut self, target: &Target, steps: f64, evidence: &Evidence) -> Effort {
        let (error, age) = (self.trainer.error().unwrap_or(1.0), evidence.age);
        let is_due = age >= self.next_restart;
        if is_due {
            // Restarts grow dear with the data, and constraints are many.
            let last = match target.requirement {
                Requirement::Minimise => {
                    (RESTART_AGE_PER_FEATURE * (evidence.encoding.width() + 2)).min(LAST_RESTART_AGE)
                }
                _ => LAST_CONSTRAINT_RESTART_AGE,
            };
            self.next_restart = if age < last { 2 * age } else { usize::MAX };
        }
        Effort {
            steps: steps * (error / GOOD_ERROR).clamp(LEAST_STEP_SHARE, 1.0),
            restarts: is_due && error > GOOD_ERROR * (age as f64 / RESTART_PATIENCE).max(1.0),
        }
    }
}
