//! The list of methods, and how each is built from its settings.

use serde::Deserialize;

use crate::algorithm::Algorithm;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::methods::outside::NearOutside;
use crate::methods::repair::with_repair;
use crate::methods::{adaptive, cpos, ev_moga, normal_constraint, nsga, ray_tai_seow, regions};
use crate::problem::Task;

/// The choice of algorithm, with its settings.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "name")]
#[allow(missing_docs, reason = "each module describes its own")]
pub enum Settings {
    Adaptive(adaptive::Settings),
    EvMOGA(ev_moga::Settings),
    NSGA2(nsga::Settings),
    NSGA3(nsga::Settings),
    CPOS(cpos::Settings),
    /// CPOS in several variables, or for the feasible set.
    Cover(regions::cover::Settings),
    SolutionSpace(regions::solution_space::Settings),
    RayTaiSeow(ray_tai_seow::Settings),
    NormalConstraint(normal_constraint::Settings),
}

impl Settings {
    /// Whether the algorithm can take a repaired design in the place of its own. One that maps out a region
    /// must hear instead that the design does not belong to it.
    pub fn takes_repairs(&self) -> bool {
        !matches!(self, Self::CPOS(_) | Self::Cover(_) | Self::SolutionSpace(_))
    }

    /// The algorithm at its start.
    pub fn build(&self, task: Task, rng: Rng) -> Result<Box<dyn Algorithm>, Error> {
        Ok(match self {
            Self::Adaptive(settings) => Box::new(adaptive::Adaptive::new(settings, task, rng)?),
            Self::EvMOGA(settings) => {
                genetic(task, rng, |task, rng| ev_moga::EvMoga::new(settings, task, rng))?
            }
            Self::NSGA2(settings) => genetic(task, rng, |task, rng| nsga::nsga2(settings, task, rng))?,
            Self::NSGA3(settings) => genetic(task, rng, |task, rng| nsga::nsga3(settings, task, rng))?,
            Self::CPOS(settings) => Box::new(cpos::Cpos::new(settings, task, rng)?),
            Self::Cover(settings) => regions::cover::build(settings, &task, rng)?,
            Self::SolutionSpace(settings) => regions::solution_space::build(settings, &task, rng)?,
            Self::RayTaiSeow(settings) => {
                genetic(task, rng, |task, rng| ray_tai_seow::RayTaiSeow::new(settings, task, rng))?
            }
            Self::NormalConstraint(settings) => {
                genetic(task, rng, |task, rng| normal_constraint::NormalConstraint::new(settings, task, rng))?
            }
        })
    }
}

/// A genetic algorithm with what all of them share: the use of outside designs, and the repair of equalities.
fn genetic<A: Algorithm + 'static>(
    task: Task,
    rng: Rng,
    build: impl FnOnce(Task, Rng) -> Result<A, Error>,
) -> Result<Box<dyn Algorithm>, Error> {
    // Splitting a copy leaves the algorithm's own stream as older run files expect it.
    let spare = rng.clone().split();
    Ok(with_repair(NearOutside::new(build(task.clone(), rng)?, &task, spare), &task))
}
