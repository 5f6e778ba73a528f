//! The methods whose result is boxes of designs: CPOS beyond one variable or the Pareto set, and `SolutionSpace`.
//!
//! They work in the unit cube of `samples`. Each is written as one `async` function, which `sampler` turns into
//! an [`Algorithm`](crate::algorithm::Algorithm). `descent` finds better designs on local models.

mod bounds;
pub mod cover;
mod descent;
mod sampler;
mod samples;
pub mod solution_space;
