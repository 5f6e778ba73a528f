//! The diversity rule of NSGA-III (Deb and Jain 2014, Algorithms 3 and 4).

use super::directions::reference_directions;
use super::normalisation::Normalisation;
use super::{Diversity, Fitness};
use crate::base::matrix::{Matrix, MatrixRef, dot, norm};
use crate::base::random::Rng;
use crate::base::simd::{InstructionSet, greater, lanes};

/// So many members meet a direction at once.
const LANES: usize = 32;

/// Prefers the members whose reference direction has the fewest others.
pub struct Niching {
    /// Of length 1.
    directions: Matrix,
    normalisation: Normalisation,
}

impl Niching {
    pub fn new(objectives: usize, population: usize) -> Self {
        let mut directions = reference_directions(objectives, population);
        for row in 0..directions.rows() {
            let length = norm(directions.row(row));
            directions.row_mut(row).iter_mut().for_each(|part| *part /= length);
        }
        Self { directions, normalisation: Normalisation::new(objectives) }
    }

    /// Each member's nearest direction, and its squared distance from that line (Algorithm 3).
    fn associate(&self, members: &Matrix) -> Vec<(usize, f64)> {
        // Single precision confuses only lines within a twentieth of a degree of each other.
        let directions = Vec::from_iter(self.directions.iter().flatten().map(|&part| part as f32));
        let (mut niches, mut block) =
            (Vec::with_capacity(members.rows()), vec![[0.0; LANES]; members.columns()]);
        for points in members.view().values().chunks(LANES * members.columns()) {
            let points = points.chunks_exact(members.columns());
            for (lane, point) in points.clone().enumerate() {
                block.iter_mut().zip(point).for_each(|(values, &value)| values[lane] = value as f32);
            }
            let nearest = InstructionSet::fastest().run(
                #[inline(always)]
                || nearest(&directions, &block),
            );
            niches.extend(points.zip(nearest).map(|(point, niche)| {
                let along = dot(point, self.directions.row(niche as usize));
                (niche as usize, dot(point, point) - along * along)
            }));
        }
        niches
    }

    /// Which of the members from `settled` on fill the places up to `size` (Algorithm 4).
    ///
    /// The paper serves the emptiest niche, one member at a time. Numbering each member by the count that its
    /// niche would have at its turn, and taking the lowest numbers, gives the same choice in one pass.
    fn fill(&self, niches: &[(usize, f64)], settled: usize, size: usize, rng: &mut Rng) -> Vec<usize> {
        let mut counts = vec![0; self.directions.rows()];
        niches[..settled].iter().for_each(|&(niche, _)| counts[niche] += 1);
        let mut waiting: Vec<usize> = (settled..niches.len()).collect();
        rng.shuffle(&mut waiting);
        // An empty niche takes its nearest member first.
        let mut nearest = vec![None; self.directions.rows()];
        for &member in &waiting {
            let (niche, distance) = niches[member];
            if counts[niche] == 0 && nearest[niche].is_none_or(|other: usize| distance < niches[other].1) {
                nearest[niche] = Some(member);
            }
        }
        let turn = |member: usize| {
            let niche = niches[member].0;
            if nearest[niche] == Some(member) {
                return (0, rng.bits(), member);
            }
            counts[niche] += 1;
            (counts[niche] - usize::from(nearest[niche].is_none()), rng.bits(), member)
        };
        let mut turns: Vec<_> = waiting.into_iter().map(turn).collect();
        turns.select_nth_unstable(size - settled);
        turns[..size - settled].iter().map(|&(_, _, member)| member).collect()
    }
}

/// For a block of points, by objective, the directions along which they project farthest.
#[inline(always)]
fn nearest(directions: &[f32], block: &[[f32; LANES]]) -> [u32; LANES] {
    let (mut longest, mut places) = ([0.0; LANES], [0; LANES]);
    for (place, direction) in (0..).zip(directions.chunks_exact(block.len())) {
        let mut along = [0.0; LANES];
        for (values, part) in block.iter().zip(direction) {
            along = lanes(|lane| along[lane] + values[lane] * part);
        }
        // The places rise, so that this is a maximum and not a branch.
        places = lanes(|lane| greater(if along[lane] > longest[lane] { place } else { 0 }, places[lane]));
        longest = lanes(|lane| greater(along[lane], longest[lane]));
    }
    places
}

impl Diversity for Niching {
    fn choose(
        &mut self,
        objectives: MatrixRef,
        fronts: &[&[usize]],
        size: usize,
        rng: &mut Rng,
    ) -> Vec<(usize, f64)> {
        let (Some(first), Some(last)) = (fronts.first(), fronts.last()) else { return Vec::new() };
        let mut rows = fronts.concat();
        let mut members =
            Matrix::from_rows(objectives.columns(), rows.iter().map(|&row| objectives.row(row)));
        self.normalisation.apply(&mut members, first.len());
        if rows.len() > size {
            let settled = rows.len() - last.len();
            let filling = self.fill(&self.associate(&members), settled, size, rng);
            rows.truncate(settled);
            rows.extend(filling.iter().map(|member| last[member - settled]));
        }
        rows.into_iter().map(|row| (row, 0.0)).collect()
    }

    /// Only the violation counts (Jain and Deb 2014, Algorithm 1).
    #[inline]
    fn prefers(&self, one: &Fitness, other: &Fitness) -> bool {
        one.infeasibility < other.infeasibility
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn association_finds_the_nearest_line() {
        let mut rng = Rng::new(0);
        for (objectives, population) in [(1, 10), (2, 9), (5, 210), (8, 100)] {
            let directions = reference_directions(objectives, population);
            let points = (0..50).map(|_| Vec::from_iter((0..objectives).map(|_| rng.unit())));
            let points = Matrix::from_rows(objectives, points);
            for (point, found) in points.iter().zip(Niching::new(objectives, population).associate(&points)) {
                let distance = |line: &[f64]| dot(point, point) - dot(point, line).powi(2) / dot(line, line);
                let least = directions.iter().map(distance).fold(f64::INFINITY, f64::min);
                assert!(
                    (distance(directions.row(found.0)) - least).abs() < 1e-6
                        && (found.1 - least).abs() < 1e-6
                );
            }
        }
    }

    #[test]
    fn the_emptiest_niches_are_served_first_and_by_their_nearest() {
        let niches = [(0, 0.0), (0, 0.0), (1, 0.0), (0, 0.1), (1, 0.1), (2, 0.9), (2, 0.2)];
        for seed in 0..20 {
            let filled = |size| {
                let mut members = Niching::new(2, 3).fill(&niches, 3, size, &mut Rng::new(seed));
                members.sort_unstable();
                members
            };
            assert_eq!((filled(4), filled(6)), (vec![6], vec![4, 5, 6]));
        }
    }
}
