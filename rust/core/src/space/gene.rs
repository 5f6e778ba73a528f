//! The kinds of variable, and all that the methods may ask of one.
//!
//! A method says how two numbers cross, or how one moves, in the unit interval, and each kind makes its own sense of
//! that. Only the models look further, in `Encoding` and in the regression's basis, and the compiler points out both.

use std::ops::Range;
use std::sync::Arc;

use super::permutation::{order_crossover, shift_order};
use super::{Axis, Catalogue, Subset};
use crate::base::random::Rng;

/// A variable that has more than one value, with its place in a design.
#[derive(Clone, Debug)]
pub enum Gene {
    /// A real or an integer.
    Number(Axis),
    /// One of several values that have no order.
    Choice {
        /// Its column in a design.
        column: usize,
        /// The number of values.
        count: usize,
    },
    /// An ordering, in these columns.
    Permutation(Range<usize>),
    /// One of several values whose properties say which are alike.
    Catalogue {
        /// Its column in a design.
        column: usize,
        /// The values.
        catalogue: Arc<Catalogue>,
    },
    /// Some of several items.
    Subset(Subset),
}

impl Gene {
    /// Its columns in a design.
    pub fn columns(&self) -> Range<usize> {
        match *self {
            Self::Number(Axis { column, .. })
            | Self::Choice { column, .. }
            | Self::Catalogue { column, .. } => column..column + 1,
            Self::Permutation(ref columns) | Self::Subset(Subset { ref columns, .. }) => columns.clone(),
        }
    }

    /// Gives it a uniformly random value in `design`.
    pub fn resample(&self, design: &mut [f64], rng: &mut Rng) {
        match self {
            Self::Number(axis) => design[axis.column] = axis.value(rng.unit()),
            Self::Choice { column, count } => design[*column] = rng.below(*count) as f64,
            Self::Permutation(columns) => rng.shuffle(&mut design[columns.clone()]),
            Self::Catalogue { column, catalogue } => design[*column] = rng.below(catalogue.count()) as f64,
            Self::Subset(subset) => subset.resample(design, rng),
        }
    }

    /// The number of its values, saturating.
    pub fn count(&self) -> u64 {
        match self {
            Self::Number(axis) => axis.count(),
            Self::Choice { count, .. } => *count as u64,
            Self::Permutation(columns) => (1..=columns.len() as u64).fold(1, u64::saturating_mul),
            Self::Catalogue { catalogue, .. } => catalogue.count() as u64,
            Self::Subset(subset) => subset.count(),
        }
    }

    /// Whether it has small steps, so that near values are alike.
    pub fn has_steps(&self) -> bool {
        match self {
            Self::Number(_) | Self::Catalogue { .. } => true,
            Self::Choice { .. } | Self::Permutation(_) | Self::Subset(_) => false,
        }
    }

    /// Turns its first value into the one that `digit` picks, which gives a number below the one that it is asked with.
    pub(super) fn nth(&self, mut digit: impl FnMut(u64) -> u64, design: &mut [f64]) {
        match self {
            Self::Number(axis) => design[axis.column] = axis.nth(digit(axis.count())),
            Self::Choice { column, .. } | Self::Catalogue { column, .. } => {
                design[*column] = digit(self.count()) as f64
            }
            Self::Subset(subset) => subset.nth(digit(self.count()), design),
            Self::Permutation(columns) => {
                let order = &mut design[columns.clone()];
                (1..order.len()).for_each(|last| order.swap(last, digit(last as u64 + 1) as usize));
            }
        }
    }

    /// Gives it the value at a place in [0, 1), if its values can be laid out in a row.
    pub(super) fn place(&self, unit: f64, design: &mut [f64]) {
        match *self {
            Self::Number(axis) => design[axis.column] = axis.value(unit),
            Self::Choice { column, count } => {
                design[column] = ((unit * count as f64) as usize).min(count - 1) as f64
            }
            Self::Permutation(_) | Self::Catalogue { .. } | Self::Subset(_) => {}
        }
    }

    /// Gives it the allowed value nearest to that in a design from `outside` the space, and says whether there is one.
    pub fn approach(&self, outside: &[f64], design: &mut [f64]) -> bool {
        let columns = self.columns();
        match self {
            _ if outside[columns.start].is_nan() => return false,
            Self::Subset(subset) if !subset.holds(outside) => return false,
            Self::Number(axis) => design[axis.column] = axis.snap(outside[axis.column]),
            Self::Choice { .. } | Self::Permutation(_) | Self::Catalogue { .. } | Self::Subset(_) => {
                design[columns.clone()].copy_from_slice(&outside[columns])
            }
        }
        true
    }

    /// Crosses it in two designs in place. `blend` maps two unit positions to the children's.
    #[inline]
    pub fn cross(
        &self,
        first: &mut [f64],
        second: &mut [f64],
        rng: &mut Rng,
        blend: impl FnOnce(f64, f64, &mut Rng) -> (f64, f64),
    ) {
        match self {
            Self::Number(axis) => {
                let (a, b) = (axis.unit(first[axis.column]), axis.unit(second[axis.column]));
                let (new_a, new_b) = blend(a, b, rng);
                shift(axis, first, a, new_a);
                shift(axis, second, b, new_b);
            }
            Self::Choice { column, .. } => {
                if rng.chance(0.5) {
                    std::mem::swap(&mut first[*column], &mut second[*column]);
                }
            }
            Self::Permutation(columns) => {
                order_crossover(&mut first[columns.clone()], &mut second[columns.clone()], rng);
            }
            Self::Catalogue { column, catalogue } => {
                // The unit interval is the way from the first parent's properties to the second's.
                let (from, to) = (first[*column] as usize, second[*column] as usize);
                let (a, b) = blend(0.0, 1.0, rng);
                first[*column] = catalogue.between(from, to, a) as f64;
                second[*column] = catalogue.between(from, to, b) as f64;
            }
            Self::Subset(subset) => subset.cross(first, second, rng),
        }
    }

    /// Mutates it: a number moves by `step` in the unit interval, and on a grid by at least one
    /// value; a choice becomes another, in a catalogue one about `step` away, or any if that is 0; a permutation is
    /// shifted; a subset gains, loses or exchanges an item.
    #[inline]
    pub fn mutate(&self, design: &mut [f64], step: f64, rng: &mut Rng) {
        match self {
            Self::Number(axis) => design[axis.column] = axis.nudged(design[axis.column], step),
            Self::Choice { column, count } => {
                design[*column] = rng.other_than(design[*column] as usize, *count) as f64;
            }
            Self::Permutation(columns) => shift_order(&mut design[columns.clone()], rng),
            Self::Catalogue { column, catalogue } => {
                let old = design[*column] as usize;
                design[*column] = match step {
                    0.0 => rng.other_than(old, catalogue.count()),
                    _ => catalogue.neighbour(old, step, rng),
                } as f64;
            }
            Self::Subset(subset) => subset.mutate(design, rng),
        }
    }
}

/// The way to the unit interval and back rounds, so a value that has not moved is left as it is.
#[inline]
fn shift(axis: &Axis, design: &mut [f64], old_unit: f64, new_unit: f64) {
    if new_unit != old_unit {
        design[axis.column] = axis.value(new_unit);
    }
}
