//! Lets a genetic algorithm learn from given designs that lie outside the space.
//!
//! Such a design cannot be a parent, since its outputs belong to no valid design. But where it did well, the
//! valid designs next to it are likely to, so part of the next batch is drawn from there.

use super::nsga::{Crowding, survivors};
use crate::algorithm::{Algorithm, Answer};
use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::problem::Task;
use crate::problem::population::{Id, Population};
use crate::space::Space;
use crate::variation::multiscale_mutation;

/// At most one design in so many of a batch is replaced, so that poor old results cannot take over the search.
const BATCH_DIVISOR: usize = 4;

/// An algorithm that takes any valid designs in [`Algorithm::tell`], and keeps no track of those that are out.
pub struct NearOutside<A> {
    inner: A,
    space: Space,
    rng: Rng,
    /// The designs from [`Algorithm::inform`] that no batch has drawn on yet.
    outside: Population,
}

impl<A> NearOutside<A> {
    pub fn new(inner: A, task: &Task, rng: Rng) -> Self {
        Self { inner, space: task.space.clone(), rng, outside: task.population() }
    }

    /// Overwrites the last rows of `designs` with valid designs close to the best of those outside.
    fn replace_part_of(&mut self, designs: &mut Matrix) {
        let Self { space, rng, outside, .. } = self;
        if outside.is_empty() || designs.rows() == 0 {
            return;
        }
        let best = best_of(outside, designs.rows().div_ceil(BATCH_DIVISOR), rng);
        for (row, member) in (0..designs.rows()).rev().zip(best) {
            let design = designs.row_mut(row);
            // The design keeps its own value where the one outside has none that is known.
            space.genes().iter().for_each(|gene| _ = gene.approach(outside.x.row(member), design));
            // Many outside designs can have the same nearest one.
            multiscale_mutation(space, design, rng);
        }
        outside.clear();
    }
}

/// Up to `count` rows that are the best and lie well apart, by the outputs that the rows have.
pub fn best_of(outside: &Population, count: usize, rng: &mut Rng) -> Vec<usize> {
    let is_known = |row: usize, objective: usize| outside.f.row(row)[objective].is_finite();
    let (measured, unmeasured): (Vec<usize>, Vec<usize>) = (0..outside.f.columns())
        .partition(|&objective| (0..outside.len()).any(|row| is_known(row, objective)));
    let mut rows = Vec::from_iter(0..outside.len());
    rows.retain(|&row| !measured.is_empty() && measured.iter().all(|&objective| is_known(row, objective)));
    // Rows that lack an output look like failures, and stand in only if no row has all.
    if rows.iter().any(|&row| !outside.has_failed(row)) {
        rows.retain(|&row| !outside.has_failed(row));
    }
    if rows.is_empty() {
        return rows;
    }
    let mut ranked = Population::new(outside.x.columns(), outside.f.columns(), outside.g.columns());
    for (place, &row) in rows.iter().enumerate() {
        ranked.push(outside, row);
        ranked.violation[place] = outside.known_violation[row];
        unmeasured.iter().for_each(|&objective| ranked.f.row_mut(place)[objective] = 0.0);
    }
    survivors(&ranked, count, &mut Crowding, rng).0.into_iter().map(|place| rows[place]).collect()
}

impl<A: Algorithm> Algorithm for NearOutside<A> {
    fn ask(&mut self, designs: &mut Matrix) {
        self.inner.ask(designs);
        self.replace_part_of(designs);
    }

    fn ask_further(&mut self, count: usize, designs: &mut Matrix) {
        self.inner.ask_further(count, designs);
        self.replace_part_of(designs);
    }

    fn needs_whole_batches(&self) -> bool {
        self.inner.needs_whole_batches()
    }

    fn tell(&mut self, batch: &Population) {
        self.inner.tell(batch);
    }

    fn adopt(&mut self, designs: &Population) {
        self.inner.adopt(designs);
    }

    fn inform(&mut self, designs: &Population) {
        (0..designs.len()).for_each(|member| self.outside.push(designs, member));
    }

    fn answer(&self, untold: &Population, front: &mut dyn FnMut() -> Population) -> Option<Answer> {
        self.inner.answer(untold, front)
    }

    fn holds(&self) -> Vec<Id> {
        self.inner.holds()
    }

    fn needs_front(&self) -> bool {
        self.inner.needs_front()
    }
}
