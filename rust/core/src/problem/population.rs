//! Evaluated designs, in the form that algorithms see.

use std::cmp::Ordering;
use std::ops::Range;

use crate::base::matrix::{Matrix, keep};
use crate::dominance::dominates;

/// Names a design within a run. Ids rise in the order in which designs were first asked for.
pub type Id = u64;

/// How far a design is from being feasible. The order is that of the fields, and less is better.
///
/// Designs that did not fail thus stand by their violation, and behind them failed ones by what is known of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Infeasibility {
    /// Whether the evaluation failed.
    pub failed: bool,
    /// How many constraints have no value.
    pub missing: u32,
    /// The summed relative excess over the other constraints.
    pub known: f64,
}

impl Infeasibility {
    /// The order, which is total since no violation is NaN.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        (self.failed, self.missing)
            .cmp(&(other.failed, other.missing))
            .then(self.known.total_cmp(&other.known))
    }
}

/// Evaluated designs as flat matrices with a row per member.
///
/// All values of a design that did not fail are finite. A failed one has an infinite violation, and in `f` and
/// `g` each value that is known, with +infinity for the others. So a finite `f` does not show that a design is
/// sound. Nothing is NaN, except an unknown choice in the `x` that `Algorithm::inform` gets.
#[derive(Clone, Debug, Default)]
pub struct Population {
    /// Equal designs have equal ids, unless the user has measured one again.
    pub ids: Vec<Id>,
    /// The designs.
    pub x: Matrix,
    /// The objectives, all minimised.
    pub f: Matrix,
    /// The signed constraints, met at or below 0.
    pub g: Matrix,
    /// The summed relative excess over the constraints.
    pub violation: Vec<f64>,
    /// The same over the constraints that have a value, so it is finite for a failed design too.
    pub known_violation: Vec<f64>,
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

    /// Whether an objective or a constraint of a member has no value.
    #[inline]
    pub fn lacks_outputs(&self, member: usize) -> bool {
        self.has_failed(member)
            && self.f.row(member).iter().chain(self.g.row(member)).any(|value| value.is_infinite())
    }

    /// A member's place in the order of infeasible and failed designs.
    #[inline]
    pub fn infeasibility(&self, member: usize) -> Infeasibility {
        let failed = self.has_failed(member);
        let missing = if failed { self.g.row(member).iter().filter(|g| g.is_infinite()).count() } else { 0 };
        Infeasibility { failed, missing: missing as u32, known: self.known_violation[member] }
    }

    /// Whether a member can show a search where to go: it did not fail, or it breaks a known constraint.
    #[inline]
    pub fn is_informative(&self, member: usize) -> bool {
        !self.has_failed(member) || self.known_violation[member] > 0.0
    }

    /// Whether any member [`Self::is_informative`]. If none is, a search can only sample at random.
    pub fn has_informative(&self) -> bool {
        (0..self.len()).any(|member| self.is_informative(member))
    }

    /// Dominance under constraints: less [`Infeasibility`] wins, and between feasible designs, the objectives.
    #[inline]
    pub fn beats(&self, member: usize, others: &Self, other: usize) -> bool {
        if self.is_feasible(member) && others.is_feasible(other) {
            dominates(self.f.row(member), others.f.row(other))
        } else {
            self.infeasibility(member) < others.infeasibility(other)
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
        self.known_violation.push(source.known_violation[member]);
    }

    /// Appends copies of all members of `source`.
    pub fn append(&mut self, source: &Self) {
        self.ids.extend(&source.ids);
        self.x.append(&source.x);
        self.f.append(&source.f);
        self.g.append(&source.g);
        self.violation.extend(&source.violation);
        self.known_violation.extend(&source.known_violation);
    }

    /// Overwrites the member at `place` with a member of `source`.
    pub fn replace(&mut self, place: usize, source: &Self, member: usize) {
        self.ids[place] = source.ids[member];
        self.x.row_mut(place).copy_from_slice(source.x.row(member));
        self.f.row_mut(place).copy_from_slice(source.f.row(member));
        self.g.row_mut(place).copy_from_slice(source.g.row(member));
        self.violation[place] = source.violation[member];
        self.known_violation[place] = source.known_violation[member];
    }

    /// Marks the objectives of the failed members as missing, for a method that would take them for a success.
    pub fn hide_failed_objectives(&mut self, members: Range<usize>) {
        for member in members {
            if self.has_failed(member) {
                self.f.row_mut(member).fill(f64::INFINITY);
            }
        }
    }

    /// Keeps only the listed members, which must be in rising order.
    pub fn keep(&mut self, members: &[usize]) {
        keep(&mut self.ids, members);
        self.x.keep(members);
        self.f.keep(members);
        self.g.keep(members);
        keep(&mut self.violation, members);
        keep(&mut self.known_violation, members);
    }

    /// Drops every member and keeps the buffers.
    pub fn clear(&mut self) {
        self.keep(&[]);
    }
}
