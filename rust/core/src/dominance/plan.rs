//! The choices that change how fast the kernels are, and never what they answer.

use super::{order, sets};
use crate::base::simd::InstructionSet;

/// The instructions to use, and the sizes at which the kernels change method. The default is the fastest;
/// others serve tests and benchmarks.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The vector instructions.
    pub instructions: InstructionSet,
    /// Whether large inputs are shared among threads.
    pub threads: bool,
    /// Up to this many rows are sorted by comparing all pairs.
    pub(super) short_run: usize,
    /// Up to this many rows repay neither screening nor a sweep.
    pub(super) few_rows: usize,
    /// Up to this many rows are compared pair by pair.
    pub(super) pairwise_rows: usize,
    /// From this many rows on, three objectives are ranked by a sweep rather than by bitsets.
    pub(super) sweep3_rows: usize,
    /// The rows in a block of bitsets.
    pub(super) block_rows: usize,
    /// From this many rows on, blocks are made of rows that lie near each other.
    pub(super) grouped_rows: usize,
    /// The most steps in one flight of a staircase.
    pub(super) flight_steps: usize,
    /// The fewest values that are worth handing to another thread.
    pub(super) task_values: usize,
}

impl Default for Plan {
    fn default() -> Self {
        let instructions = InstructionSet::fastest();
        Self {
            instructions,
            threads: true,
            short_run: order::SHORT_RUN,
            few_rows: 48,
            // With narrower vectors, bitsets overtake sooner.
            pairwise_rows: if instructions.name() == "avx512" { 512 } else { 320 },
            sweep3_rows: 2048,
            block_rows: sets::BLOCK_ROWS,
            grouped_rows: 20_000,
            flight_steps: 128,
            task_values: 8192,
        }
    }
}

impl Plan {
    /// A plan with tiny sizes, so that a few dozen rows take every path that a million do.
    pub fn miniature() -> Self {
        Self {
            short_run: 2,
            few_rows: 0,
            pairwise_rows: 0,
            sweep3_rows: 0,
            block_rows: 5,
            grouped_rows: 25,
            flight_steps: 2,
            task_values: 12,
            ..Self::default()
        }
    }

    /// Whether work on this many values should be shared among threads.
    pub(super) fn is_threaded(&self, values: usize) -> bool {
        self.threads && values >= 2 * self.task_values
    }
}
