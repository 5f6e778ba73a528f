//! How a design fares against the front, even if it is far from adding to it.

use crate::methods::adaptive::archive::{Archive, approach};
use crate::problem::population::{Infeasibility, Population};

/// Closing a smaller gap than this, in ranges of the front, counts for little.
const NEGLIGIBLE_GAP: f64 = 0.02;
/// A gap is measured to at most so many members of the front.
const FRONT_SAMPLE: usize = 100;

/// Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Placing {
    infeasibility: Infeasibility,
    /// For a feasible design, how much every normalised objective must fall for it to reach the front. This is
    /// the additive ε-indicator.
    pub gap: f64,
}

/// Some members of the front, normalised.
pub fn front_sample(archive: &Archive) -> Vec<Vec<f64>> {
    let members = archive.front.iter().step_by(1 + archive.front.len() / FRONT_SAMPLE);
    members.map(|&member| archive.scaled(member)).collect()
}

impl Placing {
    /// Of one row of `designs`, against a [`front_sample`].
    pub fn of(designs: &Population, row: usize, front: &[Vec<f64>], archive: &Archive) -> Self {
        let mut gap = 0.0;
        if designs.is_feasible(row) {
            let own = archive.normalisation.scaled(designs.f.row(row));
            let behind = |member: &Vec<f64>| {
                own.iter().zip(member).map(|(own, other)| own - other).fold(f64::INFINITY, f64::min)
            };
            let beyond_the_ends = own.iter().fold(0.0, |most: f64, value| most.max(value - 1.0));
            gap = front.iter().map(behind).fold(beyond_the_ends, f64::max);
        }
        Self { infeasibility: designs.infeasibility(row), gap }
    }

    pub fn is_feasible(&self) -> bool {
        self.infeasibility == Infeasibility::default()
    }

    /// The part of the way to feasibility, or else to the front, by which `new` is ahead.
    pub fn improvement(&self, new: &Self) -> f64 {
        match (self.is_feasible(), new.is_feasible()) {
            (true, true) => (self.gap - new.gap).max(0.0) / (self.gap + NEGLIGIBLE_GAP),
            _ => approach(self.infeasibility, new.infeasibility),
        }
    }
}
