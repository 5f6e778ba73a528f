//! The ε-archive A(t): at most one design per box of a grid that follows the front's limits.

use super::boxes::{Boxes, Zone};
use crate::base::matrix::{Matrix, keep, marked};
use crate::dominance::is_nondominated;
use crate::problem::population::Population;

/// An ε-Pareto set (eq. 27) of the feasible designs offered to it.
#[derive(Clone, Debug)]
pub struct Archive {
    members: Population,
    /// The box of each member.
    indices: Matrix,
    /// The [`Boxes::sketch`] of each of those.
    sketches: Vec<u64>,
    boxes: Boxes,
    /// Whether a member has come or gone since the limits were last found to be the members' own.
    limits_may_move: bool,
}

impl Archive {
    /// An empty archive with `counts[i]` boxes along objective i. `members` gives the shape, and is empty.
    pub fn new(members: Population, counts: &[f64]) -> Self {
        let boxes = Boxes::around(&members.f, counts);
        Self {
            members,
            indices: Matrix::new(counts.len()),
            sketches: Vec::new(),
            boxes,
            limits_may_move: false,
        }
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
        self.members.f.iter().any(|member| is_nowhere_above(member, objectives) && member != objectives)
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
        let sketch = self.boxes.sketch(&own);
        let others = || self.sketches.iter().enumerate();
        let rival = others()
            .position(|(other, bits)| bits & !sketch == 0 && is_nowhere_above(self.indices.row(other), &own));
        if let Some(holder) = rival {
            if self.indices.row(holder) == own && self.boxes.displaces(objectives, self.members.f.row(holder))
            {
                self.members.replace(holder, designs, member);
                self.limits_may_move = true;
            }
            return;
        }
        let is_beaten = |&(other, bits): &(usize, &u64)| {
            sketch & !bits == 0 && is_nowhere_above(&own, self.indices.row(other))
        };
        if others().any(|other| is_beaten(&other)) {
            self.keep(&Vec::from_iter(others().filter(|other| !is_beaten(other)).map(|(other, _)| other)));
        }
        self.sketches.push(sketch);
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
        self.sketches = self.indices.iter().map(|indices| self.boxes.sketch(indices)).collect();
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
        keep(&mut self.sketches, members);
    }
}

#[inline]
fn is_nowhere_above(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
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
            known_violation: vec![0.0; rows.len()],
        }
    };
    let mut archive = Archive::new(designs(0..0), counts);
    archive.store_together(&designs(0..together));
    archive.store_each(&designs(together..objectives.rows()));
    let mut rows: Vec<usize> = archive.members.ids.iter().map(|&id| id as usize).collect();
    rows.sort_unstable();
    rows
}
