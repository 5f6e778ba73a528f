//! The evaluation boundary: from the user's outputs to the one form that algorithms see.

use std::ops::Range;

use serde::Deserialize;

use crate::problem::population::{Id, Infeasibility, Population};

/// Values are cut off here, so that sums of them stay finite. Squares must be taken in a unit of the values' own size.
pub const LARGEST_VALUE: f64 = 1e300;

/// The violation that a design which only guides the search is shown with, since it is never feasible.
const OUTSIDE_VIOLATION: f64 = 1.0;

/// An output that was never measured. Any other NaN reports a failure. Run files hold these bits.
pub const MISSING: f64 = f64::from_bits(0x7ff8_0000_6d69_7373);

/// An output to minimise or maximise.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Objective {
    /// Its place among the outputs.
    pub output: usize,
    /// 1 to minimise, -1 to maximise.
    pub sign: f64,
}

/// The one-sided constraint `sign * (output - value) - slack <= 0`.
///
/// A range is two of these. So is an equality: the upper side and then the lower, with its tolerance
/// as the slack of both.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Limit {
    /// Its place among the outputs.
    pub output: usize,
    /// 1 for an upper limit, -1 for a lower one.
    pub sign: f64,
    /// The limit, or an equality's target.
    pub value: f64,
    /// An equality's tolerance, and otherwise 0.
    pub slack: f64,
    /// Whether this is a side of an equality.
    pub equality: bool,
    /// The excess that counts as a violation of 1, so that constraints in different units can be summed.
    pub scale: f64,
}

impl Limit {
    /// The signed constraint value.
    pub fn excess(&self, outputs: &[f64]) -> f64 {
        (self.sign * (outputs[self.output] - self.value) - self.slack).clamp(-LARGEST_VALUE, LARGEST_VALUE)
    }

    /// The greatest value of `sign * output` that meets it.
    pub fn bound(&self) -> f64 {
        self.sign * self.value + self.slack
    }

    /// What a signed constraint value adds to a design's violation: positive whenever it is, and finite.
    #[inline]
    pub fn violation(&self, excess: f64) -> f64 {
        if excess > 0.0 { (excess / self.scale).clamp(f64::MIN_POSITIVE, LARGEST_VALUE) } else { 0.0 }
    }
}

/// What makes one design better than another.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Criteria {
    /// The number of outputs that the objectives and limits refer to.
    pub outputs: usize,
    /// The objectives in order.
    pub objectives: Vec<Objective>,
    /// The one-sided constraints in order.
    pub limits: Vec<Limit>,
    /// For each output that is an array and is not cheap, the places of its elements' limits.
    #[serde(default)]
    pub arrays: Vec<Range<usize>>,
    /// The places of the outputs that need no evaluation, in rising order.
    #[serde(default)]
    pub cheap: Vec<usize>,
}

impl Criteria {
    /// The place of an output among the cheap ones, if it is one.
    pub fn cheap_place(&self, output: usize) -> Option<usize> {
        self.cheap.binary_search(&output).ok()
    }

    /// The summed relative excess over the limits: 0 if feasible, and infinite if the design failed,
    /// which it has if an objective is not finite or a constraint is NaN.
    pub fn violation(&self, outputs: &[f64]) -> f64 {
        let failed = self.objectives.iter().any(|objective| !outputs[objective.output].is_finite())
            || self.limits.iter().any(|limit| outputs[limit.output].is_nan());
        if failed { f64::INFINITY } else { self.known_violation(outputs) }
    }

    /// The violation in a design's record. One that is `outside` has failed only if a measured output says so.
    #[inline]
    pub fn shown_violation(&self, outputs: &[f64], outside: bool) -> f64 {
        if !outside {
            return self.violation(outputs);
        }
        let measured =
            outputs.iter().map(|&value| if value.to_bits() == MISSING.to_bits() { 0.0 } else { value });
        if self.violation(&Vec::from_iter(measured)).is_finite() { OUTSIDE_VIOLATION } else { f64::INFINITY }
    }

