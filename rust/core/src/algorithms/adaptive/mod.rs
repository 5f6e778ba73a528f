//! The default solver: models propose most designs, and evolution takes over where they do not help.
//!
//! The [`pool`] remembers evaluated designs, and values a new one by its [`gain`] in hypervolume. Each batch is
//! split by [`sharing`] among the [`sources`], most of which search on a [`model`].

mod algebra;
mod frame;
mod gain;
mod model;
mod pool;
mod sharing;
mod sources;
#[cfg(test)]
mod testing;

use serde::Deserialize;

use self::pool::REFERENCE;
use self::sharing::Sharing;
use self::sources::evolution::Evolution;
use self::sources::modelled::Modelled;
use self::sources::start::latin_hypercube;
use self::sources::{Known, interpolation};
use super::{Algorithm, Task};
use crate::error::Error;
use crate::matrix::Matrix;
use crate::population::Population;
use crate::random::Rng;

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// The size of every batch, unless the algorithm is to choose.
    pub batch_size: Option<usize>,
    /// The batches that it chooses are multiples of this.
    pub workers: usize,
}

// The sources, as `Sharing` numbers them.
/// What a model of the whole space predicts to gain most.
const WHOLE: usize = 0;
/// What would gain most if that model's uncertainty turned out well.
const BOLD: usize = 1;
const LOCAL: usize = 2;
const INTERPOLATION: usize = 3;
const EVOLUTION: usize = 4;
/// For each of them, its least share of a batch, and the reward that it is first expected to earn.
const FLOORS_AND_PRIORS: [(f64, f64); 5] = [(0.1, 1.0), (0.05, 0.4), (0.05, 0.5), (0.03, 0.3), (0.04, 0.1)];

/// Gains have dried up when, at their rate, doubling the run would add less than this part to the hypervolume.
const DRY: f64 = 0.005;
/// The part of a batch that then goes to exploring, whatever the sources have earned.
const MOST_EXPLORING: f64 = 0.6;

/// The state of the search.
pub struct Adaptive {
    settings: Settings,
    known: Known,
    rng: Rng,
    /// The part of the first sample that has not been asked for.
    start: Option<Matrix>,
    modelled: Modelled,
    evolution: Evolution,
    sharing: Sharing,
    /// The source of each design of the last batch, unless that was a sample.
    origins: Vec<usize>,
    /// A source for each design that one was to supply and could not.
    shortfalls: Vec<usize>,
}

impl Adaptive {
    /// The search at its start.
    pub fn new(settings: &Settings, task: Task, mut rng: Rng) -> Result<Self, Error> {
        let (name, size) =
            settings.batch_size.map_or(("workers", settings.workers), |size| ("batch_size", size));
        task.require_room(size + pool::MOST_MEMBERS, &format!("{name}={size}"))?;
        Ok(Self {
            settings: settings.clone(),
            start: None,
            modelled: Modelled::new(&task.criteria),
            evolution: Evolution::new(&task),
            sharing: Sharing::new(&FLOORS_AND_PRIORS),
            origins: Vec::new(),
            shortfalls: Vec::new(),
            known: Known::new(task, &mut rng),
            rng,
        })
    }

    fn batch_size(&self, wanted: usize) -> usize {
        self.settings.batch_size.unwrap_or(wanted.next_multiple_of(self.settings.workers.max(1)))
    }

    /// Initial designs count toward it.
    fn first_sample(&mut self) -> Matrix {
        let space = &self.known.task.space;
        let missing = (space.genes().len() + 5).min(100).saturating_sub(self.known.pool.len());
        let mut sample = Matrix::new(space.columns());
        latin_hypercube(space, missing.next_multiple_of(self.batch_size(1)), &mut self.rng, &mut sample);
        sample
    }

