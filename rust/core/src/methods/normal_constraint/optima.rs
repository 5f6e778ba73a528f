//! The subproblems as the paper states them (eqs. 15 to 17), solved over the designs that were evaluated,
//! and the Pareto filter.

use std::ops::Range;

use super::corners::Corners;
use super::frame::{Frame, Position};
use super::plane::Plane;
use crate::base::matrix::{Matrix, MatrixRef, marked};
use crate::dominance::is_nondominated;

/// How far a design may break eq. 17. An anchor lies on its vertex's limits, but for rounding.
const TOLERANCE: f64 = 1e-9;

/// For each row of limits, the cheapest design on offer whose sides are within them.
pub struct Optima {
    limits: Matrix,
    /// The limits, and then the cost to beat.
    corners: Corners,
    /// The caller's number for each optimum, with its cost and, to break ties, its total.
    best: Vec<(Option<usize>, [f64; 2])>,
    point: Vec<f64>,
}

impl Optima {
    /// The subproblems with these right sides of eq. 17.
    pub fn of_plane(limits: &Matrix) -> Self {
        let loosened = |row: &[f64]| Vec::from_iter(row.iter().map(|limit| limit + TOLERANCE));
        let limits = Matrix::from_rows(limits.columns(), limits.iter().map(loosened));
        Self::new(limits.clone(), limits.view())
    }

    fn new(limits: Matrix, sites: MatrixRef) -> Self {
        let mut corners = Corners::new(sites, limits.columns() + 1);
        let point = vec![f64::NEG_INFINITY; limits.columns() + 1];
        corners.above(&point, |owner, corner| corner[..limits.columns()].copy_from_slice(limits.row(owner)));
        Self { best: vec![(None, [f64::INFINITY; 2]); limits.rows()], limits, corners, point }
    }

    /// Offers a feasible design to every subproblem, and says whether any took it.
    pub fn offer(&mut self, design: usize, position: &Position) -> bool {
        self.offer_at(design, &position.sides, [position.cost, position.total])
    }

    fn offer_at(&mut self, design: usize, sides: &[f64], costs: [f64; 2]) -> bool {
        let (last, mut taken) = (self.limits.columns(), false);
        self.point[..last].copy_from_slice(sides);
        self.point[last] = costs[0];
        self.corners.above(&self.point, |owner, corner| {
            if costs < self.best[owner].1 {
                (self.best[owner], corner[last], taken) = ((Some(design), costs), costs[0], true);
            }
        });
        taken
    }

    /// The optimum of one subproblem, if any design has met its limits.
    pub fn of(&self, subproblem: usize) -> Option<usize> {
        self.best[subproblem].0
    }

    /// The optima, with repeats.
    pub fn designs(&self) -> impl Iterator<Item = usize> {
        self.best.iter().filter_map(|best| best.0)
    }

    /// Follows a change in the caller's numbers.
    pub fn renumber(&mut self, new: impl Fn(usize) -> usize) {
        self.best.iter_mut().for_each(|best| best.0 = best.0.map(&new));
    }
}

/// The optimum of each subproblem among the rows of `objectives`.
pub fn solve_over(objectives: MatrixRef, frame: &Frame, divisions: usize) -> Vec<Option<usize>> {
    let limits = frame.limits(&Plane::new(frame.objectives(), divisions).weights());
    let (mut optima, mut position) = (Optima::of_plane(&limits), Position::default());
    for (row, objectives) in objectives.iter().enumerate() {
        frame.locate(objectives, &mut position);
        optima.offer(row, &position);
    }
    (0..limits.rows()).map(|subproblem| optima.of(subproblem)).collect()
}

/// Adds to `optima` each objective's anchor, from the rows `anchors`, unless one of them is as good in that
/// objective. An enlarged plane need have no point at an anchor, and the front would then lack that end.
pub fn add_missing_anchors(
    objectives: &Matrix,
    optima: &mut Vec<usize>,
    anchors: Range<usize>,
    frame: &Frame,
) {
    for (k, anchor) in anchors.enumerate() {
        let value = |row: usize| frame.scaled(objectives.row(row)).nth(k).expect("an anchor per objective");
        if optima.iter().all(|&row| value(row) > value(anchor) + 2.0 * TOLERANCE) {
            optima.push(anchor);
        }
    }
}

/// Parts the listed rows into those that stay and those that another of them dominates.
///
/// T does not preserve dominance, so this works on the objectives themselves.
pub fn pareto_filter(objectives: &Matrix, rows: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let stays = is_nondominated(objectives.select(rows).view());
    let kept = marked(&stays).iter().map(|&place| rows[place]).collect();
    (kept, rows.iter().zip(stays).filter(|(_, stays)| !stays).map(|(&row, _)| row).collect())
}

/// Replaces each listed row by the nearest of the first `front` rows that is nowhere worse, which keeps the
/// spread. That is one equal to it, unless it is dominated.
pub fn lift_to_front(objectives: &Matrix, rows: &[usize], front: usize, frame: &Frame) -> Vec<usize> {
    let limits = objectives.select(rows);
    let sites =
        Matrix::from_rows(limits.columns(), limits.iter().map(|row| Vec::from_iter(frame.scaled(row))));
    let mut lifted = Optima::new(limits, sites.view());
    for row in 0..front {
        lifted.offer_at(row, objectives.row(row), [-frame.scaled(objectives.row(row)).sum::<f64>(), 0.0]);
    }
    let mut rows = Vec::from_iter(lifted.designs());
    rows.sort_unstable();
    rows.dedup();
    rows
}

#[cfg(test)]
mod tests {
    use super::super::frame::Variant;
    use super::*;

    fn unit_frame() -> Frame {
        Frame::new(Variant::Nnc, Matrix::from_rows(2, [[0.0, 1.0], [1.0, 0.0]]), Matrix::new(2).view())
    }

    #[test]
    fn an_optimum_is_the_lowest_design_on_the_near_side_of_its_normal() {
        let objectives = Matrix::from_rows(2, [[0.5, 0.6], [0.3, 0.2], [1.0, 0.0], [0.4, 0.6], [0.1, 0.7]]);
        assert_eq!(solve_over(objectives.view(), &unit_frame(), 3), [Some(2), Some(3), None]);
    }

    #[test]
    fn the_filter_parts_the_dominated_optima_from_the_others() {
        let objectives = Matrix::from_rows(2, [[0.0, 0.0], [0.3, 0.2], [1.0, 0.0], [0.4, 0.6]]);
        assert_eq!(pareto_filter(&objectives, &[1, 2, 3]), (vec![1, 2], vec![3]));
    }

    #[test]
    fn a_dominated_optimum_gives_way_to_the_nearest_design_that_dominates_it() {
        let objectives = Matrix::from_rows(2, [[0.3, 0.5], [0.4, 0.2], [0.0, 0.55], [1.0, 0.0], [0.5, 0.5]]);
        assert_eq!(lift_to_front(&objectives, &[3, 4], 4, &unit_frame()), [0, 3]);
    }

    #[test]
    fn an_anchor_joins_the_optima_only_if_none_is_as_good() {
        let (objectives, mut optima) =
            (Matrix::from_rows(2, [[1e-12, 0.9], [0.5, 0.5], [0.0, 1.0], [1.0, 0.0]]), vec![0, 1]);
        add_missing_anchors(&objectives, &mut optima, 2..4, &unit_frame());
        assert_eq!(optima, [0, 1, 3]);
    }
}
