//! A numeric variable, and its map to and from the unit interval in which the operators work.

use serde::Deserialize;

/// Evenly spaced values. Value `k` is `(first + k * stride) / denominator`.
///
/// With whole numbers for all three, a decimal step gives the float nearest to each decimal: 0.3, where
/// adding up steps would give 0.30000000000000004.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Grid {
    /// The numerator of the lowest value.
    pub first: f64,
    /// The numerator of the step.
    pub stride: f64,
    /// The common denominator.
    pub denominator: f64,
    /// The number of values.
    pub count: u64,
}

impl Grid {
    #[inline]
    fn place(&self, value: f64) -> f64 {
        ((value * self.denominator - self.first) / self.stride).round()
    }

    #[inline]
    fn value(&self, place: f64) -> f64 {
        (self.first + place.clamp(0.0, (self.count - 1) as f64) * self.stride) / self.denominator
    }
}

/// A real or integer variable.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// Its column in a design.
    pub column: usize,
    /// The lowest value.
    pub low: f64,
    /// The highest value.
    pub high: f64,
    /// Whether the unit interval follows the logarithm of the value.
    pub log: bool,
    /// The allowed values, unless it is continuous.
    pub grid: Option<Grid>,
}

impl Axis {
    /// Whether the unit interval maps to the values by a plain stretch.
    #[inline]
    pub fn is_linear(&self) -> bool {
        !self.log && self.grid.is_none()
    }

    /// Where `value` lies in [0, 1]. A grid's values are the centres of equal cells.
    #[inline]
    pub fn unit(&self, value: f64) -> f64 {
        match self.grid {
            _ if self.log => ((value.ln() - self.low.ln()) / self.log_range()).clamp(0.0, 1.0),
            Some(grid) => (grid.place(value) + 0.5) / grid.count as f64,
            None => (value - self.low) / (self.high - self.low),
        }
    }

    /// The allowed value at `unit`. Anything outside [0, 1] gives the bound itself.
    #[inline]
    pub fn value(&self, unit: f64) -> f64 {
        match self.grid {
            _ if unit >= 1.0 => self.snap(self.high),
            _ if self.log && unit <= 0.0 => self.low,
            _ if self.log => self.snap((self.low.ln() + unit * self.log_range()).exp()),
            Some(grid) => self.clip(grid.value((unit * grid.count as f64).floor())),
            None => self.clip(self.low + unit * (self.high - self.low)),
        }
    }

    /// The change of the value for each unit of [`Self::unit`], unless the scale is logarithmic.
    pub fn stretch(&self) -> f64 {
        self.grid.map_or(self.high - self.low, |grid| grid.count as f64 * grid.stride / grid.denominator)
    }

    /// The allowed value nearest to `value`.
    #[inline]
    pub fn snap(&self, value: f64) -> f64 {
        self.clip(self.grid.map_or(value, |grid| grid.value(grid.place(value))))
    }

    /// On a grid, the next value up or down, turning round at the ends. Otherwise `value` itself.
    fn neighbour(&self, value: f64, upward: bool) -> f64 {
        let Some(grid) = self.grid else { return value };
        let place = grid.place(value);
        let upward = place == 0.0 || (upward && place + 1.0 < grid.count as f64);
        self.clip(grid.value(if upward { place + 1.0 } else { place - 1.0 }))
    }

    /// The value that is `step` away in the unit interval, and on a grid at least the next one.
    #[inline]
    pub fn nudged(&self, value: f64, step: f64) -> f64 {
        let moved = self.value(self.unit(value) + step);
        if moved == value { self.neighbour(value, step > 0.0) } else { moved }
    }

    /// The step in the unit interval from one design to another.
    #[inline]
    pub fn step(&self, from: &[f64], to: &[f64]) -> f64 {
        self.unit(to[self.column]) - self.unit(from[self.column])
    }

    /// Takes a step in the unit interval. The way there and back rounds, so a step of 0 is not taken.
    #[inline]
    pub fn advance(&self, design: &mut [f64], step: f64) {
        if step != 0.0 {
            design[self.column] = self.value(self.unit(design[self.column]) + step);
        }
    }

    /// The longest steps down and up from a design.
    pub fn room(&self, design: &[f64]) -> (f64, f64) {
        let unit = self.unit(design[self.column]);
        (-unit, 1.0 - unit)
    }

    /// The number of allowed values. Even a continuous variable has only so many floats.
    pub fn count(&self) -> u64 {
        self.grid.map_or(float_place(self.high).abs_diff(float_place(self.low)) + 1, |grid| grid.count)
    }

    /// The allowed values in rising order, for `index` below [`Self::count`].
    pub fn nth(&self, index: u64) -> f64 {
        match self.grid {
            Some(grid) => self.clip(grid.value(index as f64)),
            None => {
                let place = float_place(self.low).wrapping_add_unsigned(index);
                f64::from_bits(place.unsigned_abs()).copysign(place as f64)
            }
        }
    }

    /// Adding zero turns -0.0 into 0.0, so that equal designs have equal bits.
    #[inline]
    pub(crate) fn clip(&self, value: f64) -> f64 {
        value.max(self.low).min(self.high) + 0.0
    }

    /// Never zero, though the logarithms of two close bounds may round to one float.
    fn log_range(&self) -> f64 {
        (self.high.ln() - self.low.ln()).max(f64::MIN_POSITIVE)
    }
}

/// Numbers the floats consecutively, with both zeros at 0.
fn float_place(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value < 0.0 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axis(low: f64, high: f64, log: bool, grid: Option<Grid>) -> Axis {
        Axis { column: 0, low, high, log, grid }
    }

    const TENTHS: Grid = Grid { first: 0.0, stride: 1.0, denominator: 10.0, count: 11 };

    #[test]
    fn a_decimal_step_gives_decimals_and_equal_cells() {
        let tenths = axis(0.0, 1.0, false, Some(TENTHS));
        assert_eq!(tenths.nth(3), 0.3);
        assert_eq!([0.09, 0.1, 0.9, 0.91].map(|unit| tenths.value(unit)), [0.0, 0.1, 0.9, 1.0]);
        (0..11).for_each(|k| assert_eq!(tenths.value(tenths.unit(tenths.nth(k))), tenths.nth(k)));
    }

    #[test]
    fn neighbours_turn_round_at_the_ends() {
        let tenths = axis(0.0, 1.0, false, Some(TENTHS));
        assert_eq!([0.0, 0.2, 1.0].map(|value| tenths.neighbour(value, true)), [0.1, 0.3, 0.9]);
        assert_eq!([0.0, 0.2, 1.0].map(|value| tenths.neighbour(value, false)), [0.1, 0.1, 0.9]);
    }

    #[test]
    fn the_bounds_are_met_exactly() {
        for log in [false, true] {
            let axis = axis(0.1, 0.7, log, None);
            assert_eq!([-0.5, 0.0, 1.0, 1.5].map(|unit| axis.value(unit)), [0.1, 0.1, 0.7, 0.7]);
        }
        assert!((axis(1e-6, 1e2, true, None).value(0.5) - 1e-2).abs() < 1e-15);
    }

    #[test]
    fn a_narrow_real_range_is_finite() {
        let narrow = axis(-5e-324, 1e-323, false, None);
        assert_eq!(
            Vec::from_iter((0..narrow.count()).map(|k| narrow.nth(k))),
            [-5e-324, 0.0, 5e-324, 1e-323]
        );
    }
}
