//! How the noise varies across the space: a gamma regression of squared residuals.
//!
//! A variance is far harder to learn than a mean. So the noise is the same everywhere, but for the few terms that
//! the data clearly call for, which are added one by one.

use super::observations::Observations;
use crate::base::matrix::Matrix;

const MOST_TERMS: usize = 6;
/// A term is added if its squared score exceeds twice the logarithm of the number tried, by this much.
const SIGNIFICANCE: f64 = 1.0;
/// Heavy tails inflate the scores, and are allowed for up to this factor. Beyond it, they are uneven noise.
const MOST_DISPERSION: f64 = 2.5;
/// Where an ordered column may have a step.
const STEPS: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
/// The precision of a coefficient's normal prior.
const RIDGE: f64 = 0.03;
const SWEEPS: usize = 12;
/// No Newton step changes a coefficient by more than this.
const LONGEST_STEP: f64 = 2.0;

/// A function of one column of a point.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Term {
    Line(usize),
    Step(usize, f64),
    Label(usize, f64),
}

impl Term {
    fn at(self, point: &[f64]) -> f64 {
        match self {
            Self::Line(column) => point[column].clamp(0.0, 1.0),
            Self::Step(column, edge) => f64::from(point[column] > edge),
            Self::Label(column, label) => f64::from(point[column] == label),
        }
    }
}

/// A sum of squares, whose expected value is the variance times the degrees of freedom.
#[derive(Clone, Copy)]
pub struct Residual {
    pub squares: f64,
    pub freedom: f64,
}

/// The variance of the noise at any point, up to a common factor. A point is a design's level, from 0 to 1, and then
/// its features.
#[derive(Clone, Debug)]
pub struct VarianceModel {
    /// The least and the greatest level.
    pub levels: (f64, f64),
    /// Each with its mean over the data and its coefficient.
    terms: Vec<(Term, f64, f64)>,
    /// The variance stays within this logarithm of the usual one.
    widest: f64,
}

impl VarianceModel {
    /// One that is the same everywhere.
    pub fn new(levels: (f64, f64), widest: f64) -> Self {
        Self { levels, terms: Vec::new(), widest }
    }

    fn point(&self, level: f64, features: &[f64]) -> Vec<f64> {
        let (low, high) = self.levels;
        [&[(level - low) / (high - low).max(f64::MIN_POSITIVE)], features].concat()
    }

    /// Chooses its terms anew.
    pub fn fit(&mut self, observations: &Observations, levels: &[f64], residuals: &[Residual]) {
        let rows = levels
            .iter()
            .zip(observations.features.iter())
            .map(|(&level, features)| self.point(level, features));
        let points = &Matrix::from_rows(observations.features.columns() + 1, rows);
        let candidates = candidates(points, observations.encoding.ordered + 1);
        self.terms.clear();
        let threshold = 2.0 * (candidates.len() as f64).ln() + SIGNIFICANCE;
        let freedom: f64 = residuals.iter().map(|residual| residual.freedom).sum();
        let centre = |term: Term| {
            points.iter().zip(residuals).map(|(point, r)| r.freedom * term.at(point)).sum::<f64>() / freedom
        };
        let candidates = Vec::from_iter(candidates.into_iter().map(|term| (term, centre(term))));
        for _ in 0..MOST_TERMS {
            let excesses = self.excesses(points, residuals);
            let squares: f64 = excesses.iter().map(|excess| excess * excess).sum();
            let dispersion = (squares / (2.0 * freedom)).clamp(1.0, MOST_DISPERSION);
            let scored = candidates.iter().map(|&(term, centre)| {
                let (slope, information) = score(term, centre, points, residuals, &excesses);
                (slope * slope / (information + RIDGE) / dispersion, term, centre)
            });
            let best = scored.filter(|best| best.0 > threshold).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, term, centre)) = best else { break };
            self.terms.push((term, centre, 0.0));
            for place in (0..SWEEPS).flat_map(|_| 0..self.terms.len()).collect::<Vec<_>>() {
                let (term, centre, coefficient) = self.terms[place];
                let (slope, information) =
                    score(term, centre, points, residuals, &self.excesses(points, residuals));
                let step = (slope - RIDGE * coefficient) / (information + RIDGE);
                self.terms[place].2 += step.clamp(-LONGEST_STEP, LONGEST_STEP);
            }
        }
    }

    /// The relative variance.
    pub fn at(&self, level: f64, features: &[f64]) -> f64 {
        self.at_point(&self.point(level, features))
    }

    fn at_point(&self, point: &[f64]) -> f64 {
        let terms =
            self.terms.iter().map(|(term, centre, coefficient)| coefficient * (term.at(point) - centre));
        terms.sum::<f64>().clamp(-self.widest, self.widest).exp()
    }

    /// By how much each sum of squares exceeds its expected value, in variances.
    fn excesses(&self, points: &Matrix, residuals: &[Residual]) -> Vec<f64> {
        let ratios =
            Vec::from_iter(points.iter().zip(residuals).map(|(point, r)| r.squares / self.at_point(point)));
        let factor = ratios.iter().sum::<f64>() / residuals.iter().map(|r| r.freedom).sum::<f64>();
        ratios.iter().zip(residuals).map(|(ratio, r)| ratio / factor - r.freedom).collect()
    }
}

/// The first `ordered` columns of the `points` span 0 to 1, and the others are labels.
fn candidates(points: &Matrix, ordered: usize) -> Vec<Term> {
    let mut terms = Vec::new();
    for column in 0..points.columns() {
        if column < ordered {
            terms.push(Term::Line(column));
            terms.extend(STEPS.map(|edge| Term::Step(column, edge)));
        } else {
            let mut labels = Vec::from_iter(points.iter().map(|point| point[column]));
            labels.sort_unstable_by(f64::total_cmp);
            labels.dedup();
            terms.extend(labels.into_iter().map(|label| Term::Label(column, label)));
        }
    }
    terms
}

/// The derivative of the log-likelihood by a term's coefficient, and the Fisher information.
fn score(term: Term, centre: f64, points: &Matrix, residuals: &[Residual], excesses: &[f64]) -> (f64, f64) {
    points.iter().zip(residuals).zip(excesses).fold((0.0, 0.0), |sums, ((point, residual), excess)| {
        let value = term.at(point) - centre;
        (sums.0 + 0.5 * value * excess, sums.1 + 0.5 * value * value * residual.freedom)
    })
}
