//! What a search knows, which is all that its proposers may look at.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::archive::Archive;
use super::models::{Evidence, GlobalModels, Guides, most_modelled};
use crate::base::random::Rng;
use crate::gate::Gate;
use crate::problem::Task;
use crate::problem::criteria::Limit;
use crate::space::Gene;
use crate::surrogate::Encoding;

/// The first sample has this many designs more than there are variables, so that a plane can be fitted.
pub const FIRST_SAMPLE_SURPLUS: usize = 5;
/// With many variables, a search does better than more random designs.
pub const LARGEST_FIRST_SAMPLE: usize = 100;
/// A round has one design for each so many evaluations before it.
const ROUNDS_PER_AGE: usize = 28;
/// From this age on, rounds grow twice as fast, which keeps a long run quick.
const LONG_RUN: usize = 600;
const LARGEST_ROUND: usize = 200;
/// Many outputs in many variables are slow to fit, so an early round has one more design for each so many of their
/// product, up to a limit.
const MODEL_SIZE_PER_DESIGN: usize = 100;
const LARGEST_EARLY_ROUND: usize = 8;
/// The first gains are too erratic to judge stagnation by.
const LEAST_AGE_TO_JUDGE: usize = 60;
/// Stagnation is a half when doubling the run would add this part to the hypervolume.
const SLOW_PROGRESS: f64 = 0.005;
/// Until a design is feasible, gains are falls of the violation, and this stands in for the hypervolume.
const INFEASIBLE_WHOLE_GAIN: f64 = 100.0;
/// A gain below this part of the hypervolume never pays for a series of designs.
const NEGLIGIBLE_GAIN: f64 = 1e-4;
/// A design that needs no model is drawn up to so many times, until it is more likely to succeed than to fail.
const MOST_REDRAWS: usize = 4;

/// A value while the front improves quickly, and the value that it moves to as gains dry up.
pub struct ByStagnation(pub f64, pub f64);

impl ByStagnation {
    pub fn at(&self, state: &State) -> f64 {
        self.0 + (self.1 - self.0) * state.stagnation()
    }
}

pub struct State {
    pub task: Task,
    pub encoding: Encoding,
    pub archive: Archive,
    pub guides: Guides,
    pub models: GlobalModels,
    /// Behind a lock, since it learns while the rest is only read. Only the search's own thread uses it.
    gate: Option<Mutex<Gate>>,
    /// The designs told so far, repeats included.
    pub age: usize,
    /// The part that doubling the run would add to the hypervolume, if gains went on at their recent rate.
    pub progress: f64,
    /// How far to stay from where evaluations fail, from 0 for up to the edge to nearly 1.
    pub failure_margin: f64,
    /// The share of the lines searched lately that had several local optima.
    pub ruggedness: f64,
}

impl State {
    pub fn new(task: Task, rng: &mut Rng) -> Self {
        let encoding = Encoding::new(&task.space);
        let (archive, models) = (Archive::new(&task, &encoding, rng), GlobalModels::new(&task.criteria));
        Self {
            gate: Gate::of(&task, rng).map(Mutex::new),
            guides: Guides::new(&task),
            task,
            encoding,
            archive,
            models,
            age: 0,
            progress: f64::INFINITY,
            failure_margin: 0.0,
            ruggedness: 0.0,
        }
    }

