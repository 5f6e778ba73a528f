//! Beyond the paper: sharpens the ends of the regions by bisection.
//!
//! An end is a bound, a constraint's edge, a jump, an objective's local minimum, or the place where another
//! region starts to dominate. In each case it lies next to the outermost non-dominated sample, so each round
//! halves the gaps on both sides of that.

use super::descent::{self, Descent};
use super::floors::Floors;
use super::line::{Line, RESOLUTION};
use super::regions::stretches;
use super::samples::LineSamples;

/// How closely the last pass brackets an end, as a share of the range.
const TOLERANCE: f64 = 1e-9;

/// How closely the early pass does, as a share of the length of the Pareto set.
const ROUGH_TOLERANCE: f64 = 1e-3;

/// However short the Pareto set, it gets at least this many evenly spread samples.
const LEAST_SAMPLES: f64 = 32.0;

/// A pass over a function that is all noise would not end, so it stops after this many rounds,
const MOST_ROUNDS: usize = 1000;
/// or when it has added this many samples for each one of the scan.
const MOST_GROWTH: usize = 64;

/// What a pass is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Only to find feasible designs.
    Feasibility,
    /// A good answer from few evaluations, in case the run is cut short.
    Rough,
    /// The final ends.
    Sharp,
}

/// A series of rounds.
pub struct Refinement {
    line: Line,
    /// The cells of the scan.
    cells: usize,
    aim: Aim,
    descents: Vec<Descent>,
    rounds_left: usize,
    most_samples: usize,
}

impl Refinement {
    /// A refinement that has no pass under way.
    pub fn new(line: Line, cells: usize) -> Self {
        Self { line, cells, aim: Aim::Feasibility, descents: Vec::new(), rounds_left: 0, most_samples: 0 }
    }

    /// Starts a pass.
    pub fn begin(&mut self, aim: Aim, samples: &LineSamples) {
        (self.aim, self.rounds_left) = (aim, MOST_ROUNDS);
        self.most_samples = samples.len() + MOST_GROWTH * samples.len().min(self.cells);
        let cell = 1.0 / self.cells as f64;
        descent::start(&mut self.descents, samples, self.line, cell, aim != Aim::Feasibility);
    }

    /// The places of the objectives' local minima.
    pub fn minima(&self, samples: &LineSamples) -> Vec<usize> {
        let descents = self.descents.iter().filter(|descent| !descent.seeks_feasibility());
        descents.map(|descent| descent.place(samples)).collect()
    }

    /// The new positions of the next round. None means that the pass is over.
    pub fn round(&mut self, samples: &LineSamples) -> Vec<f64> {
        if self.rounds_left == 0 || samples.len() > self.most_samples {
            return Vec::new();
        }
        self.rounds_left -= 1;
        let line = self.line;
        let stretches = match self.aim {
            Aim::Feasibility => Vec::new(),
            _ => stretches(samples, line, self.cells),
        };
        let length: f64 = stretches.iter().map(|&[a, b]| line.distance(samples.x(a), samples.x(b))).sum();
        let tolerance =
            if self.aim == Aim::Rough { TOLERANCE.max(ROUGH_TOLERANCE * length) } else { TOLERANCE };
        let floors = Floors::new(samples);
        let mut cuts = Cuts { samples, line, cuts: Vec::new() };

        let mut ends = stretches.concat();
        ends.dedup();
        for end in ends {
            if !cuts.challenge(end, &floors, tolerance) {
                cuts.around(end, tolerance);
            }
        }
        if length > RESOLUTION {
            for gap in stretches.iter().flat_map(|&[first, last]| first..last) {
                if line.distance(samples.x(gap), samples.x(gap + 1)) > length / LEAST_SAMPLES {
                    cuts.cut(gap, 0.5, tolerance);
                }
            }
        }
        self.descents.iter_mut().for_each(|descent| descent.advance(samples));
        self.descents.retain(|descent| descent.is_promising(samples, &floors, line));
        for descent in &self.descents {
            // An equality may hold in less than any tolerance.
            cuts.around(descent.place(samples), if descent.seeks_feasibility() { 0.0 } else { tolerance });
        }
        if !samples.has_feasible() {
            let violation = |place: usize| (samples.violation(place), samples.known_violation(place));
            let closest = (0..samples.len()).reduce(|a, b| if violation(b) < violation(a) { b } else { a });
            if let Some(closest) = closest.filter(|&place| samples.known_violation(place).is_finite()) {
                cuts.around(closest, tolerance);
            }
        }
        cuts.into_positions()
    }
}

