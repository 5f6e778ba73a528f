//! Input and output warping: rising maps that make a model's job easier. Engineering formulas are largely
//! products of powers, which are planes once both the inputs and the output are logarithms.

/// An input warp of a smaller amount is taken to be the identity, since its formula would lose its digits.
const LEAST_AMOUNT: f64 = 1e-3;
// The poles that are always tried, as distances from the nearest value, in units of the values' median distance
// from that one. Most outputs have their long tail upward, so there are more below.
const POLES_BELOW: [f64; 4] = [4.0, 1.0, 0.25, 0.05];
const POLES_ABOVE: [f64; 2] = [2.0, 0.3];
/// The last pole is tried again at these multiples of its distance, so that it can drift.
const POLE_DRIFTS: [f64; 3] = [1.0, 0.8, 1.25];
/// The distances, in the same unit, at which a pole makes sense. A pole at zero may come nearer.
const POLE_DISTANCES: std::ops::Range<f64> = 1e-3..1e3;
const NEAREST_ZERO: f64 = 1e-9;
/// For noisy values, a pole is moved to this multiple of its distance, and at least to this one.
const EASING: (f64, f64) = (4.0, 0.25);
/// A value is taken to be at least this far from the pole, relative to the nearest of the data.
const POLE_CLEARANCE: f64 = 0.05;
/// A share is taken to be at least this far from 0 and 1.
const LEAST_SHARE: f64 = 1e-6;

/// A map of [0, 1] onto itself: the logarithmic scale of a variable whose bounds differ by a factor of
/// `exp(amount)`. It is the identity at 0, and stretches the upper end if negative. Values
/// beyond the bounds stay as they are.
#[derive(Clone, Copy, Debug)]
pub struct InputWarp {
    amount: f64,
    growth: f64,
}

impl InputWarp {
    pub fn new(amount: f64) -> Self {
        let amount = if amount.abs() < LEAST_AMOUNT { 0.0 } else { amount };
        Self { amount, growth: amount.exp_m1() }
    }

    #[inline]
    pub fn apply(self, unit: f64) -> f64 {
        if self.amount == 0.0 || !(0.0..1.0).contains(&unit) {
            unit
        } else {
            (1.0 + self.growth * unit).ln() / self.amount
        }
    }

    /// The derivative by `unit`.
    pub fn slope(self, unit: f64) -> f64 {
        if self.amount == 0.0 { 1.0 } else { self.growth / (self.amount * (1.0 + self.growth * unit)) }
    }

    /// The derivative by the amount, at a `unit` that it maps to `warped`.
    pub fn sensitivity(self, unit: f64, warped: f64) -> f64 {
        if !(0.0..1.0).contains(&unit) {
            return 0.0;
        }
        if self.amount == 0.0 {
            return 0.5 * unit * (1.0 - unit);
        }
        ((1.0 + self.growth) * unit / (1.0 + self.growth * unit) - warped) / self.amount
    }
}

/// A map of an output: a stretch, the logarithm of the distance to a pole beyond all its values, or log-odds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputWarp {
    origin: f64,
    unit: f64,
    /// 0 for the stretch, 1 if the origin is a pole below the values, and -1 if it is one above.
    side: f64,
    /// Whether the stretched value is a share, whose log-odds are taken.
    is_share: bool,
}

impl OutputWarp {
    /// That of an output that lies from `low` to `low + span`.
    pub(in crate::surrogate) fn log_odds(low: f64, span: f64) -> Self {
        Self { origin: low, unit: span, side: 0.0, is_share: true }
    }

    /// The maps worth trying on `values`, which must not be all equal: a ladder of poles, zero, and the
    /// neighbours of the map that was best the last time. The stretch comes first.
    pub(super) fn options(values: &[f64], last: Option<Self>) -> Vec<Self> {
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let (least, greatest) = (sorted[0], sorted[sorted.len() - 1]);
        let mut options = vec![Self { origin: least, unit: greatest - least, side: 0.0, is_share: false }];
        for (side, edge, ladder) in [(1.0, least, &POLES_BELOW[..]), (-1.0, greatest, &POLES_ABOVE)] {
            // The median of the values that are off the edge, since many may sit on it.
            let off_edge: Vec<f64> =
                sorted.iter().map(|value| side * (value - edge)).filter(|&gap| gap > 0.0).collect();
            let bulk = off_edge[off_edge.len() / 2];
            let mut gaps: Vec<f64> = ladder.iter().map(|rung| rung * bulk).collect();
            if let Some(last) = last.filter(|last| last.side == side) {
                gaps.extend(POLE_DRIFTS.map(|factor| factor * side * (edge - last.origin)));
            }
            gaps.retain(|gap| POLE_DISTANCES.contains(&(gap / bulk)));
            gaps.extend(
                (NEAREST_ZERO..POLE_DISTANCES.end).contains(&(side * edge / bulk)).then_some(side * edge),
            );
            let poles = gaps.iter().map(|gap| Self {
                origin: edge - side * gap,
                unit: side * (edge - (edge - side * gap)),
                side,
                is_share: false,
            });
            options
                .extend(poles.filter(|warp| warp.unit > 0.0 && ((greatest - least) / warp.unit).is_finite()));
        }
        options
    }

    /// The same for the noisy `values` that it was chosen on. Skewed noise draws the pole up to them, and no expected
    /// value could then lie near their edge. So it moves away, but not past zero, which is the natural pole.
    pub(in crate::surrogate) fn eased(self, values: &[f64]) -> Self {
        if !self.is_curved() {
            return self;
        }
        let edge = self.origin + self.side * self.unit;
        let mut gaps = Vec::from_iter(values.iter().map(|value| self.side * (value - edge)));
        let bulk = *gaps.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1;
        let most = if self.side * edge > 0.0 { self.side * edge } else { f64::INFINITY };
        let unit = (EASING.0 * self.unit).max(EASING.1 * bulk).min(most).max(self.unit);
        Self { origin: edge - self.side * unit, unit, ..self }
    }

    /// Whether it is a logarithm.
    pub fn is_curved(self) -> bool {
        self.side != 0.0
    }

    /// A value at or past the pole, as a constraint's limit may be, is taken to be just short of it.
    pub fn apply(self, value: f64) -> f64 {
        let stretched = (value - self.origin) / self.unit;
        if self.is_curved() {
            self.side * (self.side * stretched).max(POLE_CLEARANCE).ln()
        } else if self.is_share {
            let share = stretched.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
            (share / (1.0 - share)).ln()
        } else {
            stretched
        }
    }

    /// The inverse of [`Self::apply`].
    pub fn invert(self, warped: f64) -> f64 {
        let warped = if self.is_share { 1.0 / (1.0 + (-warped).exp()) } else { warped };
        self.origin
            + self.unit * if self.is_curved() { self.side * (self.side * warped).exp() } else { warped }
    }

    /// The derivative of [`Self::invert`], unless that is of log-odds.
    pub(in crate::surrogate) fn slope(self, warped: f64) -> f64 {
        self.unit * (self.side * warped).exp()
    }

    /// The logarithm of the derivative of [`Self::invert`], summed over `count` values that add up to `sum`.
    pub(super) fn log_stretch(self, sum: f64, count: usize) -> f64 {
        count as f64 * self.unit.ln() + self.side * sum
    }
}
