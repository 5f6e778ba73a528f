//! Where new designs come from.

pub mod evolution;
pub mod interpolation;
pub mod modelled;
mod moves;
mod scan;
pub mod start;

use super::model::Encoding;
use super::pool::Pool;
use crate::algorithms::Task;
use crate::population::Population;
use crate::random::Rng;
use crate::space::Gene;

/// All that a source may look at.
pub struct Known {
    pub task: Task,
    pub encoding: Encoding,
    pub pool: Pool,
    /// The designs told so far, repeats included.
    pub age: usize,
    /// For each number, how quickly the outputs turn along it. Empty until there is a model.
    pub liveliness: Vec<f64>,
    /// For each objective, the error of its model. Empty until there is one.
    pub errors: Vec<f64>,
}

impl Known {
    pub fn new(task: Task, rng: &mut Rng) -> Self {
        let encoding = Encoding::new(&task.space);
        let pool = Pool::new(&task, &encoding, rng);
        Self { task, encoding, pool, age: 0, liveliness: Vec::new(), errors: Vec::new() }
    }

    /// Takes in evaluated designs, and returns the gain of each.
    pub fn add(&mut self, designs: &Population, rng: &mut Rng) -> Vec<f64> {
        self.age += designs.len();
        self.pool.add(designs, &self.encoding, rng)
    }

    /// A gene to change: any, or as often, a number in proportion to its liveliness.
    pub fn draw_gene(&self, rng: &mut Rng) -> usize {
        let genes = self.task.space.genes();
        let any = rng.below(genes.len());
        if matches!(genes[any], Gene::Number(_)) && !self.liveliness.is_empty() && rng.chance(0.5) {
            let column = self.encoding.numbers[draw(&self.liveliness, rng)].column;
            return genes.partition_point(|gene| gene.columns().start < column);
        }
        any
    }

    /// An objective, in proportion to how badly it is modelled.
    fn draw_hard_objective(&self, rng: &mut Rng) -> usize {
        if self.errors.is_empty() { rng.below(self.task.objectives()) } else { draw(&self.errors, rng) }
    }
}

/// An index, in proportion to its weight.
fn draw(weights: &[f64], rng: &mut Rng) -> usize {
    let mut left = rng.unit() * weights.iter().sum::<f64>();
    let is_reached = |weight: &f64| {
        left -= weight;
        left <= 0.0
    };
    weights.iter().position(is_reached).unwrap_or(0)
}
