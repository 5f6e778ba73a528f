//! The scaling of the objectives, under which the front spans 0 to 1.

use crate::base::matrix::{Matrix, marked};
use crate::dominance::is_nondominated;

/// A trade of less than this much gain for each unit of loss is not a sensible one.
pub const LEAST_TRADE: f64 = 2e-3;
/// Until there is a front, a range reaches to this quantile of all designs.
const INFEASIBLE_QUANTILE: f64 = 0.9;
/// The range of a small front is widened toward that of all designs by at most this factor.
const MOST_WIDENING: f64 = 10.0;
/// The share of the first designs that counts as the better ones.
const BETTER_QUANTILE: f64 = 0.25;
/// Trades are measured in the spread of this share of the front, which leaves out its outliers.
const FRONT_QUANTILE: f64 = 0.7;
/// That unit is at least this part of the first designs' spread, if the front is as wide.
const FIRST_SPREAD_SHARE: f64 = 0.02;
/// Members within this part of that from the best value are left out of the quantile.
const EDGE_SHARE: f64 = 1e-3;
/// A difference of this part of a spread is mere rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-9;
/// A front without a range gets at least this part of the first designs' spread.
const LEAST_RANGE_SHARE: f64 = 1e-3;
/// If so many members share the best value of an objective, no model is believed that predicts a better one.
const MEMBERS_ON_A_FLOOR: usize = 3;
/// From so many objectives on, hardly any design dominates another, and the ranges come from the corners.
pub const MANY_OBJECTIVES: usize = 4;
/// A range from the corners that is below the first of these units has collapsed, and is widened to the second.
const COLLAPSED_RANGE: f64 = 0.02;
const REOPENED_RANGE: f64 = 3.0;

/// The best value and the range of each objective.
#[derive(Clone, Debug)]
pub struct Normalisation {
    ideal: Vec<f64>,
    /// Positive and finite.
    pub range: Vec<f64>,
    /// Whether several designs of the front share the best value, which is then taken to be the least there is.
    pub has_floor: Vec<bool>,
}

impl Normalisation {
    /// The normalisation of `front`, among the objectives of `all` the designs that did not fail. `first_spreads`
    /// are the [`lower_spreads`] of the first designs, or empty.
    pub fn new(front: &Matrix, all: &Matrix, first_spreads: &[f64]) -> Self {
        if front.rows() == 0 {
            let range =
                (0..all.columns()).map(|column| usable(spread(all, column, INFEASIBLE_QUANTILE))).collect();
            let ideal =
                all.view().extent().0.into_iter().map(|least| if least.is_finite() { least } else { 0.0 });
            return Self { ideal: ideal.collect(), range, has_floor: vec![false; all.columns()] };
        }
        let (ideal, nadir) = proper_extent(front, first_spreads);
        // A front of a few designs says little about the range that the real one has.
        let doubt = 1.0 / (front.rows() * front.rows()) as f64;
        let range = |column: usize| {
            let (own, others) = (nadir[column] - ideal[column], spread(all, column, 0.5));
            let first = first_spreads.get(column).copied().unwrap_or(0.0);
            // A range that is mere rounding is none.
            let is_real = own > NEGLIGIBLE_SHARE * first;
            let (own, others) =
                if is_real { (own, others) } else { (0.0, others.max(LEAST_RANGE_SHARE * first)) };
            let floor = if own > 0.0 { (doubt * others).min(MOST_WIDENING * own) } else { others };
            usable(if own.max(floor) > 0.0 { own.max(floor) } else { spread(all, column, 1.0) })
        };
        let range: Vec<f64> = (0..front.columns()).map(range).collect();
        let has_floor = |column: usize| {
            let is_best =
                |member: &&[f64]| (member[column] - ideal[column]).abs() < NEGLIGIBLE_SHARE * range[column];
            front.iter().filter(is_best).count() >= MEMBERS_ON_A_FLOOR
        };
        Self { has_floor: (0..front.columns()).map(has_floor).collect(), range, ideal }
    }

    /// One objective's normalised value.
    #[inline]
    pub fn scale(&self, objective: usize, value: f64) -> f64 {
        ((value - self.ideal[objective]) / self.range[objective]).clamp(-1e9, 1e9)
    }

    /// A design's normalised objectives.
    pub fn scaled(&self, objectives: &[f64]) -> Vec<f64> {
        objectives.iter().enumerate().map(|(objective, &value)| self.scale(objective, value)).collect()
    }
}

