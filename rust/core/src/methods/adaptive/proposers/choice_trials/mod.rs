//! A fair trial for each choice: a search for the settings of the other variables that suit it best.
//!
//! Otherwise a choice is judged at settings that suit another, and dropped. The choices race: each gets the more
//! designs the nearer it is to the front, and the more it has lately improved.

mod contender;
mod placing;

use std::cmp::Ordering;

use self::contender::Contender;
use self::placing::{Placing, front_sample};
use crate::base::random::Rng;
use crate::methods::adaptive::proposer::{Context, Feedback, Proposal, Proposer};
use crate::methods::adaptive::state::{ByStagnation, LARGEST_FIRST_SAMPLE, State};
use crate::problem::Task;
use crate::problem::population::Population;
use crate::space::Gene;

const PRIOR_REWARD: f64 = 0.3;
/// Its share is the first, and the second besides until the contenders have had a fair trial.
const LEAST_SHARE: f64 = 0.03;
const URGENT_SHARES: ByStagnation = ByStagnation(0.6, 0.9);
/// A fair trial has so many designs for each number, and for one more. The urgency falls with this power around it.
const FAIR_TRIAL_PER_NUMBER: f64 = 4.0;
const URGENCY_POWER: i32 = 4;
/// The trials wait for a first front, to be measured against.
const LEAST_AGE: usize = 30;
/// More combinations than this could not each get a fair trial.
const MOST_COMBINATIONS: usize = 36;
/// A design costs the last in the race this much more than the first. It is small, since the first placings
/// say little.
const LAST_PLACE_HANDICAP: f64 = 0.3;
/// What a design from another proposer counts for a contender, as a part of one of its own.
const OTHERS_WEIGHT: f64 = 0.5;
/// Closing the whole gap to the front forgives this part of a contender's designs.
const FORGIVENESS: f64 = 0.5;

pub struct ChoiceTrials {
    contenders: Vec<Contender>,
    /// The designs that the search began with, which were as good as trials. `None` until it has heard of any.
    inherited: Option<usize>,
}

impl ChoiceTrials {
    /// Every combination of the choices contends if there are few, and otherwise every value of each.
    pub fn new(task: &Task) -> Self {
        let values = |gene: &Gene| match *gene {
            Gene::Choice { column, count } => Some((0..count).map(|value| (column, value as f64)).collect()),
            _ => None,
        };
        let choices: Vec<Vec<(usize, f64)>> = task.space.genes().iter().filter_map(values).collect();
        let has_settings = !task.space.axes().is_empty();
        let extend = |so_far: Vec<Vec<(usize, f64)>>, values: &Vec<(usize, f64)>| {
            so_far
                .iter()
                .flat_map(|fixed| values.iter().map(|&value| [&fixed[..], &[value]].concat()))
                .collect()
        };
        let all = match choices.iter().map(Vec::len).fold(1, usize::saturating_mul) {
            _ if choices.is_empty() || !has_settings => Vec::new(),
            ..=MOST_COMBINATIONS => choices.iter().fold(vec![Vec::new()], extend),
            _ => choices.into_iter().flatten().map(|value| vec![value]).collect(),
        };
        Self { contenders: all.into_iter().map(Contender::new).collect(), inherited: None }
    }

    /// How many of `count` designs each contender gets.
    fn race(&self, count: usize, rng: &mut Rng) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.contenders.len());
        rng.shuffle(&mut order);
        let best = |index: usize| self.contenders[index].best;
        order.sort_by(|&a, &b| best(a).partial_cmp(&best(b)).unwrap_or(Ordering::Equal));
        let mut counts = vec![0; order.len()];
        for _ in 0..count {
            let cost = |&(rank, &index): &(usize, &usize)| {
                let handicap = 1.0 + LAST_PLACE_HANDICAP * rank as f64 / order.len() as f64;
                (self.contenders[index].fruitless + 1.0 + counts[index] as f64) * handicap
            };
            let next = order.iter().enumerate().min_by(|a, b| cost(a).total_cmp(&cost(b)));
            counts[next.map_or(0, |(_, &index)| index)] += 1;
        }
        counts
    }
}

impl Proposer for ChoiceTrials {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        let own: usize = self.contenders.iter().map(|contender| contender.trials).sum();
        let trials = own + self.inherited.unwrap_or(0);
        let fair =
            FAIR_TRIAL_PER_NUMBER * ((state.encoding.numbers.len() + 1) * self.contenders.len()) as f64;
        let urgency = 1.0 / (1.0 + (trials as f64 / fair).powi(URGENCY_POWER));
        (!self.contenders.is_empty() && state.age >= LEAST_AGE)
            .then(|| LEAST_SHARE + URGENT_SHARES.at(state) * urgency)
    }

    fn pays_late(&self) -> bool {
        true
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let (counts, front) = (self.race(count, context.rng), front_sample(&context.state.archive));
        let mut proposals = Vec::new();
        for (tag, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            let designs = self.contenders[tag].propose(count, &front, context);
            proposals.extend(designs.into_iter().map(|design| Proposal::tagged(design, tag)));
        }
        proposals
    }

    fn observe(&mut self, designs: &Population, rows: &[usize], _: &mut Rng) {
        // An earlier epoch has tried the choices, as far as its least tried one shows. A first sample has not.
        self.inherited.get_or_insert_with(|| {
            let count = |one: &Contender| rows.iter().filter(|&&row| one.owns(designs.x.row(row))).count();
            let least = self.contenders.iter().map(count).min().unwrap_or(0);
            if rows.len() > LARGEST_FIRST_SAMPLE { least * self.contenders.len() } else { 0 }
        });
        for contender in &mut self.contenders {
            let own = rows.iter().filter(|&&row| contender.owns(designs.x.row(row))).count();
            contender.fruitless += OTHERS_WEIGHT * own as f64;
        }
    }

    fn learn(&mut self, outcomes: &[Feedback], designs: &Population, state: &State) {
        let front = front_sample(&state.archive);
        for outcome in outcomes {
            let contender = &mut self.contenders[outcome.tag];
            let new = Placing::of(designs, outcome.row, &front, &state.archive);
            let improvement = contender.best.map_or(0.0, |best| best.improvement(&new));
            // `observe` has counted a part of this design already.
            contender.fruitless += 1.0 - OTHERS_WEIGHT;
            contender.fruitless *= 1.0 - FORGIVENESS * improvement.min(1.0);
            contender.best = Some(contender.best.filter(|best| *best < new).unwrap_or(new));
        }
    }
}
