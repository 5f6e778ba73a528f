//! The hypervolume indicator, and what a design would add to it, estimated along directions from the reference
//! point. The method is that of Deng and Zhang (2019), with directions on a cube in place of the sphere, so that each
//! stands for the same share of the volume however many objectives there are.
//!
//! A design's reach along direction `w` is `min_i (reference_i - f_i) / w_i`. With `w` uniform on the faces,
//! the hypervolume of a set is proportional to the mean of its greatest reach to the power `m`. Directions
//! and distances are stored already raised to that power, which leaves only products and minima to do.

mod directions;

use std::collections::BinaryHeap;
use std::sync::Arc;

pub use self::directions::Directions;
use self::directions::{LANES, Lanes, power};
use crate::base::simd::{InstructionSet, greater, lanes, lesser};

/// Distances are cut off here, so that their powers fit an `f32`.
const FARTHEST: f64 = 30.0;
/// The owner of a direction that no design reaches.
const NOBODY: u32 = u32::MAX;
/// A greedy choice settles for this share of the greatest gain, which spares it most of its work.
const NEARLY_BEST: f64 = 0.9;

/// The hypervolume of a set of designs, held as how far the set reaches in each direction.
///
/// Objectives are minimised, and scaled so that the front spans about 0 to 1.
#[derive(Clone)]
pub struct Hypervolume {
    directions: Arc<Directions>,
    reference: Vec<f64>,
    reach: Vec<Lanes>,
    owners: Vec<[u32; LANES]>,
    /// For each block and objective, the distance that a design must exceed to gain anything there. A design
    /// gains in few blocks, and these find them, a group of [`LANES`] blocks at a time.
    thresholds: Vec<Lanes>,
    instructions: InstructionSet,
}

impl Hypervolume {
    /// The hypervolume of no design, against a reference point above 0.
    pub fn new(directions: &Arc<Directions>, reference: Vec<f64>) -> Self {
        let blocks = directions.blocks();
        Self {
            reach: vec![[0.0; LANES]; blocks],
            owners: vec![[NOBODY; LANES]; blocks],
            thresholds: vec![[0.0; LANES]; blocks / LANES * directions.objectives],
            directions: Arc::clone(directions),
            reference,
            instructions: InstructionSet::fastest(),
        }
    }

    /// The distances to the reference, or `None` if the design does not dominate it.
    fn distances(&self, objectives: &[f64]) -> Option<Vec<f32>> {
        let mut pairs = objectives.iter().zip(&self.reference);
        let raised = |(value, reference): (&f64, &f64)| {
            (1.0 - value / reference).min(FARTHEST).powi(power(objectives.len())) as f32
        };
        let all = pairs.clone();
        pairs.all(|(value, reference)| value < reference).then(|| all.map(raised).collect())
    }

    /// A bit for each block of a group in which a design may gain.
    #[inline(always)]
    fn open_blocks(&self, group: usize, distances: &[f32]) -> u32 {
        let mut margins = [f32::INFINITY; LANES];
        for (thresholds, distance) in self.thresholds[group * distances.len()..].iter().zip(distances) {
            margins = lanes(|lane| lesser(distance - thresholds[lane], margins[lane]));
        }
        let bits: [u32; LANES] = lanes(|lane| u32::from(margins[lane] > 0.0) << lane);
        bits.iter().sum()
    }

    /// The hypervolume that a design would add, in a unit that depends only on the reference.
    pub fn gain(&self, objectives: &[f64]) -> f64 {
        let Some(distances) = self.distances(objectives) else { return 0.0 };
        let sums = self.instructions.run(
            #[inline(always)]
            || {
                let mut sums = [0.0; LANES];
                for group in 0..self.reach.len() / LANES {
                    let mut open = self.open_blocks(group, &distances);
                    while let Some(block) = next_block(group, &mut open) {
                        let (reach, held) =
                            (reach(self.directions.block(block), &distances), self.reach[block]);
                        sums = lanes(|lane| sums[lane] - lesser(held[lane] - reach[lane], 0.0));
                    }
                }
                sums
            },
        );
        sums.iter().map(|&sum| f64::from(sum)).sum::<f64>() / (self.reach.len() * LANES) as f64
    }

