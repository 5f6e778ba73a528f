//! The ε-archive A(t): at most one design per box of a grid that follows the front's limits.

use crate::dominance::{dominates, is_nondominated};
use crate::matrix::{Matrix, marked};
use crate::population::Population;

/// Where a design lies relative to the front's limits (Figure 16).
#[derive(Debug, PartialEq)]
enum Zone {
    /// Z1: within the limits in every objective.
    Inside,
    /// Z2: at or above every maximum.
    Worse,
    /// Z3: the rest.
    Beside,
    /// Z4: at or below every minimum.
    Better,
}

/// The boxes between the front's limits.
#[derive(Clone, Debug, PartialEq)]
struct Boxes {
    counts: Vec<f64>,
    lowest: Vec<f64>,
    highest: Vec<f64>,
}

impl Boxes {
    fn around(objectives: &Matrix, counts: &[f64]) -> Self {
        let (lowest, highest) = objectives.view().extent();
        Self { counts: counts.to_vec(), lowest, highest }
    }

    fn zone(&self, objectives: &[f64]) -> Zone {
        let below = |limits: &[f64]| objectives.iter().zip(limits).all(|(value, limit)| value <= limit);
        let above = |limits: &[f64]| objectives.iter().zip(limits).all(|(value, limit)| value >= limit);
        if above(&self.lowest) && below(&self.highest) {
            Zone::Inside
        } else if above(&self.highest) {
            Zone::Worse
        } else if below(&self.lowest) {
            Zone::Better
        } else {
            Zone::Beside
        }
    }

    /// Eq. 26 before its rounding. Only a minimum gives 0, even where the quotient underflows.
    fn position(&self, objective: usize, value: f64) -> f64 {
        let (lowest, highest) = (self.lowest[objective], self.highest[objective]);
        if value == lowest {
            return 0.0;
        }
        let half = if (highest - lowest).is_finite() { 1.0 } else { 0.5 };
        let share = (half * value - half * lowest) / (half * highest - half * lowest);
        (share * self.counts[objective]).max(f64::MIN_POSITIVE)
    }

    /// Eq. 26, whose bracket is a ceiling.
    fn locate(&self, objectives: &[f64], indices: &mut [f64]) {
        for (objective, index) in indices.iter_mut().enumerate() {
            *index = self.position(objective, objectives[objective]).ceil();
        }
    }

    /// The squared distance from the centre of its box, in box widths.
    fn off_centre(&self, objectives: &[f64]) -> f64 {
        let positions =
            objectives.iter().enumerate().map(|(objective, &value)| self.position(objective, value));
        positions.map(|position| (position.ceil() - 0.5 - position).powi(2)).sum()
    }

    /// Whether `newcomer` takes the box that it shares with `holder`.
    fn displaces(&self, newcomer: &[f64], holder: &[f64]) -> bool {
        dominates(newcomer, holder)
            || (!dominates(holder, newcomer) && self.off_centre(newcomer) < self.off_centre(holder))
    }
}

/// An ε-Pareto set (eq. 27) of the feasible designs offered to it.
#[derive(Clone, Debug)]
pub struct Archive {
    members: Population,
    /// The box of each member.
    indices: Matrix,
    boxes: Boxes,
    /// Whether a member has come or gone since the limits were last found to be the members' own.
    limits_may_move: bool,
}

impl Archive {
    /// An empty archive with `counts[i]` boxes along objective i. `members` gives the shape, and is empty.
    pub fn new(members: Population, counts: &[f64]) -> Self {
        let boxes = Boxes::around(&members.f, counts);
        Self { members, indices: Matrix::new(counts.len()), boxes, limits_may_move: false }
    }

    /// The designs that it holds.
    pub fn members(&self) -> &Population {
        &self.members
    }

    /// `store_ini` (Appendix B, step 5), on its members together with the feasible `designs`.
    pub fn store_together(&mut self, designs: &Population) {
        for member in (0..designs.len()).filter(|&member| designs.is_feasible(member)) {
            self.members.push(designs, member);
        }
        self.rebuild();
    }

    /// `store` (Appendix B, step 9), on each of the feasible `designs` in turn.
    pub fn store_each(&mut self, designs: &Population) {
        for member in (0..designs.len()).filter(|&member| designs.is_feasible(member)) {
            let objectives = designs.f.row(member);
            match if self.members.is_empty() { Zone::Better } else { self.boxes.zone(objectives) } {
                Zone::Inside => self.store_inside(designs, member),
                Zone::Worse => {}
                // Here the rebuild would give the archive back as it is.
                Zone::Beside if self.dominates(objectives) && self.limits_are_tight() => {}
                // In Z4 the design dominates every member, so the rebuild leaves it alone in the archive.
                Zone::Beside | Zone::Better => {
                    self.members.push(designs, member);
                    self.rebuild();
                }
            }
        }
    }

    fn dominates(&self, objectives: &[f64]) -> bool {
        self.members.f.iter().any(|member| dominates(member, objectives))
    }

