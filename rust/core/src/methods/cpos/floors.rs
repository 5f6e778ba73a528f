//! Finds the samples that may dominate a point, without looking at all of them.
//!
//! The objectives trace a curve, so a run of neighbouring samples fits in a small box. A search skips each run
//! whose floor, the least value of every objective in it, is somewhere worse than the point.

use super::samples::LineSamples;
use crate::base::matrix::Matrix;

/// The places in a run, and the runs in a run of the next level.
const FAN: usize = 16;

/// The floors of the feasible samples. It takes O(n m) time to build.
pub struct Floors {
    /// From the shortest runs to the one that holds all.
    levels: Vec<Matrix>,
    places: usize,
}

impl Floors {
    /// The floors of the samples as they are now.
    pub fn new(samples: &LineSamples) -> Self {
        let places = samples.len();
        let mut level = Matrix::new(samples.objectives());
        for first in (0..places).step_by(FAN) {
            // One place more, so that the gap to the next run is covered too.
            let run = (first..places.min(first + FAN + 1)).filter(|&place| samples.is_feasible(place));
            push_floor(&mut level, run.map(|place| samples.f(place)));
        }
        let mut levels = Vec::new();
        while level.rows() > 1 {
            let mut above = Matrix::new(level.columns());
            for first in (0..level.rows()).step_by(FAN) {
                push_floor(&mut above, (first..level.rows().min(first + FAN)).map(|run| level.row(run)));
            }
            levels.push(std::mem::replace(&mut level, above));
        }
        levels.push(level);
        Self { levels, places }
    }

    /// Whether any place passes `test`. It tries at least those where a feasible sample, or the straight line
    /// from it to a feasible next one, is nowhere worse than `limit`.
    pub fn any(&self, limit: &[f64], mut test: impl FnMut(usize) -> bool) -> bool {
        self.places > 0 && self.any_in(self.levels.len() - 1, 0, limit, &mut test)
    }

    fn any_in(&self, level: usize, run: usize, limit: &[f64], test: &mut impl FnMut(usize) -> bool) -> bool {
        if self.levels[level].row(run).iter().zip(limit).any(|(floor, limit)| floor > limit) {
            return false;
        }
        let parts = |count: usize| run * FAN..count.min((run + 1) * FAN);
        match level.checked_sub(1) {
            Some(below) => parts(self.levels[below].rows()).any(|run| self.any_in(below, run, limit, test)),
            None => parts(self.places).any(test),
        }
    }
}

fn push_floor<'a>(level: &mut Matrix, rows: impl Iterator<Item = &'a [f64]>) {
    let floor = level.push_filled(f64::INFINITY);
    for row in rows {
        floor.iter_mut().zip(row).for_each(|(floor, value)| *floor = floor.min(*value));
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::sampled;
    use super::*;
    use crate::base::random::Rng;
    use crate::problem::population::Population;

    #[test]
    fn a_search_tries_every_place_that_matters_and_few_others() {
        let mut rng = Rng::new(0);
        let positions: Vec<f64> = (0..5000).map(|_| rng.between(0.0, 9.0)).collect();
        let mut samples = LineSamples::new(Population::new(1, 2, 0));
        samples.add(&sampled(&positions, |x| [x.sin(), x.cos()]));
        let floors = Floors::new(&samples);
        for gap in (0..4999).step_by(7) {
            let corner = [0, 1].map(|column| samples.f(gap)[column].min(samples.f(gap + 1)[column]));
            assert!(floors.any(&corner, |place| place == gap));
            let mut tried = 0;
            floors.any(&corner, |_| {
                tried += 1;
                false
            });
            assert!(tried <= 4 * FAN || corner.iter().any(|&value| value > 0.0));
        }
    }
}
