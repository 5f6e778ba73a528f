//! Bracketing searches into local minima that the samples only hint at.
//!
//! An isolated optimum, or the sliver in which an equality holds, is rarely hit by a sample. But the
//! nearest sample is lower than its neighbours, in an objective or in the violation.

use super::floors::Floors;
use super::line::Line;
use super::regions::ROUNDING;
use super::samples::LineSamples;
use crate::dominance::dominates;

/// A basin is given up when it would be of no use even if it were this many times steeper than it looks.
const OPTIMISM: f64 = 4.0;

/// What a search minimises.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Measure {
    Violation,
    Objective(usize),
}

impl Measure {
    fn at(self, samples: &LineSamples, place: usize) -> f64 {
        match self {
            Self::Violation => samples.known_violation(place),
            Self::Objective(objective) if samples.is_feasible(place) => samples.f(place)[objective],
            Self::Objective(_) => f64::INFINITY,
        }
    }
}

/// One search, at the lowest sample of its basin.
#[derive(Clone, Copy)]
pub struct Descent {
    measure: Measure,
    x: f64,
}

/// Adds a search for each local minimum of the violation, and if `objectives` is set, of each objective.
///
/// A minimum must be the lowest within `radius`. Where samples crowd, noise makes every third one a dip.
pub fn start(descents: &mut Vec<Descent>, samples: &LineSamples, line: Line, radius: f64, objectives: bool) {
    let objectives = (0..if objectives { samples.objectives() } else { 0 }).map(Measure::Objective);
    descents.iter_mut().for_each(|descent| descent.advance(samples));
    for measure in objectives.chain([Measure::Violation]) {
        let is_lowest = |&place: &usize| {
            let own = measure.at(samples, place);
            let is_near = |&other: &usize| line.distance(samples.x(place), samples.x(other)).abs() < radius;
            let (left, right) =
                ((0..place).rev().take_while(is_near), (place..samples.len()).take_while(is_near));
            own.is_finite()
                && samples.neighbours(place).all(|other| own < measure.at(samples, other))
                && left.chain(right).all(|other| own <= measure.at(samples, other))
        };
        descents.extend(
            (0..samples.len()).filter(is_lowest).map(|place| Descent { measure, x: samples.x(place) }),
        );
    }
    descents.sort_by(|a, b| a.measure.cmp(&b.measure).then(a.x.total_cmp(&b.x)));
    descents.dedup_by_key(|descent| (descent.measure, descent.x));
}

impl Descent {
    /// The place of its lowest sample.
    pub fn place(&self, samples: &LineSamples) -> usize {
        samples.verdicts().place(self.x)
    }

    /// Whether it looks for a feasible design, rather than for a better one.
    pub fn seeks_feasibility(&self) -> bool {
        self.measure == Measure::Violation
    }

    /// Moves on to the lowest of the new samples.
    pub fn advance(&mut self, samples: &LineSamples) {
        let value = |place: usize| self.measure.at(samples, place);
        let mut place = self.place(samples);
        while let Some(lower) = samples
            .neighbours(place)
            .filter(|&other| value(other) < value(place))
            .min_by(|&a, &b| value(a).total_cmp(&value(b)))
        {
            place = lower;
        }
        self.x = samples.x(place);
    }

    /// Whether the bottom of the basin could be feasible, or non-dominated.
    pub fn is_promising(&self, samples: &LineSamples, floors: &Floors, line: Line) -> bool {
        let place = self.place(samples);
        let best_case = |measure| best_case(measure, samples, line, place);
        match self.measure {
            Measure::Violation => !samples.is_feasible(place) && best_case(Measure::Violation) <= 0.0,
            Measure::Objective(_) if !samples.verdicts().is_dominated(place) => true,
            Measure::Objective(_) => {
                let hope: Vec<f64> =
                    (0..samples.objectives()).map(Measure::Objective).map(best_case).collect();
                !floors.any(&hope, |other| samples.is_feasible(other) && dominates(samples.f(other), &hope))
            }
        }
    }
}

/// The least that a measure may come to between the neighbours of a place, going by the slopes to them.
fn best_case(measure: Measure, samples: &LineSamples, line: Line, place: usize) -> f64 {
    let own = measure.at(samples, place);
    let distance = |other: usize| line.distance(samples.x(place), samples.x(other)).abs();
    let reach = samples.neighbours(place).map(distance).fold(0.0, f64::max);
    let known = samples.neighbours(place).filter(|&other| measure.at(samples, other).is_finite());
    let falls = known.map(|other| (measure.at(samples, other) - own).abs() * (reach / distance(other)));
    let fall = falls.filter(|fall| !fall.is_nan()).reduce(f64::max).unwrap_or(f64::INFINITY);
    own - OPTIMISM * fall - ROUNDING * own.abs()
}
