//! The generational loop of the NSGA family. Its members differ only in how they thin the last front.

mod crowding;
mod directions;
mod niching;
mod normalisation;
mod survival;

use hashbrown::hash_table::{Entry, HashTable};
use serde::Deserialize;

pub use self::crowding::Crowding;
use self::niching::Niching;
pub use self::survival::{Diversity, Fitness, survivors};
use crate::algorithm::Algorithm;
use crate::base::error::Error;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::{Id, Population};
use crate::variation::{polynomial_mutation, simulated_binary_crossover};

const CROSSOVER_PROBABILITY: f64 = 0.9;

/// The settings of the family.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// The number of parents, and of offspring in each generation.
    pub population: usize,
}

/// NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002).
pub fn nsga2(settings: &Settings, task: Task, rng: Rng) -> Result<Nsga<Crowding>, Error> {
    task.require_room(settings.population, &format!("population={}", settings.population))?;
    Ok(Nsga::new(settings, task, rng, Crowding))
}

/// NSGA-III (Deb and Jain 2014), with the constraint handling of Jain and Deb (2014).
pub fn nsga3(settings: &Settings, task: Task, rng: Rng) -> Result<impl Algorithm + use<>, Error> {
    let members = settings.population.max(task.objectives());
    task.require_room(members, &format!("population={}", settings.population))?;
    let niching = Niching::new(task.objectives(), settings.population);
    Ok(Nsga::new(settings, task, rng, niching))
}

/// An elitist genetic algorithm on non-dominated sorting.
pub struct Nsga<D> {
    task: Task,
    rng: Rng,
    size: usize,
    diversity: D,
    parents: Population,
    fitnesses: Vec<Fitness>,
    sampled: bool,
}

impl<D: Diversity> Nsga<D> {
    fn new(settings: &Settings, task: Task, rng: Rng, diversity: D) -> Self {
        let (size, parents) = (settings.population, task.population());
        Self { task, rng, size, diversity, parents, fitnesses: Vec::new(), sampled: false }
    }

    fn breed(&mut self, count: usize, offspring: &mut Matrix) {
        let Self { task: Task { space, .. }, rng, diversity, parents, fitnesses, .. } = self;
        let tournament = |rng: &mut Rng| {
            let (one, other) = (rng.below(parents.len()), rng.below(parents.len()));
            parents.x.row(if diversity.prefers(&fitnesses[other], &fitnesses[one]) { other } else { one })
        };
        let mutate = polynomial_mutation(space);
        while offspring.rows() < count {
            let (first, second) = offspring.push_pair(tournament(rng), tournament(rng));
            if rng.chance(CROSSOVER_PROBABILITY) {
                simulated_binary_crossover(space, first, second, rng);
            }
            mutate(first, rng);
            mutate(second, rng);
        }
        offspring.truncate(count);
    }

    /// Adds the designs that are not parents already.
    fn merge(&mut self, designs: &Population) {
        // A generation without repeats has rising ids, beyond those of all parents.
        if designs.ids.is_sorted_by(|a, b| a < b) && self.parents.ids.iter().max() < designs.ids.first() {
            return self.parents.append(designs);
        }
        // Ids are small, nearly consecutive numbers, so a multiplication is hash enough.
        let hash = |id: &Id| id.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut present = HashTable::with_capacity(self.parents.len() + designs.len());
        for id in &self.parents.ids {
            present.insert_unique(hash(id), *id, hash);
        }
        for (member, id) in designs.ids.iter().enumerate() {
            if let Entry::Vacant(slot) = present.entry(hash(id), |other| other == id, hash) {
                slot.insert(*id);
                self.parents.push(designs, member);
            }
        }
    }
}

impl<D: Diversity> Algorithm for Nsga<D> {
    fn ask(&mut self, designs: &mut Matrix) {
        self.ask_further(self.size, designs);
    }

    /// With a small `count` this is the steady-state form, in which each child competes as soon as it is told.
    fn ask_further(&mut self, count: usize, designs: &mut Matrix) {
        let missing = if self.sampled { 0 } else { self.size - self.parents.len() };
        self.sampled = true;
        if missing > 0 {
            self.task.space.sample(missing, &mut self.rng, designs);
        } else if !self.parents.has_informative() {
            self.task.space.sample(count, &mut self.rng, designs);
        } else {
            self.breed(count, designs);
        }
    }

    fn tell(&mut self, batch: &Population) {
        self.merge(batch);
        let kept;
        (kept, self.fitnesses) = survivors(&self.parents, self.size, &mut self.diversity, &mut self.rng);
        self.parents.keep(&kept);
    }
}
