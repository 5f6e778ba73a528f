//! Numerical building blocks that know nothing of designs.

pub mod algebra;
pub mod projection;
