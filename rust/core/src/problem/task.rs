//! The problem as an algorithm sees it.

use std::sync::Arc;

use super::cheap::CheapFunction;
use crate::base::error::{Error, require_memory};
use crate::problem::criteria::Criteria;
use crate::problem::population::Population;
use crate::space::Space;

/// What an algorithm knows of the problem.
#[derive(Clone, Debug)]
pub struct Task {
    /// The designs that exist.
    pub space: Space,
    /// The objectives and constraints.
    pub criteria: Criteria,
    /// What gives the cheap outputs, if there are any.
    pub cheap: Option<Arc<dyn CheapFunction>>,
}

impl Task {
    /// The number of objectives.
    pub fn objectives(&self) -> usize {
        self.criteria.objectives.len()
    }

    /// The number of one-sided constraints.
    pub fn constraints(&self) -> usize {
        self.criteria.limits.len()
    }

    /// An empty population of this problem's shape.
    pub fn population(&self) -> Population {
        Population::new(self.space.columns(), self.objectives(), self.constraints())
    }

    /// Refuses a setting, named by `what`, that makes batches or populations of `members` designs too
    /// large for the memory.
    pub fn require_room(&self, members: usize, what: &str) -> Result<(), Error> {
        // Parents, offspring, the proposals, the history and the caller each hold a copy or two.
        const COPIES: f64 = 8.0;
        let width = self.space.columns() + self.objectives() + self.constraints() + 4;
        require_memory(COPIES * members as f64 * width as f64, what)
    }
}