    /// The hypervolume of the designs so far, in the unit of a gain.
    pub fn volume(&self) -> f64 {
        self.reach.as_flattened().iter().map(|&reach| f64::from(reach)).sum::<f64>()
            / self.directions.count() as f64
    }

    /// Adds a design, which becomes the owner of the directions in which it reaches farthest.
    pub fn add(&mut self, objectives: &[f64], owner: usize) {
        let Some(distances) = self.distances(objectives) else { return };
        self.instructions.run(
            #[inline(always)]
            || {
                for group in 0..self.reach.len() / LANES {
                    let mut open = self.open_blocks(group, &distances);
                    while let Some(block) = next_block(group, &mut open) {
                        self.raise(block, &distances, owner as u32);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn raise(&mut self, block: usize, distances: &[f32], owner: u32) {
        let factors = self.directions.block(block);
        let (reach, held, owners) = (reach(factors, distances), self.reach[block], self.owners[block]);
        // A mask, because the compiler turns a choice between integers into branches.
        let won: [u32; LANES] = lanes(|lane| u32::from(reach[lane] > held[lane]).wrapping_neg());
        if won == [0; LANES] {
            return;
        }
        self.owners[block] = lanes(|lane| owner & won[lane] | owners[lane] & !won[lane]);
        let held: Lanes = lanes(|lane| greater(reach[lane], held[lane]));
        self.reach[block] = held;
        for (thresholds, factors) in self.thresholds[block / LANES * factors.len()..].iter_mut().zip(factors)
        {
            // Floats that are not negative sort as their bits do, and a minimum of integers vectorises.
            let needed: [u32; LANES] = lanes(|lane| (held[lane] / factors[lane]).to_bits());
            thresholds[block % LANES] = f32::from_bits(needed.into_iter().fold(u32::MAX, u32::min));
        }
    }

    /// The owner of each direction that has one. A design beside a gap in the front is listed often.
    pub fn owners(&self) -> Vec<usize> {
        self.owners
            .as_flattened()
            .iter()
            .filter(|&&owner| owner != NOBODY)
            .map(|&owner| owner as usize)
            .collect()
    }

    /// Adds up to `count` designs, each time one of nearly the most gain × weight, and returns their indices.
    ///
    /// `offer` gives a design's objectives and weight. `gains` are upper bounds of the weighted gains: a gain
    /// only falls as designs are added, so most need never be worked out again.
    pub fn take_best<'a>(
        &mut self,
        count: usize,
        gains: impl Iterator<Item = f64>,
        offer: impl Fn(usize) -> (&'a [f64], f64),
    ) -> Vec<usize> {
        let bids = gains.enumerate().filter(|&(_, gain)| gain > 0.0);
        let mut queue: BinaryHeap<_> = bids.map(|(index, gain)| (gain.to_bits(), index)).collect();
        let mut taken = Vec::new();
        while taken.len() < count
            && let Some((_, index)) = queue.pop()
        {
            let (objectives, weight) = offer(index);
            let gain = weight * self.gain(objectives);
            if gain > 0.0 && queue.peek().is_none_or(|&(next, _)| gain >= NEARLY_BEST * f64::from_bits(next))
            {
                self.add(objectives, index);
                taken.push(index);
            } else if gain > 0.0 {
                queue.push((gain.to_bits(), index));
            }
        }
        taken
    }
}

#[inline(always)]
fn next_block(group: usize, open: &mut u32) -> Option<usize> {
    let block = (*open != 0).then_some(group * LANES + open.trailing_zeros() as usize);
    *open &= open.wrapping_sub(1);
    block
}

#[inline(always)]
fn reach(factors: &[Lanes], distances: &[f32]) -> Lanes {
    let mut least = [f32::INFINITY; LANES];
    for (factors, distance) in factors.iter().zip(distances) {
        least = lanes(|lane| lesser(factors[lane] * distance, least[lane]));
    }
    least
}

#[cfg(test)]
mod tests;
