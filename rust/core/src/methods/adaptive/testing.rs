//! What the unit tests of this algorithm's parts share.

use super::search::Search;
use super::state::State;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::criteria::{Criteria, Limit, Objective};
use crate::problem::population::Population;
use crate::space::Space;
use crate::testing::real;

/// Reals in [0, 1]. The outputs are two objectives, and one more that the `limits` are on.
pub fn task(variables: usize, limits: Vec<Limit>) -> Task {
    let objectives = (0..2).map(|output| Objective { output, sign: 1.0 }).collect();
    Task {
        space: Space::new(&vec![real(0.0, 1.0); variables]),
        criteria: Criteria { outputs: 3, objectives, limits, ..Criteria::default() },
        cheap: None,
    }
}

pub fn at_most(value: f64) -> Vec<Limit> {
    vec![Limit { output: 2, sign: 1.0, value, slack: 0.0, equality: false, scale: 1.0 }]
}

pub fn equal_to(value: f64, slack: f64) -> Vec<Limit> {
    [1.0, -1.0].map(|sign| Limit { output: 2, sign, value, slack, equality: true, scale: 1.0 }).to_vec()
}

/// Any first variable is optimal, with the others at 0.3. The third output is the second variable.
pub fn valley(x: &[f64]) -> [f64; 3] {
    let distance: f64 = x[1..].iter().map(|value| (value - 0.3).powi(2)).sum();
    [x[0] + distance, 1.0 - x[0] + distance, x[1]]
}

pub fn evaluated(task: &Task, designs: &Matrix, function: impl Fn(&[f64]) -> [f64; 3]) -> Population {
    let mut population = task.population();
    for (id, design) in (0..).zip(designs.iter()) {
        let outputs = function(design);
        task.criteria.append(id, design, &outputs, task.criteria.violation(&outputs), &mut population);
    }
    population
}

pub fn sampled(task: &Task, count: usize, rng: &mut Rng) -> Matrix {
    let mut designs = Matrix::new(task.space.columns());
    task.space.sample(count, rng, &mut designs);
    designs
}

/// The state of a search that has been told these designs.
pub fn state(task: &Task, designs: &Matrix, function: impl Fn(&[f64]) -> [f64; 3], rng: &mut Rng) -> State {
    let mut search = Search::new(task.clone(), Vec::new(), rng.split());
    search.tell(&evaluated(task, designs, function));
    search.state
}
