//! Cross-validation that speaks for the whole space, although a search crowds its designs near the front.
//!
//! Left out alone, a design in a crowd is predicted by its twins, and the crowd outvotes all others. So each design
//! is left out with all that are nearer to it than data usually are to a random design, and counts for the share of
//! the space to which it is the nearest.

use super::coverage::Coverage;
use super::fit::Fit;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::space::Space;
use crate::surrogate::gaussian_process::LeftOut;
use crate::surrogate::{Encoding, TrainingSet};

/// Designs within this share of the squared gap of a centre are checked together with it.
const GROUP_REACH: f64 = 0.1;
/// No more than this share of the designs is left out at once.
const MOST_LEFT_OUT: f64 = 0.9;
/// The sum of the cubes of the numbers left out, beyond which the groups of least weight go unchecked.
const MOST_WORK: f64 = 1e10;
/// Hyperparameters can fit noise too. So they are learnt anew, in so many folds, unless the designs are many for
/// each feature, or are at least a few for each and the accuracy is beyond what chance gives.
const FOLDS: usize = 5;
const MANY_PER_FEATURE: usize = 40;
const FEW_PER_FEATURE: usize = 5;
const BEYOND_CHANCE: f64 = 0.9;
/// The share of errors that two deviations should cover.
const COVERED: f64 = 0.95;
/// The deviations are never scaled by less than this, nor made smaller at all on fewer checks in effect than these.
const LEAST_INFLATION: f64 = 0.5;
const CHECKS_TO_DEFLATE: f64 = 50.0;

/// A design's output as predicted without the design and its neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    /// The design's row in the data.
    row: usize,
    /// Its value, or the mean of its samples.
    pub actual: f64,
    /// The prediction.
    pub predicted: f64,
    /// The share of the space that the design stands for.
    pub weight: f64,
    /// The size of the error, in the deviations that the model claimed.
    surprise: f64,
}

pub struct Validation {
    pub checks: Vec<Check>,
    pub accuracy: f64,
    /// What the model's own deviations must be multiplied by.
    pub inflation: f64,
}

/// Designs that are checked together.
struct Group {
    /// The members, and then their neighbours.
    left_out: Vec<usize>,
    members: usize,
}

impl Validation {
    /// That of a constant.
    pub fn exact() -> Self {
        Self { checks: Vec::new(), accuracy: 1.0, inflation: 1.0 }
    }

    /// That of a `model` of the `data`. `refit` makes another, whose hyperparameters are learnt from some rows alone.
    pub fn new(
        space: &Space,
        data: &TrainingSet,
        model: &Fit,
        refit: impl Fn(&[usize]) -> Option<Fit>,
        rng: &mut Rng,
    ) -> Self {
        let Coverage { shares, gap } = Coverage::new(space, data.encoding, &data.features, rng);
        let groups = groups(&data.features, &shares, gap);
        let first = Self::of(check(model, data, &groups, &shares), &data.values);
        let per_feature = data.values.len() / (data.encoding.width() + 1);
        if per_feature >= MANY_PER_FEATURE
            || (per_feature >= FEW_PER_FEATURE && first.accuracy > BEYOND_CHANCE)
        {
            return first;
        }
        let mut checks = Vec::new();
        for fold in 0..FOLDS.min(groups.len()) {
            let held = || groups.iter().skip(fold).step_by(FOLDS);
            let mut is_kept = vec![true; data.values.len()];
            held().flat_map(|group| &group.left_out[..group.members]).for_each(|&row| is_kept[row] = false);
            let blind = refit(&crate::base::matrix::marked(&is_kept));
            checks.extend(check(blind.as_ref().unwrap_or(model), data, held(), &shares));
        }
        Self::of(checks, &data.values)
    }

    fn of(mut checks: Vec<Check>, values: &[f64]) -> Self {
        let total: f64 = checks.iter().map(|check| check.weight).sum();
        checks.iter_mut().for_each(|check| check.weight /= total);
        let mean =
            |term: &dyn Fn(&Check) -> f64| checks.iter().map(|check| check.weight * term(check)).sum::<f64>();
        let centre = mean(&|check| check.actual);
        // In a unit of the values' own size, whose squares can neither overflow nor vanish.
        let unit = values.iter().map(|value| (value - centre).abs()).fold(0.0, f64::max);
        let error = mean(&|check| ((check.actual - check.predicted) / unit).powi(2));
        let spread = mean(&|check| ((check.actual - centre) / unit).powi(2));
        let accuracy = if spread > f64::EPSILON.powi(2) { 1.0 - error / spread } else { 0.0 };

        let in_effect = 1.0 / mean(&|check| check.weight);
        checks.sort_by(|a, b| a.surprise.total_cmp(&b.surprise));
        // Few checks are unlikely to hold the worst cases, so a higher share of them must be covered.
        let mut left = COVERED * (1.0 + 1.0 / in_effect);
        let covered = checks.iter().find(|check| {
            left -= check.weight;
            left <= 0.0
        });
        let least = if in_effect >= CHECKS_TO_DEFLATE { LEAST_INFLATION } else { 1.0 };
        let inflation = covered.or(checks.last()).map_or(1.0, |check| (check.surprise / 2.0).max(least));
        checks.sort_by_key(|check| check.row);
        Self { checks, accuracy, inflation }
    }
}

/// The groups, those around the designs of most weight first.
fn groups(features: &Matrix, shares: &[f64], gap: f64) -> Vec<Group> {
    let mut centres: Vec<usize> = (0..features.rows()).collect();
    centres.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    let (mut is_grouped, mut groups, mut work) = (vec![false; centres.len()], Vec::new(), 0.0);
    for centre in centres {
        if is_grouped[centre] || work > MOST_WORK {
            continue;
        }
        let distances = features.iter().map(|row| Encoding::distance(row, features.row(centre)));
        let mut near: Vec<(f64, usize)> =
            distances.zip(0..).filter(|&(distance, _)| distance <= gap).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(((MOST_LEFT_OUT * features.rows() as f64) as usize).max(1));
        let (members, neighbours): (Vec<_>, Vec<_>) =
            near.into_iter().partition(|&(distance, row)| distance <= GROUP_REACH * gap && !is_grouped[row]);
        members.iter().for_each(|&(_, row)| is_grouped[row] = true);
        let left_out: Vec<usize> = members.iter().chain(&neighbours).map(|&(_, row)| row).collect();
        work += (left_out.len() as f64).powi(3);
        groups.push(Group { left_out, members: members.len() });
    }
    groups
}

fn check<'a>(
    model: &Fit,
    data: &TrainingSet,
    groups: impl IntoIterator<Item = &'a Group>,
    shares: &[f64],
) -> Vec<Check> {
    let left_out = LeftOut::new(&model.process);
    let mut checks = Vec::new();
    for group in groups {
        let errors = left_out.errors(&group.left_out, group.members).unwrap_or_default();
        checks.extend(group.left_out.iter().zip(errors).map(|(&row, (error, deviation))| Check {
            row,
            actual: data.values[row],
            predicted: model.mean(model.warped[row] - error),
            weight: shares[row],
            surprise: (error / deviation).abs(),
        }));
    }
    checks
}