    /// How many of `count` designs are to look for other parts of the front, rather than polish the known ones.
    fn explorers(&mut self, count: usize) -> usize {
        let (age, volume) = (self.known.age, self.known.pool.envelope.volume());
        let progress = self.sharing.usual_gain() * age as f64 / volume.max(f64::MIN_POSITIVE);
        // The first gains are too erratic to judge by.
        let share = if age < 60 { 0.0 } else { MOST_EXPLORING / (1.0 + (progress / DRY).powi(2)) };
        (share * count as f64 + self.rng.unit()) as usize
    }

    fn propose(&mut self, count: usize, designs: &mut Matrix) {
        let explorers = self.explorers(count);
        let Self { known, rng, modelled, origins, shortfalls, .. } = self;
        let leaps = (0.7 * explorers as f64 + rng.unit()) as usize;
        let mut counts = self.sharing.split(count - explorers, |source| match source {
            LOCAL => Modelled::has_locality(known),
            INTERPOLATION => interpolation::is_possible(known),
            _ => true,
        });
        counts[BOLD] += explorers - leaps;
        let mut credit = |source: usize, designs: &Matrix| {
            shortfalls.extend((designs.rows()..origins.len() + counts[source]).map(|_| source));
            origins.resize(designs.rows(), source);
        };
        // A far reference point now and then pushes the ends of the front outward.
        let reference = if rng.chance(0.25) { rng.log_uniform(1.5, 10.0) } else { REFERENCE };
        let mut envelope = known.pool.envelope_at(reference);
        let whole = if counts[WHOLE] + counts[BOLD] > 0 { modelled.whole(known, rng) } else { None };
        if let Some(view) = &whole {
            view.propose(counts[WHOLE], 0.0, known, &mut envelope, rng, designs);
        }
        credit(WHOLE, designs);
        if let Some(view) = &whole {
            // A model that sees nothing more to gain may only lack data.
            let count = counts[BOLD] + usize::from(designs.rows() < counts[WHOLE]);
            view.propose(count, rng.between(1.0, 3.0), known, &mut envelope.clone(), rng, designs);
        }
        credit(BOLD, designs);
        modelled.propose_locally(counts[LOCAL], known, &mut envelope, rng, designs);
        credit(LOCAL, designs);
        interpolation::propose(counts[INTERPOLATION], known, &mut envelope, rng, designs);
        credit(INTERPOLATION, designs);
        self.evolution.propose(count - designs.rows(), leaps, known, rng, designs);
        credit(EVOLUTION, designs);
    }

    /// Returns the gain of each design.
    fn take_in(&mut self, designs: &Population) -> Vec<f64> {
        self.evolution.admit(designs, &mut self.rng);
        self.known.add(designs, &mut self.rng)
    }
}

impl Algorithm for Adaptive {
    fn ask(&mut self, designs: &mut Matrix) {
        let mut start = self.start.take().unwrap_or_else(|| self.first_sample());
        // A batch's designs cannot learn from each other, which costs the less the more is known already.
        let age = self.known.age;
        let count = self.batch_size(((age + age.saturating_sub(600)) / 16).clamp(2, 200));
        if start.rows() > 0 {
            let left = start.rows() - self.batch_size(start.rows());
            start.iter().skip(left).for_each(|design| designs.push(design));
            start.truncate(left);
        } else if self.known.pool.has_elite() {
            self.propose(count, designs);
        } else {
            latin_hypercube(&self.known.task.space, count, &mut self.rng, designs);
        }
        self.known.pool.make_new(&self.known.task.space, designs, &mut self.rng);
        self.start = Some(start);
    }

    fn tell(&mut self, batch: &Population) {
        let gains = self.take_in(batch);
        if !self.origins.is_empty() {
            let memory = (self.known.age as f64 * 0.25).clamp(20.0, 1000.0);
            self.evolution.learn(batch, &gains, memory);
            let idle = self.shortfalls.drain(..).map(|source| (source, 0.0));
            let outcomes: Vec<_> = self.origins.drain(..).zip(gains).chain(idle).collect();
            self.sharing.record(&outcomes, memory);
        }
    }

    fn adopt(&mut self, designs: &Population) {
        self.take_in(designs);
    }
}
