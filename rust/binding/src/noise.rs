//! The estimates of a noisy result.

use moors_core::base::matrix::Matrix;
use moors_core::methods::adaptive;
use moors_core::space::{Space, Variable};
use moors_core::surrogate::Estimate;
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{bad_json, to_numpy, view};

type Table<'py> = Bound<'py, PyArray2<f64>>;

/// See `moors_core::methods::adaptive::estimate`. It returns the values and their standard errors, a row per output.
#[pyfunction]
pub fn estimate<'py>(
    variables: &str,
    designs: PyReadonlyArray2<'py, f64>,
    owners: PyReadonlyArray1<usize>,
    outputs: PyReadonlyArray2<f64>,
    modelled: usize,
) -> PyResult<(Table<'py>, Table<'py>)> {
    let variables: Vec<Variable> = serde_json::from_str(variables).map_err(bad_json)?;
    let (py, space) = (designs.py(), Space::new(&variables));
    let (designs, owners, outputs) = (view(&designs)?, owners.as_slice()?, view(&outputs)?);
    let are_known = owners.iter().all(|&owner| owner < designs.rows());
    if designs.columns() != space.columns() || owners.len() != outputs.rows() || !are_known {
        return Err(PyValueError::new_err("the outputs do not fit the designs or the problem"));
    }
    let found = py.detach(|| adaptive::estimate(&space, designs, owners, outputs, modelled));
    let table = |part: fn(&Estimate) -> f64| {
        let rows = found.iter().map(|estimates| Vec::from_iter(estimates.iter().map(part)));
        to_numpy(py, Matrix::from_rows(designs.rows(), rows))
    };
    Ok((table(|estimate| estimate.value), table(|estimate| estimate.error)))
}
