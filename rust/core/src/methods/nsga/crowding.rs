//! The diversity rule of NSGA-II (Deb et al. 2002, section III-B).

use super::{Diversity, Fitness};
use crate::base::matrix::{Matrix, MatrixRef};
use crate::base::random::Rng;
use crate::dominance::crowding_distance;

/// Prefers the members with the largest crowding distance.
pub struct Crowding;

impl Diversity for Crowding {
    fn choose(
        &mut self,
        objectives: MatrixRef,
        fronts: &[&[usize]],
        size: usize,
        _: &mut Rng,
    ) -> Vec<(usize, f64)> {
        let mut chosen = Vec::with_capacity(objectives.rows());
        for front in fronts {
            let start = chosen.len();
            let values = Matrix::from_fn(front.len(), objectives.columns(), |row, column| {
                objectives.row(front[row])[column]
            });
            chosen.extend(front.iter().copied().zip(crowding_distance(values.view())));
            if chosen.len() > size {
                let roomiest_then_newest =
                    |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(b.0.cmp(&a.0));
                chosen[start..].select_nth_unstable_by(size - start, roomiest_then_newest);
                chosen.truncate(size);
            }
        }
        chosen
    }

    /// The crowded comparison.
    #[inline]
    fn prefers(&self, one: &Fitness, other: &Fitness) -> bool {
        if one.infeasibility != other.infeasibility {
            return one.infeasibility < other.infeasibility;
        }
        // Without a branch, since either wins as often as not.
        (one.rank < other.rank) | ((one.rank == other.rank) & (one.room > other.room))
    }
}