    /// The summed relative excess over the limits whose outputs are not NaN.
    fn known_violation(&self, outputs: &[f64]) -> f64 {
        self.limits.iter().fold(0.0, |sum, limit| sum + limit.violation(limit.excess(outputs)))
    }

    /// What is known of the constraints of a design that failed.
    pub fn failure(&self, outputs: &[f64]) -> Infeasibility {
        let missing = self.limits.iter().filter(|limit| outputs[limit.output].is_nan()).count();
        Infeasibility { failed: true, missing: missing as u32, known: self.known_violation(outputs) }
    }

    /// The minimised objectives. They are finite unless the design failed.
    pub fn minimised(&self, outputs: &[f64]) -> impl Iterator<Item = f64> {
        self.objectives.iter().map(|objective| objective.sign * outputs[objective.output])
    }

    /// Appends an evaluated design, whose [`Self::violation`] is known, to `population`.
    pub fn append(
        &self,
        id: Id,
        design: &[f64],
        outputs: &[f64],
        violation: f64,
        population: &mut Population,
    ) {
        population.ids.push(id);
        population.x.push(design);
        population.violation.push(violation);
        let known = if violation.is_finite() { violation } else { self.known_violation(outputs) };
        population.known_violation.push(known);
        let store =
            |(slot, value): (&mut f64, f64)| *slot = if value.is_finite() { value } else { f64::INFINITY };
        population.f.push_filled(0.0).iter_mut().zip(self.minimised(outputs)).for_each(store);
        let excesses = self.limits.iter().map(|limit| limit.excess(outputs));
        population.g.push_filled(0.0).iter_mut().zip(excesses).for_each(store);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Maximises output 0, with output 1 at most 10.
    fn criteria() -> Criteria {
        Criteria {
            outputs: 2,
            objectives: vec![Objective { output: 0, sign: -1.0 }],
            limits: vec![Limit {
                output: 1,
                sign: 1.0,
                value: 10.0,
                slack: 0.0,
                equality: false,
                scale: 10.0,
            }],
            ..Criteria::default()
        }
    }

    #[test]
    fn violation_is_relative_and_zero_at_the_limit() {
        assert_eq!([9.0, 10.0, 15.0].map(|value| criteria().violation(&[1.0, value])), [0.0, 0.0, 0.5]);
    }

    #[test]
    fn an_infinite_constraint_is_not_a_failure() {
        let violation = criteria().violation(&[1.0, f64::INFINITY]);
        assert!(violation > 0.0 && violation.is_finite());
        assert_eq!(criteria().violation(&[1.0, f64::NEG_INFINITY]), 0.0);
    }

    #[test]
    fn algorithms_see_minimised_values_and_no_nan() {
        let (criteria, mut seen) = (criteria(), Population::new(0, 1, 1));
        for outputs in [[3.0, 4.0], [f64::NEG_INFINITY, 4.0], [3.0, f64::NAN]] {
            criteria.append(0, &[], &outputs, criteria.violation(&outputs), &mut seen);
        }
        assert_eq!(seen.f.view().values(), [-3.0, f64::INFINITY, -3.0]);
        assert_eq!(seen.g.view().values(), [-6.0, -6.0, f64::INFINITY]);
        assert!(seen.is_feasible(0) && seen.has_failed(1) && seen.has_failed(2));
    }

    #[test]
    fn failed_designs_stand_last_and_in_the_order_of_their_known_constraints() {
        let (criteria, mut seen) = (criteria(), Population::new(0, 1, 1));
        let best_first =
            [[0.0, 4.0], [0.0, 1e9], [f64::NAN, 4.0], [f64::NAN, 11.0], [f64::NAN, 1e9], [9.0, f64::NAN]];
        for outputs in best_first {
            criteria.append(0, &[], &outputs, criteria.violation(&outputs), &mut seen);
        }
        for member in 1..seen.len() {
            assert!(seen.beats(member - 1, &seen, member) && !seen.beats(member, &seen, member - 1));
        }
        assert!((2..6).all(|member| seen.infeasibility(member) == criteria.failure(&best_first[member])));
    }
}
