//! The variable's range. Positions are its values; distances are shares of the range, on its own scale.

use crate::base::random::Rng;
use crate::space::{Axis, Gene, Space};

/// The paper's computational resolution: a region this narrow is a point. Near a smooth minimum,
/// rounding hides any difference over about 1e-8.
pub const RESOLUTION: f64 = 1e-7;

/// The one variable.
#[derive(Clone, Copy, Debug)]
pub struct Line(Axis);

impl Line {
    /// The line of a space with one numeric variable, which may be fixed.
    pub fn of(space: &Space) -> Option<Self> {
        match (space.first_design(), space.genes()) {
            ([_], [Gene::Number(axis)]) => Some(Self(*axis)),
            (&[only], []) => Some(Self(Axis { column: 0, low: only, high: only, log: false, grid: None })),
            _ => None,
        }
    }

    /// Whether the variable has steps. Its regions then have exact ends.
    pub fn is_stepped(self) -> bool {
        self.0.grid.is_some()
    }

    /// A length in the variable's units as a share of the range, at most 1.
    pub fn share(self, length: f64) -> f64 {
        (length / (self.0.high - self.0.low)).min(1.0)
    }

    /// The value at this share of the range.
    pub fn at(self, share: f64) -> f64 {
        self.0.value(share)
    }

    /// The allowed value nearest to `x`.
    pub fn snap(self, x: f64) -> f64 {
        self.0.snap(x)
    }

    /// The signed distance between two values.
    pub fn distance(self, from: f64, to: f64) -> f64 {
        if from == to { 0.0 } else { self.0.unit(to) - self.0.unit(from) }
    }

    /// The value at a signed distance from `x`, or the bound.
    pub fn shifted(self, x: f64, distance: f64) -> f64 {
        self.at(self.0.unit(x) + distance)
    }

    /// A value strictly between two others, near this share of the way, if they are over `tolerance` apart.
    pub fn between(self, low: f64, high: f64, share: f64, tolerance: f64) -> Option<f64> {
        let width = self.distance(low, high);
        if width < tolerance && !self.is_stepped() {
            return None;
        }
        let inside = |x: f64| (low < x && x < high).then_some(x);
        inside(self.shifted(low, share * width)).or_else(|| inside(self.0.snap(low + (high - low) / 2.0)))
    }
}

/// The random samples that all intervals share: both bounds, and a point in each of many equal cells.
///
/// The cells come in bit-reversed order, so a scan that is cut short has covered the range evenly.
pub struct Scan {
    line: Line,
    cells: u64,
    slot: u64,
}

impl Scan {
    /// A scan of this many cells, or of every value if there are no more than that.
    pub fn new(line: Line, cells: f64) -> Self {
        Self { line, cells: (cells.ceil() as u64).min(line.0.count()), slot: 0 }
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.cells as usize
    }

    /// The next `count` samples, or as many as are left. The bounds come on top of the first.
    pub fn next(&mut self, count: usize, rng: &mut Rng) -> Vec<f64> {
        let slots = self.cells.next_power_of_two().max(2);
        let mut samples = Vec::new();
        let is_first = self.slot == 0;
        while samples.len() < count && self.slot < slots {
            let cell = self.slot.reverse_bits() >> (slots.leading_zeros() + 1);
            self.slot += 1;
            if cell < self.cells && self.cells == self.line.0.count() {
                samples.push(self.line.0.nth(cell));
            } else if cell < self.cells {
                samples.push(self.line.at((cell as f64 + rng.unit()) / self.cells as f64));
            }
        }
        if is_first {
            samples.extend([0.0, 1.0].map(|share| self.line.at(share)));
        }
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{integer, real};

    #[test]
    fn a_scan_visits_every_cell_and_is_even_from_the_start() {
        let line = Line::of(&Space::new(&[real(0.0, 100.0)])).unwrap();
        let (mut scan, mut rng) = (Scan::new(line, 100.0), Rng::new(0));
        let mut samples = scan.next(13, &mut rng);
        assert_eq!(samples.split_off(13), [0.0, 100.0]);
        samples.sort_by(f64::total_cmp);
        assert!(samples.windows(2).all(|pair| pair[1] - pair[0] < 9.0));
        samples.extend(scan.next(1000, &mut rng));
        samples.sort_by(f64::total_cmp);
        assert_eq!(Vec::from_iter(samples.iter().map(|&x| x as u32)), Vec::from_iter(0..100));
    }

    #[test]
    fn only_steps_or_the_tolerance_end_a_bisection() {
        let steps = Line::of(&Space::new(&[integer(0.0, 1e12)])).unwrap();
        assert_eq!([5.0, 6.0].map(|high| steps.between(4.0, high, 0.1, 1e-3)), [None, Some(5.0)]);
        let line = Line::of(&Space::new(&[real(0.0, 8.0)])).unwrap();
        assert_eq!([0.1, 0.5].map(|tolerance| line.between(2.0, 4.0, 0.5, tolerance)), [Some(3.0), None]);
    }
}
