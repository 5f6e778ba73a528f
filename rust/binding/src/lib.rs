//! The extension module `moors._core`. It converts arrays and errors, and decides nothing.

use pyo3::prelude::*;

mod kernels;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    kernels::register(module)
}
