//! ev-MOGA (Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009, section 5 and Appendix B).

mod archive;
mod boxes;
mod operators;

use serde::Deserialize;

use self::archive::Archive;
pub use self::archive::archived_rows;
use self::operators::{extended_linear_recombination, gaussian_mutation};
use crate::algorithm::{Algorithm, Answer};
use crate::base::error::Error;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::{Id, Population};

/// The settings, with the paper's symbols.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// Nind_P.
    pub population: usize,
    /// Nind_G, an even number.
    pub offspring: usize,
    /// n_box, for each objective.
    pub boxes: Vec<f64>,
    /// P_c/m.
    pub mutation_probability: f64,
    /// t_max.
    pub iterations: u64,
}

/// The state of a run. The auxiliary population G(t) is the batch that is out for evaluation.
pub struct EvMoga {
    settings: Settings,
    task: Task,
    rng: Rng,
    /// P(t).
    population: Population,
    /// A(t).
    archive: Archive,
    /// The least infeasible design, which stands in for the archive until a design is feasible.
    closest: Population,
    iteration: u64,
    sampled: bool,
}

impl EvMoga {
    /// The algorithm at its start.
    pub fn new(settings: &Settings, task: Task, rng: Rng) -> Result<Self, Error> {
        task.require_room(settings.population, &format!("population={}", settings.population))?;
        task.require_room(settings.offspring, &format!("offspring={}", settings.offspring))?;
        Ok(Self {
            population: task.population(),
            archive: Archive::new(task.population(), &settings.boxes),
            closest: task.population(),
            iteration: 0,
            sampled: false,
            settings: settings.clone(),
            task,
            rng,
        })
    }

    /// `create` (step 7).
    fn create(&mut self, offspring: &mut Matrix) {
        let elite = if self.archive.members().is_empty() { &self.closest } else { self.archive.members() };
        let (space, rng) = (&self.task.space, &mut self.rng);
        if !elite.has_informative() && !self.population.has_informative() {
            return space.sample(self.settings.offspring, rng, offspring);
        }
        while offspring.rows() < self.settings.offspring {
            let explorer = self.population.x.row(rng.below(self.population.len()));
            let (first, second) = offspring.push_pair(explorer, elite.x.row(rng.below(elite.len())));
            if rng.chance(self.settings.mutation_probability) {
                gaussian_mutation(space, first, rng);
                gaussian_mutation(space, second, rng);
            } else {
                extended_linear_recombination(space, first, second, rng);
            }
        }
    }

    /// Fills P(t), and once it is full, `update` (step 10).
    fn update(&mut self, designs: &Population) {
        let mut beaten = Vec::new();
        for member in 0..designs.len() {
            if self.closest.is_empty() || designs.infeasibility(member) < self.closest.infeasibility(0) {
                self.closest.clear();
                self.closest.push(designs, member);
            }
            if self.population.len() < self.settings.population {
                self.population.push(designs, member);
                continue;
            }
            beaten.clear();
            beaten.extend(
                (0..self.population.len()).filter(|&other| designs.beats(member, &self.population, other)),
            );
            if !beaten.is_empty() {
                self.population.replace(beaten[self.rng.below(beaten.len())], designs, member);
            }
        }
    }
}

/// Steps 5 and 9: the first population is stored at once, and later designs one by one.
fn store(archive: &mut Archive, designs: &Population, iteration: u64) {
    if iteration == 0 { archive.store_together(designs) } else { archive.store_each(designs) }
}

impl Algorithm for EvMoga {
    fn ask(&mut self, designs: &mut Matrix) {
        let missing = if self.sampled { 0 } else { self.settings.population - self.population.len() };
        self.sampled = true;
        if missing > 0 {
            self.task.space.sample(missing, &mut self.rng, designs);
        } else if self.iteration < self.settings.iterations {
            self.iteration += 1;
            self.create(designs);
        }
    }

    fn tell(&mut self, batch: &Population) {
        store(&mut self.archive, batch, self.iteration);
        self.update(batch);
    }

    fn answer(&self, untold: &Population, _: &mut dyn FnMut() -> Population) -> Option<Answer> {
        let mut archive = self.archive.clone();
        if !untold.is_empty() {
            store(&mut archive, untold, self.iteration);
        }
        Some(Answer { front: archive.members().ids.clone(), details: Vec::new() })
    }

    fn holds(&self) -> Vec<Id> {
        self.archive.members().ids.clone()
    }

    fn needs_front(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::criteria::{Criteria, Objective};
    use crate::space::Space;
    use crate::testing::population;

    #[test]
    fn a_child_replaces_a_random_one_of_the_members_that_it_dominates() {
        let after = |child: [f64; 2], seed| {
            let settings = Settings {
                population: 3,
                offspring: 2,
                boxes: vec![4.0; 2],
                mutation_probability: 0.1,
                iterations: 1,
            };
            let objectives = [0, 1].map(|output| Objective { output, sign: 1.0 }).to_vec();
            let criteria = Criteria { outputs: 2, objectives, ..Criteria::default() };
            let mut state = EvMoga::new(
                &settings,
                Task { space: Space::new(&[]), criteria, cheap: None },
                Rng::new(seed),
            )
            .unwrap();
            state.update(&population(&[[0.0, 9.0], [5.0, 6.0], [6.0, 5.0], child].map(|f| (f, 0.0))));
            state.population.ids
        };
        let outcomes = |child| {
            Vec::from_iter(std::collections::BTreeSet::from_iter((0..20).map(|seed| after(child, seed))))
        };
        assert_eq!(outcomes([4.0, 4.0]), [[0, 1, 3], [0, 3, 2]]);
        assert_eq!(outcomes([9.0, 0.0]), [[0, 1, 2]]);
    }
}
