//! Turns a population's objectives and constraints into values that a smooth model can learn from.

use crate::criteria::Criteria;
use crate::population::Population;

/// What is asked of an output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    Least,
    AtMost(f64),
    Equal { target: f64, tolerance: f64 },
}

/// One output of some designs. It is NaN where there is nothing to learn from.
#[derive(Debug)]
pub struct Output {
    /// The same for this output in every batch, and at most the number of objectives and limits.
    pub slot: usize,
    pub demand: Demand,
    pub values: Vec<f64>,
    /// Whether the values only tell passing from failing.
    pub is_verdict: bool,
}

/// The objectives of the listed members, and then the constraints that matter among them. Failing, or earning a
/// penalty value, is one more constraint. `ranges` are those of the front.
pub fn outputs(criteria: &Criteria, pool: &Population, members: &[usize], ranges: &[f64]) -> Vec<Output> {
    let mut is_bad: Vec<bool> = members.iter().map(|&member| pool.has_failed(member)).collect();
    let column = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
        let usable = |member: usize| {
            if pool.has_failed(member) { f64::NAN } else { value(member).clamp(-1e150, 1e150) }
        };
        members.iter().copied().map(usable).collect()
    };
    let mut outputs = Vec::new();
    for (slot, &range) in ranges.iter().enumerate() {
        let mut values = column(&|member| pool.f.row(member)[slot]);
        drop_penalties(&mut values, f64::NEG_INFINITY, range, &mut is_bad);
        outputs.push(Output { slot, demand: Demand::Least, values, is_verdict: false });
    }
    for (index, limit) in criteria.limits.iter().enumerate() {
        // The output itself is modelled, not its excess, since its own zero is the natural pole of a logarithm.
        let (slot, bound) = (ranges.len() + index, limit.sign * limit.value);
        let mut values = column(&|member| pool.g.row(member)[index] + limit.slack + bound);
        if limit.equality {
            // Its lower side is the same output again.
            if limit.sign > 0.0 {
                drop_penalties(&mut values, bound + limit.slack, 0.0, &mut is_bad);
                let demand = Demand::Equal { target: bound, tolerance: limit.slack };
                outputs.push(Output { slot, demand, values, is_verdict: false });
            }
        } else if passes_alike(&values, bound) {
            outputs
                .push(verdict(slot, values.iter().map(|&value| (!value.is_nan()).then_some(value > bound))));
        } else {
            drop_penalties(&mut values, bound, 0.0, &mut is_bad);
            let (least, greatest) = extent(&values);
            if greatest + 0.5 * (greatest - least) > bound {
                outputs.push(Output { slot, demand: Demand::AtMost(bound), values, is_verdict: false });
            }
        }
    }
    if is_bad.contains(&true) {
        outputs.push(verdict(ranges.len() + criteria.limits.len(), is_bad.into_iter().map(Some)));
    }
    outputs
}

/// A model of ±1 crosses zero about midway between a pass and a fail, so the search bisects the boundary.
fn verdict(slot: usize, fails: impl Iterator<Item = Option<bool>>) -> Output {
    let values = fails.map(|fails| fails.map_or(f64::NAN, |fails| if fails { 1.0 } else { -1.0 })).collect();
    Output { slot, demand: Demand::AtMost(0.0), values, is_verdict: true }
}

/// The least and the greatest of the values that are not NaN.
pub fn extent(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
}

/// Whether some designs fail a limit, and several pass it with one and the same value. The constraint is then a
/// flag, or a violation that is cut off at zero.
fn passes_alike(values: &[f64], bound: f64) -> bool {
    let passes: Vec<f64> = values.iter().copied().filter(|&value| value <= bound).collect();
    let (least, greatest) = extent(&passes);
    let is_absurd = least < -1e100;
    values.iter().any(|&value| value > bound) && (is_absurd || (passes.len() > 1 && least == greatest))
}

/// Finds values above `bound` that stand for "no good" rather than for a quantity: those beyond a gap that dwarfs
/// the spread below it, or one repeated value beyond a smaller gap. It marks their designs and forgets them.
fn drop_penalties(values: &mut [f64], bound: f64, least_spread: f64, is_bad: &mut [bool]) {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let is_gap = |&above: &usize| {
        let spread = sorted[above - 1] - sorted[0];
        let is_repeated = above + 1 < sorted.len() && sorted[above] == sorted[sorted.len() - 1];
        let least_gap = if is_repeated { 3.0 } else { 1e3 } * spread.max(least_spread);
        spread > 0.0 && sorted[above] > bound && sorted[above] - sorted[above - 1] > least_gap
    };
    let Some(above) = ((sorted.len() / 5).max(3)..sorted.len()).find(is_gap) else { return };
    for (value, is_bad) in values.iter_mut().zip(is_bad).filter(|(value, _)| **value >= sorted[above]) {
        (*value, *is_bad) = (f64::NAN, true);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::adaptive::testing::{at_most, equal_to, evaluated, task};
    use crate::criteria::Limit;
    use crate::matrix::Matrix;

    /// The outputs of ten designs, at 0 to 9.
    fn of_ten(limits: Vec<Limit>, function: impl Fn(f64) -> [f64; 3]) -> Vec<Output> {
        let (task, designs) = (task(1, limits), Matrix::from_rows(1, (0..10).map(|x| [x as f64])));
        outputs(
            &task.criteria,
            &evaluated(&task, &designs, |x| function(x[0])),
            &Vec::from_iter(0..10),
            &[5.0; 2],
        )
    }

    const LAST_THREE_FAIL: [f64; 10] = [-1.0, -1.0, -1.0, -1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0];

    #[test]
    fn a_penalty_or_a_failure_becomes_a_verdict() {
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
    fn a_flag_or_a_clipped_violation_becomes_a_verdict() {
        assert_eq!(of_ten(at_most(0.0), |x| [x, -x, f64::from(x > 6.0)])[2].values, LAST_THREE_FAIL);
        assert_eq!(of_ten(at_most(0.0), |x| [x, -x, (x - 6.0).max(0.0)])[2].values, LAST_THREE_FAIL);
    }

    #[test]
    fn an_equality_is_one_output_and_a_far_limit_is_none() {
        let demands =
            |limits| Vec::from_iter(of_ten(limits, |x| [x, -x, x])[2..].iter().map(|output| output.demand));
        assert_eq!(demands(equal_to(4.0, 0.5)), [Demand::Equal { target: 4.0, tolerance: 0.5 }]);
        assert_eq!(demands(at_most(100.0)), []);
    }
}
