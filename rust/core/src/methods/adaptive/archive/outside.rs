//! Given designs that lie outside the space. The models learn from them, and nothing else does.

use super::Archive;
use super::MOST_MEMBERS;
use crate::base::random::Rng;
use crate::problem::population::Population;
use crate::space::Space;
use crate::surrogate::Encoding;

/// A given design that is more than this many ranges beyond a bound would only mislead the models.
const FARTHEST_OUTSIDE: f64 = 2.0;
/// A sample of so many of those that are near leaves room for the designs of the space.
const MOST_OUTSIDE: usize = 1000;

impl Archive {
    /// Takes in designs from outside the space, unless they are too far out to say anything about it.
    pub fn add_outside(&mut self, designs: &Population, space: &Space, encoding: &Encoding, rng: &mut Rng) {
        let mut features = vec![0.0; encoding.width()];
        let mut rows = Vec::from_iter(0..designs.len());
        rng.shuffle(&mut rows);
        let room = MOST_MEMBERS.saturating_sub(self.len()).min(MOST_OUTSIDE);
        let is_near = |unit: &f64| (-FARTHEST_OUTSIDE..=1.0 + FARTHEST_OUTSIDE).contains(unit);
        let first = self.len();
        for row in rows {
            encoding.encode_outside(designs.x.row(row), &mut features);
            let member = self.len();
            if member - first < room && features[..encoding.ordered].iter().all(is_near) {
                self.features.push(&features);
                self.members.push(designs, row);
                self.members.violation[member] = f64::INFINITY;
                self.members.x.row_mut(member).copy_from_slice(&moved_inside(designs.x.row(row), space, rng));
            }
        }
        self.admitted += self.len() - first;
    }
}

/// The nearest design of the space, with a random value for each unknown choice or permutation.
fn moved_inside(design: &[f64], space: &Space, rng: &mut Rng) -> Vec<f64> {
    let mut inside = space.first_design().to_vec();
    for gene in space.genes() {
        if !gene.approach(design, &mut inside) {
            gene.resample(&mut inside, rng);
        }
    }
    space.settle(&mut inside);
    inside
}
