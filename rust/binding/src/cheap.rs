//! A Python function as the source of the core's cheap outputs.

use std::sync::{Mutex, MutexGuard, PoisonError};

use moors_core::base::matrix::{Matrix, MatrixRef};
use moors_core::problem::cheap::CheapFunction;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::convert::{shaped, to_numpy};

/// It maps a matrix of designs to one of outputs. An exception cannot pass through the core, and so waits here.
#[derive(Debug)]
pub struct Callback {
    function: Py<PyAny>,
    outputs: usize,
    error: Mutex<Option<PyErr>>,
}

impl Callback {
    pub fn new(function: Py<PyAny>, outputs: usize) -> Self {
        Self { function, outputs, error: Mutex::new(None) }
    }

    fn error(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.error.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Raises the exception that is waiting, if any. The function is then called again.
    pub fn raise(&self) -> PyResult<()> {
        self.error().take().map_or(Ok(()), Err)
    }

    fn call(&self, py: Python<'_>, designs: MatrixRef) -> PyResult<Matrix> {
        let designs_array = to_numpy(py, Matrix::from_rows(designs.columns(), designs.iter()));
        let returned: PyReadonlyArray2<f64> = self.function.bind(py).call1((designs_array,))?.extract()?;
        Ok(Matrix::from_rows(self.outputs, shaped(&returned, designs.rows(), self.outputs)?.iter()))
    }
}

impl CheapFunction for Callback {
    fn outputs(&self, designs: MatrixRef) -> Matrix {
        if !self.is_broken() && designs.rows() > 0 {
            match Python::attach(|py| self.call(py, designs)) {
                Ok(outputs) => return outputs,
                Err(error) => *self.error() = Some(error),
            }
        }
        Matrix::from_rows(self.outputs, designs.iter().map(|_| vec![f64::NAN; self.outputs]))
    }

    fn is_broken(&self) -> bool {
        self.error().is_some()
    }
}
