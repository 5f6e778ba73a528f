//! The one loop: ask, have the batch evaluated, repeat.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Run, Stop};
use crate::error::Error;
use crate::matrix::Matrix;
use crate::population::Id;

/// The caller's side of the loop.
pub trait Host {
    /// What ends a run early.
    type Error: From<Error>;

    /// Runs the algorithm's `work`, which may take long and needs nothing of the host.
    fn think<T: Send>(&mut self, work: impl FnOnce() -> T + Send) -> T;

    /// Evaluates designs and gives their outputs to [`Run::tell`], in any order. It leaves some out
    /// only when the time is up.
    fn evaluate(&mut self, ids: Vec<Id>, designs: Matrix) -> Result<(), Self::Error>;

    /// Whether to stop, now that a batch is complete.
    fn wants_to_stop(&mut self) -> Result<bool, Self::Error>;
}

/// The run behind `shared`. A panic elsewhere must not cost the evaluations that it holds.
pub fn lock(shared: &Mutex<Run>) -> MutexGuard<'_, Run> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Drives a run to its end. The run is never locked while the host has its turn, so the host may
/// look at it and tell it outputs.
pub fn drive<H: Host>(shared: &Mutex<Run>, host: &mut H) -> Result<Stop, H::Error> {
    loop {
        let (ids, designs) = host.think(|| lock(shared).ask())?;
        if let Some(stop) = lock(shared).stop() {
            return Ok(stop);
        }
        host.evaluate(ids, designs)?;
        if lock(shared).waiting() > 0 {
            return Ok(Stop::TimeLimit);
        }
        if host.wants_to_stop()? {
            return Ok(Stop::Callback);
        }
    }
}
