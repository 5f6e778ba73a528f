//! The constrained evolutionary algorithm of Ray, Tai and Seow (2001), section 3.

mod mating;
mod niche;
mod partner;
mod ranks;

use serde::Deserialize;

pub use self::mating::moved_value;
use self::mating::{joint_move, mix_and_move, uniform_crossover};
pub use self::niche::niche_counts;
pub use self::partner::{Candidate, choose_partner};
use self::ranks::Roulette;
pub use self::ranks::{Ranks, linear_fitness};
use crate::algorithm::{Algorithm, Answer};
use crate::base::error::Error;
use crate::base::matrix::{Matrix, marked};
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::Population;

/// The share of the population that elites may take. As printed they can take all, and the search stalls.
const ELITE_SHARE: f64 = 0.7;
/// While all designs have failed, only this share of them breeds: those closest to meeting their known constraints.
/// Pareto ranks over many constraints are nearly all equal, and the run would be given up before they led anywhere.
const FAILED_SHARE: f64 = 0.1;

/// Which rankings the parents are drawn by (section 3.5).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum Mating {
    /// One of the others in each generation, by the feasible share of the population.
    Auto,
    /// Both by the objectives.
    Unconstrained,
    /// The first by the objectives, and its partner by the constraints.
    Moderate,
    /// Both by the constraints.
    HighlyConstrained,
}

impl Mating {
    /// The mode for a population with this share of feasible members.
    fn resolve(self, feasible_share: f64) -> Self {
        match self {
            Self::Auto if feasible_share == 1.0 => Self::Unconstrained,
            Self::Auto if feasible_share < 0.25 => Self::HighlyConstrained,
            Self::Auto => Self::Moderate,
            chosen => chosen,
        }
    }
}

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// M.
    pub population: usize,
    /// The kind of problem.
    pub mating: Mating,
    /// Whether the third child of a mating moves all its numbers together.
    pub joint_moves: bool,
}

/// The state of a run. Between `ask` and `tell`, the population lacks the children.
pub struct RayTaiSeow {
    settings: Settings,
    task: Task,
    rng: Rng,
    /// Distinct designs. Either none of them has failed, or all have.
    population: Population,
    sampled: bool,
}

impl RayTaiSeow {
    /// The algorithm at its start.
    pub fn new(settings: &Settings, task: Task, rng: Rng) -> Result<Self, Error> {
        task.require_room(settings.population, &format!("population={}", settings.population))?;
        Ok(Self { settings: settings.clone(), population: task.population(), task, rng, sampled: false })
    }

    /// One pass of the outer loop of section 3.2: keeps the elites and the parents, and appends the children.
    fn breed(&mut self, children: &mut Matrix) {
        let Self { settings, task, rng, population, .. } = self;
        let ranks = Ranks::of(population);
        let niches = niche_counts(&task.space, population.x.view());
        let room = (ELITE_SHARE * settings.population as f64) as usize;
        let elites = elites(population, &ranks, &niches, room, rng);
        let (mut stays, mut staying) = (vec![false; population.len()], elites.len());
        elites.into_iter().for_each(|member| stays[member] = true);

        let feasible = (0..population.len()).filter(|&member| population.is_feasible(member)).count();
        let (by_objectives, by_constraints) =
            (Roulette::new(&ranks.objective), Roulette::new(&ranks.constraint));
        let (firsts, partners) = match settings.mating.resolve(feasible as f64 / population.len() as f64) {
            Mating::Unconstrained => (&by_objectives, &by_objectives),
            Mating::HighlyConstrained => (&by_constraints, &by_constraints),
            Mating::Moderate | Mating::Auto => (&by_objectives, &by_constraints),
        };
        let third = if settings.joint_moves { joint_move } else { mix_and_move };
        while staying + children.rows() < settings.population {
            let first = firsts.spin(rng);
            let [b, c] = [partners.spin(rng), partners.spin(rng)];
            let candidate = |member| Candidate::new(member, first, population.g.view(), &ranks, &niches);
            let partner =
                [b, c][choose_partner(&candidate(b), &candidate(c)).unwrap_or_else(|| rng.below(2))];
            for parent in [first, partner] {
                staying += usize::from(!std::mem::replace(&mut stays[parent], true));
            }
            for operator in [uniform_crossover, mix_and_move, third] {
                children.push(population.x.row(first));
                operator(&task.space, children.row_mut(children.rows() - 1), population.x.row(partner), rng);
            }
        }
        population.keep(&marked(&stays));
    }
}

