//! The core of moors: plain Rust, with no knowledge of Python.

pub mod dominance;
pub mod matrix;
