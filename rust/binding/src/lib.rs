//! The extension module `moors._core`. It converts arrays and errors, and decides nothing.

use pyo3::prelude::*;

mod archive;
mod cheap;
mod convert;
mod cpos;
mod emulator;
mod kernels;
mod noise;
mod normal_constraint;
mod ray_tai_seow;
mod run;
mod space;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<run::Run>()?;
    module.add_function(wrap_pyfunction!(run::judge, module)?)?;
    module.add_function(wrap_pyfunction!(run::violations, module)?)?;
    module.add("MISSING", moors_core::problem::criteria::MISSING)?;
    module.add_function(wrap_pyfunction!(noise::estimate, module)?)?;
    module.add_function(wrap_pyfunction!(archive::archived_rows, module)?)?;
    module.add_function(wrap_pyfunction!(space::sample, module)?)?;
    module.add_function(wrap_pyfunction!(space::snap, module)?)?;
    module.add_class::<cpos::IntervalOperators>()?;
    module.add_class::<emulator::Emulator>()?;
    ray_tai_seow::register(module)?;
    normal_constraint::register(module)?;
    kernels::register(module)
}
