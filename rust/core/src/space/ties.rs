//! What ties the columns of a design together: the totals of mixtures, and variables that exist only sometimes.

use serde::Deserialize;

use super::{Axis, Mixture, Space};
use crate::base::random::Rng;

/// That a column hold one of some values.
#[derive(Clone, Debug, Deserialize)]
pub struct Condition {
    /// That of a choice or an integer.
    pub column: usize,
    /// The values that meet it.
    pub values: Vec<f64>,
}

/// A variable that exists only if all its conditions hold.
#[derive(Clone, Debug)]
pub(super) struct Optional {
    /// Its first column.
    pub start: usize,
    /// What its columns hold while it does not exist, so that designs that differ only there are equal.
    pub resting: Vec<f64>,
    /// They include the conditions of the variables that they are on.
    pub conditions: Vec<Condition>,
}

impl Optional {
    fn is_absent(&self, design: &[f64]) -> bool {
        !self.conditions.iter().all(|condition| condition.values.contains(&design[condition.column]))
    }
}

impl Space {
    /// Whether a design with a valid value in each gene may still need to be settled.
    #[inline]
    pub fn has_ties(&self) -> bool {
        !self.mixtures.is_empty() || !self.optionals.is_empty()
    }

    /// The mixtures.
    pub fn mixtures(&self) -> &[Mixture] {
        &self.mixtures
    }

    /// Makes a design of the space out of one with a valid value in each gene. It leaves such a design as it is.
    #[inline]
    pub fn settle(&self, design: &mut [f64]) {
        self.mixtures.iter().for_each(|mixture| mixture.settle(design));
        for optional in &self.optionals {
            if optional.is_absent(design) {
                design[optional.start..][..optional.resting.len()].copy_from_slice(&optional.resting);
            }
        }
    }

    /// Draws the mixtures anew, since drawing their parts one by one would favour even blends, and settles the design.
    #[inline]
    pub fn finish_sample(&self, design: &mut [f64], rng: &mut Rng) {
        self.mixtures.iter().for_each(|mixture| mixture.resample(design, rng));
        self.settle(design);
    }

    /// The same space, in which every variable always exists.
    pub fn without_conditions(&self) -> Self {
        Self { optionals: Vec::new(), ..self.clone() }
    }

    /// For each column, whether a small change of it would be undone: its variable does not exist, or it is a part
    /// for which its mixture has no room.
    pub fn frozen_columns(&self, design: &[f64]) -> Vec<bool> {
        let mut frozen = vec![false; self.columns()];
        for mixture in self.mixtures.iter().filter(|mixture| mixture.is_full(design)) {
            mixture.columns().for_each(|column| frozen[column] = design[column] == 0.0);
        }
        for optional in self.optionals.iter().filter(|optional| optional.is_absent(design)) {
            frozen[optional.start..][..optional.resting.len()].fill(true);
        }
        frozen
    }

    /// The design with one number changed, for measuring a slope. In a mixture one other part, the same for all, makes
    /// up for that. `None` if no such design exists.
    pub fn with_number(&self, design: &[f64], axis: &Axis, value: f64) -> Option<Vec<f64>> {
        let mut moved = design.to_vec();
        moved[axis.column] = value;
        if let Some(mixture) = self.mixtures.iter().find(|mixture| mixture.columns().contains(&axis.column)) {
            let pivot = mixture.pivot(design);
            moved[pivot.column] = pivot.snap(moved[pivot.column] - (value - design[axis.column]));
            mixture.holds(&moved).then_some(())?;
        }
        self.settle(&mut moved);
        (moved[axis.column] != design[axis.column]).then_some(moved)
    }
}
