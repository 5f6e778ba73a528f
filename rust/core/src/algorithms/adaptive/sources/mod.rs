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
use crate::random::Rng;
use crate::space::Gene;

/// All that a source may look at.
pub struct Known {
    pub task: Task,
    pub encoding: Encoding,
    pub pool: Pool,
    /// The designs told so far, repeats included.
    pub age: usize,
    /// For each number, the running sum of how quickly the outputs turn along it. Empty until there is a model.
    pub liveliness: Vec<f64>,
}

impl Known {
    /// A gene to change: any, or as often, a number in proportion to its liveliness.
    pub fn draw_gene(&self, rng: &mut Rng) -> usize {
        let genes = self.task.space.genes();
        let any = rng.below(genes.len());
        match (&genes[any], self.liveliness.last()) {
            (Gene::Number(_), Some(total)) if rng.chance(super::tune("lively", 0.5)) => {
                let draw = total * rng.unit();
                let number = self.liveliness.partition_point(|&sum| sum < draw);
                genes.partition_point(|gene| gene.columns().start < self.encoding.numbers[number].column)
            }
            _ => any,
        }
    }
}
