//! The global search of one line, after Baudiš and Pošík (2015): by a parabola where a valley promises a better
//! value, and otherwise in the interval that needs the least curvature to hold one. The best valley is then refined
//! by parabolas and golden sections.

use crate::base::random::Rng;

/// The looks that tell whether a line is rugged, and those for each valley if it is, up to so many valleys.
const FIRST_LOOKS: usize = 8;
const LOOKS_PER_VALLEY: usize = 4;
const MOST_VALLEYS: usize = 25;
/// A line is left early if one parabola fits so many samples to within this part of their spread.
const LEAST_PARABOLA_SAMPLES: usize = 5;
const PARABOLA_MISFIT: f64 = 0.02;
/// The least distance between two looks, and how far from the middle of its interval one may fall.
const FINEST: f64 = 1e-4;
const JITTER: f64 = 0.2;
/// An interval is judged by its chance to beat the best by this part of the median merit.
const HOPED_GAIN: f64 = 0.3;
/// A valley is looked into if, with so many times the fall to its vertex, it beats the best by this part of that.
const VALLEY_OPTIMISM: f64 = 3.0;
const LEAST_GAIN: f64 = 1e-3;
/// Keeps a flat line from a division by zero.
const LEAST_RELIEF: f64 = 1e-12;
/// The best valley is refined until its sides are this low, or a parabola predicts it to this part of its depth.
const MERIT_TOLERANCE: f64 = 1e-4;
const PARABOLA_TOLERANCE: f64 = 0.1;
const MOST_REFINEMENTS: usize = 40;

const GOLDEN_SECTION: f64 = 0.381_966;

/// A unit value and its merit. Less is better, and an infeasible design has infinity.
pub type Sample = (f64, f64);

pub struct Line {
    /// In rising order of the unit value.
    samples: Vec<Sample>,
    /// The looks of the global search so far, of which some may have fallen on a sample.
    looks: usize,
    refinements: usize,
    /// The last refinement if it was the vertex of a parabola, and by how much that may miss for a smooth valley.
    expectation: Option<(Sample, f64)>,
    is_refined: bool,
}

impl Line {
    /// The line through a design at `unit`, whose merit is 0.
    pub fn new(unit: f64) -> Self {
        Self { samples: vec![(unit, 0.0)], looks: 0, refinements: 0, expectation: None, is_refined: false }
    }

    pub fn add(&mut self, sample: Sample) {
        if let Some(((_, merit), tolerance)) = self.expectation.take() {
            self.is_refined = (sample.1 - merit).abs() < tolerance;
        }
        match self.samples.binary_search_by(|other| other.0.total_cmp(&sample.0)) {
            Ok(_) => self.is_refined |= self.refinements > 0,
            Err(place) => self.samples.insert(place, sample),
        }
    }

    fn best_place(&self) -> usize {
        (0..self.samples.len()).min_by(|&a, &b| self.samples[a].1.total_cmp(&self.samples[b].1)).unwrap_or(0)
    }

    pub fn best(&self) -> Sample {
        self.samples[self.best_place()]
    }

    fn valleys(&self) -> impl Iterator<Item = &[Sample]> {
        self.samples
            .windows(3)
            .filter(|three| three[1].1 < three[0].1.min(three[2].1) && (three[0].1 + three[2].1).is_finite())
    }

    /// Whether it has both a valley and a hill, so that going downhill may not find its best.
    pub fn is_rugged(&self) -> bool {
        let is_hill = |three: &[Sample]| three[1].1 > three[0].1.max(three[2].1) && three[1].1.is_finite();
        self.valleys().next().is_some() && self.samples.windows(3).any(is_hill)
    }

    /// Whether one parabola explains the samples, with some to spare, and its lowest point has been looked at.
    fn is_parabola(&self) -> bool {
        let count = self.samples.len();
        if count < LEAST_PARABOLA_SAMPLES || self.samples.iter().any(|sample| sample.1.is_infinite()) {
            return false;
        }
        let [a, b, c] = [0, count / 2, count - 1].map(|place| self.samples[place]);
        let first = (b.1 - a.1) / (b.0 - a.0);
        let second = ((c.1 - b.1) / (c.0 - b.0) - first) / (c.0 - a.0);
        let fitted = |unit: f64| a.1 + (unit - a.0) * (first + second * (unit - b.0));
        let relief =
            self.samples.iter().fold(LEAST_RELIEF, |most, sample| most.max(sample.1 - self.best().1));
        let has_seen_end =
            [0.0, 1.0].iter().all(|&end| fitted(end) > self.best().1 - PARABOLA_MISFIT * relief);
        has_seen_end
            && self
                .samples
                .iter()
                .all(|&(unit, merit)| (fitted(unit) - merit).abs() < PARABOLA_MISFIT * relief)
    }

    /// Whether the global search deserves more looks: a few to tell if it is rugged, and then some for each valley.
    fn is_exploring(&self) -> bool {
        let valleys = if self.is_rugged() { self.valleys().count().min(MOST_VALLEYS) } else { 0 };
        !self.is_parabola() && self.looks < FIRST_LOOKS + LOOKS_PER_VALLEY * valleys
    }

