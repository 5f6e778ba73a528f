//! Turns a population's objectives and constraints into values that a smooth model can learn from.

use super::elements::{has_moving_peak, long_arrays, modelled_limits};
use crate::base::matrix::extent;
use crate::problem::criteria::{Criteria, LARGEST_VALUE};
use crate::problem::population::Population;
use crate::surrogate::drop_penalties;
use crate::surrogate::noisy::Lattice;

/// A constraint is not modelled if all designs meet it by more than this part of their spread.
const RELEVANT_SLACK: f64 = 0.5;
/// A constraint that is met by so many times the least by which it is broken is a flag, and no quantity.
const ABSURD_RATIO: f64 = 1e50;

/// What is asked of an output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Requirement {
    Minimise,
    AtMost(f64),
    Equal { target: f64, tolerance: f64 },
}

/// One output of some designs. It is NaN where there is nothing to learn from.
#[derive(Debug)]
pub struct Target {
    /// The same for this output in every batch, and at most the number of objectives and limits.
    pub slot: usize,
    pub requirement: Requirement,
    pub values: Vec<f64>,
    /// Whether the values only tell passing from failing.
    pub is_pass_fail: bool,
}

/// The objectives of the listed members, and then the constraints that matter among them. Failing, or earning a
/// penalty value, is one more constraint, to be met with `failure_margin`. `ranges` are those of the front.
/// A slot has a `lattice` if it holds the means of noisy counts, where neither a tie nor a gap means anything.
pub fn targets(
    criteria: &Criteria,
    all: &Population,
    members: &[usize],
    ranges: &[f64],
    failure_margin: f64,
    lattice: impl Fn(usize) -> Option<Lattice>,
) -> Vec<Target> {
    let lacks_outputs = |&member: &usize| all.lacks_outputs(member);
    // A failure beyond a known constraint says nothing more, since that constraint keeps the search away already.
    let is_explained = |member: &usize| lacks_outputs(member) && all.known_violation[*member] > 0.0;
    let mut is_bad: Vec<bool> =
        members.iter().map(|member| lacks_outputs(member) && !is_explained(member)).collect();
    let column = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
        let usable = |value: f64| {
            if value.is_finite() { value.clamp(-LARGEST_VALUE, LARGEST_VALUE) } else { f64::NAN }
        };
        members.iter().map(|&member| usable(value(member))).collect()
    };
    let mut clear = |slot: usize, values: &mut [f64], bound: f64, least_spread: f64| match lattice(slot) {
        None => drop_penalties(values, bound, least_spread, &mut is_bad),
        Some(lattice) => {
            for (value, is_bad) in
                values.iter_mut().zip(&mut is_bad).filter(|(value, _)| !lattice.spans(**value))
            {
                *is_bad |= *value > bound;
                *value = f64::NAN;
            }
        }
    };
    let mut targets = Vec::new();
    for (slot, &range) in ranges.iter().enumerate() {
        let mut values = column(&|member| all.f.row(member)[slot]);
        clear(slot, &mut values, f64::NEG_INFINITY, range);
        targets.push(Target { slot, requirement: Requirement::Minimise, values, is_pass_fail: false });
    }
    // Each is the worst of some limits: of one, or of a whole array.
    let single = modelled_limits(criteria, all, members).into_iter().map(|index| (index, index..index + 1));
    let peaks = (criteria.limits.len() + 1..).zip(long_arrays(criteria).cloned());
    let peaks = peaks
        .filter(|(_, array)| !criteria.limits[array.start].equality && has_moving_peak(array, all, members));
    for (place, limits) in single.chain(peaks) {
        let limit = &criteria.limits[limits.start];
        // The output itself is modelled, not its excess, since its own zero is the natural pole of a logarithm.
        let (slot, bound) = (ranges.len() + place, limit.sign * limit.value);
        let mut values = column(&|member| extent(&all.g.row(member)[limits.clone()]).1 + limit.slack + bound);
        if limit.equality {
            // Its lower side is the same output again.
            if limit.sign > 0.0 {
                clear(slot, &mut values, bound + limit.slack, 0.0);
                let requirement = Requirement::Equal { target: bound, tolerance: limit.slack };
                targets.push(Target { slot, requirement, values, is_pass_fail: false });
            }
        } else if lattice(slot).is_none() && passes_alike(&values, bound) {
            targets.push(pass_fail(
                slot,
                values.iter().map(|&value| (!value.is_nan()).then_some(value > bound)),
            ));
        } else {
            clear(slot, &mut values, bound, 0.0);
            let (least, greatest) = extent(&values);
            if lattice(slot).is_some() || greatest + RELEVANT_SLACK * (greatest - least) > bound {
                targets.push(Target {
                    slot,
                    requirement: Requirement::AtMost(bound),
                    values,
                    is_pass_fail: false,
                });
            }
        }
    }
    if is_bad.contains(&true) {
        let fails = members
            .iter()
            .zip(is_bad)
            .map(|(member, is_bad)| (is_bad || !is_explained(member)).then_some(is_bad));
        let failures = pass_fail(ranges.len() + criteria.limits.len(), fails);
        targets.push(Target { requirement: Requirement::AtMost(-failure_margin), ..failures });
    }
    targets
}

