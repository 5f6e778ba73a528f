//! When to give up a run in which every evaluation has failed.

use crate::problem::population::Infeasibility;

/// After this many failures with no progress, the function is at fault and not the designs.
const LEAST_FAILURES: u64 = 100;
/// A genetic algorithm can go some generations without a new best, so one that has a way to go gets this many.
const IDLE_BATCHES: u64 = 10;
/// The share by which the known violation must fall to count as progress. Smaller falls can go on for ever.
const LEAST_FALL: f64 = 0.01;

/// Follows the constraints that are known of failed designs.
#[derive(Default)]
pub struct Patience {
    /// The best failure when progress was last made.
    best: Option<Infeasibility>,
    /// The number of failures at that time, or 0 if none has improved on the first.
    progress_at: u64,
    /// Whether the failures differ in their constraints, without which they show no way out.
    varies: bool,
    largest_batch: u64,
}

impl Patience {
    /// Takes the failure numbered `failures`, from a batch of `batch` designs.
    pub fn note(&mut self, failure: Infeasibility, failures: u64, batch: usize) {
        self.largest_batch = self.largest_batch.max(batch as u64);
        let best = self.best.get_or_insert(failure);
        self.varies |= failure != *best;
        if failure < (Infeasibility { known: best.known * (1.0 - LEAST_FALL), ..*best }) {
            (*best, self.progress_at) = (failure, failures);
        }
    }

    /// The number of failures at which to give up, unless there is progress before.
    ///
    /// Progress slows as a search goes on, so it may take as long again as all that led to the last.
    pub fn limit(&self) -> u64 {
        let can_improve = self.varies && self.best.is_some_and(|best| best.known > 0.0);
        let longer = if can_improve { (IDLE_BATCHES * self.largest_batch).max(self.progress_at) } else { 0 };
        self.progress_at + LEAST_FAILURES.max(longer)
    }
}
