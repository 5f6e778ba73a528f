//! Designs that need no model: an evolutionary algorithm, whose operators share its designs by their gains.

use crate::base::random::Rng;
use crate::methods::adaptive::bandit::Bandit;
use crate::methods::adaptive::operators::{OPERATORS, Operator, Parents};
use crate::methods::adaptive::proposer::{Context, Feedback, Proposal, Proposer};
use crate::methods::adaptive::state::{ByStagnation, State};
use crate::methods::nsga::{Crowding, survivors};
use crate::problem::Task;
use crate::problem::population::Population;

const PRIOR_REWARD: f64 = 0.1;
const SHARES: ByStagnation = ByStagnation(0.04, 0.39);
/// The chance that a parent is a near miss.
const NEAR_MISS_CHANCES: ByStagnation = ByStagnation(0.2, 0.5);
/// At full stagnation, this share of its designs comes from operators that can leave a basin.
const LONG_RANGE_SHARE: f64 = 0.7;
/// Enough to stay diverse, and few enough to follow the front.
const POPULATION: usize = 50;
/// The chance that a parent comes from the population, and not from the elite.
const POPULATION_PARENT_CHANCE: f64 = 0.3;
/// The operators share its designs by a bandit of their own.
const OPERATOR_PRIOR_REWARD: f64 = 0.3;
const OPERATOR_SHARE: f64 = 0.06;
/// The chance that the gene to mutate is drawn by this power of how often its mutations have gained.
const SUCCESSFUL_GENE_CHANCE: f64 = 0.7;
const GENE_GREED: i32 = 2;
/// A gene starts as if so many mutations had brought so many gains. Each new one fades the past by this factor.
const PRIOR_MUTATIONS: f64 = 2.0;
const PRIOR_GAINS: f64 = 0.3;
const GENE_FADING: f64 = 0.95;

pub struct Evolution {
    /// An NSGA-II population. Unlike the elite, it stays diverse while the front has few members.
    population: Population,
    operators: Bandit,
    genes: Vec<GeneSuccess>,
}

/// The fading counts of the mutations of one gene, and of those that gained.
#[derive(Clone, Copy, Default)]
struct GeneSuccess {
    mutations: f64,
    gains: f64,
}

impl GeneSuccess {
    fn record(&mut self, has_gained: bool) {
        self.mutations = GENE_FADING * self.mutations + 1.0;
        self.gains = GENE_FADING * self.gains + f64::from(has_gained);
    }

    fn weight(&self) -> f64 {
        ((self.gains + PRIOR_GAINS) / (self.mutations + PRIOR_MUTATIONS)).powi(GENE_GREED)
    }
}

impl Evolution {
    pub fn new(task: &Task) -> Self {
        Self {
            population: task.population(),
            operators: Bandit::new([OPERATOR_PRIOR_REWARD; OPERATORS.len()]),
            genes: vec![GeneSuccess::default(); task.space.genes().len()],
        }
    }
}

impl Proposer for Evolution {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        Some(SHARES.at(state))
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, rng, .. } = context;
        let long_range = (LONG_RANGE_SHARE * state.stagnation() * count as f64 + rng.unit()) as usize;
        let floors = [Some(OPERATOR_SHARE); OPERATORS.len()];
        let mut counts = self.operators.split(count - long_range, &floors, f64::MAX, |_| true);
        (0..long_range).for_each(|_| counts[Operator::draw_long_range(rng) as usize] += 1);
        let any = |rng: &mut Rng| self.population.x.row(rng.below(self.population.len()));
        let child = |operator: usize, gene: usize, rng: &mut Rng| {
            let mut parents = Parents::of_elite(&state.archive, any, NEAR_MISS_CHANCES.at(state), rng);
            if rng.chance(POPULATION_PARENT_CHANCE) {
                parents.base = any(rng);
            }
            if rng.chance(POPULATION_PARENT_CHANCE) {
                parents.mate = any(rng);
            }
            OPERATORS[operator].apply(&state.task.space, &parents, gene, rng)
        };
        let weights: Vec<f64> = self.genes.iter().map(GeneSuccess::weight).collect();
        let breed = |operator: usize| {
            let gene = if rng.chance(SUCCESSFUL_GENE_CHANCE) {
                rng.weighted(&weights)
            } else {
                state.draw_gene(rng)
            };
            Proposal::tagged(
                state.avoiding_failures(|| child(operator, gene, rng)),
                gene * OPERATORS.len() + operator,
            )
        };
        counts
            .iter()
            .enumerate()
            .flat_map(|(operator, &count)| std::iter::repeat_n(operator, count))
            .map(breed)
            .collect()
    }

    fn learn(&mut self, outcomes: &[Feedback], _: &Population, state: &State) {
        for outcome in outcomes {
            let (gene, operator) = (outcome.tag / OPERATORS.len(), outcome.tag % OPERATORS.len());
            self.operators.record(operator, outcome.gain, false);
            if OPERATORS[operator].changes_one_gene() {
                self.genes[gene].record(outcome.gain > 0.0);
            }
        }
        self.operators.update(1, state.age);
    }

    fn observe(&mut self, designs: &Population, rows: &[usize], rng: &mut Rng) {
        let present = self.population.ids.clone();
        for &row in rows.iter().filter(|&&row| !present.contains(&designs.ids[row])) {
            self.population.push(designs, row);
        }
        let (kept, _) = survivors(&self.population, POPULATION, &mut Crowding, rng);
        self.population.keep(&kept);
    }
}
