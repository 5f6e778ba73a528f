//! The steps of the normal constraint methods that have exact answers, on plain arrays of finite, minimised
//! objectives.

use moors_core::base::matrix::{Matrix, MatrixRef};
use moors_core::methods::normal_constraint::{self as core, Frame, Plane};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{exception, to_numpy, view};

/// The normalised space and the utopia plane that follow from a variant and its anchors.
#[pyclass(frozen, module = "moors._core")]
struct NormalFrame(Frame);

#[pymethods]
impl NormalFrame {
    #[new]
    fn new(variant: &str, anchors: PyReadonlyArray2<f64>, front: PyReadonlyArray2<f64>) -> PyResult<Self> {
        let variant = serde_json::from_value(variant.into());
        let variant = variant.map_err(|error| PyValueError::new_err(error.to_string()))?;
        let n = view(&anchors)?.rows();
        let anchors = Matrix::from_rows(n, objectives(&anchors, n)?.iter());
        Ok(Self(Frame::new(variant, anchors, objectives(&front, n)?)))
    }

    #[getter]
    fn singular(&self) -> bool {
        self.0.singular
    }

    /// The matrix T.
    fn transform<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        to_numpy(py, self.0.transform())
    }

    /// The plane's points in the normalised space.
    fn points<'py>(&self, py: Python<'py>, divisions: usize) -> PyResult<Bound<'py, PyArray2<f64>>> {
        core::require_plane(self.0.objectives(), divisions).map_err(exception)?;
        Ok(to_numpy(py, self.0.points(&Plane::new(self.0.objectives(), divisions).weights())))
    }

    /// For each of those points, the row that solves its subproblem, if any meets its limits.
    fn optima(&self, rows: PyReadonlyArray2<f64>, divisions: usize) -> PyResult<Vec<Option<usize>>> {
        core::require_plane(self.0.objectives(), divisions).map_err(exception)?;
        Ok(core::solve_over(objectives(&rows, self.0.objectives())?, &self.0, divisions))
    }
}

fn objectives<'a>(array: &'a PyReadonlyArray2<'_, f64>, columns: usize) -> PyResult<MatrixRef<'a>> {
    let rows = view(array)?;
    if columns == 0 || rows.columns() != columns || !rows.values().iter().all(|value| value.is_finite()) {
        return Err(PyValueError::new_err("the array must have a finite column for each objective"));
    }
    Ok(rows)
}

/// For each objective, the row that is its anchor.
#[pyfunction]
fn anchor_rows(rows: PyReadonlyArray2<f64>) -> PyResult<Vec<usize>> {
    Ok(core::anchor_rows(objectives(&rows, view(&rows)?.columns())?))
}

/// The members under `count` evenly spaced pointers, the first at `offset` of their spacing.
#[pyfunction]
fn stochastic_universal_sampling(fitness: Vec<f64>, count: u16, offset: f64) -> Vec<usize> {
    let mut chosen = Vec::new();
    core::stochastic_universal_sampling(fitness.into_iter(), count.into(), offset, &mut chosen);
    chosen
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<NormalFrame>()?;
    module.add_function(wrap_pyfunction!(anchor_rows, module)?)?;
    module.add_function(wrap_pyfunction!(stochastic_universal_sampling, module)?)
}
