//! Numbers that add up to a total, of which only so many may differ from zero.
//!
//! The operators treat each part as a number of its own, and [`Mixture::settle`] then restores the total.

use std::ops::Range;

use super::Axis;
use crate::base::random::Rng;

/// A sum this close to the total, relative to it, is off by rounding alone.
const ROUNDING: f64 = 1e-13;

/// The rule that ties the parts together.
#[derive(Clone, Debug)]
pub struct Mixture {
    /// In neighbouring columns, and none below zero. Either none has a grid, or all have one of the same step, on
    /// which zero and the total lie too.
    pub(super) parts: Vec<Axis>,
    pub(super) total: f64,
    pub(super) most: usize,
}

impl Mixture {
    /// Its columns in a design.
    pub fn columns(&self) -> Range<usize> {
        self.parts[0].column..self.parts[0].column + self.parts.len()
    }

    fn present(&self, design: &[f64]) -> usize {
        design[self.columns()].iter().filter(|&&amount| amount != 0.0).count()
    }

    /// Whether no further part may be added without dropping one.
    pub(super) fn is_full(&self, design: &[f64]) -> bool {
        self.present(design) >= self.most
    }

    pub(super) fn holds(&self, design: &[f64]) -> bool {
        let sum: f64 = design[self.columns()].iter().sum();
        (sum - self.total).abs() <= ROUNDING * self.total && self.present(design) <= self.most
    }

    /// Draws the amounts above the lower bounds uniformly from the simplex of as many random parts as are allowed.
    pub(super) fn resample(&self, design: &mut [f64], rng: &mut Rng) {
        let mut order = Vec::from_iter(&self.parts);
        rng.shuffle(&mut order);
        order.sort_by_key(|part| part.low == 0.0);
        for (place, part) in order.into_iter().enumerate() {
            let share = if place < self.most { -(1.0 - rng.unit()).ln() } else { 0.0 };
            design[part.column] = part.low + self.total * share;
        }
        self.restore(design);
    }

    /// Restores the total and the number of parts, unless they hold.
    pub(super) fn settle(&self, design: &mut [f64]) {
        if !self.holds(design) {
            self.restore(design);
        }
    }

    /// Keeps the largest parts, and scales what they have above their lower bounds. So proportions stay, and so does
    /// a part that is absent.
    fn restore(&self, design: &mut [f64]) {
        let mut open = self.kept(design);
        let mut weights = Vec::from_iter(self.parts.iter().map(|part| design[part.column] - part.low));
        let first = self.parts[0].column;
        self.parts.iter().for_each(|part| design[part.column] = part.low);
        let mut left = self.total - design[self.columns()].iter().sum::<f64>();
        // Each round fills the parts that would overflow, until the others can share the rest.
        while left > ROUNDING * self.total && !open.is_empty() {
            if open.iter().all(|part| weights[part.column - first] <= 0.0) {
                weights.fill(1.0);
            }
            let factor = left / open.iter().map(|part| weights[part.column - first]).sum::<f64>();
            let wish = |part: &Axis| part.low + factor * weights[part.column - first];
            open.iter().for_each(|part| design[part.column] = part.clip(wish(part)));
            let full = Vec::from_iter(open.extract_if(.., |part| wish(part) >= part.high));
            if full.is_empty() {
                break;
            }
            open.iter().for_each(|part| design[part.column] = part.low);
            left -= full.iter().map(|part| part.high - part.low).sum::<f64>();
        }
        if let Some(grid) = self.parts[0].grid {
            self.round(design, grid.stride / grid.denominator);
        }
    }

    /// The `most` parts that may be present: those that must, and then the largest, as far as they can hold the total.
    fn kept(&self, design: &[f64]) -> Vec<&Axis> {
        let mut order = Vec::from_iter(&self.parts);
        if self.most < order.len() {
            let size = |part: &Axis| if part.low > 0.0 { f64::INFINITY } else { design[part.column] };
            order.sort_by(|a, b| size(b).total_cmp(&size(a)));
            let required = order.iter().filter(|part| part.low > 0.0).count();
            let by_room = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
            while order[..self.most].iter().map(|part| part.high).sum::<f64>() < self.total * (1.0 - ROUNDING)
            {
                let highs = |places: Range<usize>| places.map(|place| (place, order[place].high));
                match (
                    highs(required..self.most).min_by(by_room),
                    highs(self.most..order.len()).max_by(by_room),
                ) {
                    (Some(tight), Some(roomy)) if tight.1 < roomy.1 => order.swap(tight.0, roomy.0),
                    _ => break,
                }
            }
            order.truncate(self.most);
        }
        order
    }

    /// Rounds to whole steps by the largest remainders, which keeps the total.
    fn round(&self, design: &mut [f64], step: f64) {
        let steps = Vec::from_iter(design[self.columns()].iter().map(|amount| amount / step));
        let missing =
            ((self.total / step).round() - steps.iter().map(|count| count.floor()).sum::<f64>()) as usize;
        let mut order = Vec::from_iter(0..steps.len());
        order.sort_by(|&a, &b| steps[b].fract().total_cmp(&steps[a].fract()));
        for (rank, place) in order.into_iter().enumerate() {
            let part = &self.parts[place];
            design[part.column] = part.snap((steps[place].floor() + f64::from(rank < missing)) * step);
        }
    }

    /// The part that can best make up for a small change of any other.
    pub(super) fn pivot(&self, design: &[f64]) -> &Axis {
        let room = |part: &Axis| {
            let (down, up) = (design[part.column] - part.low, part.high - design[part.column]);
            (down.min(up), down)
        };
        self.parts.iter().fold(&self.parts[0], |best, part| if room(part) > room(best) { part } else { best })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Mixture;
    use crate::base::random::Rng;
    use crate::space::{Axis, Grid};

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(256))]

        #[test]
        fn any_amounts_settle_within_all_the_limits(
            ranges in prop::collection::vec((0..3_u64, 0..12_u64), 1..7),
            most in 1..7_usize, fill in 0.0..1.0, has_grid: bool, seed: u64,
        ) {
            let part = |(column, &(low, width)): (usize, &(u64, u64))| {
                let low = low.saturating_sub(1);
                let grid = Grid { first: low as f64, stride: 1.0, denominator: 10.0, count: width + 1 };
                let (low, high) = (low as f64 / 10.0, (low + width) as f64 / 10.0);
                Axis { column, low, high, log: false, grid: has_grid.then_some(grid) }
            };
            let parts = Vec::from_iter(ranges.iter().enumerate().map(part));
            let mut order = parts.clone();
            order.sort_by(|a, b| (b.low > 0.0).cmp(&(a.low > 0.0)).then(b.high.total_cmp(&a.high)));
            let most = most.max(parts.iter().filter(|part| part.low > 0.0).count());
            let (least, greatest) =
                order.iter().take(most).fold((0.0, 0.0), |(low, high), part| (low + part.low, high + part.high));
            let total: f64 = f64::round(10.0 * (least + fill * (greatest - least))) / 10.0;
            prop_assume!(total > 0.0);
            let (mixture, mut rng) = (Mixture { parts, total, most }, Rng::new(seed));
            let mut design = Vec::from_iter(mixture.parts.iter().map(|part| part.value(rng.between(-1.0, 1.2))));
            for _ in 0..2 {
                mixture.settle(&mut design);
                prop_assert!(mixture.holds(&design), "{design:?}");
                prop_assert!(mixture.parts.iter().all(|part| part.snap(design[part.column]) == design[part.column]));
                mixture.resample(&mut design, &mut rng);
                prop_assert!(mixture.holds(&design), "{design:?}");
            }
        }
    }
}
