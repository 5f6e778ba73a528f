//! The model of one output as a Python object.

use moors_core::base::matrix::MatrixRef;
use moors_core::space::{Space, Variable};
use moors_core::surrogate;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyArithmeticError, PyValueError};
use pyo3::prelude::*;

use crate::convert::{bad_json, view};

type Values<'py> = Bound<'py, PyArray1<f64>>;

/// See `moors_core::surrogate::Emulator`.
#[pyclass(frozen, module = "moors._core")]
pub struct Emulator(surrogate::Emulator);

fn designs_of<'a>(array: &'a PyReadonlyArray2<f64>, columns: usize) -> PyResult<MatrixRef<'a>> {
    let designs = view(array)?;
    if designs.columns() != columns {
        return Err(PyValueError::new_err("the designs do not fit the problem"));
    }
    Ok(designs)
}

#[pymethods]
impl Emulator {
    #[new]
    fn new(
        variables: &str,
        designs: PyReadonlyArray2<f64>,
        values: PyReadonlyArray1<f64>,
        noisy: bool,
        related: (PyReadonlyArray2<f64>, PyReadonlyArray1<f64>),
    ) -> PyResult<Self> {
        let variables: Vec<Variable> = serde_json::from_str(variables).map_err(bad_json)?;
        let (py, space) = (designs.py(), Space::new(&variables));
        let (designs, values) = (designs_of(&designs, space.columns())?, values.as_slice()?);
        let (similar, theirs) = (designs_of(&related.0, space.columns())?, related.1.as_slice()?);
        if designs.rows() != values.len() || similar.rows() != theirs.len() {
            return Err(PyValueError::new_err("the values do not fit the designs"));
        }
        let fit = if noisy { surrogate::Emulator::noisy } else { surrogate::Emulator::exact };
        let emulator = py.detach(|| {
            let guide = surrogate::guide(&surrogate::Encoding::new(&space), similar, theirs);
            fit(space, designs, values, guide.as_ref())
        });
        emulator.map(Self).ok_or_else(|| PyArithmeticError::new_err("no model fits these values"))
    }

    #[getter]
    fn accuracy(&self) -> f64 {
        self.0.accuracy()
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size
    }

    #[getter]
    fn penalties(&self) -> usize {
        self.0.penalties
    }

    /// The value, the prediction and the weight of each.
    fn checks(&self) -> Vec<(f64, f64, f64)> {
        self.0.checks().iter().map(|check| (check.actual, check.predicted, check.weight)).collect()
    }

    fn means<'py>(&self, designs: PyReadonlyArray2<'py, f64>) -> PyResult<Values<'py>> {
        let (py, designs) = (designs.py(), designs_of(&designs, self.0.columns())?);
        Ok(py.detach(|| self.0.means(designs)).into_pyarray(py))
    }

    fn deviations<'py>(&self, designs: PyReadonlyArray2<'py, f64>) -> PyResult<Values<'py>> {
        let (py, designs) = (designs.py(), designs_of(&designs, self.0.columns())?);
        Ok(py.detach(|| self.0.deviations(designs)).into_pyarray(py))
    }

    /// Each group is the start and the end of some columns.
    fn total_effects(&self, py: Python<'_>, groups: Vec<(usize, usize)>) -> Vec<f64> {
        let groups: Vec<_> = groups.into_iter().map(|(start, end)| start..end).collect();
        py.detach(|| self.0.total_effects(&groups))
    }
}
