//! The estimates that a result reports. They depend only on the evaluations, and not on the search that made them.

use crate::base::matrix::{Matrix, MatrixRef, extent, marked};
use crate::base::threads;
use crate::methods::adaptive::models::drop_penalties;
use crate::space::Space;
use crate::surrogate::{Denoiser, Encoding, Estimate, Samples, Tally, is_exact, plain_estimates};

/// For each column of `outputs`, the estimate at each of the distinct `designs`, which may lie outside the space.
///
/// `outputs` has a row per evaluation, with NaN for a missing value, and `owners` has the design of each. Only
/// the first `modelled` outputs get a model, and for the others each design has its own mean.
pub fn estimate(
    space: &Space,
    designs: MatrixRef,
    owners: &[usize],
    outputs: MatrixRef,
    modelled: usize,
) -> Vec<Vec<Estimate>> {
    let encoding = Encoding::new(space);
    let mut features = Matrix::new(encoding.width());
    designs.iter().for_each(|design| encoding.encode_outside(design, features.push_filled(0.0)));
    threads::map(true, outputs.columns(), |output| {
        let mut values =
            Vec::from_iter(owners.iter().zip(outputs.iter()).map(|(&owner, row)| (row[output], owner)));
        values.retain(|(value, _)| !value.is_nan());
        // So that not even rounding depends on the order of the evaluations.
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut tallies = vec![Tally::default(); designs.rows()];
        values.into_iter().for_each(|(value, owner)| tallies[owner].add(value));
        of_output(&encoding, &features, &tallies, output < modelled)
    })
}

fn of_output(encoding: &Encoding, features: &Matrix, tallies: &[Tally], is_modelled: bool) -> Vec<Estimate> {
    let mean = |tally: &Tally| if tally.count > 0.0 { tally.mean } else { f64::NAN };
    let mut estimates = Vec::from_iter(tallies.iter().map(|tally| Estimate::exact(mean(tally))));
    let rows = quantities(&Vec::from_iter(tallies.iter().map(mean)));
    let own = Vec::from_iter(rows.iter().map(|&row| tallies[row]));
    if is_exact(&own) {
        return estimates;
    }
    rows.iter().zip(plain_estimates(&own)).for_each(|(&row, estimate)| estimates[row] = estimate);
    if !is_modelled {
        return estimates;
    }
    let rows =
        Vec::from_iter(rows.into_iter().filter(|&row| features.row(row).iter().all(|x| x.is_finite())));
    let tallies = Vec::from_iter(rows.iter().map(|&row| tallies[row]));
    let samples = Samples { encoding, features: features.select(&rows), tallies };
    let found = Denoiser::learn(&samples).and_then(|denoiser| denoiser.estimates(&samples));
    rows.iter().zip(found.unwrap_or_default()).for_each(|(&row, estimate)| estimates[row] = estimate);
    estimates
}

/// The rows whose means are finite, and are no penalty of either sign, which would drag its neighbours along.
fn quantities(means: &[f64]) -> Vec<usize> {
    let mut is_bad = Vec::from_iter(means.iter().map(|mean| !mean.is_finite()));
    for sign in [1.0, -1.0] {
        let signed = |(mean, &is_bad): (&f64, &bool)| if is_bad { f64::NAN } else { sign * mean };
        let mut values = Vec::from_iter(means.iter().zip(&is_bad).map(signed));
        let (least, greatest) = extent(&values);
        if least < greatest {
            drop_penalties(&mut values, f64::NEG_INFINITY, 0.0, &mut is_bad);
        }
    }
    marked(&Vec::from_iter(is_bad.into_iter().map(|is_bad| !is_bad)))
}
