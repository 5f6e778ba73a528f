//! Simulated annealing on a linear model, from a member of the elite, under a random scalarisation.

use crate::base::matrix::dot;
use crate::base::random::Rng;
use crate::methods::adaptive::state::State;
use crate::space::Space;
use crate::surrogate::LinearModel;
use crate::variation::multiscale_sigma;

/// Above 1, the weights favour the ends of the front.
const WEIGHT_POWER: f64 = 1.5;
/// A run starts from the best, under its weights, of so many members of the elite.
const TOURNAMENT: usize = 3;
/// A constraint is to be met by this part of its model's error.
const MARGIN: f64 = 0.3;
/// The moves from which the size of a typical one is found.
const TRIAL_MOVES: usize = 12;
/// Half of the runs weigh the worst change too, by so much, since a weighted sum misses concave parts.
const BALANCES: (f64, f64) = (0.3, 5.0);
/// The price of a violation, and the first temperature, in typical moves.
const PENALTIES: (f64, f64) = (0.5, 2.0);
const TEMPERATURES: (f64, f64) = (0.01, 0.2);
/// The products that one run may work out. Beyond this age that falls, down to a share of itself.
const MOST_WORK: f64 = 1e6;
const YOUTH: f64 = 300.0;
const LEAST_WORK_SHARE: f64 = 0.1;
/// Finding a term costs as much as so many products.
const TERM_OVERHEAD: usize = 2;
/// Fewer moves would seldom reach an unseen design.
const LEAST_MOVES: f64 = 8.0;

/// A design with what is predicted of it.
#[derive(Clone, Default)]
pub struct Visit {
    pub design: Vec<f64>,
    /// Normalised.
    pub objectives: Vec<f64>,
    /// In typical moves.
    pub violation: f64,
    /// The scalarised change from the start, with a penalty for the violation. Less is better.
    pub merit: f64,
}

/// One run.
pub struct Annealing<'a> {
    model: &'a LinearModel<'a>,
    state: &'a State,
    rng: Rng,
    /// The member that it starts from.
    start: usize,
    start_objectives: Vec<f64>,
    weights: Vec<f64>,
    /// How much the worst weighted change counts beside their sum.
    balance: f64,
    /// How much a move changes each output, as a rule.
    typical_changes: Vec<f64>,
    /// How much it changes the scalarised objectives.
    typical_merit: f64,
    /// The merit, in typical moves, that a violation of one typical move costs.
    penalty: f64,
    /// Room for a prediction.
    outputs: Vec<f64>,
    /// The cost of a prediction.
    terms: usize,
}

impl<'a> Annealing<'a> {
    pub fn new(model: &'a LinearModel, state: &'a State, mut rng: Rng) -> Self {
        let archive = &state.archive;
        let weights = random_weights(state.task.objectives(), &mut rng);
        let weighted = |member: &usize| dot(&archive.scaled(*member), &weights);
        let drawn = (0..TOURNAMENT).map(|_| archive.draw_elite(&mut rng));
        let start = drawn.min_by(|a, b| weighted(a).total_cmp(&weighted(b))).unwrap_or_default();

        let (mut at_start, mut outputs) = (model.errors.clone(), model.errors.clone());
        let terms = model.predict(archive.members.x.row(start), &mut at_start);
        let mut typical_changes = vec![f64::MIN_POSITIVE; outputs.len()];
        for _ in 0..TRIAL_MOVES {
            let mut design = archive.members.x.row(start).to_vec();
            mutate(&state.task.space, &mut design, &mut rng);
            model.predict(&design, &mut outputs);
            for ((typical, moved), own) in typical_changes.iter_mut().zip(&outputs).zip(&at_start) {
                *typical += (moved - own).abs() / TRIAL_MOVES as f64;
            }
        }
        let parts = weights.iter().zip(&typical_changes).zip(&archive.normalisation.range);
        Self {
            typical_merit: parts.map(|((weight, change), range)| weight * change / range).sum(),
            start_objectives: archive.scaled(start),
            balance: if rng.chance(0.5) { 0.0 } else { rng.log_uniform(BALANCES.0, BALANCES.1) },
            penalty: rng.log_uniform(PENALTIES.0, PENALTIES.1),
            model,
            state,
            rng,
            start,
            weights,
            typical_changes,
            outputs,
            terms,
        }
    }

