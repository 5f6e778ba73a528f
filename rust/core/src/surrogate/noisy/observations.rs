//! The samples of one output at distinct designs, and what they say without a model.

use std::sync::Arc;

use super::lattice::Lattice;
use super::tally::{Estimate, Tally};
use crate::base::matrix::{Matrix, extent};
use crate::surrogate::Guide;
use crate::surrogate::gaussian_process::Scatter;
use crate::surrogate::penalties::quantities;
use crate::surrogate::{Encoding, TrainingSet};

/// With fewer designs than this, each stands by its own mean.
pub const LEAST_DESIGNS: usize = 6;
/// In a part of the designs, this share goes to those with the most repeats, which tell noise from fine detail.
const REPEATED_SHARE: f64 = 0.3;
/// A design's own scatter counts beside that of all designs, which is worth so many repeats.
const POOLED_FREEDOM: f64 = 4.0;
/// An output is exact once it is less likely than this that its repeats agree by chance.
const COINCIDENCE: f64 = 1e-4;
/// Repeats differ only by rounding if they agree to this share of their size, and to this share of the differences
/// between designs, since an offset can dwarf real noise.
const ROUNDING: (f64, f64) = (1e-12, 1e-6);

/// The samples of one output at distinct designs.
pub struct Observations<'a> {
    pub(super) encoding: &'a Encoding,
    pub(super) features: Matrix,
    pub(super) tallies: Vec<Tally>,
    pub(in crate::surrogate) lattice: Option<Lattice>,
    /// The model of a similar function.
    pub guide: Option<&'a Arc<Guide>>,
}

impl<'a> Observations<'a> {
    /// Those of encoded designs, each with its finite samples.
    pub fn new(encoding: &'a Encoding, features: Matrix, samples: &[Vec<f64>]) -> Self {
        let tallies = Vec::from_iter(samples.iter().map(|own| Tally::of(own)));
        Self {
            encoding,
            features,
            tallies,
            lattice: Lattice::of(samples.iter().flatten().copied()),
            guide: None,
        }
    }

    /// The same for any samples, with the designs that it keeps: those whose means are finite and no penalties.
    pub(in crate::surrogate) fn sound(
        encoding: &'a Encoding,
        features: &Matrix,
        samples: &[Vec<f64>],
    ) -> (Vec<usize>, Self) {
        let means = Vec::from_iter(samples.iter().map(|own| Tally::of(own).mean));
        let rows = match Lattice::of(samples.iter().flatten().copied()) {
            Some(lattice) => Vec::from_iter((0..means.len()).filter(|&row| lattice.spans(means[row]))),
            None => quantities(&means),
        };
        let kept = Vec::from_iter(rows.iter().map(|&row| samples[row].clone()));
        let observations = Self::new(encoding, features.select(&rows), &kept);
        (rows, observations)
    }

    pub(in crate::surrogate) fn means(&self) -> Vec<f64> {
        self.tallies.iter().map(|tally| tally.mean).collect()
    }

    pub(in crate::surrogate) fn select(&self, rows: &[usize]) -> Self {
        let tallies = rows.iter().map(|&row| self.tallies[row]).collect();
        Self { features: self.features.select(rows), tallies, ..*self }
    }

    /// About `most` of them: the two extremes, the most repeated, and an even choice of all.
    pub(super) fn part(&self, most: usize) -> Self {
        let (all, mean) = (self.tallies.len(), |row: &usize| self.tallies[*row].mean);
        let mut rows = Vec::from_iter(0..all);
        if all > most {
            rows.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
            let extremes = [rows[0], rows[all - 1]];
            rows = (0..all).filter(|&row| self.tallies[row].count > 1.0).collect();
            rows.sort_by(|&a, &b| self.tallies[b].count.total_cmp(&self.tallies[a].count));
            rows.truncate((REPEATED_SHARE * most as f64) as usize);
            let others = most - rows.len();
            rows.extend((0..others).map(|place| place * all / others).chain(extremes));
            rows.sort_unstable();
            rows.dedup();
        }
        self.select(&rows)
    }

    pub(in crate::surrogate) fn training_set(
        &self,
        values: Vec<f64>,
        scatter: Option<Scatter>,
    ) -> TrainingSet<'a> {
        let (encoding, features) = (self.encoding, self.features.clone());
        TrainingSet { encoding, features, values, radius: 1.0, may_warp: true, scatter, guide: self.guide }
    }

    fn repeats(&self) -> f64 {
        self.tallies.iter().map(Tally::freedom).sum()
    }

    /// Whether the repeats show that the output has no noise, as a cost or a mass often has none.
    pub fn is_exact(&self) -> bool {
        let (least, greatest) = extent(&self.means());
        let visible = |size: f64| {
            (ROUNDING.0 * size).min((ROUNDING.1 * (greatest - least)).max(8.0 * f64::EPSILON * size))
        };
        if self.tallies.iter().any(|tally| tally.spread > visible(tally.mean.abs())) {
            return false;
        }
        // A few designs that each always said yes or always no may yet do otherwise.
        let is_flag = |lattice: Lattice| lattice.trials == 1.0 && lattice.low * lattice.high() == 0.0;
        if self.lattice.is_some_and(is_flag) && (self.tallies.len() < LEAST_DESIGNS || least == greatest) {
            return false;
        }
        // A count or a flag can agree by chance, about as often as it does between different designs.
        self.chance_of_a_tie().powf(self.repeats()) < COINCIDENCE
    }

    /// How likely two designs are to have the same mean, by Laplace's rule of succession.
    pub(super) fn chance_of_a_tie(&self) -> f64 {
        let mut means = self.means();
        means.sort_unstable_by(f64::total_cmp);
        let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as f64;
        let ties: f64 = means.chunk_by(|a, b| a == b).map(|equal| pairs(equal.len())).sum();
        (ties + 1.0) / (pairs(means.len()) + 2.0)
    }

    /// Each design's own mean, for when there is no model.
    pub fn own_means(&self) -> Vec<Estimate> {
        let spread = self.tallies.iter().fold(0.0, |sum, tally| tally.spread.hypot(sum));
        let pooled = spread * (POOLED_FREEDOM / self.repeats()).sqrt();
        let estimate = |tally: &Tally| {
            let noise = tally.spread.hypot(pooled) / (tally.freedom() + POOLED_FREEDOM).sqrt();
            let scattered = Estimate { value: tally.mean, error: noise / tally.count.sqrt(), noise };
            match self.lattice.map(|lattice| (lattice.trials, lattice.estimate(tally))) {
                // Only a count may scatter more than its mean says.
                Some((trials, counted)) if trials == 1.0 || noise.is_nan() || counted.noise > noise => {
                    counted
                }
                _ => scattered,
            }
        };
        self.tallies.iter().map(estimate).collect()
    }
}
