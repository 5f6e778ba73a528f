//! The dominance kernels. `moors._dominance` checks and converts users' arrays before they come here.

use std::ffi::CString;

use moors_core::base::matrix::MatrixRef;
use moors_core::base::simd::InstructionSet;
use moors_core::base::threads;
use moors_core::dominance;
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeWarning, PyValueError};
use pyo3::prelude::*;

/// From this many values on, a kernel runs long enough to be worth releasing the GIL for.
const LARGE_VALUES: usize = 4096;

/// A way to run the kernels other than the fastest, for tests and benchmarks.
#[pyclass(frozen, module = "moors._core")]
struct KernelPlan(dominance::Plan);

#[pymethods]
impl KernelPlan {
    #[new]
    #[pyo3(signature = (*, instructions=None, miniature=false, threads=true))]
    fn new(instructions: Option<&str>, miniature: bool, threads: bool) -> PyResult<Self> {
        let mut plan = if miniature { dominance::Plan::miniature() } else { dominance::Plan::default() };
        plan.threads = threads;
        if let Some(name) = instructions {
            plan.instructions = InstructionSet::available()
                .find(|set| set.name() == name)
                .ok_or_else(|| PyValueError::new_err(format!("this processor cannot run {name:?}")))?;
        }
        Ok(Self(plan))
    }
}

fn as_matrix<'a>(array: &'a PyReadonlyArray2<f64>) -> PyResult<MatrixRef<'a>> {
    let (rows, columns) = (array.shape()[0], array.shape()[1]);
    // `as_slice` alone would accept Fortran order too, and scramble the rows.
    if !array.is_c_contiguous() {
        return Err(PyValueError::new_err("the array must be in C order"));
    }
    if rows > dominance::MAX_ROWS {
        let limit = dominance::MAX_ROWS;
        return Err(PyValueError::new_err(format!("the array has {rows} rows, and the limit is {limit}")));
    }
    Ok(MatrixRef::new(array.as_slice()?, rows, columns))
}

fn run<'py, T: numpy::Element>(
    points: PyReadonlyArray2<'py, f64>,
    plan: Option<&KernelPlan>,
    kernel: impl Fn(&dominance::Plan, MatrixRef) -> Vec<T> + Sync,
) -> PyResult<Bound<'py, PyArray1<T>>> {
    let py = points.py();
    let matrix = as_matrix(&points)?;
    let plan = plan.map_or_else(dominance::Plan::default, |plan| plan.0);
    let work = || kernel(&plan, matrix);
    Ok(PyArray1::from_vec(py, if matrix.values().len() < LARGE_VALUES { work() } else { py.detach(work) }))
}

#[pyfunction]
#[pyo3(signature = (points, plan=None))]
fn pareto_rank<'py>(
    points: PyReadonlyArray2<'py, f64>,
    plan: Option<&KernelPlan>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    run(points, plan, |plan, points| plan.pareto_rank(points).into_iter().map(i64::from).collect())
}

#[pyfunction]
#[pyo3(signature = (points, plan=None))]
fn is_nondominated<'py>(
    points: PyReadonlyArray2<'py, f64>,
    plan: Option<&KernelPlan>,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    run(points, plan, dominance::Plan::is_nondominated)
}

#[pyfunction]
#[pyo3(signature = (points, plan=None))]
fn crowding_distance<'py>(
    points: PyReadonlyArray2<'py, f64>,
    plan: Option<&KernelPlan>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    run(points, plan, dominance::Plan::crowding_distance)
}

/// NumPy's `lexsort` would take a tenth of a quick run.
#[pyfunction]
fn lexicographic_order<'py>(points: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<u32>>> {
    run(points, None, |_, points| dominance::lexicographic_order(points))
}

/// Whether any value is NaN. NumPy's own test would take as long as ranking a small array.
#[pyfunction]
fn has_nan(points: PyReadonlyArray2<f64>) -> PyResult<bool> {
    Ok(as_matrix(&points)?.values().iter().fold(false, |found, value| found | value.is_nan()))
}

#[pyfunction]
fn instruction_sets() -> Vec<&'static str> {
    InstructionSet::available().map(InstructionSet::name).collect()
}

#[pyfunction]
fn thread_count() -> usize {
    threads::count()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    if let Err(error) = threads::limit() {
        let py = module.py();
        PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &CString::new(error.to_string())?, 1)?;
    }
    module.add_class::<KernelPlan>()?;
    module.add_function(wrap_pyfunction!(pareto_rank, module)?)?;
    module.add_function(wrap_pyfunction!(is_nondominated, module)?)?;
    module.add_function(wrap_pyfunction!(crowding_distance, module)?)?;
    module.add_function(wrap_pyfunction!(lexicographic_order, module)?)?;
    module.add_function(wrap_pyfunction!(has_nan, module)?)?;
    module.add_function(wrap_pyfunction!(instruction_sets, module)?)?;
    module.add_function(wrap_pyfunction!(thread_count, module)?)
}
