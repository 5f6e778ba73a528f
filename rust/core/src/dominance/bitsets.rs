//! Ranking in any number of objectives by intersecting sets of rows, 512 rows at a time.
//!
//! The rows that dominate a row are those that come before it in every column. For one block of rows, the
//! members that come before a given place in a column are one of 513 sets, which are tabulated. So a row is
//! compared with the whole block by one look-up and one vector AND per column. Only one block's tables
//! exist at a time, which keeps memory linear, and rows that lie below all of a block in some column skip it.

use super::places::Places;
use super::sets::{Column, Set};
use super::{Fronts, Plan};
use crate::base::matrix::MatrixRef;
use crate::base::threads;

/// The rows whose look-ups are made together, so that their cache misses overlap.
const BATCH_ROWS: usize = 16;

/// The ranks of distinct, sorted `rows`, in O(m n² / 512) time at worst.
pub fn rank(points: MatrixRef, rows: &[u32], fronts: Fronts, plan: &Plan) -> Vec<u32> {
    let places = Places::new(points, rows, plan);
    let mut ranks = vec![0; rows.len()];
    let mut pending: Vec<Row> = (0..rows.len() as u32).map(|number| Row { number, rank: 0 }).collect();
    let mut block = Block::new(&places, plan.block_rows.min(rows.len()));
    let mut start = 0;
    while start < pending.len() {
        let end = pending.len().min(start + plan.block_rows);
        let (members, later) = pending[start..].split_at_mut(end - start);
        plan.instructions.run(
            #[inline(always)]
            || block.fill(members),
        );
        members.iter().for_each(|row| ranks[places.indices[row.number as usize] as usize] = row.rank);

        let threaded = plan.is_threaded(later.len() * places.columns);
        threads::for_each_chunk(threaded, later, plan.task_values.div_ceil(places.columns), |chunk| {
            plan.instructions.run(
                #[inline(always)]
                || block.raise(chunk),
            )
        });
        match fronts {
            Fronts::All => start = end,
            // What a dominated row dominates, a row of the first front does too; so it can go.
            Fronts::First => {
                pending.drain(..end);
                pending.retain(|row| {
                    ranks[places.indices[row.number as usize] as usize] = row.rank;
                    row.rank == 0
                });
            }
        }
    }
    ranks
}

/// A row by its number in [`Places`], with the rank that the blocks so far give it.
#[derive(Clone, Copy)]
struct Row {
    number: u32,
    rank: u32,
}

/// Consecutive rows whose ranks are final, tabulated for comparison with later rows.
struct Block<'a> {
    places: &'a Places,
    columns: Vec<Column>,
    /// The members' lowest place in each column.
    floor: Vec<u32>,
    /// The members of each rank.
    fronts: Vec<Set>,
    /// The entries of `fronts` to clear for the next block.
    used_ranks: Vec<u32>,
}

impl<'a> Block<'a> {
    fn new(places: &'a Places, capacity: usize) -> Self {
        let columns = (0..places.columns).map(|_| Column::new(capacity, places.indices.len())).collect();
        Self {
            places,
            columns,
            floor: Vec::new(),
            fronts: Vec::new(),
            used_ranks: Vec::with_capacity(capacity),
        }
    }

    /// Makes this the block of `members`, which have met all earlier blocks, and settles their ranks.
    #[inline(always)]
    fn fill(&mut self, members: &mut [Row]) {
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.fill(members.iter().map(|&row| self.places.of(row.number)[index]));
        }
        self.floor = self.places.floor(members.iter().map(|row| row.number));
        self.used_ranks.drain(..).for_each(|rank| self.fronts[rank as usize] = Set::EMPTY);
        // A member joins its front only after its own turn, so each meets just the earlier ones.
        let mut member = 0;
        for batch in members.chunks_mut(BATCH_ROWS) {
            for (dominators, row) in self.dominators(batch.iter().copied()).iter().zip(batch) {
                row.rank = self.raised_rank(*row, dominators);
                if row.rank as usize >= self.fronts.len() {
                    self.fronts.resize(row.rank as usize + 1, Set::EMPTY);
                }
                self.fronts[row.rank as usize].add(member);
                self.used_ranks.push(row.rank);
                member += 1;
            }
        }
    }

    /// Takes this block into account in the ranks of later rows.
    #[inline(always)]
    fn raise(&self, rows: &mut [Row]) {
        for batch in self.places.above(&self.floor, rows, |row| row.number).chunks(BATCH_ROWS) {
            let sets = self.dominators(batch.iter().map(|&position| rows[position as usize]));
            for (dominators, &position) in sets.iter().zip(batch) {
                let row = &mut rows[position as usize];
                row.rank = self.raised_rank(*row, dominators);
            }
        }
    }

    /// For each row, the members whose places are all lower.
    #[inline(always)]
    fn dominators(&self, batch: impl Iterator<Item = Row>) -> [Set; BATCH_ROWS] {
        let mut sets = [Set::EMPTY; BATCH_ROWS];
        for (set, row) in sets.iter_mut().zip(batch) {
            let mut common = Set::FULL;
            for (column, &place) in self.columns.iter().zip(self.places.of(row.number)) {
                common.intersect(column.before(place));
            }
            *set = common;
        }
        sets
    }

    #[inline(always)]
    fn raised_rank(&self, row: Row, dominators: &Set) -> u32 {
        // A row with a dominator of some rank has one of every lower rank, and earlier blocks have none from
        // `row.rank` up. So the ranks to pass are consecutive, and a galloping search finds their end.
        let mut rank = row.rank as usize;
        if !self.has_in_front(dominators, rank) {
            return row.rank;
        }
        let mut stride = 1;
        while self.has_in_front(dominators, rank + stride) {
            rank += stride;
            stride *= 2;
        }
        while stride > 1 {
            stride /= 2;
            rank += stride * usize::from(self.has_in_front(dominators, rank + stride));
        }
        rank as u32 + 1
    }

    #[inline(always)]
    fn has_in_front(&self, members: &Set, rank: usize) -> bool {
        rank < self.fronts.len() && self.fronts[rank].meets(members)
    }
}