/// The feasible members of the first combined rank, thinned to `room` by their niche counts.
///
/// The best in each objective are the last to go, so that the front keeps its ends. While none is feasible,
/// the first constraint rank stands in, since the paper would keep only the members that happen to mate.
fn elites(population: &Population, ranks: &Ranks, niches: &[u32], room: usize, rng: &mut Rng) -> Vec<usize> {
    let mut elites = ranks.feasible_front(population);
    if elites.is_empty() {
        elites = (0..population.len()).filter(|&member| ranks.constraint[member] == 0).collect();
    }
    if elites.len() > room {
        let mut is_end = vec![false; population.len()];
        for objective in 0..population.f.columns() {
            let value = |member: usize| population.f.row(member)[objective];
            let best = elites.iter().min_by(|&&a, &&b| value(a).total_cmp(&value(b)));
            is_end[*best.expect("there are more elites than room")] = true;
        }
        rng.shuffle(&mut elites);
        elites.sort_by_key(|&member| (!is_end[member], niches[member]));
        elites.truncate(room);
    }
    elites
}

/// Removes repeated designs (section 3.9).
fn shrink(population: &mut Population) {
    let mut members: Vec<usize> = (0..population.len()).collect();
    members.sort_by_key(|&member| population.ids[member]);
    members.dedup_by_key(|member| population.ids[*member]);
    if members.len() < population.len() {
        members.sort_unstable();
        population.keep(&members);
    }
}

/// Adds the designs. Failed ones stay only while there is no other, and only if their constraints can rank them.
fn admit(population: &mut Population, designs: &Population) {
    (0..designs.len()).for_each(|member| population.push(designs, member));
    let mut kept = Vec::from_iter((0..population.len()).filter(|&member| !population.has_failed(member)));
    if kept.is_empty() && population.has_informative() {
        population.hide_failed_objectives(0..population.len());
        kept.extend(0..population.len());
        kept.sort_by(|&a, &b| population.infeasibility(a).order(&population.infeasibility(b)));
        kept.truncate((FAILED_SHARE * population.len() as f64).ceil() as usize);
        kept.sort_unstable();
    }
    if kept.len() < population.len() {
        population.keep(&kept);
    }
    shrink(population);
}

impl Algorithm for RayTaiSeow {
    fn ask(&mut self, designs: &mut Matrix) {
        let missing = self.settings.population.saturating_sub(self.population.len());
        if missing > 0 && (!self.sampled || self.population.is_empty()) {
            self.task.space.sample(missing, &mut self.rng, designs);
        } else {
            self.breed(designs);
        }
        self.sampled = true;
    }

    fn ask_further(&mut self, count: usize, designs: &mut Matrix) {
        if self.sampled && self.population.is_empty() {
            // Parents are on their way, so a whole new sample would be wasted.
            return self.task.space.sample(count, &mut self.rng, designs);
        }
        self.ask(designs);
    }

    fn tell(&mut self, batch: &Population) {
        admit(&mut self.population, batch);
    }

    /// The usual front. The last population's own front goes with it, for comparisons with the paper.
    fn answer(&self, untold: &Population, front: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let mut last = self.population.clone();
        admit(&mut last, untold);
        let elites = last.f.select(&Ranks::of(&last).feasible_front(&last));
        Some(Answer { front: front().ids, details: vec![("last_front", elites)] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::population;

    #[test]
    fn auto_follows_the_feasible_share_and_a_chosen_mode_stays() {
        let modes = [0.0, 0.5, 1.0].map(|share| Mating::Auto.resolve(share));
        assert_eq!(modes, [Mating::HighlyConstrained, Mating::Moderate, Mating::Unconstrained]);
        assert_eq!(Mating::Moderate.resolve(1.0), Mating::Moderate);
    }

    #[test]
    fn thinning_keeps_the_ends_and_then_the_least_crowded() {
        let members = population(&[0.0, 1.0, 2.0, 3.0, 4.0].map(|f| ([f, -f], 0.0)));
        let mut kept = elites(&members, &Ranks::of(&members), &[9, 3, 1, 2, 9], 3, &mut Rng::new(0));
        kept.sort_unstable();
        assert_eq!(kept, [0, 2, 4]);
    }

    #[test]
    fn repeats_and_failures_are_not_admitted() {
        let batch = population(&[([1.0], 0.0), ([f64::INFINITY], f64::INFINITY), ([2.0], 0.5)]);
        let mut members = Population::new(0, 1, 0);
        admit(&mut members, &batch);
        admit(&mut members, &batch);
        assert_eq!(members.ids, [0, 2]);
    }
}
