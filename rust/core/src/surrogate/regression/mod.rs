//! Linear models on all the data, for spaces of many bits or long permutations.
//!
//! Each output is fitted in several bases and with several penalties. The fits are weighed by how well each
//! predicted new designs before it saw them (prequential validation), and their weighted sum is the model.

mod basis;
mod ridge;

use self::basis::Basis;
use self::ridge::{LANES, Lanes, Ridge, Row, product};
use crate::base::matrix::Matrix;
use crate::base::simd::lanes;
use crate::base::threads;
use crate::space::Space;

/// The ridge penalties that compete, relative to the mean squared length of a row: from an output that is an exact
/// sum of the terms to one that is mostly something else.
const PENALTIES: Lanes = [1e-5, 0.02, 0.2, 1.5];
/// The newest designs that are kept. More would make a fit slow.
const MOST_DESIGNS: usize = 4_000;
/// The products of a term and a coefficient that one fit may work out for each new design, and the limits on the
/// iterations that follow from this.
const WORK_PER_DESIGN: usize = 400_000;
const ITERATIONS: (usize, usize) = (8, 200);
/// Validation errors fade over this many designs, since the fits keep changing.
const ERROR_MEMORY: f64 = 60.0;
/// A fit's weight falls with this power of its squared error.
const SELECTIVITY: i32 = 4;
/// A fit with less of the weight than this is left out, which makes predictions quicker.
const LEAST_WEIGHT: f64 = 0.05;

/// The fits of one output in one basis, with a penalty in each lane.
#[derive(Clone)]
struct Fits {
    coefficients: Vec<Lanes>,
    intercepts: Lanes,
    /// The fading sums of squared validation errors.
    errors: Lanes,
}

struct Family {
    basis: Basis,
    rows: Vec<Row>,
    /// For each output.
    fits: Vec<Fits>,
}

/// The data so far, and the fits to them.
pub struct Regression {
    space: Space,
    families: Vec<Family>,
    outputs: Matrix,
    /// For each output, the fading count of validations.
    validations: Vec<f64>,
    /// How many designs have come since the last fit.
    unfitted: usize,
    is_fitted: bool,
}

/// The weighted sum of the fits.
pub struct LinearModel<'a> {
    space: &'a Space,
    /// Each basis in use, with a row of the outputs' coefficients for each term.
    parts: Vec<(Basis, Matrix)>,
    intercepts: Vec<f64>,
    /// For each output, the root mean square of the best fit's validation errors, or 0 before there are any.
    pub errors: Vec<f64>,
}

impl Regression {
    /// A regression of so many outputs, with no data yet.
    pub fn new(space: &Space, outputs: usize) -> Self {
        let family = |basis: Basis| {
            let coefficients =
                vec![[0.0; LANES]; basis.for_each_term(space, space.first_design(), |_, _| ())];
            let fits = Fits { coefficients, intercepts: [0.0; LANES], errors: [0.0; LANES] };
            Family { basis, rows: Vec::new(), fits: vec![fits; outputs] }
        };
        Self {
            space: space.clone(),
            families: Basis::all_for(space).into_iter().map(family).collect(),
            outputs: Matrix::new(outputs),
            validations: vec![0.0; outputs],
            unfitted: 0,
            is_fitted: false,
        }
    }

    /// Takes a design with its outputs, of which those that are not finite are missing.
    pub fn add(&mut self, design: &[f64], outputs: &[f64]) {
        let kept = 1.0 - 1.0 / ERROR_MEMORY;
        let validated =
            || outputs.iter().enumerate().filter(|(_, value)| self.is_fitted && value.is_finite());
        for family in &mut self.families {
            let mut row = Row::new();
            family
                .basis
                .for_each_term(&self.space, design, |index, value| row.push((index as u32, value as f32)));
            for (output, value) in validated() {
                let fits = &mut family.fits[output];
                let sums = product(&row, &fits.coefficients);
                fits.errors = lanes(|lane| {
                    kept * fits.errors[lane] + (fits.intercepts[lane] + sums[lane] - value).powi(2)
                });
            }
            family.rows.push(row);
        }
        validated().for_each(|(output, _)| self.validations[output] = kept * self.validations[output] + 1.0);
        self.outputs.push(outputs);
        self.unfitted += 1;
        if self.outputs.rows() > MOST_DESIGNS {
            let dropped = MOST_DESIGNS / 4;
            self.outputs.keep(&Vec::from_iter(dropped..self.outputs.rows()));
            self.families.iter_mut().for_each(|family| drop(family.rows.drain(..dropped)));
        }
    }

