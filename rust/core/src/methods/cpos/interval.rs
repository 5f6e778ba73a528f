//! Interval individuals and their non-domination degree (sections 1 and 2).

use std::cmp::Ordering;
use std::ops::Range;

/// An individual. Equal ends make it a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The left extremity.
    pub low: f64,
    /// The right extremity.
    pub high: f64,
}

impl Interval {
    /// The degenerate interval at `x`.
    pub fn point(x: f64) -> Self {
        Self { low: x, high: x }
    }

    /// Whether it is degenerate.
    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    /// By the left end, and the longer first.
    pub fn order(self, other: Self) -> Ordering {
        self.low.total_cmp(&other.low).then(other.high.total_cmp(&self.high))
    }
}

/// Sorts a population, and drops repeats.
pub fn sort(population: &mut Vec<Interval>) {
    population.sort_by(|a, b| a.order(*b));
    population.dedup();
}

/// Where the samples lie, and which of them are dominated. A sample's place is its number from the left.
#[derive(Clone, Debug)]
pub struct Verdicts {
    x: Vec<f64>,
    /// How many samples left of each place are dominated, and at the end, how many in all.
    dominated_before: Vec<usize>,
}

impl Verdicts {
    /// The verdicts on samples at these rising positions.
    pub fn new(x: Vec<f64>, dominated: impl ExactSizeIterator<Item = bool>) -> Self {
        let mut dominated_before = Vec::with_capacity(x.len() + 1);
        let mut count = 0;
        dominated_before.push(count);
        dominated_before.extend(dominated.map(|dominated| {
            count += usize::from(dominated);
            count
        }));
        Self { x, dominated_before }
    }

    /// The positions.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The place of the first sample that is not left of `x`.
    pub fn place(&self, x: f64) -> usize {
        self.x.partition_point(|&other| other < x)
    }

    /// Whether there is a sample at `x`.
    pub fn contains(&self, x: f64) -> bool {
        self.x.get(self.place(x)) == Some(&x)
    }

    /// The position of the sample that is nearest to `x`, if there is any.
    pub fn nearest(&self, x: f64) -> Option<f64> {
        let around = self.x[self.place(x).saturating_sub(1)..].iter().take(2);
        around.copied().min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()))
    }

    /// The places of an interval's samples: S_xy.
    pub fn places(&self, interval: Interval) -> Range<usize> {
        self.place(interval.low)..self.x.partition_point(|&other| other <= interval.high)
    }

    /// Whether the sample at a place is dominated.
    pub fn is_dominated(&self, place: usize) -> bool {
        self.dominated_before[place + 1] > self.dominated_before[place]
    }

    /// N_1 and N_2: how many of an interval's samples are non-dominated, and how many dominated.
    pub fn tally(&self, interval: Interval) -> (usize, usize) {
        let places = self.places(interval);
        let dominated = self.dominated_before[places.end] - self.dominated_before[places.start];
        (places.len() - dominated, dominated)
    }

    /// The position of an interval's `n`th dominated sample.
    pub fn nth_dominated(&self, interval: Interval, n: usize) -> f64 {
        let earlier = self.dominated_before[self.place(interval.low)] + n;
        self.x[self.dominated_before.partition_point(|&count| count <= earlier) - 1]
    }

    /// N_xy, the fitness of an individual whose ends are samples.
    pub fn degree(&self, interval: Interval) -> f64 {
        let (good, bad) = self.tally(interval);
        if interval.is_point() { good as f64 } else { (good as f64 - bad as f64) / (good + bad) as f64 }
    }

    /// Whether an individual is 1-nondominated.
    pub fn is_optimal(&self, interval: Interval) -> bool {
        self.degree(interval) == 1.0
    }
}

/// Samples at 0, 1, 2 and so on, of which those marked `x` are dominated.
#[cfg(test)]
pub fn verdicts(marks: &str) -> Verdicts {
    Verdicts::new((0..marks.len()).map(|x| x as f64).collect(), marks.bytes().map(|mark| mark == b'x'))
}

/// Intervals with these ends.
#[cfg(test)]
pub fn intervals<const N: usize>(ends: [(u8, u8); N]) -> [Interval; N] {
    ends.map(|(low, high)| Interval { low: low.into(), high: high.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_degree_runs_from_minus_one_to_one_and_for_a_point_from_zero() {
        let individuals = intervals([(0, 1), (1, 4), (2, 4), (0, 0), (2, 2)]);
        assert_eq!(individuals.map(|one| verdicts("xx...x").degree(one)), [-1.0, 0.5, 1.0, 0.0, 1.0]);
    }

    #[test]
    fn dominated_samples_are_numbered_within_the_interval() {
        let [interval] = intervals([(1, 6)]);
        assert_eq!([0, 1, 2].map(|n| verdicts("xx..x.xx").nth_dominated(interval, n)), [1.0, 4.0, 6.0]);
    }
}
