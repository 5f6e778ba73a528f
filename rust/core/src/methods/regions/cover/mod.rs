//! CPOS on boxes: covers the Pareto set or the feasible set of up to four variables.
//!
//! The individuals are cells of a grid that is halved level by level, as in the subdivision methods of Dellnitz,
//! Schütze and Hestermeyer. `pareto` and `feasible` split, mutate and discard them, and `grid` merges them.

mod feasible;
mod grid;
mod model;
mod neighbours;
mod pareto;

use serde::Deserialize;

use self::grid::{Cell, MOST_DIMENSIONS, merge, side};
use super::sampler::Stepper;
use super::samples::{Cube, Samples};
use crate::algorithm::{Algorithm, Answer};
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::problem::Task;

/// Unless the resolution is given, a run ends within this many evaluations.
const ALLOWANCE: usize = 50_000;

/// The set to cover.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Seek {
    /// The feasible designs that no other dominates.
    Pareto,
    /// All feasible designs.
    Feasible,
}

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// The set to cover.
    pub seek: Seek,
    /// The most that a side of the finest cells may be, as a share of its variable's range.
    pub resolution: Option<f64>,
}

/// The most samples of a run that starts with `given` ones. If its `last` level is set, that may cost anything.
fn most_samples(last: Option<u32>, given: usize) -> usize {
    if last.is_some() { usize::MAX } else { given + ALLOWANCE }
}

/// The answer with these cells as its boxes.
fn answer(
    samples: &Samples,
    front: &[usize],
    cells: impl IntoIterator<Item = Cell>,
    level: u32,
    check: &[f64],
) -> Answer {
    let boxes = merge(cells);
    let volume = boxes.iter().fold(0.0, |sum, bounds| sum + bounds.volume());
    samples.answer(front, &boxes, &[("grid", &[side(level), volume]), ("check", check)])
}

/// The algorithm at its start.
pub fn build(settings: &Settings, task: &Task, rng: Rng) -> Result<Box<dyn Algorithm>, Error> {
    let cube = Cube::new(task, MOST_DIMENSIONS, None)?;
    let last = settings.resolution.map(|side| ((-side.log2()).ceil() as u32).min(grid::FINEST));
    let dimensions = task.space.genes().len();
    Ok(match settings.seek {
        Seek::Pareto => {
            let start = pareto::Cover::new(dimensions, last);
            Box::new(Stepper::new(task, cube, start, rng, move |sampler| pareto::search(sampler, last)))
        }
        Seek::Feasible => {
            let start = feasible::Cover::new(dimensions, last);
            Box::new(Stepper::new(task, cube, start, rng, move |sampler| feasible::search(sampler, last)))
        }
    })
}
