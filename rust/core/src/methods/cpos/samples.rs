//! Every evaluated position in rising order, each judged against all the others.

use std::ops::Range;

use super::interval::Verdicts;
use crate::base::matrix::{keep, marked};
use crate::dominance::{dominates, is_nondominated};
use crate::problem::population::{Id, Population};

/// Up to this many new samples are compared with the front one by one; more are sorted together with it.
const FEW: usize = 16;

/// The samples. An infeasible or failed one counts as dominated.
#[derive(Clone)]
pub struct LineSamples {
    /// Batch after batch.
    designs: Population,
    /// The member of `designs` at each place.
    members: Vec<usize>,
    /// The non-dominated members.
    front: Vec<usize>,
    verdicts: Verdicts,
}

impl LineSamples {
    /// No samples yet. `designs` is an empty population of the problem's shape.
    pub fn new(designs: Population) -> Self {
        let verdicts = Verdicts::new(Vec::new(), std::iter::empty());
        Self { designs, members: Vec::new(), front: Vec::new(), verdicts }
    }

    /// Takes in those of the designs that are at new positions.
    pub fn add(&mut self, batch: &Population) {
        let known = self.designs.len();
        let position = |member: usize| batch.x.row(member)[0];
        let mut fresh: Vec<usize> =
            (0..batch.len()).filter(|&member| !self.verdicts.contains(position(member))).collect();
        fresh.sort_unstable_by(|&a, &b| position(a).total_cmp(&position(b)));
        fresh.dedup_by_key(|member| position(*member));
        fresh.into_iter().for_each(|member| self.designs.push(batch, member));
        let new = known..self.designs.len();
        self.designs.hide_failed_objectives(new.clone());
        self.update_front(new.clone());

        let position = |member: usize| self.designs.x.row(member)[0];
        let (mut x, mut members) =
            (Vec::with_capacity(known + new.len()), Vec::with_capacity(known + new.len()));
        let mut copied = 0;
        for member in new {
            let place = self.verdicts.place(position(member));
            x.extend_from_slice(&self.verdicts.x()[copied..place]);
            members.extend_from_slice(&self.members[copied..place]);
            x.push(position(member));
            members.push(member);
            copied = place;
        }
        x.extend_from_slice(&self.verdicts.x()[copied..]);
        members.extend_from_slice(&self.members[copied..]);

        let mut dominated = vec![true; members.len()];
        self.front.iter().for_each(|&member| dominated[member] = false);
        self.verdicts = Verdicts::new(x, members.iter().map(|&member| dominated[member]));
        self.members = members;
    }

    fn update_front(&mut self, new: Range<usize>) {
        let (f, front) = (&self.designs.f, &mut self.front);
        let feasible = new.clone().filter(|&member| self.designs.is_feasible(member));
        if new.len() > FEW {
            front.extend(feasible);
            let survivors = marked(&is_nondominated(f.select(front).view()));
            return keep(front, &survivors);
        }
        for member in feasible {
            if !front.iter().any(|&other| dominates(f.row(other), f.row(member))) {
                front.retain(|&other| !dominates(f.row(member), f.row(other)));
                front.push(member);
            }
        }
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// The positions, and which are dominated.
    pub fn verdicts(&self) -> &Verdicts {
        &self.verdicts
    }

    /// The position at a place.
    pub fn x(&self, place: usize) -> f64 {
        self.verdicts.x()[place]
    }

    /// The design's id at a place.
    pub fn id(&self, place: usize) -> Id {
        self.designs.ids[self.members[place]]
    }

    /// The number of objectives.
    pub fn objectives(&self) -> usize {
        self.designs.f.columns()
    }

    /// The objectives at a place.
    pub fn f(&self, place: usize) -> &[f64] {
        self.designs.f.row(self.members[place])
    }

    /// The violation at a place: 0 if feasible, and infinite if failed.
    pub fn violation(&self, place: usize) -> f64 {
        self.designs.violation[self.members[place]]
    }

    /// The violation of the constraints that are known at a place. It is infinite if the sample failed and
    /// breaks none of them, since it then shows no way to a feasible one.
    pub fn known_violation(&self, place: usize) -> f64 {
        let member = self.members[place];
        if self.designs.is_informative(member) { self.designs.known_violation[member] } else { f64::INFINITY }
    }

    /// Whether the sample at a place meets every constraint.
    pub fn is_feasible(&self, place: usize) -> bool {
        self.violation(place) == 0.0
    }

    /// The places on either side of one, as far as there are any.
    pub fn neighbours(&self, place: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let count = self.len();
        [place.wrapping_sub(1), place + 1].into_iter().filter(move |&other| other < count)
    }

    /// Whether any sample meets every constraint.
    pub fn has_feasible(&self) -> bool {
        !self.front.is_empty()
    }
}

/// Feasible samples of a function at these positions.
#[cfg(test)]
pub fn sampled<const M: usize>(positions: &[f64], function: impl Fn(f64) -> [f64; M]) -> Population {
    let mut designs =
        crate::testing::population(&Vec::from_iter(positions.iter().map(|&x| (function(x), 0.0))));
    designs.x = crate::base::matrix::Matrix::from_rows(1, positions.iter().map(|&x| [x]));
    designs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    #[test]
    fn the_size_of_the_batches_does_not_change_the_verdicts() {
        let mut rng = Rng::new(0);
        let positions: Vec<f64> = (0..300).map(|_| rng.between(-9.0, 9.0)).collect();
        let function = |x: f64| [(5.0 * x.sin()).round(), (5.0 * x.cos()).round()];
        for size in [1, FEW, FEW + 1, 300] {
            let mut samples = LineSamples::new(Population::new(1, 2, 0));
            positions.chunks(size).for_each(|batch| samples.add(&sampled(batch, function)));
            assert!(samples.verdicts().x().is_sorted() && samples.len() == 300);
            for place in 0..300 {
                let own = function(samples.x(place));
                let dominated = positions.iter().any(|&x| dominates(&function(x), &own));
                assert_eq!((samples.f(place), samples.verdicts().is_dominated(place)), (&own[..], dominated));
            }
        }
    }
}
