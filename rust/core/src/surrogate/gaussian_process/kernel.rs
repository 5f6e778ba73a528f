//! The correlation between one point and all the points of a model, vectorised over the latter.
//!
//! Neither of its shapes needs an exponential, and both start to fall as `1 - r²`.

use crate::base::matrix::Matrix;
use crate::base::simd::{InstructionSet, LANES, Lanes, lanes};

/// How the correlation falls with the distance `r`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// The Matérn 5/2 function, averaged over scales that follow a gamma distribution of shape 2. That is as smooth
    /// and as positive definite as the original. With `u = 1 / (1 + r)` and `v = 1 - u` it is `u² (1 + 2v + 2v²)`,
    /// and its derivative by `r²` is `-u⁴ (1 + 4v)`.
    Matern,
    /// The rational quadratic `u⁶⁴` with `u = 1 / (1 + r² / 64)`, which is all but a Gaussian. It learns an analytic
    /// output far more closely, and one with a kink less well.
    Smooth,
}

impl Shape {
    #[inline(always)]
    fn correlations(self, squares: Lanes) -> Lanes {
        match self {
            Self::Matern => lanes(|lane| {
                let u = 1.0 / (1.0 + squares[lane].sqrt());
                let v = 1.0 - u;
                u * u * (1.0 + 2.0 * v * (1.0 + v))
            }),
            Self::Smooth => lanes(|lane| sixty_fourth_power(64.0 / (64.0 + squares[lane]))),
        }
    }

    /// By the squared distance.
    #[inline(always)]
    fn derivatives(self, squares: Lanes) -> Lanes {
        match self {
            Self::Matern => lanes(|lane| {
                let u = 1.0 / (1.0 + squares[lane].sqrt());
                (u * u) * (u * u) * (4.0 * u - 5.0)
            }),
            Self::Smooth => lanes(|lane| {
                let u = 64.0 / (64.0 + squares[lane]);
                -u * sixty_fourth_power(u)
            }),
        }
    }
}

/// A value per point, padded with zeros to whole blocks.
pub fn blocks(values: &[f64]) -> Vec<Lanes> {
    let mut blocks = vec![[0.0; LANES]; values.len().div_ceil(LANES)];
    blocks.as_flattened_mut()[..values.len()].copy_from_slice(values);
    blocks
}

/// The points of a model, in coordinates where a distance of 1 is one length scale.
pub struct TrainingPoints {
    /// A block of points after another, and within a block by coordinate.
    coordinates: Vec<Lanes>,
    dimensions: usize,
    /// For each of the last coordinates, which are labels, the squared distance between two that differ.
    label_gaps: Vec<f64>,
    shape: Shape,
    instructions: InstructionSet,
}

impl TrainingPoints {
    pub fn new(points: &Matrix, label_gaps: Vec<f64>, shape: Shape) -> Self {
        let dimensions = points.columns();
        let mut coordinates = vec![[0.0; LANES]; points.rows().div_ceil(LANES) * dimensions];
        for (index, point) in points.iter().enumerate() {
            let block = &mut coordinates[index / LANES * dimensions..];
            block.iter_mut().zip(point).for_each(|(values, &value)| values[index % LANES] = value);
        }
        Self { coordinates, dimensions, label_gaps, shape, instructions: InstructionSet::fastest() }
    }

    /// The squared distance to each point of a block.
    #[inline(always)]
    fn squares(&self, block: &[Lanes], point: &[f64]) -> Lanes {
        let ordered = self.dimensions - self.label_gaps.len();
        let mut squares = [0.0; LANES];
        for (values, own) in block[..ordered].iter().zip(point) {
            squares = lanes(|lane| squares[lane] + (own - values[lane]) * (own - values[lane]));
        }
        for ((values, own), gap) in block[ordered..].iter().zip(&point[ordered..]).zip(&self.label_gaps) {
            squares = lanes(|lane| squares[lane] + if values[lane] == *own { 0.0 } else { *gap });
        }
        squares
    }

    /// Writes the correlations with the points of the blocks from `first_block` on.
    pub fn correlations(&self, point: &[f64], first_block: usize, correlations: &mut [Lanes]) {
        let blocks = self.coordinates.chunks_exact(self.dimensions).zip(correlations).skip(first_block);
        self.instructions.run(
            #[inline(always)]
            || {
                for (block, slot) in blocks {
                    *slot = self.shape.correlations(self.squares(block, point));
                }
            },
        );
    }

    /// The weighted sum of the correlations.
    pub fn sum(&self, point: &[f64], weights: &[Lanes]) -> f64 {
        self.instructions.run(
            #[inline(always)]
            || {
                let mut sums = [0.0; LANES];
                for (block, weights) in self.coordinates.chunks_exact(self.dimensions).zip(weights) {
                    let correlations = self.shape.correlations(self.squares(block, point));
                    sums = lanes(|lane| sums[lane] + weights[lane] * correlations[lane]);
                }
                total(sums)
            },
        )
    }

    /// The derivatives of [`Self::sum`]: by each ordered coordinate, and by the logarithm of each label's gap.
    pub fn slopes(&self, point: &[f64], weights: &[Lanes]) -> Vec<f64> {
        let ordered = self.dimensions - self.label_gaps.len();
        let (mut pulls, mut slopes) = (weights.to_vec(), vec![0.0; self.dimensions]);
        self.instructions.run(
            #[inline(always)]
            || {
                for (block, pull) in self.coordinates.chunks_exact(self.dimensions).zip(&mut pulls) {
                    let derivatives = self.shape.derivatives(self.squares(block, point));
                    *pull = lanes(|lane| pull[lane] * derivatives[lane]);
                }
                // A coordinate at a time, so that its sum stays in a register.
                for (dimension, (slope, own)) in slopes.iter_mut().zip(point).enumerate() {
                    let (mut sum, blocks) =
                        ([0.0; LANES], self.coordinates.chunks_exact(self.dimensions).zip(&pulls));
                    if dimension < ordered {
                        for (block, pull) in blocks {
                            sum = lanes(|lane| sum[lane] + pull[lane] * (own - block[dimension][lane]));
                        }
                        *slope = 2.0 * total(sum);
                    } else {
                        for (block, pull) in blocks {
                            sum = lanes(|lane| {
                                sum[lane] + if block[dimension][lane] == *own { 0.0 } else { pull[lane] }
                            });
                        }
                        *slope = self.label_gaps[dimension - ordered] * total(sum);
                    }
                }
            },
        );
        slopes
    }
}

/// Pairwise, which has a shorter chain of additions to wait for.
#[inline(always)]
fn total(sums: Lanes) -> f64 {
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

#[inline(always)]
fn sixty_fourth_power(value: f64) -> f64 {
    (0..6).fold(value, |power, _| power * power)
}
