//! What an algorithm has been told and asked, for as long as the lengths of the array outputs may be unknown.
//!
//! The first result fixes them. An algorithm that is then built for the true number of constraints, and taken through
//! the transcript, stands where it would if the lengths had been known all along, as they are when a run is resumed.

use super::history::History;
use crate::algorithm::Algorithm;
use crate::base::matrix::Matrix;
use crate::problem::Task;
use crate::problem::population::{Id, Population};

/// One of the ways in which an algorithm hears of evaluated designs.
pub type Channel = fn(&mut dyn Algorithm, &Population);

pub enum Call {
    Withdraw(Vec<f64>),
    News(Channel, Vec<Id>),
    /// With the designs that it gave.
    Ask(Option<usize>, Matrix),
}

/// Asks for about `count` further designs, or for a batch.
pub fn ask(algorithm: &mut dyn Algorithm, count: Option<usize>, designs: &mut Matrix) {
    match count {
        None => algorithm.ask(designs),
        Some(count) => algorithm.ask_further(count, designs),
    }
}

/// Repeats the calls, and says whether the algorithm gave the same designs.
pub fn repeat(calls: &[Call], algorithm: &mut dyn Algorithm, task: &Task, history: &History) -> bool {
    let mut evaluated = task.population();
    for call in calls {
        match call {
            Call::Withdraw(design) => algorithm.withdraw(design),
            Call::News(channel, ids) => {
                history.gather(ids, &mut evaluated);
                channel(algorithm, &evaluated);
            }
            Call::Ask(count, given) => {
                let mut designs = Matrix::new(given.columns());
                ask(algorithm, *count, &mut designs);
                if designs != *given {
                    return false;
                }
            }
        }
    }
    true
}
