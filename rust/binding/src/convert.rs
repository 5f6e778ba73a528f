//! Arrays and errors between Python and the core.

use moors_core::base::error::Error;
use moors_core::base::matrix::{Matrix, MatrixRef};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(moors._base.errors, ProblemError);

/// Views an array in C order. `as_slice` alone would also take Fortran order, and scramble the rows.
pub fn view<'a>(array: &'a PyReadonlyArray2<'_, f64>) -> PyResult<MatrixRef<'a>> {
    if !array.is_c_contiguous() {
        return Err(PyValueError::new_err("the array must be in C order"));
    }
    Ok(MatrixRef::new(array.as_slice()?, array.shape()[0], array.shape()[1]))
}

/// Hands a matrix to NumPy without copying it.
pub fn to_numpy(py: Python<'_>, matrix: Matrix) -> Bound<'_, PyArray2<f64>> {
    let shape = (matrix.rows(), matrix.columns());
    Array2::from_shape_vec(shape, matrix.into_values()).expect("a matrix fills its shape").into_pyarray(py)
}

/// The Python exception for a refusal of the core.
pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Settings(_) | Error::NotPending(_) | Error::IdTaken(_) => {
            ProblemError::new_err(error.to_string())
        }
        Error::HistoryFull(_) => PyMemoryError::new_err(error.to_string()),
    }
}

/// Views an array that must have this shape.
pub fn shaped<'a>(array: &'a PyReadonlyArray2<f64>, rows: usize, columns: usize) -> PyResult<MatrixRef<'a>> {
    Some(view(array)?).filter(|view| (view.rows(), view.columns()) == (rows, columns)).ok_or_else(misfit)
}

/// The exception for arrays of the wrong shape.
pub fn misfit() -> PyErr {
    PyValueError::new_err("the designs or the outputs do not fit the ids or the problem")
}

/// The exception for settings that cannot be read.
pub fn bad_json(error: serde_json::Error) -> PyErr {
    exception(Error::Settings(error.to_string()))
}
