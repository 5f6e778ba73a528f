//! The grid of ε-boxes between the front's limits (eq. 26), and the zones around it.

use crate::base::matrix::Matrix;
use crate::dominance::dominates;

/// Where a design lies relative to the front's limits (Figure 16).
#[derive(Debug, PartialEq)]
pub enum Zone {
    /// Z1: within the limits in every objective.
    Inside,
    /// Z2: at or above every maximum.
    Worse,
    /// Z3: the rest.
    Beside,
    /// Z4: at or below every minimum.
    Better,
}

/// The boxes between the front's limits.
#[derive(Clone, Debug, PartialEq)]
pub struct Boxes {
    /// n_box, for each objective.
    pub counts: Vec<f64>,
    lowest: Vec<f64>,
    highest: Vec<f64>,
}

impl Boxes {
    pub fn around(objectives: &Matrix, counts: &[f64]) -> Self {
        let (lowest, highest) = objectives.view().extent();
        Self { counts: counts.to_vec(), lowest, highest }
    }

    pub fn zone(&self, objectives: &[f64]) -> Zone {
        let below = |limits: &[f64]| objectives.iter().zip(limits).all(|(value, limit)| value <= limit);
        let above = |limits: &[f64]| objectives.iter().zip(limits).all(|(value, limit)| value >= limit);
        if above(&self.lowest) && below(&self.highest) {
            Zone::Inside
        } else if above(&self.highest) {
            Zone::Worse
        } else if below(&self.lowest) {
            Zone::Better
        } else {
            Zone::Beside
        }
    }

    /// Eq. 26 before its rounding. Only a minimum gives 0, even where the quotient underflows.
    fn position(&self, objective: usize, value: f64) -> f64 {
        let (lowest, highest) = (self.lowest[objective], self.highest[objective]);
        if value == lowest {
            return 0.0;
        }
        let half = if (highest - lowest).is_finite() { 1.0 } else { 0.5 };
        let share = (half * value - half * lowest) / (half * highest - half * lowest);
        (share * self.counts[objective]).max(f64::MIN_POSITIVE)
    }

    /// Eq. 26, whose bracket is a ceiling.
    pub fn locate(&self, objectives: &[f64], indices: &mut [f64]) {
        for (objective, index) in indices.iter_mut().enumerate() {
            *index = self.position(objective, objectives[objective]).ceil();
        }
    }

    /// A box's indices, coarsened to runs of bits. A box can be nowhere above another only if its bits are
    /// among the other's, which rules out most pairs in one instruction.
    pub fn sketch(&self, indices: &[f64]) -> u64 {
        let width = (64 / indices.len()).clamp(1, 32);
        indices.iter().zip(&self.counts).take(64).fold(0, |sketch, (index, count)| {
            (sketch << width) | ((1 << (index / count * width as f64).ceil() as u32) - 1)
        })
    }

    /// The squared distance from the centre of its box, in box widths.
    pub fn off_centre(&self, objectives: &[f64]) -> f64 {
        let positions =
            objectives.iter().enumerate().map(|(objective, &value)| self.position(objective, value));
        positions.map(|position| (position.ceil() - 0.5 - position).powi(2)).sum()
    }

    /// Whether `newcomer` takes the box that it shares with `holder`.
    pub fn displaces(&self, newcomer: &[f64], holder: &[f64]) -> bool {
        dominates(newcomer, holder)
            || (!dominates(holder, newcomer) && self.off_centre(newcomer) < self.off_centre(holder))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit_square() -> Boxes {
        Boxes { counts: vec![10.0, 10.0], lowest: vec![0.0, 0.0], highest: vec![1.0, 1.0] }
    }

    fn locate(boxes: &Boxes, objectives: [f64; 2]) -> [f64; 2] {
        let mut indices = [0.0; 2];
        boxes.locate(&objectives, &mut indices);
        indices
    }

    #[test]
    fn the_zones_of_figure_16() {
        let zones =
            [[0.0, 1.0], [1.0, 2.0], [-1.0, 0.5], [2.0, 0.5], [0.0, -1.0]].map(|f| unit_square().zone(&f));
        assert_eq!(zones, [Zone::Inside, Zone::Worse, Zone::Beside, Zone::Beside, Zone::Better]);
    }

    #[test]
    fn only_a_minimum_has_box_zero() {
        assert_eq!(locate(&unit_square(), [0.0, 1.0]), [0.0, 10.0]);
        assert_eq!(locate(&unit_square(), [0.1, 0.11]), [1.0, 2.0]);
        let vast = Boxes { lowest: vec![0.0, -1e308], highest: vec![1e300, 1e308], ..unit_square() };
        assert_eq!(locate(&vast, [1e-300, 1e307]), [1.0, 6.0]);
    }

    #[test]
    fn a_sketch_never_hides_that_a_box_is_below_another() {
        let mut rng = crate::base::random::Rng::new(0);
        for objectives in [1, 2, 3, 30, 64, 70] {
            let boxes = Boxes { counts: vec![40.0; objectives], ..unit_square() };
            for _ in 0..100 {
                let upper = Vec::from_iter((0..objectives).map(|_| rng.below(41) as f64));
                let lower = Vec::from_iter(upper.iter().map(|&index| rng.below(index as usize + 1) as f64));
                assert_eq!(boxes.sketch(&lower) & !boxes.sketch(&upper), 0);
            }
        }
        assert_eq!(unit_square().sketch(&[0.0, 5.0]), 0xffff);
    }

    #[test]
    fn a_shared_box_goes_to_the_dominant_design_or_else_the_central_one() {
        assert!(unit_square().displaces(&[0.41, 0.41], &[0.45, 0.45]));
        assert!(!unit_square().displaces(&[0.45, 0.45], &[0.41, 0.41]));
        assert!(unit_square().displaces(&[0.45, 0.45], &[0.41, 0.49]));
        assert!(!unit_square().displaces(&[0.41, 0.49], &[0.45, 0.45]));
    }
}
