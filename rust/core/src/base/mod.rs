//! What everything else stands on: errors, matrices, randomness, vector instructions and threads.

pub mod error;
pub mod matrix;
pub mod random;
pub mod simd;
pub mod threads;
