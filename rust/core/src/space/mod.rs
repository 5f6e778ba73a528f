//! The search space: which designs exist.
//!
//! A design is a row of floats. A number is its own value, a choice is its index, a permutation takes a column of
//! indices per place, and a subset a column per item. The operators work gene by gene, and may break the [`ties`]
//! between genes. [`Space::settle`] restores those.
//!
//! A new kind of variable is a variant of [`Variable`], laid out by `Space::add`, and one of [`Gene`].

mod axis;
mod catalogue;
mod gene;
mod mixture;
mod permutation;
mod sampling;
mod subset;
mod ties;

use std::sync::Arc;

use serde::Deserialize;

pub use self::axis::{Axis, Grid};
pub use self::catalogue::Catalogue;
pub use self::gene::Gene;
pub use self::mixture::Mixture;
pub use self::sampling::latin_hypercube;
pub use self::subset::Subset;
pub use self::ties::Condition;
use self::ties::Optional;
use crate::base::matrix::Matrix;

/// A variable as the caller describes it, already checked.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[allow(missing_docs, reason = "the fields are those of the types that they build")]
pub enum Variable {
    Number { low: f64, high: f64, log: bool, grid: Option<Grid> },
    Choice { count: usize },
    Permutation { length: usize },
    // `size` choices among the same values, with a row of features for each value.
    Catalogue { features: Vec<Vec<f64>>, size: usize },
    Subset { length: usize, least: usize, most: usize },
    // The parts are numbers.
    Mixture { parts: Vec<Variable>, total: f64, most: usize },
    Optional { variables: Vec<Variable>, resting: Vec<f64>, conditions: Vec<Condition> },
}

/// All the designs of a problem.
#[derive(Clone, Debug, Default)]
pub struct Space {
    first_design: Vec<f64>,
    genes: Vec<Gene>,
    mixtures: Vec<Mixture>,
    optionals: Vec<Optional>,
}

impl Space {
    /// The space of these variables, laid out in order.
    pub fn new(variables: &[Variable]) -> Self {
        let mut space = Self::default();
        variables.iter().for_each(|variable| space.add(variable));
        space.genes.retain(|gene| gene.count() > 1);
        space
    }

    /// Lays a variable out after the others, with a gene even if it is fixed.
    fn add(&mut self, variable: &Variable) {
        let column = self.columns();
        match *variable {
            Variable::Number { low, high, log, grid } => {
                self.push(Gene::Number(Axis { column, low, high, log, grid }), [low + 0.0]);
            }
            Variable::Choice { count } => self.push(Gene::Choice { column, count }, [0.0]),
            Variable::Permutation { length } => {
                self.push(Gene::Permutation(column..column + length), (0..length).map(|item| item as f64));
            }
            Variable::Catalogue { ref features, size } => {
                let catalogue = Arc::new(Catalogue::new(Matrix::from_rows(features[0].len(), features)));
                for column in column..column + size {
                    self.push(Gene::Catalogue { column, catalogue: catalogue.clone() }, [0.0]);
                }
            }
            Variable::Subset { length, least, most } => {
                let subset = Subset { columns: column..column + length, least, most };
                self.push(Gene::Subset(subset), (0..length).map(|item| f64::from(item < least)));
            }
            Variable::Mixture { ref parts, total, most } => {
                parts.iter().for_each(|part| self.add(part));
                let parts = self.axes().into_iter().filter(|axis| axis.column >= column).collect();
                self.mixtures.push(Mixture { parts, total, most });
            }
            Variable::Optional { ref variables, ref resting, ref conditions } => {
                variables.iter().for_each(|variable| self.add(variable));
                let (resting, conditions) = (resting.clone(), conditions.clone());
                self.optionals.push(Optional { start: column, resting, conditions });
            }
        }
    }

    fn push(&mut self, gene: Gene, first_values: impl IntoIterator<Item = f64>) {
        self.genes.push(gene);
        self.first_design.extend(first_values);
    }

    /// The number of columns of a design.
    pub fn columns(&self) -> usize {
        self.first_design.len()
    }

    /// The variables that can vary. A run never asks an algorithm about a space that has none.
    #[inline]
    pub fn genes(&self) -> &[Gene] {
        &self.genes
    }

    /// The numbers among the genes.
    pub fn axes(&self) -> Vec<Axis> {
        self.genes
            .iter()
            .filter_map(|gene| if let Gene::Number(axis) = gene { Some(*axis) } else { None })
            .collect()
    }

    /// The number of designs, saturating at `u64::MAX`. If it [`Self::has_ties`], there may be fewer.
    pub fn size(&self) -> u64 {
        self.genes.iter().map(Gene::count).fold(1, u64::saturating_mul)
    }

    /// The design with every variable at its first value. Others start as a copy, for the fixed variables.
    pub fn first_design(&self) -> &[f64] {
        &self.first_design
    }

    /// Writes the design numbered `index`. Every index below [`Self::size`] gives another, which is not settled.
    pub fn nth(&self, mut index: u64, design: &mut [f64]) {
        design.copy_from_slice(&self.first_design);
        let mut digit = |base: u64| {
            let digit = index % base;
            index /= base;
            digit
        };
        self.genes.iter().for_each(|gene| gene.nth(&mut digit, design));
    }
}

/// A folded multiplication for each two values. The terms are independent, so the processor overlaps them.
#[inline]
pub(crate) fn fingerprint(design: &[f64]) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let (mut sum, mut salt) = (0u64, ODD);
    let mut add = |[a, b]: [f64; 2]| {
        salt = salt.wrapping_add(0xD1B5_4A32_D192_ED03);
        // Adding zero gives both zeros the same bits.
        sum = sum.wrapping_add(fold((a + 0.0).to_bits() ^ salt, (b + 0.0).to_bits() ^ salt.rotate_left(29)));
    };
    let (pairs, rest) = design.as_chunks();
    pairs.iter().for_each(|&pair| add(pair));
    rest.iter().for_each(|&last| add([last, 0.0]));
    fold(sum, ODD)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;
    use crate::testing::{assert_valid, finite_space, mixed_space};

    #[test]
    fn numbering_visits_every_design_once() {
        let space = finite_space();
        let mut seen = std::collections::BTreeSet::new();
        let mut design = space.first_design().to_vec();
        for index in 0..space.size() {
            space.nth(index, &mut design);
            assert_valid(&space, &design);
            seen.insert(Vec::from_iter(design.iter().map(|value| value.to_bits())));
        }
        assert_eq!((space.size(), seen.len()), (5 * 3 * 24, 360));
    }

    #[test]
    fn designs_of_whole_numbers_of_either_sign_have_distinct_fingerprints() {
        let design = |index: i32| [1, 9, 81, 729, 6561].map(|digit| f64::from(index / digit % 9 - 4));
        let prints =
            std::collections::HashSet::<u64>::from_iter((0..59_049).map(|index| fingerprint(&design(index))));
        assert_eq!((prints.len(), fingerprint(&[0.0, -0.0])), (59_049, fingerprint(&[-0.0, 0.0])));
    }

    #[test]
    fn samples_are_valid_and_leave_fixed_variables_alone() {
        let space = mixed_space();
        let mut designs = Matrix::new(space.columns());
        space.sample(200, &mut Rng::new(0), &mut designs);
        designs.iter().for_each(|design| assert_valid(&space, design));
        assert_eq!(space.size(), u64::MAX);
    }
}
