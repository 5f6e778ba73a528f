//! Designs from the front itself: a plane through some neighbours maps a place on the front back to a design.
//!
//! That fills gaps for almost no thought. It also averages away the neighbours' own distances from the Pareto
//! set, which is more than a model can resolve when there are many variables.

use crate::base::matrix::{Matrix, dot};
use crate::base::random::Rng;
use crate::methods::adaptive::proposer::{Context, Proposal, Proposer};
use crate::methods::adaptive::state::State;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::dense::product;

const PRIOR_REWARD: f64 = 0.3;
const LEAST_SHARE: f64 = 0.03;
/// The members of the front, for each objective, from which a plane is worth fitting.
const LEAST_MEMBERS: usize = 3;
/// It fits a plane for each design and so many more, and tries so many places on each.
const SPARE_PLANES: usize = 3;
const PLACES: usize = 4;
/// For each objective. Few follow a curved Pareto set, and many average its noise away.
const MOST_NEIGHBOURS: usize = 12;
/// A place lies up to this part of the way toward a neighbour, or away from it.
const REACH: f64 = 0.7;
/// Keeps the fit regular when the neighbours lie in a line.
const RIDGE: f64 = 1e-4;

pub struct Interpolation;

impl Proposer for Interpolation {
    fn prior_reward(&self) -> f64 {
        PRIOR_REWARD
    }

    fn least_share(&self, state: &State) -> Option<f64> {
        let objectives = state.task.objectives();
        let spans_a_plane = objectives > 1 && state.archive.front.len() > LEAST_MEMBERS * objectives;
        (spans_a_plane && !state.encoding.numbers.is_empty()).then_some(LEAST_SHARE)
    }

    fn propose(&mut self, count: usize, context: &mut Context) -> Vec<Proposal> {
        let Context { state, expected, rng } = context;
        let (archive, objectives) = (&state.archive, state.task.objectives());
        let scaled = Matrix::from_rows(objectives, (0..archive.len()).map(|member| archive.scaled(member)));
        let mut offers = Vec::new();
        for _ in 0..count + SPARE_PLANES {
            let size =
                rng.log_uniform(objectives as f64 + 1.0, (MOST_NEIGHBOURS * objectives) as f64) as usize;
            let plane = Plane::new(neighbours(archive.draw_elite(rng), size, &scaled, state), &scaled);
            offers.extend((0..PLACES).filter_map(|_| plane.as_ref()?.offer(state, rng)));
        }
        let gains: Vec<f64> = offers.iter().map(|offer| expected.gain(&offer.objectives)).collect();
        let taken = expected.take_best(count, gains.into_iter(), |index| (&offers[index].objectives, 1.0));
        taken.into_iter().map(|index| Proposal::new(offers[index].design.clone())).collect()
    }
}

/// `base`, and then the members of the front that are nearest to it and differ only in their numbers.
fn neighbours(base: usize, size: usize, scaled: &Matrix, state: &State) -> Vec<usize> {
    let others = |member: usize| &state.archive.features.row(member)[state.encoding.numbers.len()..];
    let distance = |member: usize| {
        scaled.row(member).iter().zip(scaled.row(base)).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
    };
    let alike =
        state.archive.front.iter().filter(|&&member| member != base && others(member) == others(base));
    let mut nearest: Vec<(u64, usize)> = alike.map(|&member| (distance(member).to_bits(), member)).collect();
    if nearest.len() >= size {
        nearest.select_nth_unstable(size - 1);
        nearest.truncate(size - 1);
    }
    nearest.sort_unstable();
    std::iter::once(base).chain(nearest.into_iter().map(|(_, member)| member)).collect()
}

struct Offer {
    design: Vec<f64>,
    objectives: Vec<f64>,
}

/// A least-squares fit of anything to the members' places on the front.
struct Plane<'a> {
    members: Vec<usize>,
    scaled: &'a Matrix,
    /// The members' objectives about their mean, without the part that is common to all objectives.
    places: Matrix,
    /// Of the products of the places' columns.
    factor: Cholesky,
}

