//! Constraint margins. The best designs lie on constraints, where half of a model's guesses would be infeasible.

use super::{Acquisition, Candidate};
use crate::base::matrix::Matrix;
use crate::surrogate::Encoding;

/// The margins that are tried, in standard deviations, for a candidate that is less sure to be feasible than this.
const MARGINS: [f64; 2] = [0.8, 2.0];
const SAFE_ENOUGH: f64 = 0.95;
/// A model's deviations are too wide near the front, where its data are densest.
const DEVIATION_SCALE: f64 = 0.7;
/// With this slope the logistic curve is nearest to the normal one.
pub const LOGISTIC_SLOPE: f64 = 1.7;
/// A gain is weighed by this power of the chance of not failing, since a failure teaches less than other misses.
const RISK_AVERSION: i32 = 2;
/// Designs that are nearer than this in the unit cube are the same to a model.
const TWIN_DISTANCE: f64 = 1e-9;

impl Acquisition<'_> {
    /// The candidates, and safer versions of those near a constraint, each with its chance of being feasible.
    pub(super) fn with_margins(&mut self, candidates: Vec<Candidate>) -> Vec<(Candidate, f64)> {
        let constraints = &self.predictor.models.constraints;
        let features = Matrix::from_rows(
            self.state.archive.features.columns(),
            candidates.iter().map(|candidate| &candidate.features),
        );
        // An equality has no safe side.
        let deviations: Vec<Vec<f64>> = constraints
            .iter()
            .map(|model| {
                if model.tolerance.is_some() {
                    vec![0.0; features.rows()]
                } else {
                    model.deviations(&features)
                }
            })
            .collect();
        let mut offers = Vec::new();
        for (index, candidate) in candidates.into_iter().enumerate() {
            let deviations: Vec<f64> =
                deviations.iter().map(|column| DEVIATION_SCALE * column[index]).collect();
            let mut versions = vec![candidate];
            for margin in MARGINS {
                if chance_of_passing(&versions[0].excesses, &deviations) < SAFE_ENOUGH {
                    let margins: Vec<f64> = deviations.iter().map(|deviation| margin * deviation).collect();
                    versions.push(self.predictor.repair(versions[0].clone(), &margins));
                }
            }
            if self.aim.optimism > 0.0 {
                self.predictor.lower_confidence_bounds(&mut versions[1..], self.aim.optimism);
            }
            for mut version in versions {
                if self.predictor.violation(&mut version) == 0.0 && self.is_new(&version) {
                    let chance = chance_of_passing(&version.excesses, &deviations)
                        * (1.0 - self.state.archive.failure_risk(&version.features)).powi(RISK_AVERSION);
                    offers.push((version, chance));
                }
            }
        }
        offers
    }

    /// A smoothing model may promise a gain at a design that it has been fitted to.
    fn is_new(&self, candidate: &Candidate) -> bool {
        // The first feature settles most comparisons.
        let differs = |known: &[f64]| {
            (known[0] - candidate.features[0]).abs() > TWIN_DISTANCE
                || Encoding::distance(known, &candidate.features) > TWIN_DISTANCE.powi(2)
        };
        self.state.archive.features.iter().all(differs)
    }
}

/// The logistic curve stands in for the normal one; its heavier tails suit a model's errors.
fn chance_of_passing(excesses: &[f64], deviations: &[f64]) -> f64 {
    let uncertain = excesses.iter().zip(deviations).filter(|&(_, &deviation)| deviation > 0.0);
    uncertain.map(|(excess, deviation)| 1.0 / (1.0 + (LOGISTIC_SLOPE * excess / deviation).exp())).product()
}
