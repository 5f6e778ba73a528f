//! The default solver: several ways to propose designs share each batch by what they gain in hypervolume.
//!
//! The [`search`] asks the [`proposers`], in the shares that a [`bandit`] gives them. Most of them maximise an
//! [`acquisition`] on [`models`] of the designs in the [`archive`]. A [`judge`] fills that from the samples: with
//! estimates, if outputs have [`noise`].
//!
//! Each tuned constant stands in the file that uses it. A pair is a least and a greatest value, unless said otherwise.
//! The age of a run is its number of evaluations.

mod acquisition;
mod archive;
mod bandit;
mod judge;
mod models;
mod noise;
mod normalisation;
mod operators;
mod proposer;
mod proposers;
mod search;
mod state;
#[cfg(test)]
mod testing;

use serde::Deserialize;

use self::judge::{Exact, Judge};
use self::noise::Noisy;
use self::proposers::Kind;
use self::search::Search;
use crate::algorithm::Algorithm;
use crate::base::error::Error;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::Population;

/// Designs that are asked for one by one are proposed a part of a round at a time, since each request
/// updates the models.
const MOST_REQUESTS_PER_ROUND: usize = 4;

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// The size of every batch, unless the algorithm is to choose.
    pub batch_size: Option<usize>,
    /// The batches that it chooses are multiples of this.
    pub workers: usize,
    /// Whether the same design gives other outputs each time.
    #[serde(default)]
    pub noisy: bool,
    /// The proposers to leave out, for the benchmark that shows what each is worth.
    #[serde(default)]
    without: Vec<Kind>,
}

/// The algorithm.
pub struct Adaptive {
    settings: Settings,
    search: Search,
}

impl Adaptive {
    /// The search at its start.
    pub fn new(settings: &Settings, task: Task, rng: Rng) -> Result<Self, Error> {
        let (name, size) =
            settings.batch_size.map_or(("workers", settings.workers), |size| ("batch_size", size));
        task.require_room(size, &format!("{name}={size}"))?;
        let judge: Box<dyn Judge> = if settings.noisy { Box::<Noisy>::default() } else { Box::new(Exact) };
        let suits =
            |kind: &Kind| !settings.without.contains(kind) && (judge.trusts_samples() || kind.bears_noise());
        let kinds: Vec<Kind> = Kind::ALL.into_iter().filter(suits).collect();
        let proposers = proposers::build(&kinds, &task);
        let mut search = Search::new(task, proposers, rng);
        search.judge = judge;
        Ok(Self { settings: settings.clone(), search })
    }
}

impl Algorithm for Adaptive {
    fn ask(&mut self, designs: &mut Matrix) {
        let Settings { batch_size, workers, .. } = self.settings;
        let batch =
            self.search.propose(batch_size.unwrap_or(workers.max(1)), batch_size.unwrap_or(usize::MAX));
        batch.iter().for_each(|design| designs.push(design));
    }

    fn ask_further(&mut self, count: usize, designs: &mut Matrix) {
        let size = count.max(self.search.state.round_size() / MOST_REQUESTS_PER_ROUND);
        self.search.propose(size, size).iter().for_each(|design| designs.push(design));
    }

    fn wants_repeats(&self) -> bool {
        self.search.judge.counts_repeats()
    }

    fn tell(&mut self, batch: &Population) {
        self.search.tell(batch);
    }

    fn withdraw(&mut self, design: &[f64]) {
        self.search.withdraw(design);
    }

    fn adopt(&mut self, designs: &Population) {
        self.search.tell(designs);
    }

    fn inform(&mut self, designs: &Population) {
        self.search.inform(designs);
    }
}
