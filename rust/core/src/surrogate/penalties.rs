//! Values that stand for "no good" and not for a quantity. In a smooth model they would drag their neighbours along.

use crate::base::matrix::{extent, marked};

/// Values are penalties if a gap of so many spreads parts them from the rest. If they are all equal, less will do.
const PENALTY_GAP: f64 = 1e3;
const REPEATED_PENALTY_GAP: f64 = 3.0;
/// The rest must be this share of the values, and so many.
const LEAST_SOUND_SHARE: f64 = 0.2;
const LEAST_SOUND_VALUES: usize = 3;

/// Finds values above `bound` that stand for "no good" rather than for a quantity: those beyond a gap that dwarfs
/// the spread below it, or one repeated value beyond a smaller gap. It marks their designs and forgets them.
pub fn drop_penalties(values: &mut [f64], bound: f64, least_spread: f64, is_bad: &mut [bool]) {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let is_gap = |&above: &usize| {
        let spread = sorted[above - 1] - sorted[0];
        let is_repeated = above + 1 < sorted.len() && sorted[above] == sorted[sorted.len() - 1];
        let least_gap =
            if is_repeated { REPEATED_PENALTY_GAP } else { PENALTY_GAP } * spread.max(least_spread);
        spread > 0.0 && sorted[above] > bound && sorted[above] - sorted[above - 1] > least_gap
    };
    let Some(above) = (((LEAST_SOUND_SHARE * sorted.len() as f64) as usize).max(LEAST_SOUND_VALUES)
        ..sorted.len())
        .find(is_gap)
    else {
        return;
    };
    for (value, is_bad) in values.iter_mut().zip(is_bad).filter(|(value, _)| **value >= sorted[above]) {
        (*value, *is_bad) = (f64::NAN, true);
    }
}

/// The places of the values that are finite, and are no penalty of either sign.
pub fn quantities(values: &[f64]) -> Vec<usize> {
    let mut is_bad = Vec::from_iter(values.iter().map(|value| !value.is_finite()));
    for sign in [1.0, -1.0] {
        let signed = |(value, &is_bad): (&f64, &bool)| if is_bad { f64::NAN } else { sign * value };
        let mut values = Vec::from_iter(values.iter().zip(&is_bad).map(signed));
        let (least, greatest) = extent(&values);
        if least < greatest {
            drop_penalties(&mut values, f64::NEG_INFINITY, 0.0, &mut is_bad);
        }
    }
    marked(&Vec::from_iter(is_bad.into_iter().map(|is_bad| !is_bad)))
}
