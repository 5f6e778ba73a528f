//! Finds which of many corners a point lies at or below, without looking at each.
//!
//! A design improves on a subproblem's best if it lies below a corner that the subproblem's limits and that
//! best make up. This tree is what lets every design be offered to every subproblem.

use crate::base::matrix::{Matrix, MatrixRef};

const LEAF: usize = 8;

/// A balanced tree of corners, each node with the greatest coordinates of those beneath it.
pub struct Corners {
    /// The caller's number for each corner, in the order of the leaves.
    owners: Vec<usize>,
    corners: Matrix,
    /// Node i has the children 2i and 2i + 1, and the root is 1.
    ceilings: Matrix,
}

impl Corners {
    /// A corner of `width` infinite coordinates for each site. Near sites should come to have near corners.
    pub fn new(sites: MatrixRef, width: usize) -> Self {
        let mut owners = Vec::from_iter(0..sites.rows());
        arrange(&mut owners, sites);
        let unbounded =
            |rows| Matrix::from_rows(width, std::iter::repeat_n(vec![f64::INFINITY; width], rows));
        let nodes = 2 * sites.rows().div_ceil(LEAF).next_power_of_two();
        Self { owners, corners: unbounded(sites.rows()), ceilings: unbounded(nodes) }
    }

    /// Calls `visit` with the number of every corner that is nowhere below `point`, and lets it lower that corner.
    #[inline]
    pub fn above(&mut self, point: &[f64], mut visit: impl FnMut(usize, &mut [f64])) {
        self.descend(1, 0..self.owners.len(), point, &mut visit);
    }

    /// Says whether any corner was visited.
    fn descend(
        &mut self,
        node: usize,
        places: std::ops::Range<usize>,
        point: &[f64],
        visit: &mut impl FnMut(usize, &mut [f64]),
    ) -> bool {
        if !is_under(point, self.ceilings.row(node)) {
            return false;
        }
        let mut visited = false;
        if places.len() <= LEAF {
            for place in places.clone() {
                if is_under(point, self.corners.row(place)) {
                    visit(self.owners[place], self.corners.row_mut(place));
                    visited = true;
                }
            }
            if visited {
                for (axis, ceiling) in self.ceilings.row_mut(node).iter_mut().enumerate() {
                    *ceiling =
                        places.clone().map(|place| self.corners.row(place)[axis]).fold(f64::MIN, f64::max);
                }
            }
            return visited;
        }
        let middle = places.start + places.len() / 2;
        visited |= self.descend(2 * node, places.start..middle, point, visit);
        visited |= self.descend(2 * node + 1, middle..places.end, point, visit);
        if visited {
            for axis in 0..point.len() {
                let ceiling = self.ceilings.row(2 * node)[axis].max(self.ceilings.row(2 * node + 1)[axis]);
                self.ceilings.row_mut(node)[axis] = ceiling;
            }
        }
        visited
    }
}

#[inline]
fn is_under(point: &[f64], corner: &[f64]) -> bool {
    point.iter().zip(corner).fold(true, |under, (point, corner)| under & (point <= corner))
}

/// Orders the sites as the leaves of a k-d tree that halves its widest side.
fn arrange(owners: &mut [usize], sites: MatrixRef) {
    if owners.len() <= LEAF {
        return;
    }
    let width = |axis: usize| {
        let values = owners.iter().map(|&owner| sites.row(owner)[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    };
    let widths = (0..sites.columns()).map(|axis| (width(axis), axis));
    let Some((_, axis)) = widths.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    let middle = owners.len() / 2;
    owners.select_nth_unstable_by(middle, |&a, &b| sites.row(a)[axis].total_cmp(&sites.row(b)[axis]));
    let (lower, upper) = owners.split_at_mut(middle);
    arrange(lower, sites);
    arrange(upper, sites);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    #[test]
    fn it_visits_the_corners_that_a_scan_finds() {
        let mut rng = Rng::new(0);
        for count in [0, 1, 8, 9, 17, 64, 65, 300] {
            let mut draw = || [(); 3].map(|()| rng.below(12) as f64);
            let sites = Matrix::from_rows(3, (0..count).map(|_| draw()));
            let (mut tree, mut scanned) = (Corners::new(sites.view(), 3), vec![[f64::INFINITY; 3]; count]);
            for point in (0..200).map(|_| draw()) {
                let lowered = |owner: usize| [0, 1, 2].map(|axis| point[axis].max(sites.row(owner)[axis]));
                let expected = Vec::from_iter((0..count).filter(|&owner| is_under(&point, &scanned[owner])));
                expected.iter().for_each(|&owner| scanned[owner] = lowered(owner));
                let mut visited = Vec::new();
                tree.above(&point, |owner, corner| {
                    corner.copy_from_slice(&lowered(owner));
                    visited.push(owner);
                });
                visited.sort_unstable();
                assert_eq!(visited, expected);
            }
        }
    }
}
