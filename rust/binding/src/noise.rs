//! The estimates of a noisy result.

use std::collections::HashMap;

use moors_core::base::matrix::Matrix;
use moors_core::problem::criteria::Criteria;
use moors_core::space::{Space, Variable};
use moors_core::surrogate::noisy::{Estimate, Treatment, Verdict};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{bad_json, to_numpy, view};

type Statistics<'py> = HashMap<&'static str, Bound<'py, PyArray2<f64>>>;

/// See `moors_core::surrogate::noisy::Verdict`. It returns each statistic with a row per output, and `is_safe`.
#[pyfunction]
pub fn estimate<'py>(
    variables: &str,
    criteria: &str,
    designs: PyReadonlyArray2<'py, f64>,
    owners: PyReadonlyArray1<usize>,
    outputs: PyReadonlyArray2<f64>,
    treatments: &str,
) -> PyResult<(Statistics<'py>, Bound<'py, PyArray1<bool>>)> {
    let variables: Vec<Variable> = serde_json::from_str(variables).map_err(bad_json)?;
    let criteria: Criteria = serde_json::from_str(criteria).map_err(bad_json)?;
    let treatments: Vec<Treatment> = serde_json::from_str(treatments).map_err(bad_json)?;
    let (py, space) = (designs.py(), Space::new(&variables));
    let (designs, owners, outputs) = (view(&designs)?, owners.as_slice()?, view(&outputs)?);
    let are_known = owners.len() == outputs.rows() && owners.iter().all(|&owner| owner < designs.rows());
    let are_treated = treatments.len() == outputs.columns() && criteria.outputs <= treatments.len();
    if designs.columns() != space.columns() || !are_known || !are_treated {
        return Err(PyValueError::new_err("the outputs do not fit the designs or the problem"));
    }
    let verdict = py.detach(|| Verdict::of(&space, &criteria.limits, designs, owners, outputs, &treatments));
    let statistics = Estimate::STATISTICS.map(|(name, read)| {
        let rows = verdict.estimates.iter().map(|estimates| Vec::from_iter(estimates.iter().map(read)));
        (name, to_numpy(py, Matrix::from_rows(designs.rows(), rows)))
    });
    Ok((statistics.into(), verdict.is_safe.into_pyarray(py)))
}
