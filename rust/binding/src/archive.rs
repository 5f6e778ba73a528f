//! The ε-archive on a plain array.

use moors_core::base::matrix::Matrix;
use moors_core::methods::ev_moga;
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::view;

/// The rows that an ε-archive keeps of finite, minimised objectives: the first `together` are stored
/// at once, and the others one by one.
#[pyfunction]
pub fn archived_rows(
    objectives: PyReadonlyArray2<f64>,
    boxes: Vec<f64>,
    together: usize,
) -> PyResult<Vec<usize>> {
    let objectives = view(&objectives)?;
    if boxes.len() != objectives.columns() || together > objectives.rows() {
        return Err(PyValueError::new_err("the boxes or the count do not fit the array"));
    }
    Ok(ev_moga::archived_rows(&Matrix::from_rows(boxes.len(), objectives.iter()), &boxes, together))
}
