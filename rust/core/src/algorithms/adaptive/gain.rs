//! The value of a design: its gain in hypervolume, estimated along directions from the reference point.
//!
//! A design's reach along direction `w` is `min_i (reference_i - f_i) / w_i`. With `w` uniform on the simplex,
//! the hypervolume of a set is proportional to the mean of its greatest reach to the power `m`. Directions
//! and distances are stored already raised to that power, which leaves only products and minima to do.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use pulp::Arch;

use crate::random::Rng;

const LANES: usize = 16;
type Lanes = [f32; LANES];

/// With these three limits every factor, distance and least product fits an `f32`.
const HIGHEST_POWER: usize = 10;
const LEAST_WEIGHT: f64 = 1e-3;
const FARTHEST: f64 = 30.0;

/// Evenly spread directions.
pub struct Directions {
    objectives: usize,
    /// `(m w_i)^-m`, a block of directions after another, and within a block by objective.
    factors: Vec<Lanes>,
}

impl Directions {
    /// A randomly shifted lattice, which estimates a volume far better than independent draws.
    pub fn new(objectives: usize, rng: &mut Rng) -> Self {
        let count = match objectives {
            1 => LANES,
            2 => 1024,
            _ => 4096,
        };
        let strides = lattice_strides(count, objectives - 1);
        let shifts: Vec<f64> = strides.iter().map(|_| rng.unit()).collect();
        let mut factors = vec![[0.0; LANES]; count / LANES * objectives];
        for direction in 0..count {
            // Breaking a stick turns a point of the cube into a uniform point of the simplex.
            let mut rest = 1.0;
            for objective in 0..objectives {
                let kept = strides.get(objective).map_or(0.0, |stride| {
                    let coordinate = (shifts[objective] + direction as f64 * stride).fract();
                    coordinate.powf(1.0 / (objectives - 1 - objective) as f64)
                });
                let weight = (rest * (1.0 - kept) * objectives as f64).max(LEAST_WEIGHT);
                rest *= kept;
                factors[direction / LANES * objectives + objective][direction % LANES] =
                    weight.powi(-power(objectives)) as f32;
            }
        }
        Self { objectives, factors }
    }
}

fn power(objectives: usize) -> i32 {
    objectives.min(HIGHEST_POWER) as i32
}

/// Equal steps in the first coordinate, and powers of the generalised golden ratio in the others.
fn lattice_strides(count: usize, dimensions: usize) -> Vec<f64> {
    let ratio = (0..40).fold(2.0_f64, |ratio, _| (1.0 + ratio).powf(1.0 / dimensions.max(2) as f64));
    (0..dimensions)
        .map(|axis| if axis == 0 { 1.0 / count as f64 } else { ratio.powi(-(axis as i32)) })
        .collect()
}

/// How far a set of designs reaches in each direction. Objectives are scaled so that the front spans 0 to 1.
#[derive(Clone)]
pub struct Envelope {
    directions: Arc<Directions>,
    reference: f64,
    reach: Vec<Lanes>,
    owners: Vec<[u32; LANES]>,
    arch: Arch,
}

/// The owner of a direction that no design reaches.
const NOBODY: u32 = u32::MAX;

impl Envelope {
    /// The envelope of no design, with the reference point at `reference` in every objective.
    pub fn new(directions: &Arc<Directions>, reference: f64) -> Self {
        let blocks = directions.factors.len() / directions.objectives;
        let (reach, owners) = (vec![[0.0; LANES]; blocks], vec![[NOBODY; LANES]; blocks]);
        Self { directions: Arc::clone(directions), reference, reach, owners, arch: Arch::new() }
    }

    /// The distances to the reference, or `None` if the design does not dominate it.
    fn distances(&self, objectives: &[f64]) -> Option<Vec<f32>> {
        let raised = |distance: f64| distance.min(FARTHEST).powi(power(objectives.len())) as f32;
        let distances = objectives.iter().map(|value| 1.0 - value / self.reference);
        distances.map(|distance| (distance > 0.0).then(|| raised(distance))).collect()
    }

    /// The hypervolume that a design would add, in a unit that depends only on the reference.
    pub fn gain(&self, objectives: &[f64]) -> f64 {
        let Some(distances) = self.distances(objectives) else { return 0.0 };
        let sums = self.arch.dispatch(
            #[inline(always)]
            || {
                let mut sums = [0.0; LANES];
                for (factors, held) in self.directions.factors.chunks_exact(distances.len()).zip(&self.reach)
                {
                    let reach = reach(factors, &distances);
                    for lane in 0..LANES {
                        let rise = reach[lane] - held[lane];
                        sums[lane] += if rise > 0.0 { rise } else { 0.0 };
                    }
                }
                sums
            },
        );
        sums.iter().map(|&sum| f64::from(sum)).sum::<f64>() / (self.reach.len() * LANES) as f64
    }

    /// Adds a design, which becomes the owner of the directions in which it reaches farthest.
    pub fn add(&mut self, objectives: &[f64], owner: usize) {
        let Some(distances) = self.distances(objectives) else { return };
        let blocks = self.directions.factors.chunks_exact(distances.len());
        self.arch.dispatch(
            #[inline(always)]
            || {
                for (factors, (held, owners)) in blocks.zip(self.reach.iter_mut().zip(&mut self.owners)) {
                    let reach = reach(factors, &distances);
                    *owners = std::array::from_fn(|lane| {
                        if reach[lane] > held[lane] { owner as u32 } else { owners[lane] }
                    });
                    *held =
                        std::array::from_fn(
                            |lane| if reach[lane] > held[lane] { reach[lane] } else { held[lane] },
                        );
                }
            },
        );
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

    /// Adds up to `count` designs, each time the one of most gain × weight, and returns their indices.
    ///
    /// `offer` gives a design's objectives and weight. `gains` are upper bounds of the weighted gains: a gain
    /// only falls as designs are added, so most need never be worked out again.
    pub fn take_best<'a>(
        &mut self,
        count: usize,
        gains: impl Iterator<Item = f64>,
        offer: impl Fn(usize) -> (&'a [f64], f64),
    ) -> Vec<usize> {
        let mut queue: BinaryHeap<Bid> = gains
            .enumerate()
            .filter(|&(_, gain)| gain > 0.0)
            .map(|(index, gain)| Bid { gain, index })
            .collect();
        let mut taken = Vec::new();
        while taken.len() < count
            && let Some(Bid { index, .. }) = queue.pop()
        {
            let (objectives, weight) = offer(index);
            let gain = weight * self.gain(objectives);
            if gain > 0.0 && queue.peek().is_none_or(|next| gain >= 0.9 * next.gain) {
                self.add(objectives, index);
                taken.push(index);
            } else if gain > 0.0 {
                queue.push(Bid { gain, index });
            }
        }
        taken
    }
}

#[inline(always)]
fn reach(factors: &[Lanes], distances: &[f32]) -> Lanes {
    let mut least = [f32::INFINITY; LANES];
    for (factors, distance) in factors.iter().zip(distances) {
        for lane in 0..LANES {
            let reach = factors[lane] * distance;
            least[lane] = if reach < least[lane] { reach } else { least[lane] };
        }
    }
    least
}

#[derive(PartialEq)]
struct Bid {
    gain: f64,
    index: usize,
}

impl Eq for Bid {}

impl PartialOrd for Bid {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Bid {
    fn cmp(&self, other: &Self) -> Ordering {
        self.gain.total_cmp(&other.gain).then(self.index.cmp(&other.index))
    }
}
