//! The estimates that a result reports. They depend only on the samples, and not on the search that made them.

use serde::Deserialize;

use super::denoiser::Denoiser;
use super::lattice::Lattice;
use super::margin::{is_absolute, margin};
use super::observations::Observations;
use super::tally::{Estimate, Tally};
use crate::base::matrix::{Matrix, MatrixRef, extent};
use crate::base::threads;
use crate::problem::criteria::Limit;
use crate::space::Space;
use crate::surrogate::Encoding;

/// How much is done for an output.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Treatment {
    /// It is known to have no noise.
    Exact,
    /// Each design has the mean of its own samples.
    OwnMeans,
    /// Designs share their evidence through a model.
    Modelled,
}

/// What the samples say of each design.
pub struct Verdict {
    /// For each output, the estimate at each design.
    pub estimates: Vec<Vec<Estimate>>,
    /// For each design, whether it meets all limits by their margins.
    pub is_safe: Vec<bool>,
}

impl Verdict {
    /// That on distinct `designs`, which may lie outside the space. `outputs` has a row per sample, with NaN for a
    /// missing value, and a column for each of the `treatments`. `owners` has the design of each row.
    pub fn of(
        space: &Space,
        limits: &[Limit],
        designs: MatrixRef,
        owners: &[usize],
        outputs: MatrixRef,
        treatments: &[Treatment],
    ) -> Self {
        let encoding = Encoding::new(space);
        let mut features = Matrix::new(encoding.width());
        designs.iter().for_each(|design| encoding.encode_outside(design, features.push_filled(0.0)));
        let mut own_limits = vec![Vec::new(); treatments.len()];
        limits.iter().for_each(|limit| own_limits[limit.output].push(limit));
        let found = threads::map(true, treatments.len(), |output| {
            let mut samples = vec![Vec::new(); designs.rows()];
            let values = owners.iter().zip(outputs.iter()).filter(|(_, row)| !row[output].is_nan());
            values.for_each(|(&owner, row)| samples[owner].push(row[output]));
            // So that not even rounding depends on the order of the samples.
            samples.iter_mut().for_each(|own| own.sort_by(f64::total_cmp));
            of_output(&encoding, &features, &samples, treatments[output], &own_limits[output])
        });
        let meets = |limit: &Limit, design: usize| {
            let (estimates, lattice) = &found[limit.output];
            let (Estimate { value, error, .. }, lattice) =
                (estimates[design], lattice.map(|one| one.signed(limit.sign)));
            limit.sign * (value - limit.value) - limit.slack + margin(limit, lattice, error) <= 0.0
        };
        let is_safe =
            (0..designs.rows()).map(|design| limits.iter().all(|limit| meets(limit, design))).collect();
        Self { estimates: found.into_iter().map(|(estimates, _)| estimates).collect(), is_safe }
    }
}

fn of_output(
    encoding: &Encoding,
    features: &Matrix,
    samples: &[Vec<f64>],
    treatment: Treatment,
    limits: &[&Limit],
) -> (Vec<Estimate>, Option<Lattice>) {
    let mut estimates = Vec::from_iter(samples.iter().map(|own| Estimate::exact(Tally::of(own).mean)));
    if treatment == Treatment::Exact {
        return (estimates, None);
    }
    let (rows, observations) = Observations::sound(encoding, features, samples);
    if observations.is_exact() {
        return (estimates, None);
    }
    rows.iter().zip(observations.own_means()).for_each(|(&row, estimate)| estimates[row] = estimate);
    let lattice = observations.lattice;
    if treatment == Treatment::OwnMeans {
        return (estimates, lattice);
    }
    let is_placed = |&place: &usize| features.row(rows[place]).iter().all(|feature| feature.is_finite());
    let placed = Vec::from_iter((0..rows.len()).filter(is_placed));
    let observations = observations.select(&placed);
    let found = Denoiser::learn(&observations).and_then(|denoiser| denoiser.estimates(&observations));
    let values = Vec::from_iter(rows.iter().flat_map(|&row| samples[row].iter().copied()));
    let (least, greatest) = extent(&values);
    let keeps_own = least == greatest
        || limits.iter().any(|limit| is_absolute(limit, lattice.map(|one| one.signed(limit.sign))));
    // A count or a share cannot leave its range, whichever likelihood it has.
    let floor = if least >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
    let is_capped = lattice.is_some() || values.iter().filter(|&&value| value == greatest).count() > 1;
    let ceiling = if is_capped { greatest } else { f64::INFINITY };
    for (&place, modelled) in placed.iter().zip(found.unwrap_or_default()) {
        let own = &mut estimates[rows[place]];
        *own = modelled.moved_to(if keeps_own { own.value } else { modelled.value.clamp(floor, ceiling) });
    }
    (estimates, lattice)
}