    /// Brings the fits up to date, starting from the last ones, and returns their weighted sum.
    pub fn fit(&mut self) -> LinearModel<'_> {
        let outputs = self.outputs.columns();
        if self.unfitted > 0 {
            let fits = threads::map(true, self.families.len() * outputs, |job| {
                self.refit(&self.families[job / outputs], job % outputs)
            });
            fits.into_iter()
                .enumerate()
                .for_each(|(job, fits)| self.families[job / outputs].fits[job % outputs] = fits);
            (self.unfitted, self.is_fitted) = (0, true);
        }
        let zeros = |family: &Family| {
            Matrix::from_rows(outputs, family.fits[0].coefficients.iter().map(|_| vec![0.0; outputs]))
        };
        let mut parts: Vec<Option<(Basis, Matrix)>> = vec![None; self.families.len()];
        let (mut intercepts, mut errors) = (vec![0.0; outputs], vec![0.0; outputs]);
        for output in 0..outputs {
            let all_errors = self.families.iter().flat_map(|family| family.fits[output].errors);
            let least = all_errors.clone().fold(f64::INFINITY, f64::min);
            let mut weights: Vec<f64> = all_errors
                .map(|error| if error > least { (least / error).powi(SELECTIVITY) } else { 1.0 })
                .collect();
            weights.iter_mut().filter(|weight| **weight < LEAST_WEIGHT).for_each(|weight| *weight = 0.0);
            let total: f64 = weights.iter().sum();
            for (index, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                let (family, lane) = (&self.families[index / LANES], index % LANES);
                let (fits, (_, sums)) = (
                    &family.fits[output],
                    parts[index / LANES].get_or_insert_with(|| (family.basis, zeros(family))),
                );
                intercepts[output] += weight / total * fits.intercepts[lane];
                for (term, coefficients) in fits.coefficients.iter().enumerate() {
                    sums.row_mut(term)[output] += weight / total * coefficients[lane];
                }
            }
            errors[output] = (least / self.validations[output].max(1.0)).sqrt();
        }
        LinearModel { space: &self.space, parts: parts.into_iter().flatten().collect(), intercepts, errors }
    }

    fn refit(&self, family: &Family, output: usize) -> Fits {
        let values = || self.outputs.iter().map(|outputs| outputs[output]);
        let targets: Vec<Lanes> =
            values().map(|value| [if value.is_finite() { value } else { 0.0 }; LANES]).collect();
        let weights: Vec<Lanes> = values().map(|value| [f64::from(value.is_finite()); LANES]).collect();
        let length: f64 = family.rows[0].iter().map(|&(_, value)| f64::from(value * value)).sum();
        let ridge = Ridge {
            rows: &family.rows,
            targets: &targets,
            weights: &weights,
            penalties: PENALTIES.map(|penalty| penalty * length),
        };
        let iterations = WORK_PER_DESIGN * self.unfitted
            / (family.rows.len() * family.rows[0].len() * self.families.len() * self.outputs.columns());
        let mut fits = family.fits[output].clone();
        fits.intercepts = ridge.solve(&mut fits.coefficients, iterations.clamp(ITERATIONS.0, ITERATIONS.1));
        fits
    }
}

impl LinearModel<'_> {
    /// Writes the predicted outputs of a design, and returns how many terms that took.
    #[inline]
    pub fn predict(&self, design: &[f64], outputs: &mut [f64]) -> usize {
        let mut terms = 0;
        outputs.copy_from_slice(&self.intercepts);
        for (basis, coefficients) in &self.parts {
            basis.for_each_term(self.space, design, |index, value| {
                outputs
                    .iter_mut()
                    .zip(coefficients.row(index))
                    .for_each(|(sum, coefficient)| *sum += value * coefficient);
                terms += 1;
            });
        }
        terms
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;
    use crate::space::Variable;

    /// The root mean square error at new designs, as a part of the output's own deviation.
    fn relative_error(variables: &[Variable], function: impl Fn(&[f64]) -> f64) -> f64 {
        let space = Space::new(variables);
        let (mut regression, mut designs) = (Regression::new(&space, 1), Matrix::new(space.columns()));
        space.sample(250, &mut Rng::new(0), &mut designs);
        for (row, design) in designs.iter().take(200).enumerate() {
            regression.add(design, &[if row % 10 == 3 { f64::NAN } else { function(design) }]);
            if row % 40 == 39 {
                regression.fit();
            }
        }
        let (model, mut predicted) = (regression.fit(), [0.0]);
        let mean = designs.iter().map(&function).sum::<f64>() / 250.0;
        let (mut misses, mut deviations) = (0.0, 0.0);
        for design in designs.iter().skip(200) {
            model.predict(design, &mut predicted);
            misses += (predicted[0] - function(design)).powi(2);
            deviations += (mean - function(design)).powi(2);
        }
        (misses / deviations).sqrt()
    }

    fn cost(one: f64, other: f64) -> f64 {
        (7.0 * one + 13.0 * other * (one + 1.0)).sin()
    }

    #[test]
    fn the_basis_that_suits_an_order_is_found_despite_missing_outputs() {
        let round_trip =
            |x: &[f64]| (0..7).map(|at| cost(x[at], x[(at + 1) % 7]) + cost(x[(at + 1) % 7], x[at])).sum();
        let set_ups = |x: &[f64]| x.windows(2).map(|pair| cost(pair[0], pair[1])).sum();
        let assignment =
            |x: &[f64]| x.iter().zip(0..).map(|(&item, place)| cost(item, f64::from(place))).sum();
        let order = [Variable::Permutation { length: 7 }];
        assert!(relative_error(&order, round_trip) < 0.05);
        assert!(relative_error(&order, set_ups) < 0.05);
        assert!(relative_error(&order, assignment) < 0.05);
    }

    #[test]
    fn pairs_of_bits_are_learnt() {
        let pairs = |x: &[f64]| {
            x.windows(2).zip(0..).map(|(pair, at)| pair[0] * pair[1] * cost(f64::from(at), 1.0)).sum()
        };
        assert!(relative_error(&vec![Variable::Choice { count: 2 }; 10], pairs) < 0.05);
    }
}