    fn limits_are_tight(&mut self) -> bool {
        if self.limits_may_move {
            self.limits_may_move = Boxes::around(&self.members.f, &self.boxes.counts) != self.boxes;
        }
        !self.limits_may_move
    }

    fn store_inside(&mut self, designs: &Population, member: usize) {
        let objectives = designs.f.row(member);
        let mut own = vec![0.0; objectives.len()];
        self.boxes.locate(objectives, &mut own);
        let not_above = |other: &[f64]| other.iter().zip(&own).all(|(other, own)| other <= own);
        let rival = self.indices.iter().position(not_above);
        if let Some(holder) = rival {
            if self.indices.row(holder) == own && self.boxes.displaces(objectives, self.members.f.row(holder))
            {
                self.members.replace(holder, designs, member);
                self.limits_may_move = true;
            }
            return;
        }
        let spared = (0..self.members.len()).filter(|&other| !dominates(&own, self.indices.row(other)));
        self.keep(&Vec::from_iter(spared));
        self.members.push(designs, member);
        self.indices.push(&own);
        self.limits_may_move = true;
    }

    /// Lays the boxes anew over the non-dominated members, and keeps one of them per undominated box.
    /// That is what offering them one by one would leave, without its quadratic cost.
    fn rebuild(&mut self) {
        self.members.keep(&marked(&is_nondominated(self.members.f.view())));
        self.boxes = Boxes::around(&self.members.f, &self.boxes.counts);
        self.indices.clear();
        for objectives in self.members.f.iter() {
            self.boxes.locate(objectives, self.indices.push_filled(0.0));
        }
        let mut kept = marked(&is_nondominated(self.indices.view()));
        let key = |member: usize| self.indices.row(member).iter().map(|&index| index as u64);
        let off_centre = |member: usize| self.boxes.off_centre(self.members.f.row(member));
        kept.sort_by(|&a, &b| key(a).cmp(key(b)).then_with(|| off_centre(a).total_cmp(&off_centre(b))));
        kept.dedup_by(|a, b| key(*a).eq(key(*b)));
        kept.sort_unstable();
        self.keep(&kept);
        self.limits_may_move = true;
    }

    fn keep(&mut self, members: &[usize]) {
        self.members.keep(members);
        self.indices.keep(members);
    }
}

/// The rows of `objectives` that an archive keeps when it gets the first `together` rows at once and
/// the others one by one. With all rows at once, this is the smart subset of a front.
pub fn archived_rows(objectives: &Matrix, counts: &[f64], together: usize) -> Vec<usize> {
    let designs = |rows: std::ops::Range<usize>| {
        let blank = Matrix::from_rows(0, rows.clone().map(|_| []));
        Population {
            ids: rows.clone().map(|row| row as u64).collect(),
            x: blank.clone(),
            f: objectives.select(&Vec::from_iter(rows.clone())),
            g: blank,
            violation: vec![0.0; rows.len()],
        }
    };
    let mut archive = Archive::new(designs(0..0), counts);
    archive.store_together(&designs(0..together));
    archive.store_each(&designs(together..objectives.rows()));
    let mut rows: Vec<usize> = archive.members.ids.iter().map(|&id| id as usize).collect();
    rows.sort_unstable();
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit_square() -> Boxes {
        Boxes { counts: vec![10.0, 10.0], lowest: vec![0.0, 0.0], highest: vec![1.0, 1.0] }
    }

    fn locate(boxes: &Boxes, objectives: [f64; 2]) -> [f64; 2] {
        let mut indices = [0.0; 2];
        boxes.locate(&objectives, &mut indices);
        indices
    }

    #[test]
    fn the_zones_of_figure_16() {
        let zones =
            [[0.0, 1.0], [1.0, 2.0], [-1.0, 0.5], [2.0, 0.5], [0.0, -1.0]].map(|f| unit_square().zone(&f));
        assert_eq!(zones, [Zone::Inside, Zone::Worse, Zone::Beside, Zone::Beside, Zone::Better]);
    }

    #[test]
    fn only_a_minimum_has_box_zero() {
        assert_eq!(locate(&unit_square(), [0.0, 1.0]), [0.0, 10.0]);
        assert_eq!(locate(&unit_square(), [0.1, 0.11]), [1.0, 2.0]);
        let vast = Boxes { lowest: vec![0.0, -1e308], highest: vec![1e300, 1e308], ..unit_square() };
        assert_eq!(locate(&vast, [1e-300, 1e307]), [1.0, 6.0]);
    }

    #[test]
    fn a_shared_box_goes_to_the_dominant_design_or_else_the_central_one() {
        assert!(unit_square().displaces(&[0.41, 0.41], &[0.45, 0.45]));
        assert!(!unit_square().displaces(&[0.45, 0.45], &[0.41, 0.41]));
        assert!(unit_square().displaces(&[0.45, 0.45], &[0.41, 0.49]));
        assert!(!unit_square().displaces(&[0.41, 0.49], &[0.45, 0.45]));
    }
}
