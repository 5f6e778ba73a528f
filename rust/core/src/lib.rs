//! The core of moors: plain Rust, with no knowledge of Python.
//!
//! A [`run::Run`] asks an [`algorithm::Algorithm`] for designs of a [`space::Space`], has them
//! evaluated, brings the outputs to one form with [`problem::criteria::Criteria`], and tells the algorithm.

pub mod algorithm;
pub mod base;
pub mod dominance;
pub mod gate;
pub mod indicator;
pub mod methods;
mod numeric;
pub mod problem;
pub mod registry;
pub mod run;
pub mod space;
pub mod surrogate;
pub mod variation;

#[cfg(test)]
mod testing;
