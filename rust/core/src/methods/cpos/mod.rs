//! CPOS (Dumitrescu, Groșan and Oltean): the Pareto set of one variable, as intervals and points.
//!
//! `interval`, `operators` and `evolution` are the paper's method. `line` and `samples` supply the samples
//! by which it judges an interval. `refinement` and `descent` go beyond it, `regions` reads off the result,
//! and `floors` speeds up those three.

mod descent;
mod evolution;
mod floors;
mod interval;
mod line;
pub mod operators;
mod refinement;
mod regions;
mod samples;

use serde::Deserialize;

use self::evolution::{Evolution, Parameters};
pub use self::interval::{Interval, Verdicts};
use self::line::{Line, Scan};
use self::refinement::{Aim, Refinement};
use self::regions::regions;
use self::samples::LineSamples;
use crate::algorithm::{Algorithm, Answer};
use crate::base::error::Error;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::Population;

/// σ as a share of the range, unless it is given.
const DEFAULT_SIGMA: f64 = 0.005;

/// The samples of the first look at the range. With the two bounds they are the hundred failures after which
/// a run gives up on a function.
const FIRST_SAMPLES: usize = 98;

/// The settings. Lengths are in the variable's units.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// σ, the standard deviation of a mutation.
    pub sigma: Option<f64>,
    /// The size of P(0).
    pub population: usize,
    /// Whether to sharpen the ends by bisection.
    pub refine: bool,
    /// R, which is σ unless it is given.
    pub mating_range: Option<f64>,
    /// The samples per σ of length.
    pub density: f64,
    /// MaxIteration.
    pub patience: usize,
}

/// The stages of a run, in order.
#[derive(Clone, Copy)]
enum Stage {
    FirstLook,
    BeginEarlyPass,
    EarlyPass,
    Scan,
    BeginEvolution,
    Evolution,
    LastPass,
}

/// The state of a run.
pub struct Cpos {
    line: Line,
    rng: Rng,
    refine: bool,
    /// Noise frays the population ever further, so the evolution also ends at this many samples.
    most_samples: usize,
    stage: Stage,
    samples: LineSamples,
    scan: Scan,
    evolution: Evolution,
    refinement: Refinement,
    /// Positions that it asked for and will not get. It does without them.
    withdrawn: Vec<f64>,
}

impl Cpos {
    /// The algorithm at its start.
    pub fn new(settings: &Settings, task: Task, mut rng: Rng) -> Result<Self, Error> {
        let line = Line::of(&task.space).ok_or(Error::Settings("CPOS takes one real variable".into()))?;
        let sigma = settings.sigma.map_or(DEFAULT_SIGMA, |sigma| line.share(sigma));
        let scan = Scan::new(line, (settings.density / sigma).max(FIRST_SAMPLES as f64));
        let cells = scan.cells();
        let what =
            format!("a sigma of {sigma:.1e} of the range, at {:?} samples per sigma,", settings.density);
        task.require_room(cells, &what)?;
        // Each interval is split and mutated many times before it is one of the few that are left.
        let ends = settings.population.saturating_mul(64);
        task.require_room(ends, &format!("population={}", settings.population))?;

        let mating_range = settings.mating_range.map_or(sigma, |range| line.share(range));
        let parameters = Parameters { sigma, mating_range, patience: settings.patience };
        Ok(Self {
            evolution: Evolution::new(line, parameters, settings.population, &mut rng),
            refinement: Refinement::new(line, cells),
            samples: LineSamples::new(task.population()),
            withdrawn: Vec::new(),
            stage: Stage::FirstLook,
            refine: settings.refine,
            most_samples: cells.saturating_mul(settings.patience).saturating_add(ends),
            line,
            rng,
            scan,
        })
    }

    /// Takes one step, and returns the positions that the next one needs. `None` ends the run.
    fn step(&mut self) -> Option<Vec<f64>> {
        let (samples, rng) = (&self.samples, &mut self.rng);
        let aim = |aim: Aim| if self.refine { aim } else { Aim::Feasibility };
        let is_possible = |round: &Vec<f64>| round.iter().any(|x| !self.withdrawn.contains(x));
        if !self.withdrawn.is_empty() && matches!(self.stage, Stage::BeginEvolution | Stage::Evolution) {
            self.evolution.move_ends_to_samples(samples.verdicts())?;
        }
        let positions;
        (self.stage, positions) = match self.stage {
            Stage::FirstLook => (Stage::BeginEarlyPass, self.scan.next(FIRST_SAMPLES, rng)),
            Stage::BeginEarlyPass => {
                self.refinement.begin(aim(Aim::Rough), samples);
                (Stage::EarlyPass, Vec::new())
            }
            Stage::EarlyPass => match self.refinement.round(samples) {
                round if is_possible(&round) => (Stage::EarlyPass, round),
                _ => (Stage::Scan, Vec::new()),
            },
            // Batches that double keep both the number of batches and the work on a cut one small.
            Stage::Scan => match self.scan.next(samples.len().max(1), rng) {
                batch if batch.is_empty() => (Stage::BeginEvolution, self.evolution.first_ends()),
                batch => (Stage::Scan, batch),
            },
            Stage::BeginEvolution => {
                self.most_samples = self.most_samples.saturating_add(samples.len());
                self.evolution.begin(samples.verdicts());
                (Stage::Evolution, self.evolution.vary(samples.verdicts(), rng))
            }
            Stage::Evolution => {
                self.evolution.select(samples.verdicts(), rng);
                if self.evolution.has_settled() || samples.len() > self.most_samples {
                    self.refinement.begin(aim(Aim::Sharp), samples);
                    (Stage::LastPass, Vec::new())
                } else {
                    (Stage::Evolution, self.evolution.vary(samples.verdicts(), rng))
                }
            }
            Stage::LastPass => (Stage::LastPass, Some(self.refinement.round(samples)).filter(is_possible)?),
        };
        Some(positions)
    }
}

fn matrix<'a>(intervals: impl IntoIterator<Item = &'a Interval>) -> Matrix {
    Matrix::from_rows(2, intervals.into_iter().map(|interval| [interval.low, interval.high]))
}

impl Algorithm for Cpos {
    fn ask(&mut self, designs: &mut Matrix) {
        while designs.rows() == 0 {
            let Some(positions) = self.step() else { return };
            positions
                .into_iter()
                .filter(|&x| !self.samples.verdicts().contains(x) && !self.withdrawn.contains(&x))
                .for_each(|x| designs.push(&[x]));
        }
    }

    fn needs_whole_batches(&self) -> bool {
        true
    }

    fn tell(&mut self, batch: &Population) {
        self.samples.add(batch);
    }

    fn withdraw(&mut self, design: &[f64]) {
        self.withdrawn.push(design[0]);
    }

    fn adopt(&mut self, designs: &Population) {
        self.samples.add(designs);
    }

    fn answer(&self, untold: &Population, _: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let mut samples = self.samples.clone();
        samples.add(untold);
        let regions = regions(&samples, self.line, self.scan.cells(), &self.refinement.minima(&samples));
        let verdicts = samples.verdicts();
        let inside = regions.iter().flat_map(|&region| verdicts.places(region));
        let front = inside.filter(|&place| !verdicts.is_dominated(place)).map(|place| samples.id(place));
        let generations = self.evolution.generations();
        let sizes = generations.iter().map(|generation| [generation.len() as f64]);
        let details = vec![
            ("intervals", matrix(&regions)),
            ("individuals", matrix(generations.iter().flatten())),
            ("generation_sizes", Matrix::from_rows(1, sizes)),
        ];
        Some(Answer { front: front.collect(), details })
    }
}
