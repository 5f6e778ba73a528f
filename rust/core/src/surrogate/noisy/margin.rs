//! When an estimate meets a limit. The search and the result both ask here.

use super::lattice::Lattice;
use crate::problem::criteria::Limit;

/// A design is feasible if its estimates meet the inequalities by so many standard errors. At 0, every other
/// design on a limit would break it.
const SAFETY: f64 = 1.0;
/// A limit within this share of a step from an end of a lattice is at that end.
const AT_AN_END: f64 = 1e-5;

/// The room that a limit leaves on the `lattice` of `limit.sign` times its output: below it and above it, in steps.
fn room(limit: &Limit, lattice: Lattice) -> (f64, f64) {
    let bound = limit.sign * limit.value;
    ((bound - lattice.low) / lattice.step, (lattice.high() - bound) / lattice.step)
}

/// Whether a limit allows no event at all. No estimate can vouch for that, so designs stand by their own samples.
/// The `lattice` is that of `limit.sign` times the output.
pub fn is_absolute(limit: &Limit, lattice: Option<Lattice>) -> bool {
    lattice
        .map(|lattice| room(limit, lattice))
        .is_some_and(|(below, above)| below <= AT_AN_END || (limit.equality && above <= AT_AN_END))
}

/// By how much an estimate with this standard error must meet a limit. The `lattice` is as for [`is_absolute`].
pub fn margin(limit: &Limit, lattice: Option<Lattice>, error: f64) -> f64 {
    let is_at_an_end = lattice
        .map(|lattice| room(limit, lattice))
        .is_some_and(|(below, above)| below.min(above) <= AT_AN_END);
    if limit.equality || is_at_an_end || error.is_nan() { 0.0 } else { SAFETY * error }
}
