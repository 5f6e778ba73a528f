//! The global search of one line, after Baudiš and Pošík (2015): by a parabola where a valley promises a better
//! value, and otherwise in the interval that needs the least curvature to hold one.

use crate::random::Rng;

/// No two samples are nearer than this.
const FINEST: f64 = 1e-4;
const FIRST_LOOKS: usize = 8;
const LOOKS_PER_VALLEY: usize = 4;

/// A unit value and its merit. Less is better, and an infeasible design has infinity.
pub type Sample = (f64, f64);

pub struct Line {
    /// In rising order of the unit value.
    samples: Vec<Sample>,
    /// The looks so far, of which some may have fallen on a sample.
    looks: usize,
}

impl Line {
    /// The line through a design at `unit`, whose merit is 0.
    pub fn new(unit: f64) -> Self {
        Self { samples: vec![(unit, 0.0)], looks: 0 }
    }

    pub fn add(&mut self, sample: Sample) {
        if let Err(place) = self.samples.binary_search_by(|other| other.0.total_cmp(&sample.0)) {
            self.samples.insert(place, sample);
        }
    }

    pub fn best(&self) -> Sample {
        self.samples
            .iter()
            .fold((0.0, f64::INFINITY), |best, &sample| if sample.1 < best.1 { sample } else { best })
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

    /// Whether it deserves more looks: a few to tell if it is rugged, and then some for each valley.
    pub fn is_open(&self) -> bool {
        let valleys = if self.is_rugged() { self.valleys().count().min(25) } else { 0 };
        self.looks < FIRST_LOOKS + LOOKS_PER_VALLEY * valleys
    }

    /// Up to `count` unit values to look at next.
    pub fn look(&mut self, count: usize, rng: &mut Rng) -> Vec<f64> {
        let mut merits: Vec<f64> =
            self.samples.iter().map(|sample| sample.1).filter(|merit| merit.is_finite()).collect();
        merits.sort_unstable_by(f64::total_cmp);
        let (best, worst) = (merits[0], merits[merits.len() - 1]);
        let usual = (merits[merits.len() / 2] - best).max(1e-12);
        let depth = |merit: f64| (merit.min(worst + usual) - best + 0.3 * usual).sqrt();
        // A bound that has not been sampled is taken to be like its neighbour.
        let (first, last) = (self.samples[0], self.samples[self.samples.len() - 1]);
        let padded = [&[(0.0, first.1)], &self.samples[..], &[(1.0, last.1)]].concat();
        let mut wishes: Vec<(f64, f64)> = Vec::new();
        for pair in padded.windows(2).filter(|pair| pair[1].0 - pair[0].0 > 2.0 * FINEST) {
            let width = pair[1].0 - pair[0].0;
            wishes.push((
                width / (depth(pair[0].1) + depth(pair[1].1)),
                pair[0].0 + width * rng.between(0.3, 0.7),
            ));
        }
        for three in self.valleys().filter(|_| self.is_rugged()) {
            let (place, merit) = vertex(three);
            // A valley is seldom a parabola, so it is granted three times the drop.
            if merit - 2.0 * (three[1].1 - merit) < best - 1e-3 * usual && (place - three[1].0).abs() > FINEST
            {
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