/// For each objective, how far the best quarter of the designs spreads.
pub fn lower_spreads(all: &Matrix) -> Vec<f64> {
    (0..all.columns()).map(|column| spread(all, column, BETTER_QUANTILE).min(f64::MAX)).collect()
}

fn usable(range: f64) -> f64 {
    if range > 0.0 { range.min(f64::MAX) } else { 1.0 }
}

/// The distance from the least value of a column to one of its quantiles.
fn spread(values: &Matrix, column: usize, quantile: f64) -> f64 {
    let mut values: Vec<f64> = values.iter().map(|row| row[column]).collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    let place = (quantile * last as f64).round() as usize;
    let (below, &mut value, _) = values.select_nth_unstable_by(place, f64::total_cmp);
    value - below.iter().copied().fold(value, f64::min)
}

/// The front without its dominance-resistant members, which win one objective by a hair and lose much in another.
fn proper_extent(front: &Matrix, first_spreads: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (ideal, worst) = front.view().extent();
    // A quantile, since the members to be found would spoil the extent. Should they be the majority, in a
    // cluster too small to matter, the first designs still show what a real difference is.
    let unit = |column: usize| {
        let first = first_spreads.get(column).unwrap_or(&0.0);
        let floor =
            (FIRST_SPREAD_SHARE * first).min(worst[column] - ideal[column]).max(NEGLIGIBLE_SHARE * first);
        // With many objectives, most members may be at the ideal value of any one.
        let edge = ideal[column] + EDGE_SHARE * floor;
        let others = Matrix::from_rows(
            1,
            front
                .iter()
                .map(|member| [member[column]])
                .filter(|value| value[0] > edge)
                .chain([[ideal[column]]]),
        );
        usable(spread(&others, 0, FRONT_QUANTILE).max(floor))
    };
    let units: Vec<f64> = (0..front.columns()).map(unit).collect();
    let mut tilted = Matrix::new(front.columns());
    for member in front.iter() {
        let scaled = |column: usize| ((member[column] - ideal[column]) / units[column]).min(1e100);
        let sum: f64 = (0..member.len()).map(scaled).sum();
        let row = tilted.push_filled(LEAST_TRADE * sum);
        row.iter_mut().enumerate().for_each(|(column, slot)| *slot += scaled(column));
    }
    if front.columns() >= MANY_OBJECTIVES {
        // Hardly any member dominates another, so only the corners are taken, as in NSGA-III.
        let least = |value: &dyn Fn(&[f64]) -> f64| {
            (0..front.rows()).min_by(|&a, &b| value(tilted.row(a)).total_cmp(&value(tilted.row(b))))
        };
        let corners = (0..front.columns()).flat_map(|column| {
            [least(&|row| row[column]), least(&|row| row.iter().sum::<f64>() - row[column])]
        });
        let (_, nadir) = front.select(&Vec::from_iter(corners.flatten())).view().extent();
        let widened = |column: usize| match nadir[column] - ideal[column] < COLLAPSED_RANGE * units[column] {
            true => worst[column].min(ideal[column] + REOPENED_RANGE * units[column]),
            false => nadir[column],
        };
        let nadir = (0..nadir.len()).map(widened).collect();
        return (ideal, nadir);
    }
    front.select(&marked(&is_nondominated(tilted.view()))).view().extent()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_member_that_wins_by_a_hair_does_not_stretch_the_range() {
        let mut front = Matrix::from_rows(2, (0..=10).map(|step| [step as f64, 1e6 * (10 - step) as f64]));
        front.push(&[-1e-9, 1e12]);
        assert_eq!(Normalisation::new(&front, &front, &[]).scaled(&[10.0, 5e6]), [1.0, 0.5]);
    }

    #[test]
    fn nor_does_a_majority_of_such_members_shrink_it() {
        let mut front =
            Matrix::from_rows(2, (0..20).map(|step| [1e-17 * step as f64, 1.2 - 0.01 * step as f64]));
        front.push(&[1.0, 0.0]);
        let range = Normalisation::new(&front, &front, &[0.2, 0.2]).range;
        assert!((range[0] - 1.0).abs() + (range[1] - 1.01).abs() < 1e-12, "{range:?}");
    }

    #[test]
    fn one_member_takes_its_ranges_from_the_other_designs() {
        let all = Matrix::from_rows(2, [[1.0, 3.0], [5.0, 3.0], [20.0, 3.0]]);
        assert_eq!(Normalisation::new(&all.select(&[0]), &all, &[]).range, [4.0, 1.0]);
    }
}
