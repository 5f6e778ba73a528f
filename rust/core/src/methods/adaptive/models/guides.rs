//! Results that only guide the search: those of a similar function, and those of designs that are not in the space.

use std::sync::{Arc, OnceLock};

use crate::problem::Task;
use crate::problem::population::Population;
use crate::surrogate::{Encoding, Guide, guide};

/// The rows, and a model of each of their outputs, which is fitted when it is first needed.
pub struct Guides {
    pub rows: Population,
    /// By slot.
    models: Vec<OnceLock<Option<Arc<Guide>>>>,
}

impl Guides {
    pub fn new(task: &Task) -> Self {
        Self { rows: task.population(), models: Vec::new() }
    }

    pub fn add(&mut self, rows: &Population, task: &Task) {
        (0..rows.len()).for_each(|row| self.rows.push(rows, row));
        self.models = vec![OnceLock::new(); task.objectives() + task.constraints()];
    }

    /// That of an objective or a limit, in the terms of its [`Target`](super::Target).
    pub fn of(&self, slot: usize, task: &Task, encoding: &Encoding) -> Option<&Arc<Guide>> {
        let value = |row: usize| match slot.checked_sub(task.objectives()) {
            None => self.rows.f.row(row)[slot],
            Some(place) => self.rows.g.row(row)[place] + task.criteria.limits[place].bound(),
        };
        let fit = || guide(encoding, self.rows.x.view(), &Vec::from_iter((0..self.rows.len()).map(value)));
        self.models.get(slot)?.get_or_init(fit).as_ref()
    }
}
