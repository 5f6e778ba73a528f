//! The designs of a space, and the values of its numbers.

use moors_core::base::matrix::Matrix;
use moors_core::base::random::Rng;
use moors_core::space::{Axis, Grid, Space, Variable};
use numpy::PyArray2;
use pyo3::prelude::*;

use crate::convert::{bad_json, to_numpy};

/// Random designs of a space, the same on every call.
#[pyfunction]
pub fn sample<'py>(py: Python<'py>, variables: &str, count: usize) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let space = Space::new(&serde_json::from_str::<Vec<Variable>>(variables).map_err(bad_json)?);
    let mut designs = Matrix::new(space.columns());
    space.sample(count, &mut Rng::new(0), &mut designs);
    Ok(to_numpy(py, designs))
}

/// The value nearest to `value` that a number with these bounds and steps allows.
#[pyfunction]
pub fn snap(value: f64, low: f64, high: f64, grid: Option<(f64, f64, f64, u64)>) -> f64 {
    let grid = grid.map(|(first, stride, denominator, count)| Grid { first, stride, denominator, count });
    Axis { column: 0, low, high, log: false, grid }.snap(value)
}
