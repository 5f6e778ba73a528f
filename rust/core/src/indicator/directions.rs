//! The directions along which hypervolume is measured.

use crate::base::matrix::Matrix;
use crate::base::random::Rng;

pub const LANES: usize = 16;
pub type Lanes = [f32; LANES];

/// With these two limits every factor fits an `f32`.
const HIGHEST_POWER: usize = 10;
const LEAST_WEIGHT: f64 = 1e-3;

/// Points spread evenly over those faces of the unit cube that do not touch the origin, in blocks of neighbours.
pub struct Directions {
    pub(super) objectives: usize,
    /// `w_i^-m`, a block of directions after another, and within a block by objective.
    factors: Vec<Lanes>,
}

impl Directions {
    /// A randomly shifted lattice, which estimates a volume far better than independent draws.
    pub fn new(objectives: usize, count: usize, rng: &mut Rng) -> Self {
        let weights = lattice(count, objectives, rng);
        let mut order: Vec<usize> = (0..count).collect();
        gather_neighbours(&weights, &mut order, 0);
        let factor = |direction: usize, objective: usize| {
            weights.row(direction)[objective].max(LEAST_WEIGHT).powi(-power(objectives)) as f32
        };
        let block = |block: &[usize], objective| std::array::from_fn(|lane| factor(block[lane], objective));
        let factors =
            order.chunks(LANES).flat_map(|own| (0..objectives).map(move |objective| block(own, objective)));
        Self { objectives, factors: factors.collect() }
    }

    /// How many directions resolve the gaps of a front of this many members.
    pub fn count_for(objectives: usize, members: usize) -> usize {
        let (least, most) = match objectives {
            1 => (LANES * LANES, LANES * LANES),
            2 => (1024, 4096),
            _ => (4096, 8192),
        };
        (members * objectives * objectives * 2).next_power_of_two().clamp(least, most)
    }

    /// The number of directions.
    pub fn count(&self) -> usize {
        self.blocks() * LANES
    }

    /// The number of blocks, a multiple of [`LANES`].
    pub(super) fn blocks(&self) -> usize {
        self.factors.len() / self.objectives
    }

    /// For each objective, the factors of one block.
    #[inline(always)]
    pub(super) fn block(&self, block: usize) -> &[Lanes] {
        &self.factors[block * self.objectives..][..self.objectives]
    }
}

/// The power of a reach that makes it a volume.
pub fn power(objectives: usize) -> i32 {
    objectives.min(HIGHEST_POWER) as i32
}

/// The faces take turns. On each, the first coordinate takes equal steps, and the others steps of powers of the
/// generalised golden ratio.
fn lattice(count: usize, objectives: usize, rng: &mut Rng) -> Matrix {
    let ratio = (0..40).fold(2.0_f64, |ratio, _| (1.0 + ratio).powf(1.0 / (objectives - 1).max(2) as f64));
    let stride =
        |axis: usize| if axis == 0 { objectives as f64 / count as f64 } else { ratio.powi(-(axis as i32)) };
    let shifts = Matrix::from_rows(
        objectives - 1,
        (0..objectives).map(|_| Vec::from_iter((1..objectives).map(|_| rng.unit()))),
    );
    let mut weights = Matrix::new(objectives);
    for direction in 0..count {
        let (face, row) = (direction % objectives, weights.push_filled(1.0));
        for (axis, shift) in shifts.row(face).iter().enumerate() {
            row[(face + 1 + axis) % objectives] =
                (shift + (direction / objectives) as f64 * stride(axis)).fract();
        }
    }
    weights
}

/// Orders the directions as the leaves of a k-d tree.
fn gather_neighbours(weights: &Matrix, order: &mut [usize], depth: usize) {
    if order.len() > LANES {
        let weight = |direction: &usize| weights.row(*direction)[depth % weights.columns()];
        let half = order.len() / 2;
        order.select_nth_unstable_by(half, |a, b| weight(a).total_cmp(&weight(b)));
        order.chunks_mut(half).for_each(|part| gather_neighbours(weights, part, depth + 1));
    }
}
