//! Outputs that need no evaluation.

use std::fmt::Debug;

use crate::base::matrix::{Matrix, MatrixRef};

/// The user's function for the cheap outputs.
pub trait CheapFunction: Debug + Send + Sync {
    /// A row of the cheap outputs for each design. NaN stands for an output that has no value.
    fn outputs(&self, designs: MatrixRef) -> Matrix;

    /// Whether it has met an error that the caller is about to raise. Until then it gives only NaN.
    fn is_broken(&self) -> bool {
        false
    }
}
