//! ev-MOGA (Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009, section 5 and Appendix B).

mod archive;

use serde::Deserialize;

use self::archive::Archive;
pub use self::archive::archived_rows;
use super::{Algorithm, Answer, Task};
use crate::error::Error;
use crate::matrix::Matrix;
use crate::population::{Id, Population};
use crate::random::Rng;
use crate::variation::{line_crossover, multiscale_mutation};

/// How far beyond its parents a child may lie, as a share of their distance, in the first and last iteration.
const EXTENSION: (f64, f64) = (0.25, 0.1);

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
    /// The least violating design, which stands in for the archive until a design is feasible.
    closest: Population,
    iteration: u64,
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
            settings: settings.clone(),
            task,
            rng,
        })
    }

    /// `create` (step 7).
    fn create(&mut self, offspring: &mut Matrix) {
        let elite = if self.archive.members().is_empty() { &self.closest } else { self.archive.members() };
        let (space, rng) = (&self.task.space, &mut self.rng);
        if elite.is_empty() {
            return space.sample(self.settings.offspring, rng, offspring);
        }
        let extension = extension(self.iteration, self.settings.iterations);
        while offspring.rows() < self.settings.offspring {
            let explorer = self.population.x.row(rng.below(self.population.len()));
            let (first, second) = offspring.push_pair(explorer, elite.x.row(rng.below(elite.len())));
            if rng.chance(self.settings.mutation_probability) {
                multiscale_mutation(space, first, rng);
                multiscale_mutation(space, second, rng);
            } else {
                line_crossover(space, first, second, rng.between(-extension, 1.0 + extension), rng);
            }
        }
    }

    /// Fills P(t), and once it is full, `update` (step 10).
    fn update(&mut self, designs: &Population) {
        let mut beaten = Vec::new();
        for member in 0..designs.len() {
            if designs.violation[member] < self.closest.violation.first().copied().unwrap_or(f64::INFINITY) {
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

/// The d of extended linear recombination, falling as `start / sqrt(1 + c t)`.
fn extension(iteration: u64, iterations: u64) -> f64 {
    let (start, end) = EXTENSION;
    start / (1.0 + ((start / end).powi(2) - 1.0) * iteration as f64 / iterations as f64).sqrt()
}

impl Algorithm for EvMoga {
    fn ask(&mut self, designs: &mut Matrix) {
        let missing = self.settings.population - self.population.len();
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

    fn adopt(&mut self, designs: &Population) {
        self.tell(designs);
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_falls_from_a_quarter_to_a_tenth() {
        assert_eq!(extension(0, 500), 0.25);
        assert!((extension(500, 500) - 0.1).abs() < 1e-15);
    }
}
