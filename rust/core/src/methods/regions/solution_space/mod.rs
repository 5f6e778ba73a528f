//! One box, as large as it can be found, in which every design is feasible: the solution space of Zimmermann and
//! von Hoessle.
//!
//! Random samples hardly ever come near the corners of a box in many variables, and that is where it fails. So
//! `worst_case` searches a trial box for the worst design of each constraint, `cut` models the constraint there,
//! and `program` gives the largest box that the cuts allow as the next trial. `wall` makes cuts where the outputs
//! show no slope. `growth` repeats that, and in `best` random samples check the result.

mod best;
mod collapse;
mod cut;
mod growth;
mod program;
mod start;
mod strays;
mod wall;
mod worst_case;

use serde::Deserialize;

use self::best::{Best, check_last};
use self::collapse::has_collapsed;
use self::growth::Growth;
use self::start::{clearances, find_starts};
use super::bounds::distance;
use super::sampler::{Sampler, Stepper};
use super::samples::Cube;
use crate::algorithm::Algorithm;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::problem::Task;

/// The time of the program grows with the cube of this.
const MOST_DIMENSIONS: usize = 100;
/// Without `around`, boxes are grown from up to this many designs.
const MOST_STARTS: usize = 6;
/// A further start is made only while the run has taken fewer evaluations than this.
const START_ALLOWANCE: usize = 15_000;

/// The settings.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    /// A valid design that the box must hold.
    pub around: Option<Vec<f64>>,
}

/// The algorithm at its start.
pub fn build(settings: &Settings, task: &Task, rng: Rng) -> Result<Box<dyn Algorithm>, Error> {
    let cube = Cube::new(task, MOST_DIMENSIONS, settings.around.as_deref())?;
    let around = settings.around.as_deref().map(|design| cube.point(design));
    Ok(Box::new(Stepper::new(task, cube, Best::new(around), rng, search)))
}

/// The whole run.
async fn search(mut sampler: Sampler<Best>) -> Sampler<Best> {
    if let Some(around) = sampler.findings.around.clone() {
        let found = sampler.sample(std::slice::from_ref(&around)).await;
        if found.iter().any(|&sample| sampler.samples.is_feasible(sample)) {
            Growth::new(&mut sampler, around).run(&[]).await;
        }
    } else {
        grow_from_several_starts(&mut sampler).await;
    }
    if let Some(result) = sampler.findings.result(&sampler.samples) {
        sampler.findings.has_collapsed = has_collapsed(&mut sampler, &result).await;
        check_last(&mut sampler, result).await;
    }
    sampler
}

async fn grow_from_several_starts(sampler: &mut Sampler<Best>) {
    let given = sampler.samples.len();
    find_starts(sampler).await;
    let (mut starts, mut boxes) = (clearances(&sampler.samples), Vec::new());
    for _ in 0..MOST_STARTS {
        let best = starts.iter().filter(|start| start.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some(&(start, _)) = best.filter(|_| sampler.samples.len() < given + START_ALLOWANCE) else {
            break;
        };
        let start = sampler.samples.point(start).to_vec();
        let grown = Growth::new(sampler, start.clone()).run(&boxes).await;
        for (other, clearance) in &mut starts {
            let point = sampler.samples.point(*other);
            *clearance = clearance.min(grown.distance(point)).min(distance(&start, point));
        }
        boxes.push(grown);
    }
    // A later start may have come upon an infeasible design in the best box.
    if let Some(best) = sampler.findings.current.clone() {
        Growth::new(sampler, best.anchor).consolidate(best.bounds).await;
    }
}
