//! Evaluated designs, in the form that algorithms see.

use crate::dominance::dominates;
use crate::matrix::{Matrix, keep};

/// Names a design within a run. Ids rise in the order in which designs were first asked for.
pub type Id = u64;

/// Evaluated designs as flat matrices with a row per member. Nothing in it is NaN.
///
/// A failed design has infinite objectives, constraints and violation; all values of any other are finite.
#[derive(Clone, Debug, Default)]
pub struct Population {
    /// Equal designs have equal ids.
    pub ids: Vec<Id>,
    /// The designs.
    pub x: Matrix,
    /// The objectives, all minimised.
    pub f: Matrix,
    /// The signed constraints, met at or below 0.
    pub g: Matrix,
    /// The summed relative excess over the constraints.
    pub violation: Vec<f64>,
}

impl Population {
    /// An empty population with these numbers of columns.
    pub fn new(variables: usize, objectives: usize, constraints: usize) -> Self {
        let (x, f, g) = (Matrix::new(variables), Matrix::new(objectives), Matrix::new(constraints));
        Self { x, f, g, ..Self::default() }
    }

    /// The number of members.
    #[inline]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// Whether a member meets every constraint.
    #[inline]
    pub fn is_feasible(&self, member: usize) -> bool {
        self.violation[member] == 0.0
    }

    /// Whether a member's evaluation failed.
    #[inline]
    pub fn has_failed(&self, member: usize) -> bool {
        self.violation[member] == f64::INFINITY
    }

    /// Dominance under constraints: less violation wins, and between feasible designs, the objectives.
    #[inline]
    pub fn beats(&self, member: usize, others: &Self, other: usize) -> bool {
        if self.is_feasible(member) && others.is_feasible(other) {
            dominates(self.f.row(member), others.f.row(other))
        } else {
            self.violation[member] < others.violation[other]
        }
    }

    /// Appends a copy of a member of `source`.
    #[inline]
    pub fn push(&mut self, source: &Self, member: usize) {
        self.ids.push(source.ids[member]);
        self.x.push(source.x.row(member));
        self.f.push(source.f.row(member));
        self.g.push(source.g.row(member));
        self.violation.push(source.violation[member]);
    }

    /// Overwrites the member at `place` with a member of `source`.
    pub fn replace(&mut self, place: usize, source: &Self, member: usize) {
        self.ids[place] = source.ids[member];
        self.x.row_mut(place).copy_from_slice(source.x.row(member));
        self.f.row_mut(place).copy_from_slice(source.f.row(member));
        self.g.row_mut(place).copy_from_slice(source.g.row(member));
        self.violation[place] = source.violation[member];
    }

    /// Keeps only the listed members, which must be in rising order.
    pub fn keep(&mut self, members: &[usize]) {
        keep(&mut self.ids, members);
        self.x.keep(members);
        self.f.keep(members);
        self.g.keep(members);
        keep(&mut self.violation, members);
    }

    /// Drops every member and keeps the buffers.
    pub fn clear(&mut self) {
        self.keep(&[]);
    }
}
