//! Outputs that count something: yes or no, a number of events, or a share out of so many. They are known by their
//! values alone, in any unit.

use super::tally::{Estimate, Tally};
use crate::surrogate::penalties::quantities;

/// Fewer samples may lie on a lattice by chance, unless they are zero and one other value.
const LEAST_SAMPLES: usize = 10;
/// A value may be off the lattice by this share of a step, as a share that was rounded to 0.33 is.
const OFF_LATTICE: f64 = 0.04;
const MOST_STEPS: f64 = 1000.0;
/// Counts far from both ends of their range are as good as normal. So this share of them must be within so many steps.
const NEAR_AN_END: (f64, f64) = (0.1, 3.0);
/// The greatest value is the end of the range if so many samples have it, and this share of those of the next.
const PILED_UP: (usize, f64) = (4, 0.6);
/// Otherwise the end is that of a share or a percentage, or so many times the greatest, which is as good as none.
const USUAL_ENDS: [f64; 2] = [1.0, 100.0];
const OPEN_END: f64 = 20.0;

/// The values `low + step * k`, for each whole `k` from 0 to `trials`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub(super) low: f64,
    pub(super) step: f64,
    pub(super) trials: f64,
}

impl Lattice {
    /// That of some samples, if they count something, but for any that are penalties or not finite.
    pub fn of(samples: impl Iterator<Item = f64>) -> Option<Self> {
        let values = Vec::from_iter(samples.filter(|value| value.is_finite()));
        // A rare "yes" would look like a penalty, so all of them have the first try.
        Self::of_all(values.clone()).or_else(|| {
            let sound = Vec::from_iter(quantities(&values).into_iter().map(|place| values[place]));
            (sound.len() < values.len()).then(|| Self::of_all(sound))?
        })
    }

    fn of_all(mut values: Vec<f64>) -> Option<Self> {
        let sign = if values.iter().all(|&value| value <= 0.0) && values.iter().any(|&value| value < 0.0) {
            -1.0
        } else {
            1.0
        };
        values.iter_mut().for_each(|value| *value = sign * *value + 0.0);
        values.sort_unstable_by(f64::total_cmp);
        let equal = values.chunk_by(|a, b| b - a <= 2.0 * f64::EPSILON * b.abs());
        let piles = Vec::from_iter(equal.map(|pile| (pile[0], pile.len())));
        let flag = |low: f64, high: f64| Some(Self { low, step: high - low, trials: 1.0 });
        let lattice = match piles[..] {
            [(0.0, _)] => flag(0.0, 1.0),
            [(only, _)] if USUAL_ENDS.iter().any(|end| (only / end - 1.0).abs() < 1e-9) => flag(0.0, only),
            [(0.0, _), (high, _)] => flag(0.0, high),
            _ if values.len() < LEAST_SAMPLES || piles.len() < 2 => None,
            [(low, _), (high, _)] => flag(low, high),
            _ => Self::of_counts(&piles, values.len()),
        };
        lattice.filter(|lattice| lattice.span().is_finite()).map(|lattice| lattice.signed(sign))
    }

    /// `piles` are three or more rising values, each with its number of the `samples`.
    fn of_counts(piles: &[(f64, usize)], samples: usize) -> Option<Self> {
        let [.., (_, below_top), (greatest, on_top)] = *piles else { return None };
        let gap = piles.windows(2).map(|pair| pair[1].0 - pair[0].0).fold(f64::INFINITY, f64::min);
        let steps = (greatest / gap).round();
        let step = greatest / steps;
        let holds = |value: f64| (value / step - (value / step).round()).abs() <= OFF_LATTICE;
        if piles[0].0 < 0.0 || steps > MOST_STEPS || !piles.iter().all(|&(value, _)| holds(value)) {
            return None;
        }
        let usual = USUAL_ENDS
            .iter()
            .find(|&&end| holds(end) && (steps..=MOST_STEPS).contains(&(end / step).round()));
        let trials = match on_top >= PILED_UP.0 && on_top as f64 >= PILED_UP.1 * below_top as f64 {
            true => steps,
            false => usual.map_or(OPEN_END * steps, |end| (end / step).round()),
        };
        let is_near = |value: f64| (value / step).min(trials - value / step).round() <= NEAR_AN_END.1;
        let near: usize = piles.iter().filter(|pile| is_near(pile.0)).map(|pile| pile.1).sum();
        (near as f64 >= NEAR_AN_END.0 * samples as f64).then_some(Self { low: 0.0, step, trials })
    }

    /// That of the output times 1 or -1.
    pub(super) fn signed(self, sign: f64) -> Self {
        if sign < 0.0 { Self { low: -self.high(), ..self } } else { self }
    }

    pub(super) fn span(self) -> f64 {
        self.step * self.trials
    }

    pub(super) fn high(self) -> f64 {
        self.low + self.span()
    }

    /// Whether a mean can be that of its values. Otherwise it holds a penalty.
    pub fn spans(self, mean: f64) -> bool {
        (self.low - 0.5 * self.step..=self.high() + 0.5 * self.step).contains(&mean)
    }

    /// How far along the range a value is, from 0 to 1.
    pub(super) fn share(self, value: f64) -> f64 {
        ((value - self.low) / self.span()).clamp(0.0, 1.0)
    }

    /// A design's own mean, with an error of which two reach the far end of Wilson's interval. Unlike the scatter of
    /// the samples, that is not zero when they all agree.
    pub(super) fn estimate(self, tally: &Tally) -> Estimate {
        let (share, trials) = (self.share(tally.mean), tally.count * self.trials);
        let centre = (trials * share + 2.0) / (trials + 4.0);
        let reach = 2.0 * (trials * share * (1.0 - share) + 1.0).sqrt() / (trials + 4.0);
        let error = 0.5 * self.span() * (reach + (centre - share).abs());
        Estimate { value: tally.mean, error, noise: error * tally.count.sqrt() }
    }
}