impl<'a> Plane<'a> {
    /// `None` if all members are in one place.
    fn new(members: Vec<usize>, scaled: &'a Matrix) -> Option<Self> {
        let (mut places, size) = (scaled.select(&members), scaled.columns());
        let mean = |column| places.iter().map(|place| place[column]).sum::<f64>() / members.len() as f64;
        let means: Vec<f64> = (0..size).map(mean).collect();
        for row in 0..members.len() {
            let place = places.row_mut(row);
            let common = (place.iter().sum::<f64>() - means.iter().sum::<f64>()) / size as f64;
            place.iter_mut().zip(&means).for_each(|(value, mean)| *value -= mean + common);
        }
        let system = product(&places.transposed(), &places);
        let ridge = RIDGE * (0..size).map(|column| system[(column, column)]).sum::<f64>();
        Some(Self { members, scaled, places, factor: Cholesky::new(system.plus_diagonal(ridge))? })
    }

    /// The weight of each member in the fit's change over `shift`.
    fn weights(&self, shift: &[f64]) -> Vec<f64> {
        let solution = self.factor.solve(shift.to_vec());
        self.places.iter().map(|place| dot(place, &solution)).collect()
    }

    /// The design at a random place near the first member. `None` if all members are in one place.
    fn offer(&self, state: &State, rng: &mut Rng) -> Option<Offer> {
        let (base, count) = (self.members[0], self.members.len());
        let mut shift = vec![0.0; self.places.columns()];
        for _ in 1..shift.len() {
            let other =
                self.places.row((1 + rng.below(2 * shift.len()).min(rng.below(count))).min(count - 1));
            let reach = rng.between(-REACH, REACH);
            for ((shift, other), own) in shift.iter_mut().zip(other).zip(self.places.row(0)) {
                *shift += reach * (other - own);
            }
        }
        // The objectives start from the base's own, since a plane misses the curve of the front.
        let mut objectives = self.scaled.row(base).to_vec();
        let moved = self.weights(&shift);
        for (&member, weight) in self.members.iter().zip(&moved) {
            objectives
                .iter_mut()
                .zip(self.scaled.row(member))
                .for_each(|(sum, value)| *sum += weight * value);
        }
        let (smoothed, mut design) =
            (self.weights(self.places.row(0)), state.archive.members.x.row(base).to_vec());
        for (number, axis) in state.encoding.numbers.iter().enumerate() {
            let unit = |member: usize| state.archive.features.row(member)[number];
            let term = |row: usize| {
                (1.0 / count as f64 + smoothed[row] + moved[row]) * (unit(self.members[row]) - unit(base))
            };
            let step: f64 = (0..count).map(term).sum();
            if step != 0.0 {
                design[axis.column] = axis.value(unit(base) + step);
            }
        }
        let is_sound =
            moved.iter().all(|weight| weight.is_finite()) && design != state.archive.members.x.row(base);
        is_sound.then_some(Offer { design, objectives })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::adaptive::testing::{state, task, valley};

    #[test]
    fn proposals_are_nearer_the_pareto_set_than_the_front_is() {
        let (task, mut rng) = (task(9, vec![]), Rng::new(0));
        let mut front = Matrix::new(9);
        for place in 0..40 {
            let design = front.push_filled(0.3);
            design.iter_mut().for_each(|value| *value += if rng.chance(0.5) { 0.01 } else { -0.01 });
            design[0] = f64::from(place) / 39.0;
        }
        let mut state = state(&task, &front, valley, &mut rng);
        let expected = &mut state.archive.hypervolume.clone();
        let proposals =
            Interpolation.propose(20, &mut Context { state: &mut state, expected, rng: &mut rng });
        let distance = |design: &[f64]| valley(design)[0] - design[0];
        let total: f64 = proposals.iter().map(|proposal| distance(&proposal.design)).sum();
        assert_eq!(proposals.len(), 20);
        assert!(total / 20.0 < 0.5 * distance(front.row(0)));
    }
}