    /// Fills in what is predicted of the visit's design.
    fn judge(&mut self, visit: &mut Visit) {
        self.model.predict(&visit.design, &mut self.outputs);
        let (mut sum, mut worst) = (0.0, f64::NEG_INFINITY);
        for (objective, slot) in visit.objectives.iter_mut().enumerate() {
            *slot = self.state.archive.normalisation.scale(objective, self.outputs[objective]);
            let change = self.weights[objective] * (*slot - self.start_objectives[objective]);
            (sum, worst) = (sum + change, worst.max(change));
        }
        let violation = |output: usize| {
            let excess = self.outputs[output] + MARGIN * self.model.errors[output];
            (excess.max(0.0) / self.typical_changes[output]).min(f64::from(f32::MAX))
        };
        visit.violation = (self.weights.len()..self.outputs.len()).map(violation).sum();
        let change = (sum + self.balance * worst) / (1.0 + 0.5 * self.balance);
        visit.merit = change + self.penalty * self.typical_merit * visit.violation;
    }

    /// The best unseen design in `length` moves for each column of a design.
    pub fn run(mut self, length: f64) -> Option<Visit> {
        let (space, archive) = (&self.state.task.space, &self.state.archive);
        let work = MOST_WORK * (YOUTH / self.state.age as f64).clamp(LEAST_WORK_SHARE, 1.0);
        let affordable = work / (self.terms * (self.outputs.len() + TERM_OVERHEAD)) as f64;
        let moves = (length * space.columns() as f64).min(affordable).max(LEAST_MOVES) as usize;
        let heat = self.typical_merit * self.rng.log_uniform(TEMPERATURES.0, TEMPERATURES.1);
        let design = archive.members.x.row(self.start).to_vec();
        let mut current = Visit { design, objectives: self.start_objectives.clone(), ..Visit::default() };
        self.judge(&mut current);
        let (mut next, mut best) = (current.clone(), None::<Visit>);
        for step in 0..moves {
            next.design.copy_from_slice(&current.design);
            mutate(space, &mut next.design, &mut self.rng);
            self.judge(&mut next);
            let rank = |visit: &Visit| (visit.violation, visit.merit);
            if best.as_ref().is_none_or(|best| rank(&next) < rank(best))
                && archive.find(&next.design).is_none()
            {
                best = Some(next.clone());
            }
            let temperature = heat * (1.0 - step as f64 / moves as f64);
            if next.merit < current.merit - temperature * (1.0 - self.rng.unit()).ln() {
                std::mem::swap(&mut current, &mut next);
            }
        }
        best
    }
}

/// Weights that sum to 1, and lean toward the ends of the front.
fn random_weights(objectives: usize, rng: &mut Rng) -> Vec<f64> {
    let weights: Vec<f64> = (0..objectives).map(|_| (-(1.0 - rng.unit()).ln()).powf(WEIGHT_POWER)).collect();
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| weight / total).collect()
}

/// Changes one gene, or two, since under a tight constraint one thing must go for another to come.
fn mutate(space: &Space, design: &mut [f64], rng: &mut Rng) {
    let genes = space.genes();
    for _ in 0..1 + usize::from(genes.len() > 1 && rng.chance(0.5)) {
        let gene = &genes[rng.below(genes.len())];
        let is_fine = gene.has_steps() && gene.count() > 2;
        let step = if is_fine { multiscale_sigma(rng) * rng.normal() } else { 0.0 };
        gene.mutate(design, step, rng);
    }
    space.settle(design);
}