    /// The best sample between its neighbours, while those are so much worse that it may yet improve.
    fn bracket(&self) -> Option<&[Sample]> {
        let place = self.best_place();
        let three = self.samples.get(place.checked_sub(1)?..place + 2)?;
        let (low, high) = (three[0].1.min(three[2].1), three[0].1.max(three[2].1));
        let may_improve = high.is_finite() && 0.5 * (low + high) - three[1].1 > MERIT_TOLERANCE;
        (may_improve && !self.is_refined && self.refinements < MOST_REFINEMENTS).then_some(three)
    }

    pub fn is_open(&self) -> bool {
        self.is_exploring() || self.bracket().is_some()
    }

    /// At least one and up to `count` unit values to look at next, if it is open.
    pub fn look(&mut self, count: usize, rng: &mut Rng) -> Vec<f64> {
        if self.is_exploring() { self.explore(count, rng) } else { Vec::from_iter(self.refine()) }
    }

    fn refine(&mut self) -> Option<f64> {
        let three: [Sample; 3] = self.bracket()?.try_into().ok()?;
        self.refinements += 1;
        let ((place, merit), middle) = (vertex(&three), three[1]);
        let far = if middle.0 - three[0].0 > three[2].0 - middle.0 { three[0] } else { three[2] };
        // Parabolas alone creep into a cusp from one side.
        if self.refinements % 2 == 1 && place.is_finite() {
            let rise = three[0].1.min(three[2].1) - merit;
            self.expectation =
                Some(((place, merit), PARABOLA_TOLERANCE * rise.min(middle.1 - merit + MERIT_TOLERANCE)));
            return Some(place);
        }
        Some(middle.0 + GOLDEN_SECTION * (far.0 - middle.0))
    }

    fn explore(&mut self, count: usize, rng: &mut Rng) -> Vec<f64> {
        let mut merits: Vec<f64> =
            self.samples.iter().map(|sample| sample.1).filter(|merit| merit.is_finite()).collect();
        merits.sort_unstable_by(f64::total_cmp);
        let (best, worst) = (merits[0], merits[merits.len() - 1]);
        let usual = (merits[merits.len() / 2] - best).max(LEAST_RELIEF);
        let depth = |merit: f64| (merit.min(worst + usual) - best + HOPED_GAIN * usual).sqrt();
        // A bound that has not been sampled is taken to be like its neighbour.
        let (first, last) = (self.samples[0], self.samples[self.samples.len() - 1]);
        let padded = [&[(0.0, first.1)], &self.samples[..], &[(1.0, last.1)]].concat();
        let mut wishes: Vec<(f64, f64)> = Vec::new();
        for pair in padded.windows(2).filter(|pair| pair[1].0 - pair[0].0 > 2.0 * FINEST) {
            let width = pair[1].0 - pair[0].0;
            let place = pair[0].0 + width * rng.between(0.5 - JITTER, 0.5 + JITTER);
            wishes.push((width / (depth(pair[0].1) + depth(pair[1].1)), place));
        }
        for (outermost, bound) in [(first, 0.0), (last, 1.0)] {
            if self.samples.len() > 2 && outermost.1 == best && outermost.0 != bound {
                wishes.push((f64::INFINITY, bound));
            }
        }
        for three in self.valleys().filter(|_| self.is_rugged()) {
            let (place, merit) = vertex(three);
            let hope = three[1].1 - VALLEY_OPTIMISM * (three[1].1 - merit);
            if hope < best - LEAST_GAIN * usual && (place - three[1].0).abs() > FINEST {
                wishes.push((f64::INFINITY, place));
            }
        }
        wishes.sort_by(|a, b| b.0.total_cmp(&a.0));
        wishes.truncate(count);
        self.looks += wishes.len().max(1);
        wishes.into_iter().map(|(_, place)| place).collect()
    }
}

/// The lowest point of the parabola through three samples, of which the middle one is the lowest.
fn vertex(three: &[Sample]) -> Sample {
    let slope = |a: Sample, b: Sample| (b.1 - a.1) / (b.0 - a.0);
    let (left, right) = (slope(three[0], three[1]), slope(three[1], three[2]));
    let curvature = (right - left) / (three[2].0 - three[0].0);
    let place = 0.5 * (three[0].0 + three[1].0 - left / curvature);
    (place, three[1].1 - curvature * (place - three[1].0).powi(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn searched(merit: impl Fn(f64) -> f64, seed: u64) -> Line {
        let (mut line, mut rng) = (Line::new(0.9), Rng::new(seed));
        while line.is_open() {
            line.look(2, &mut rng).into_iter().for_each(|unit| line.add((unit, merit(unit) - merit(0.9))));
        }
        line
    }

    #[test]
    fn the_deepest_of_many_valleys_is_usually_found() {
        let merit = |unit: f64| 4.0 * (unit - 0.37).powi(2) - (70.0 * (unit - 0.37)).cos();
        let found = (0..20).filter(|&seed| (searched(merit, seed).best().0 - 0.37).abs() < 0.005).count();
        assert!(found >= 15, "{found}");
    }

    #[test]
    fn a_smooth_line_is_soon_left() {
        let line = searched(|unit| if unit < 0.1 { f64::INFINITY } else { (unit - 0.4).powi(2) }, 0);
        assert!(!line.is_rugged() && line.samples.len() <= 10);
    }

    #[test]
    fn the_vertex_of_a_parabola_is_exact() {
        assert_eq!(vertex(&[0.0, 1.0, 4.0].map(|x: f64| (x, (x - 1.5).powi(2) + 2.0))), (1.5, 2.0));
    }
}