/// The positions of one round. A gap has the number of the sample on its left, and takes one position.
struct Cuts<'a> {
    samples: &'a LineSamples,
    line: Line,
    cuts: Vec<(usize, f64)>,
}

impl Cuts<'_> {
    /// Cuts a gap at a share of its width, and says whether it was wide enough.
    fn cut(&mut self, gap: usize, share: f64, tolerance: f64) -> bool {
        let position = self.line.between(self.samples.x(gap), self.samples.x(gap + 1), share, tolerance);
        self.cuts.extend(position.map(|position| (gap, position)));
        position.is_some()
    }

    /// Halves the gaps on both sides of a place.
    fn around(&mut self, place: usize, tolerance: f64) {
        for other in self.samples.neighbours(place) {
            self.cut(place.min(other), 0.5, tolerance);
        }
    }

    /// Cuts a gap that seems to hide a design which dominates the end, and says whether there is one.
    ///
    /// Where the fronts of two regions cross, samples past the crossing slip between those of the other region.
    fn challenge(&mut self, end: usize, floors: &Floors, tolerance: f64) -> bool {
        let (samples, verdicts, target) = (self.samples, self.samples.verdicts(), self.samples.f(end));
        floors.any(target, |gap| {
            let sides = [gap, gap + 1];
            if sides[1] == samples.len()
                || sides.iter().all(|&side| verdicts.is_dominated(side))
                // A side that equals the end would make the whole line seem to dominate it.
                || sides.iter().any(|&side| !samples.is_feasible(side) || samples.f(side) == target)
            {
                return false;
            }
            let (from, to) = dominating_part(samples.f(gap), samples.f(gap + 1), target);
            let width = (to - from) * self.line.distance(samples.x(gap), samples.x(gap + 1));
            // Kept off the gap's sides, so that the search also ends if the gap holds a jump.
            width > tolerance && self.cut(gap, ((from + to) / 2.0).clamp(0.1, 0.9), tolerance)
        })
    }

    fn into_positions(mut self) -> Vec<f64> {
        self.cuts.sort_by_key(|&(gap, _)| gap);
        self.cuts.dedup_by_key(|&mut (gap, _)| gap);
        self.cuts.into_iter().map(|(_, position)| position).collect()
    }
}

/// From which share of the straight line from `a` to `b` it is nowhere worse than `target`, and up to which.
fn dominating_part(a: &[f64], b: &[f64], target: &[f64]) -> (f64, f64) {
    a.iter().zip(b).zip(target).fold((0.0, 1.0), |(from, to), ((a, b), target)| {
        let crossing = (target - a) / (b - a);
        match (a <= target, b <= target) {
            (true, true) => (from, to),
            (true, false) => (from, crossing.min(to)),
            (false, true) => (crossing.max(from), to),
            (false, false) => (1.0, 0.0),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chord_dominates_the_targets_behind_it() {
        assert_eq!(dominating_part(&[0.0, 4.0], &[4.0, 0.0], &[3.0, 3.0]), (0.25, 0.75));
        for target in [[1.0, 1.0], [-1.0, 9.0]] {
            let (from, to) = dominating_part(&[0.0, 4.0], &[4.0, 0.0], &target);
            assert!(from > to);
        }
    }
}
