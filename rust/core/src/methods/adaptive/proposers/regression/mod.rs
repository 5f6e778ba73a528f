//! Designs for many bits, choices or long permutations: simulated annealing on a linear model of all the data.
//!
//! On a rugged landscape of a few numbers, the same model is a quadratic that shows the trend beneath the bumps.

mod annealing;
mod cheap;

use self::annealing::{Annealing, Visit};
use crate::base::random::Rng;
use crate::base::threads;
use crate::gate::Checked;
use crate::methods::adaptive::bandit::Bandit;
use crate::methods::adaptive::proposer::{Context, Feedback, Proposal, Proposer};
use crate::methods::adaptive::state::State;
use crate::problem::Task;
use crate::problem::population::Population;
use crate::space::Gene;
use crate::surrogate;

/// With many discrete columns it is usually the best proposer by far.
const PRIOR_REWARD: f64 = 2.0;
const LEAST_SHARE: f64 = 0.2;
/// A number with at most so many values counts as discrete, and so many discrete columns are many.
const FINEST_GRID: u64 = 16;
const LEAST_DISCRETE_COLUMNS: usize = 8;
/// With more outputs, or with more reals and their products, a fit would be too slow.
const MOST_OUTPUTS: usize = 64;
const MOST_REAL_COLUMNS: usize = 24;
/// In a space of reals it serves only above this ruggedness, with up to this share.
const LEAST_RUGGEDNESS: f64 = 0.3;
const RUGGED_SHARE: f64 = 0.3;
const RUGGED_PRIOR_REWARD: f64 = 0.3;
/// That share halves with so many designs that gain nothing.
const FRUITLESS_HALF_LIFE: f64 = 100.0;
/// The moves of an annealing run for each column of a design, and the least share of each length.
const RUN_LENGTHS: [f64; 3] = [0.5, 5.0, 100.0];
const LENGTH_SHARE: f64 = 0.1;
/// There are more runs than designs, so that those of most hypervolume can be picked.
const RUNS_PER_DESIGN: usize = 2;
const SPARE_RUNS: usize = 1;

pub struct Regression {
    /// Of the objectives and then the constraints. `None` where it has nothing to add to the Gaussian processes.
    regression: Option<surrogate::Regression>,
    /// Whether the space has many discrete columns.
    is_discrete: bool,
    /// Designs that were not evaluated, with their cheap outputs, for the next fit. `None` before the first.
    unevaluated: Option<Vec<Checked>>,
    /// Its designs that gained nothing, halved by each that did.
    fruitless: f64,
    /// Shares the designs among the lengths of an annealing run. A poor model can be trusted for only a few moves.
    lengths: Bandit,
}

impl Regression {
    pub fn new(task: &Task) -> Self {
        let is_coarse = |gene: &&Gene| !gene.has_steps() || gene.count() <= FINEST_GRID;
        let coarse: usize =
            task.space.genes().iter().filter(is_coarse).map(|gene| gene.columns().len()).sum();
        let (is_discrete, outputs) =
            (coarse >= LEAST_DISCRETE_COLUMNS, task.objectives() + task.constraints());
        let applies = (is_discrete || task.space.columns() <= MOST_REAL_COLUMNS) && outputs <= MOST_OUTPUTS;
        Self {
            regression: applies.then(|| surrogate::Regression::new(&task.space, outputs)),
            is_discrete,
            unevaluated: None,
            fruitless: 0.0,
            lengths: Bandit::new([1.0; RUN_LENGTHS.len()]),
        }
    }
}

impl Proposer for Regression {
    fn prior_reward(&self) -> f64 {
        if self.is_discrete { PRIOR_REWARD } else { RUGGED_PRIOR_REWARD }
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        self.regression.as_ref()?;
        if self.is_discrete {
            return Some(LEAST_SHARE);
        }
        let patience = 0.5_f64.powf(self.fruitless / FRUITLESS_HALF_LIFE);
        (state.ruggedness > LEAST_RUGGEDNESS).then_some(RUGGED_SHARE * state.ruggedness * patience)
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, expected, rng } = context;
        let Some(regression) = &mut self.regression else { return Vec::new() };
        let unevaluated = self.unevaluated.get_or_insert_with(|| cheap::sample(state, rng));
        unevaluated
            .drain(..)
            .for_each(|point| regression.add(&point.design, &cheap::outputs(&point, &state.task.criteria)));
        let model = regression.fit();
        let counts = self.lengths.split(count, &[Some(LENGTH_SHARE); RUN_LENGTHS.len()], f64::MAX, |_| true);
        let mut proposals = Vec::new();
        for (tag, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            let seeds: Vec<u64> = (0..RUNS_PER_DESIGN * count + SPARE_RUNS).map(|_| rng.bits()).collect();
            let anneal =
                |run: usize| Annealing::new(&model, state, Rng::new(seeds[run])).run(RUN_LENGTHS[tag]);
            let mut offers: Vec<Visit> =
                threads::map(true, seeds.len(), anneal).into_iter().flatten().collect();
            unevaluated.extend(offers.iter_mut().filter_map(|offer| cheap::correct(offer, state)));
            let gain =
                |offer: &Visit| if offer.violation > 0.0 { 0.0 } else { expected.gain(&offer.objectives) };
            let gains: Vec<f64> = offers.iter().map(gain).collect();
            let mut taken =
                expected.take_best(count, gains.into_iter(), |index| (&offers[index].objectives, 1.0));
            // Where the model promises nothing, its best guesses still show it where it is wrong.
            let mut others: Vec<usize> = (0..offers.len()).filter(|index| !taken.contains(index)).collect();
            others.sort_by(|&a, &b| offers[a].merit.total_cmp(&offers[b].merit));
            others.truncate(count - taken.len());
            taken.extend(others);
            let proposal = |index: usize| Proposal::tagged(std::mem::take(&mut offers[index].design), tag);
            proposals.extend(taken.into_iter().map(proposal));
        }
        proposals
    }

    fn learn(&mut self, outcomes: &[Feedback], _: &Population, state: &State) {
        for outcome in outcomes {
            self.lengths.record(outcome.tag, outcome.gain, false);
            self.fruitless = if outcome.gain > 0.0 { 0.5 * self.fruitless } else { self.fruitless + 1.0 };
        }
        self.lengths.update(1, state.age);
    }

    fn observe(&mut self, designs: &Population, rows: &[usize], _: &mut Rng) {
        let Some(regression) = &mut self.regression else { return };
        for &row in rows {
            regression.add(designs.x.row(row), &[designs.f.row(row), designs.g.row(row)].concat());
        }
    }
}
