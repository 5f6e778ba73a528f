//! Cheap outputs for the annealing. Its moves are too many to call the function for each, so the regression learns
//! those outputs from designs that cost nothing, and the offers are then checked.

use super::annealing::Visit;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::gate::Checked;
use crate::methods::adaptive::state::State;
use crate::problem::criteria::Criteria;

/// It learns the cheap outputs from so many random designs for each column, and at most so many.
const CHEAP_SAMPLE_PER_COLUMN: usize = 2;
const LARGEST_CHEAP_SAMPLE: usize = 600;

/// Random designs with their cheap outputs, if there are such outputs.
pub fn sample(state: &State, rng: &mut Rng) -> Vec<Checked> {
    let Some(mut gate) = state.gate().filter(|_| state.task.cheap.is_some()) else { return Vec::new() };
    let (space, mut designs) = (&state.task.space, Matrix::new(state.task.space.columns()));
    space.sample((CHEAP_SAMPLE_PER_COLUMN * space.columns()).min(LARGEST_CHEAP_SAMPLE), rng, &mut designs);
    designs.iter().map(|design| gate.check(design.to_vec())).collect()
}

/// The minimised objectives and then the signed constraints, with NaN for those that are not cheap.
pub fn outputs(point: &Checked, criteria: &Criteria) -> Vec<f64> {
    let all = point.all_outputs(criteria);
    criteria.minimised(&all).chain(criteria.limits.iter().map(|limit| limit.excess(&all))).collect()
}

/// Puts the true values in the place of an offer's predicted cheap outputs, and returns them.
pub fn correct(offer: &mut Visit, state: &State) -> Option<Checked> {
    let point = state.gate().filter(|_| state.task.cheap.is_some())?.check(offer.design.clone());
    for (objective, (slot, value)) in
        offer.objectives.iter_mut().zip(outputs(&point, &state.task.criteria)).enumerate()
    {
        if value.is_finite() {
            *slot = state.archive.normalisation.scale(objective, value);
        }
    }
    offer.violation += point.violation;
    Some(point)
}
