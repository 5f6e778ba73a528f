//! Numerical building blocks that know nothing of designs.
//!
//! There are three kinds of constrained step, and each solver is too slow or too weak for the others' work:
//!
//! - [`projection`] finds the shortest step onto linear constraints. It is quick enough to run for each candidate,
//!   but may end short of the solution. [`sparse_projection`] does the same for hundreds of sparse constraints.
//! - [`quadratic_program`] takes a Hessian too, always converges, and gives the multipliers.
//! - [`barrier`] takes curved constraints, which may contradict each other, and ends strictly inside them.

pub mod barrier;
pub mod cholesky;
pub mod dense;
mod panel;
pub mod projection;
pub mod quadratic_program;
pub mod sparse_projection;