    /// What models are fitted to.
    pub fn evidence(&self) -> Evidence<'_> {
        let Self { task, encoding, archive, guides, age, failure_margin, .. } = self;
        Evidence { task, encoding, archive, guides, age: *age, failure_margin: *failure_margin }
    }

    /// Fits the global models again if there are new designs.
    pub fn update_models(&mut self, rng: &mut Rng) {
        if self.models.fitted_at != self.archive.admitted {
            self.models = self.models.refitted(&self.evidence(), rng);
        }
    }

    /// What designs must pass, if there are ties or cheap outputs.
    pub fn gate(&self) -> Option<MutexGuard<'_, Gate>> {
        self.gate.as_ref().map(|gate| gate.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// How many designs are shared out at once. They cannot learn from each other, which costs the less the more
    /// is known already, but they share one fit of the models.
    pub fn round_size(&self) -> usize {
        let criteria = &self.task.criteria;
        let is_modelled = |limit: &&Limit| criteria.cheap_place(limit.output).is_none();
        let mut outputs = self.task.objectives() + criteria.limits.iter().filter(is_modelled).count();
        for array in &criteria.arrays {
            let limits = &criteria.limits[array.clone()];
            outputs -= array.len();
            // Until a design succeeds, the lengths of the arrays may be unknown, and so must make no difference.
            outputs += match self.archive.has_success() {
                true => most_modelled(array, self.task.space.columns()),
                false => limits.iter().filter(|limit| limit.output == limits[0].output).count(),
            };
        }
        let model_size = outputs * self.encoding.width();
        let least = (1 + model_size / MODEL_SIZE_PER_DESIGN).min(LARGEST_EARLY_ROUND);
        ((self.age + self.age.saturating_sub(LONG_RUN)) / ROUNDS_PER_AGE).clamp(least, LARGEST_ROUND)
    }

    /// From 0 while the front improves quickly to 1 when gains have dried up.
    pub fn stagnation(&self) -> f64 {
        if self.age < LEAST_AGE_TO_JUDGE {
            0.0
        } else {
            1.0 / (1.0 + (self.progress / SLOW_PROGRESS).powi(2))
        }
    }

    /// What gains are measured against: the hypervolume, or until a design is feasible, a number that stands in for it.
    pub fn whole_gain(&self) -> f64 {
        if self.archive.front.is_empty() {
            return INFEASIBLE_WHOLE_GAIN;
        }
        self.archive.hypervolume.volume().max(f64::MIN_POSITIVE)
    }

    /// What a design has lately added to the hypervolume, on average.
    pub fn usual_gain(&self) -> f64 {
        self.progress * self.whole_gain() / self.age as f64
    }

    /// Whether so many designs, with this gain in all, have gained at least a `share` of what is usual.
    pub fn has_paid(&self, gain: f64, designs: usize, share: f64) -> bool {
        gain > (share * self.usual_gain() * designs as f64).max(NEGLIGIBLE_GAIN * self.whole_gain())
    }

    /// The age, for each design of a first sample in so many variables. A proposer whose start is dear waits for this
    /// to grow.
    pub fn relative_age(&self, variables: usize) -> f64 {
        self.age as f64 / (variables + FIRST_SAMPLE_SURPLUS) as f64
    }

    /// A design from `make`, which is called again, a few times, while its design is more likely to fail than not.
    pub fn avoiding_failures(&self, mut make: impl FnMut() -> Vec<f64>) -> Vec<f64> {
        let (mut features, mut safest) = (vec![0.0; self.encoding.width()], (f64::INFINITY, Vec::new()));
        for _ in 0..MOST_REDRAWS {
            let design = make();
            self.encoding.encode(&design, &mut features);
            let risk = self.archive.failure_risk(&features);
            if risk < safest.0 {
                safest = (risk, design);
            }
            if risk < 0.5 {
                break;
            }
        }
        safest.1
    }

    /// A gene to change: any, or as often, a number in proportion to how quickly the outputs turn along it.
    pub fn draw_gene(&self, rng: &mut Rng) -> usize {
        let (genes, sensitivities) = (self.task.space.genes(), &self.models.sensitivities);
        let any = rng.below(genes.len());
        if matches!(genes[any], Gene::Number(_)) && !sensitivities.is_empty() && rng.chance(0.5) {
            let column = self.encoding.numbers[rng.weighted(sensitivities)].column;
            return genes.partition_point(|gene| gene.columns().start < column);
        }
        any
    }
}