/// A model of ±1 crosses zero about midway between a pass and a fail, so the search bisects the boundary.
fn pass_fail(slot: usize, fails: impl Iterator<Item = Option<bool>>) -> Target {
    let values = fails.map(|fails| fails.map_or(f64::NAN, |fails| if fails { 1.0 } else { -1.0 })).collect();
    Target { slot, requirement: Requirement::AtMost(0.0), values, is_pass_fail: true }
}

/// Whether some designs fail a limit, and several pass it with one and the same value. The constraint is then a
/// flag, or a violation that is cut off at zero.
fn passes_alike(values: &[f64], bound: f64) -> bool {
    let passes: Vec<f64> = values.iter().copied().filter(|&value| value <= bound).collect();
    let (least, greatest) = extent(&passes);
    let nearest =
        values.iter().map(|value| value - bound).filter(|&excess| excess > 0.0).fold(f64::INFINITY, f64::min);
    let is_absurd = least <= -LARGEST_VALUE || bound - least > ABSURD_RATIO * nearest;
    nearest.is_finite() && (is_absurd || (passes.len() > 1 && least == greatest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::methods::adaptive::testing::{at_most, equal_to, evaluated, task};
    use crate::problem::criteria::Limit;

    /// The outputs of ten designs, at 0 to 9.
    fn of_ten(limits: Vec<Limit>, function: impl Fn(f64) -> [f64; 3]) -> Vec<Target> {
        let (task, designs) = (task(1, limits), Matrix::from_rows(1, (0..10).map(|x| [x as f64])));
        targets(
            &task.criteria,
            &evaluated(&task, &designs, |x| function(x[0])),
            &Vec::from_iter(0..10),
            &[5.0; 2],
            0.0,
            |_| None,
        )
    }

    const LAST_THREE_FAIL: [f64; 10] = [-1.0, -1.0, -1.0, -1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0];

    #[test]
    fn a_penalty_or_a_failure_becomes_a_pass_or_fail() {
        for bad in [1e9, 999.0, f64::NAN] {
            let outputs = of_ten(vec![], |x| [if x < 7.0 { x } else { bad }, -x, 0.0]);
            assert_eq!(
                (extent(&outputs[0].values), &outputs[2].values[..]),
                ((0.0, 6.0), &LAST_THREE_FAIL[..])
            );
        }
    }

    #[test]
    fn many_decades_are_no_penalty() {
        assert_eq!(of_ten(vec![], |x| [30_f64.powf(x), -x, 0.0]).len(), 2);
    }

    #[test]
    fn a_flag_or_a_clipped_violation_becomes_a_pass_or_fail() {
        assert_eq!(of_ten(at_most(0.0), |x| [x, -x, f64::from(x > 6.0)])[2].values, LAST_THREE_FAIL);
        assert_eq!(of_ten(at_most(0.0), |x| [x, -x, (x - 6.0).max(0.0)])[2].values, LAST_THREE_FAIL);
    }

    #[test]
    fn an_equality_is_one_output_and_a_far_limit_is_none() {
        let requirements = |limits| {
            Vec::from_iter(of_ten(limits, |x| [x, -x, x])[2..].iter().map(|output| output.requirement))
        };
        assert_eq!(requirements(equal_to(4.0, 0.5)), [Requirement::Equal { target: 4.0, tolerance: 0.5 }]);
        assert_eq!(requirements(at_most(100.0)), []);
    }
}
