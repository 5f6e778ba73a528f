//! Total-effect Sobol indices: the share of an output's variance that would be left if all else were fixed.

use std::ops::Range;

use crate::base::matrix::{Matrix, MatrixRef, extent};
use crate::base::random::Rng;
use crate::space::{Axis, Space};

/// The pairs of random designs: as many as this much work allows, within these limits.
const WORK: usize = 1_000_000_000;
const PAIRS: (usize, usize) = (256, 16_384);

/// For each group of columns, half the mean square of the change when it alone is drawn anew, over the variance.
/// `output` takes `cost` multiplications for a design.
pub fn total_effects(
    space: &Space,
    groups: &[Range<usize>],
    cost: usize,
    output: impl Fn(MatrixRef) -> Vec<f64>,
    rng: &mut Rng,
) -> Vec<f64> {
    let pairs = (WORK / (cost * (groups.len() + 1))).clamp(PAIRS.0, PAIRS.1);
    let [bases, donors] = [(); 2].map(|()| {
        let mut designs = Matrix::new(space.columns());
        // A variable is drawn even where it does not exist, since another draw may bring it into being.
        space.without_conditions().sample(pairs, rng, &mut designs);
        designs
    });
    let output = |mut designs: Matrix| {
        (0..pairs).for_each(|row| space.settle(designs.row_mut(row)));
        output(designs.view())
    };
    let values = output(bases.clone());
    let (least, greatest) = extent(&values);
    if least >= greatest {
        return vec![0.0; groups.len()];
    }
    let (span, mean) = (greatest - least, values.iter().map(|value| value / pairs as f64).sum::<f64>());
    let squares = |values: &[f64]| values.iter().map(|value| ((value - mean) / span).powi(2)).sum::<f64>();
    let effect = |columns: &Range<usize>| {
        let mut mixed = bases.clone();
        let mixture = space
            .mixtures()
            .iter()
            .map(|mixture| mixture.columns())
            .find(|parts| parts.contains(&columns.start));
        let mut others = space.axes();
        others.retain(|part| {
            mixture.as_ref().is_some_and(|parts| parts.contains(&part.column))
                && !columns.contains(&part.column)
        });
        for (row, donor) in donors.iter().enumerate() {
            make_way(mixed.row_mut(row), &others, donor[columns.start] - bases.row(row)[columns.start]);
            mixed.row_mut(row)[columns.clone()].copy_from_slice(&donor[columns.clone()]);
        }
        let changed = output(mixed);
        let changes: f64 = values.iter().zip(&changed).map(|(a, b)| ((a - b) / span).powi(2)).sum();
        // The variance is that of these same designs, so that a rare extreme value counts above and below.
        (changes / (squares(&values) + squares(&changed))).min(1.0)
    };
    groups.iter().map(effect).collect()
}

/// Takes an `amount` from the `others` of a mixture, which keep their proportions above their lower bounds (Cox 1971).
fn make_way(design: &mut [f64], others: &[Axis], amount: f64) {
    let spare: f64 = others.iter().map(|part| design[part.column] - part.low).sum();
    for part in others {
        let share =
            if spare > 0.0 { (design[part.column] - part.low) / spare } else { 1.0 / others.len() as f64 };
        design[part.column] = part.snap(design[part.column] - share * amount);
    }
}
